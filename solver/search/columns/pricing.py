"""A nurse's cheapest rows at given prices of the nurse's cells.

A backward pass fills a `table` with the cheapest way to finish from each state and main total; the priced sums appear
there only as `tolls`. A `beam` search then goes forward, guided by that table, and counts the priced sums exactly.
"""

from typing import NamedTuple

import numpy as np

from solver.search.annealer.measures import penalty_at
from solver.search.annealer.records import Array
from solver.search.columns.beam import extend_beam
from solver.search.columns.pricer import Pricer
from solver.search.columns.records import NONE, Plan, edges_of, main_penalty
from solver.search.columns.table import fill_table
from solver.search.columns.tolls import add_tolls, adjust_tolls
from solver.search.jit import compiled, inlined, signed


class FoundRows(NamedTuple):
    """What a search for rows under a ceiling gave. The rows themselves are in the pricer: see `copy_found_row`."""

    row_count: int
    # None of the nurse's rows costs less. It is the ceiling itself, if no row can be under that.
    floor: float


@compiled
def find_cheapest_rows(plan: Plan, pricer: Pricer, nurse: int, ceiling: float) -> FoundRows:
    """Search for rows that cost less than `ceiling` at `pricer.prices`, and improve the nurse's tolls for next time."""
    table_floor = add_tolls(plan, pricer, nurse)
    fill_table(plan, pricer, nurse)
    table_floor += pricer.table[0]
    if table_floor >= ceiling:
        return FoundRows(0, ceiling)

    empty_row = pricer.labels[0, 0]
    empty_row["spent"] = 0.0
    empty_row["state"] = 0
    empty_row["lane"] = 0
    label_count = signed(1)
    # Every row reaches the ceiling, or was dropped on the way, or is found.
    beam_floor = ceiling
    for day in range(len(pricer.prices)):
        label_count, least_dropped = extend_beam(plan, pricer, nurse, day, label_count, ceiling)
        beam_floor = min(beam_floor, least_dropped)
        if not label_count:
            break
    if label_count:
        beam_floor = min(beam_floor, cheapest_found_value(pricer))
    adjust_tolls(plan, pricer, nurse)
    return FoundRows(label_count, max(table_floor, beam_floor))


@inlined
def cheapest_found_value(pricer: Pricer) -> float:
    """Return what the cheapest row of the last search costs at its prices. That search must have found one."""
    value: float = pricer.labels[-1, 0]["estimate"]
    return value


@inlined
def copy_found_row(pricer: Pricer, rank: int, row: Array) -> None:
    """Write the codes of one of the last search's rows to `row`. Rank 0 is the cheapest."""
    place = rank
    for day in range(len(row) - 1, -1, -1):
        label = pricer.labels[day + 1, place]
        row[day] = label["code"]
        place = signed(label["parent"])


@compiled
def row_cost(plan: Plan, nurse: int, row: Array) -> float:
    """Return what the nurse's own rules charge for a row: infinity if it breaks a hard one."""
    nurse_plan = plan.nurses[nurse]
    cost = 0.0
    state = 0
    lane = 0
    for day, code in enumerate(row):
        next_state = NONE
        for edge in edges_of(plan, nurse, state):
            if edge["code"] == code:
                cost += edge["cost"]
                next_state = signed(edge["target"])
                lane += edge["gain"]
        if next_state == NONE or lane >= nurse_plan["width"]:
            return np.inf
        state = next_state
        cost += main_penalty(plan, plan.layers[nurse, day + 1], lane)

    for number in range(nurse_plan["first_priced"], nurse_plan["stop_priced"]):
        priced_sum = plan.priced[number]
        total = 0
        for day in range(priced_sum["first_day"], priced_sum["last_day"] + 1):
            total += plan.gains[number, day, row[day]]
        cost += penalty_at(priced_sum, total)
    return cost
