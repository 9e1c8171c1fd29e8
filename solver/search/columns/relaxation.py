"""Solve the relaxed roster by an augmented Lagrangian, which needs no LP solver.

A load's price is the slope of its penalty, smoothed by the `stiffness`, near its present size. A *sweep*
moves some of each nurse's weight from the nurse's dearest row to the cheapest, and then lets each load's
multiplier drift toward its price. Every so often a nurse asks `pricing` for better rows.
"""

from typing import NamedTuple

import numpy as np

from solver.search.annealer.records import Array
from solver.search.columns.effort import WORK_PER_LABEL, WORK_PER_PRICE
from solver.search.columns.mix import MOST_ROWS, SWEEPS, WORK, Mix, column_value, copy_column, is_out_of_work
from solver.search.columns.pricer import Pricer
from solver.search.columns.pricing import copy_found_row, find_cheapest_rows, row_cost
from solver.search.columns.records import Loads, Plan
from solver.search.jit import compiled, entry, inlined

# One pricing adds at most this many rows to a nurse's mix.
_MOST_NEW_ROWS = 3
# A row that has had no weight for more pricings than this is forgotten.
_MOST_IDLE_PRICINGS = 3
# Weight is not moved for a gap below the pace's tolerance divided by this.
_SMALLEST_GAP_DIVISOR = 100
# What resists a step even if it changes no load, so that its length stays finite.
_LEAST_CURVATURE = 0.5
# A load that has no price at present resists a step only this share as much as one that has.
_SLACK_LOAD_RESISTANCE = 0.2


class Pace(NamedTuple):
    """How boldly the relaxation moves."""

    # How much a load's price rises for each unit of size.
    stiffness: float
    # The share of the way to its price that a multiplier moves in a sweep.
    drift: float
    sweeps_per_pricing: int
    # A row must be this much cheaper than the others to be worth having.
    tolerance: float


class _Extremes(NamedTuple):
    """A nurse's cheapest column, and the dearest one that has weight."""

    cheapest: int
    dearest: int


@entry
def relax(plan: Plan, loads: Loads, pricer: Pricer, mix: Mix, sweeps: int, pace: Pace) -> None:
    """Make this many sweeps over the mix, or fewer if the work runs out."""
    for number in range(len(mix.loads)):
        _reprice_load(loads, mix, number, pace.stiffness)
    for _sweep in range(sweeps):
        if is_out_of_work(mix):
            return
        mix.counters[SWEEPS] += 1
        for nurse in range(len(mix.nurses)):
            _improve_nurse(plan, loads, pricer, mix, nurse, pace)
        for number in range(len(mix.loads)):
            load = mix.loads[number]
            load["multiplier"] += pace.drift * (load["price"] - load["multiplier"])
            _reprice_load(loads, mix, number, pace.stiffness)
        mix.counters[WORK] += WORK_PER_PRICE * len(mix.loads) + len(mix.nurses)


@inlined
def _reprice_load(loads: Loads, mix: Mix, number: int, stiffness: float) -> None:
    """Set a load's price from its size and multiplier.

    The penalty's slope is a staircase over the sizes. The price is where that meets the falling line
    `stiffness * (aim - size)`, and the search for that point starts on the stair where it last ended.
    """
    load = mix.loads[number]
    aim = load["size"] + load["multiplier"] / stiffness
    segment = load["segment"]
    while stiffness * (aim - segment - 1) >= loads.slopes[number, segment + 1]:
        segment += 1
    while stiffness * (aim - segment) < loads.slopes[number, segment]:
        segment -= 1
    load["segment"] = segment
    load["price"] = min(stiffness * (aim - segment), loads.slopes[number, segment + 1])


@inlined
def _improve_nurse(plan: Plan, loads: Loads, pricer: Pricer, mix: Mix, nurse: int, pace: Pace) -> None:
    """Do one nurse's part of a sweep: value the rows, look for new ones if that is due, and move some weight."""
    nurse_mix = mix.nurses[nurse]
    # The nurse's number spreads the pricings over the sweeps.
    is_pricing_due = (mix.counters[SWEEPS] + nurse) % pace.sweeps_per_pricing == 0
    if not nurse_mix["free"]:
        return
    if nurse_mix["row_count"] == 1 and not is_pricing_due:
        return
    _price_cells(loads, mix, nurse, pricer.prices)
    for column in range(nurse_mix["row_count"]):
        mix.columns[nurse, column]["value"] = column_value(mix, nurse, column, pricer.prices)
    if is_pricing_due:
        _renew_rows(plan, pricer, mix, nurse, pace.tolerance)
    _move_weight(loads, mix, nurse, pace)
    mix.counters[WORK] += WORK_PER_PRICE * pricer.prices.size + nurse_mix["row_count"] * len(pricer.prices)


@inlined
def _price_cells(loads: Loads, mix: Mix, nurse: int, prices: Array) -> None:
    """Fill `prices`, by day and code: the nurse's bias, less the pull, plus the prices of the loads that it adds to."""
    team = loads.teams[nurse]
    pull = mix.nurses[nurse]["pull"]
    for day in range(prices.shape[0]):
        for code in range(prices.shape[1]):
            price = mix.biases[nurse, day, code] - pull * mix.cell_weights[nurse, day, code]
            # Plain indexing, not the slice of `contributions_of`: this is a sweep's innermost loop.
            first = loads.first_contribution[team, day, code]
            stop = loads.first_contribution[team, day, code + 1]
            for position in range(first, stop):
                contribution = loads.contributions[position]
                price += contribution["value"] * mix.loads[contribution["sum"]]["price"]
            prices[day, code] = price


