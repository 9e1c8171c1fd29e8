"""Put all of a nurse's weight on one row, and keep the cells' weights and the loads' sizes in step."""

import numpy as np

from solver.search.annealer.records import Array
from solver.search.columns.mix import MOST_ROWS, Mix, copy_column
from solver.search.columns.pricing import row_cost
from solver.search.columns.records import Loads, Plan, contributions_of
from solver.search.jit import compiled, entry, inlined


@entry
def put_rows(plan: Plan, loads: Loads, mix: Mix, rows: Array, broken_cost: float) -> None:
    """Put all of each nurse's weight on that nurse's row of a roster. The other rows are kept, to move to.

    A row that breaks one of the nurse's own hard rules costs `broken_cost`.
    """
    for nurse in range(len(mix.nurses)):
        # In a full mix, the new row takes the last one's place.
        place = min(mix.nurses[nurse]["row_count"], MOST_ROWS - 1)
        mix.nurses[nurse]["row_count"] = place + 1
        for column in range(place):
            mix.columns[nurse, column]["weight"] = 0.0
        for day in range(rows.shape[1]):
            mix.rows[nurse, place, day] = rows[nurse, day]
        cost = row_cost(plan, nurse, mix.rows[nurse, place])
        new_column = mix.columns[nurse, place]
        new_column["cost"] = cost if cost < np.inf else broken_cost
        new_column["weight"] = 1.0
        new_column["idle"] = 0
    _recount(loads, mix)


@compiled
def freeze_nurse(loads: Loads, mix: Mix, nurse: int, chosen: int) -> None:
    """Leave a nurse with just the chosen column, for good."""
    for column in range(mix.nurses[nurse]["row_count"]):
        new_weight = 1.0 if column == chosen else 0.0
        _spread_weight(loads, mix, nurse, column, new_weight - mix.columns[nurse, column]["weight"])
    copy_column(mix, nurse, chosen, 0)
    mix.columns[nurse, 0]["weight"] = 1.0
    mix.nurses[nurse]["row_count"] = 1
    mix.nurses[nurse]["free"] = False


@inlined
def _recount(loads: Loads, mix: Mix) -> None:
    """Work out the cells' weights and the loads' sizes from the columns' weights."""
    for number in range(len(mix.loads)):
        mix.loads[number]["size"] = loads.base[number]
    nurse_count, day_count, code_count = mix.cell_weights.shape
    for nurse in range(nurse_count):
        for day in range(day_count):
            for code in range(code_count):
                mix.cell_weights[nurse, day, code] = 0.0
        for column in range(mix.nurses[nurse]["row_count"]):
            weight = mix.columns[nurse, column]["weight"]
            if weight:
                _spread_weight(loads, mix, nurse, column, weight)


@inlined
def _spread_weight(loads: Loads, mix: Mix, nurse: int, column: int, weight: float) -> None:
    """Add this much weight to each cell of a column's row, and to the loads that those cells add to."""
    for day, code in enumerate(mix.rows[nurse, column]):
        mix.cell_weights[nurse, day, code] += weight
        for contribution in contributions_of(loads, nurse, day, code):
            mix.loads[contribution["sum"]]["size"] += weight * contribution["value"]
