"""Solve the relaxed roster by an augmented Lagrangian, which needs no LP solver.

A load's price is the slope of its penalty, smoothed by the `stiffness`, near its present size. A sweep
moves some of each nurse's weight from her dearest row to her cheapest, and then lets each load's
multiplier drift toward its price. Every so often a nurse asks `pricing` for better rows.
"""

from typing import NamedTuple

import numpy as np

from solver.search.annealer.tables import Array
from solver.search.columns.effort import BEAM_WORK
from solver.search.columns.loads import Loads
from solver.search.columns.mix import MOST_ROWS, SWEEPS, WORK, WORK_LIMIT, Mix
from solver.search.columns.plan import Plan
from solver.search.columns.pricing import Pricer, cheapest_rows, copy_found_row, row_cost
from solver.search.jit import compiled, entry, inlined, viewing

_NEW_ROWS = 3
_MOST_IDLE = 3
# A load that has no price at present resists a step less than one that has.
_SLACK_LOAD = 0.2


class Pace(NamedTuple):
    stiffness: float
    drift: float
    sweeps_per_pricing: int
    # A row must be this much cheaper than the others to be worth having.
    tolerance: float


@inlined
def _reprice(loads: Loads, mix: Mix, number: int, stiffness: float) -> None:
    load = mix.loads[number]
    aim, segment = load["size"] + load["multiplier"] / stiffness, load["segment"]
    while stiffness * (aim - segment - 1) >= loads.slopes[number, segment + 1]:
        segment += 1
    while stiffness * (aim - segment) < loads.slopes[number, segment]:
        segment -= 1
    load["segment"], load["price"] = segment, min(stiffness * (aim - segment), loads.slopes[number, segment + 1])


@viewing
def shares_of(loads: Loads, nurse: int, day: int, code: int) -> Array:
    team = loads.teams[nurse]
    return loads.shares[loads.first_share[team, day, code] : loads.first_share[team, day, code + 1]]


@inlined
def _price_cells(loads: Loads, mix: Mix, nurse: int, prices: Array) -> None:
    team, pull = loads.teams[nurse], mix.members[nurse]["pull"]
    for day in range(prices.shape[0]):
        for code in range(prices.shape[1]):
            price = mix.biases[nurse, day, code] - pull * mix.shares[nurse, day, code]
            for position in range(loads.first_share[team, day, code], loads.first_share[team, day, code + 1]):
                price += loads.shares[position]["value"] * mix.loads[loads.shares[position]["sum"]]["price"]
            prices[day, code] = price


@inlined
def _value_row(mix: Mix, nurse: int, column: int, prices: Array) -> None:
    value = mix.columns[nurse, column]["cost"]
    for day in range(len(prices)):
        value += prices[day, mix.rows[nurse, column, day]]
    mix.columns[nurse, column]["value"] = value


@inlined
def _extremes(mix: Mix, nurse: int) -> tuple[int, int]:
    """Her cheapest row, and the dearest one that has weight."""
    columns, cheapest, dearest, highest = mix.columns[nurse], 0, 0, -np.inf
    for column in range(mix.members[nurse]["rows"]):
        value = columns[column]["value"]
        if value < columns[cheapest]["value"]:
            cheapest = column
        if columns[column]["weight"] > 0 and value > highest:
            dearest, highest = column, value
    return cheapest, dearest


@inlined
def _copy_column(mix: Mix, nurse: int, source: int, place: int) -> None:
    mix.columns[nurse, place] = mix.columns[nurse, source]
    for day in range(mix.rows.shape[2]):
        mix.rows[nurse, place, day] = mix.rows[nurse, source, day]


@compiled
def _renew_rows(plan: Plan, pricer: Pricer, mix: Mix, nurse: int, tolerance: float) -> None:
    """Forget her rows that have long been idle, and add any that beat all that she has."""
    member, columns = mix.members[nurse], mix.columns[nurse]
    lowest, kept = columns[_extremes(mix, nurse)[0]]["value"], 0
    for column in range(member["rows"]):
        is_used = columns[column]["weight"] > 0 or columns[column]["value"] == lowest
        columns[column]["idle"] = 0 if is_used else columns[column]["idle"] + 1
        if columns[column]["idle"] <= _MOST_IDLE:
            _copy_column(mix, nurse, column, kept)
            kept += 1
    found, _floor = cheapest_rows(plan, pricer, nurse, lowest - tolerance)
    member["rows"] = min(kept + min(found, _NEW_ROWS), MOST_ROWS)
    for column in range(kept, member["rows"]):
        copy_found_row(pricer, column - kept, mix.rows[nurse, column])
        new = columns[column]
        new["cost"], new["weight"], new["idle"] = row_cost(plan, nurse, mix.rows[nurse, column]), 0.0, 0
        _value_row(mix, nurse, column, pricer.prices)
    mix.counters[WORK] += plan.nurses[nurse]["work"] + (BEAM_WORK * pricer.labels.size if found else 0)


@inlined
def _note_change(loads: Loads, mix: Mix, nurse: int, day: int, code: int, sign: int, touched: int) -> int:
    team = loads.teams[nurse]
    for position in range(loads.first_share[team, day, code], loads.first_share[team, day, code + 1]):
        mix.loads[loads.shares[position]["sum"]]["change"] += sign * loads.shares[position]["value"]
        mix.touched[touched] = loads.shares[position]["sum"]
        touched += 1
    return touched