@inlined
def _find_extremes(mix: Mix, nurse: int) -> _Extremes:
    columns = mix.columns[nurse]
    cheapest = 0
    dearest = 0
    highest_value = -np.inf
    for column in range(mix.nurses[nurse]["row_count"]):
        value = columns[column]["value"]
        if value < columns[cheapest]["value"]:
            cheapest = column
        if columns[column]["weight"] > 0 and value > highest_value:
            dearest = column
            highest_value = value
    return _Extremes(cheapest, dearest)


@compiled
def _renew_rows(plan: Plan, pricer: Pricer, mix: Mix, nurse: int, tolerance: float) -> None:
    """Forget the nurse's rows that have long been idle, and add any that beat all that the nurse has."""
    lowest_value = mix.columns[nurse, _find_extremes(mix, nurse).cheapest]["value"]
    kept_count = _forget_idle_rows(mix, nurse, lowest_value)
    found = find_cheapest_rows(plan, pricer, nurse, lowest_value - tolerance)
    row_count = min(kept_count + min(found.row_count, _MOST_NEW_ROWS), MOST_ROWS)
    mix.nurses[nurse]["row_count"] = row_count
    for column in range(kept_count, row_count):
        row = mix.rows[nurse, column]
        copy_found_row(pricer, column - kept_count, row)
        new_column = mix.columns[nurse, column]
        new_column["cost"] = row_cost(plan, nurse, row)
        new_column["weight"] = 0.0
        new_column["idle"] = 0
        new_column["value"] = column_value(mix, nurse, column, pricer.prices)
    mix.counters[WORK] += plan.nurses[nurse]["work"]
    if found.row_count:
        mix.counters[WORK] += WORK_PER_LABEL * pricer.labels.size


@inlined
def _forget_idle_rows(mix: Mix, nurse: int, lowest_value: float) -> int:
    """Move the nurse's columns that are worth keeping to the front, and return how many they are."""
    kept_count = 0
    for position in range(mix.nurses[nurse]["row_count"]):
        column = mix.columns[nurse, position]
        if column["weight"] > 0 or column["value"] == lowest_value:
            column["idle"] = 0
        else:
            column["idle"] += 1
        if column["idle"] <= _MOST_IDLE_PRICINGS:
            copy_column(mix, nurse, position, kept_count)
            kept_count += 1
    return kept_count


@inlined
def _move_weight(loads: Loads, mix: Mix, nurse: int, pace: Pace) -> None:
    """Move weight from the nurse's dearest row to the cheapest, and bring the loads up to date."""
    cheapest, dearest = _find_extremes(mix, nurse)
    to_column = mix.columns[nurse, cheapest]
    from_column = mix.columns[nurse, dearest]
    gap = from_column["value"] - to_column["value"]
    if gap < pace.tolerance / _SMALLEST_GAP_DIVISOR:
        return
    to_row = mix.rows[nurse, cheapest]
    from_row = mix.rows[nurse, dearest]
    touched_count = 0
    for day in range(len(to_row)):
        if to_row[day] != from_row[day]:
            touched_count = _note_load_changes(loads, mix, nurse, day, to_row[day], 1, touched_count)
            touched_count = _note_load_changes(loads, mix, nurse, day, from_row[day], -1, touched_count)

    # Moving weight raises the prices that it moves toward. Move about as much as closes the gap.
    moved = min(from_column["weight"], gap / (pace.stiffness * _curvature(mix, touched_count)))
    from_column["weight"] -= moved
    to_column["weight"] += moved
    for day in range(len(to_row)):
        mix.cell_weights[nurse, day, to_row[day]] += moved
        mix.cell_weights[nurse, day, from_row[day]] -= moved
    _resize_loads(loads, mix, touched_count, moved, pace.stiffness)


@inlined
def _note_load_changes(loads: Loads, mix: Mix, nurse: int, day: int, code: int, sign: int, touched_count: int) -> int:
    """Note that a whole unit of weight comes to a cell (`sign` 1) or leaves it (-1). Return the new `touched_count`."""
    team = loads.teams[nurse]
    first = loads.first_contribution[team, day, code]
    stop = loads.first_contribution[team, day, code + 1]
    for position in range(first, stop):
        contribution = loads.contributions[position]
        mix.loads[contribution["sum"]]["change"] += sign * contribution["value"]
        mix.touched_loads[touched_count] = contribution["sum"]
        touched_count += 1
    return touched_count


@inlined
def _curvature(mix: Mix, touched_count: int) -> float:
    """Estimate how fast the gap between two rows closes as weight moves, for each unit of stiffness."""
    curvature = _LEAST_CURVATURE
    for number in mix.touched_loads[:touched_count]:
        load = mix.loads[number]
        resistance = 1.0 if load["price"] else _SLACK_LOAD_RESISTANCE
        curvature += load["change"] ** 2 * resistance
    return curvature


@inlined
def _resize_loads(loads: Loads, mix: Mix, touched_count: int, moved: float, stiffness: float) -> None:
    """Apply the noted changes for the weight that `moved`, clear them, and price those loads again."""
    for number in mix.touched_loads[:touched_count]:
        load = mix.loads[number]
        if load["change"]:
            load["size"] += moved * load["change"]
            load["change"] = 0.0
            _reprice_load(loads, mix, number, stiffness)