@inlined
def _shift_weight(loads: Loads, mix: Mix, nurse: int, pace: Pace) -> None:
    cheapest, dearest = _extremes(mix, nurse)
    gaining, losing = mix.columns[nurse, cheapest], mix.columns[nurse, dearest]
    gap = losing["value"] - gaining["value"]
    if gap < pace.tolerance / 100:
        return
    new_row, old_row, touched = mix.rows[nurse, cheapest], mix.rows[nurse, dearest], 0
    for day in range(len(new_row)):
        if new_row[day] != old_row[day]:
            touched = _note_change(loads, mix, nurse, day, new_row[day], 1, touched)
            touched = _note_change(loads, mix, nurse, day, old_row[day], -1, touched)
    # Moving weight raises the prices that it moves toward. Move about as much as closes the gap.
    curvature = 0.5
    for number in mix.touched[:touched]:
        load = mix.loads[number]
        curvature += load["change"] ** 2 * (1.0 if load["price"] else _SLACK_LOAD)
    moved = min(losing["weight"], gap / (pace.stiffness * curvature))
    losing["weight"] -= moved
    gaining["weight"] += moved
    for day in range(len(new_row)):
        mix.shares[nurse, day, new_row[day]] += moved
        mix.shares[nurse, day, old_row[day]] -= moved
    for number in mix.touched[:touched]:
        load = mix.loads[number]
        if load["change"]:
            load["size"] += moved * load["change"]
            load["change"] = 0.0
            _reprice(loads, mix, number, pace.stiffness)


@inlined
def is_out_of_work(mix: Mix) -> bool:
    return bool(mix.counters[WORK] >= mix.counters[WORK_LIMIT])


@entry
def relax(plan: Plan, loads: Loads, pricer: Pricer, mix: Mix, sweeps: int, pace: Pace) -> None:
    for number in range(len(mix.loads)):
        _reprice(loads, mix, number, pace.stiffness)
    for _sweep in range(sweeps):
        if is_out_of_work(mix):
            return
        mix.counters[SWEEPS] += 1
        for nurse in range(len(mix.members)):
            member = mix.members[nurse]
            is_due = (mix.counters[SWEEPS] + nurse) % pace.sweeps_per_pricing == 0
            if not member["free"] or (member["rows"] == 1 and not is_due):
                continue
            _price_cells(loads, mix, nurse, pricer.prices)
            for column in range(member["rows"]):
                _value_row(mix, nurse, column, pricer.prices)
            if is_due:
                _renew_rows(plan, pricer, mix, nurse, pace.tolerance)
            _shift_weight(loads, mix, nurse, pace)
            mix.counters[WORK] += 4 * pricer.prices.size + member["rows"] * len(pricer.prices)
        for number in range(len(mix.loads)):
            load = mix.loads[number]
            load["multiplier"] += pace.drift * (load["price"] - load["multiplier"])
            _reprice(loads, mix, number, pace.stiffness)
        mix.counters[WORK] += 4 * len(mix.loads) + len(mix.members)


@inlined
def _recount(loads: Loads, mix: Mix) -> None:
    """Work out the shares and the loads' sizes from the weights."""
    for number in range(len(mix.loads)):
        mix.loads[number]["size"] = loads.base[number]
    for nurse in range(len(mix.members)):
        for day in range(mix.shares.shape[1]):
            for code in range(mix.shares.shape[2]):
                mix.shares[nurse, day, code] = 0.0
        for column in range(mix.members[nurse]["rows"]):
            if mix.columns[nurse, column]["weight"]:
                _add_weight(loads, mix, nurse, column, mix.columns[nurse, column]["weight"])


@inlined
def _add_weight(loads: Loads, mix: Mix, nurse: int, column: int, weight: float) -> None:
    for day, code in enumerate(mix.rows[nurse, column]):
        mix.shares[nurse, day, code] += weight
        for share in shares_of(loads, nurse, day, code):
            mix.loads[share["sum"]]["size"] += weight * share["value"]


@compiled
def freeze(loads: Loads, mix: Mix, nurse: int, chosen: int) -> None:
    """Give a nurse just one of her rows, for good."""
    for column in range(mix.members[nurse]["rows"]):
        _add_weight(loads, mix, nurse, column, (column == chosen) - mix.columns[nurse, column]["weight"])
    _copy_column(mix, nurse, chosen, 0)
    mix.columns[nurse, 0]["weight"] = 1.0
    mix.members[nurse]["rows"], mix.members[nurse]["free"] = 1, False


@entry
def put_rows(plan: Plan, loads: Loads, mix: Mix, rows: Array, broken_cost: float) -> None:
    """Put all of each nurse's weight on her row of a roster. She keeps her other rows, to move to."""
    for nurse in range(len(mix.members)):
        member = mix.members[nurse]
        place = min(member["rows"], MOST_ROWS - 1)
        member["rows"] = place + 1
        for column in range(member["rows"]):
            mix.columns[nurse, column]["weight"] = column == place
        for day in range(rows.shape[1]):
            mix.rows[nurse, place, day] = rows[nurse, day]
        cost = row_cost(plan, nurse, mix.rows[nurse, place])
        mix.columns[nurse, place]["cost"] = cost if cost < np.inf else broken_cost
        mix.columns[nurse, place]["idle"] = 0
    _recount(loads, mix)
