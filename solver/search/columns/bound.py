"""A cost that no legal roster can beat, from the relaxation's multipliers.

Whatever the multipliers, a roster costs at least each nurse's cheapest row at those prices, plus each
load's cheapest legal size with its price given back. Only the strength of the bound depends on them.
"""

import numpy as np

from solver.search.annealer.records import Array
from solver.search.columns.mix import WORK, Mix, column_value, is_out_of_work
from solver.search.columns.pricer import Pricer
from solver.search.columns.pricing import cheapest_found_value, find_cheapest_rows
from solver.search.columns.records import Loads, Plan, contributions_of
from solver.search.columns.tolls import ROUNDING_ERROR
from solver.search.jit import entry, inlined

# For one nurse. Each search moves the tolls, so that the next may prove more.
_MOST_SEARCHES = 3
# A table in double precision is this many times the work of one in single.
_DOUBLE_PRECISION_WORK = 2


@entry
def lower_bound(plan: Plan, loads: Loads, pricer: Pricer, mix: Mix, multipliers: Array) -> float:
    """Return a cost that no legal roster can beat, or minus infinity if the work ran out.

    The pricer's table must be in double precision.
    """
    bound = _least_for_loads(loads, multipliers)
    for nurse in range(len(plan.nurses)):
        if is_out_of_work(mix):
            return -np.inf
        _price_cells(loads, multipliers, nurse, pricer.prices)
        bound += _least_for_nurse(plan, pricer, mix, nurse)
    return bound


@inlined
def _least_for_loads(loads: Loads, multipliers: Array) -> float:
    """Return the sum, over the loads, of the cheapest legal size with its price given back."""
    total = 0.0
    for number, multiplier in enumerate(multipliers):
        least = np.inf
        for size in range(loads.costs.shape[1]):
            if not loads.misses[number, size]:
                paid_by_nurses = multiplier * (size - loads.base[number])
                least = min(least, loads.costs[number, size] - paid_by_nurses)
        total += least
    return total


@inlined
def _price_cells(loads: Loads, multipliers: Array, nurse: int, prices: Array) -> None:
    """Fill `prices`, by day and code, with what the nurse pays at these multipliers for adding to the loads."""
    for day in range(prices.shape[0]):
        for code in range(prices.shape[1]):
            prices[day, code] = 0.0
            for contribution in contributions_of(loads, nurse, day, code):
                prices[day, code] += contribution["value"] * multipliers[contribution["sum"]]


@inlined
def _least_for_nurse(plan: Plan, pricer: Pricer, mix: Mix, nurse: int) -> float:
    """Return a value that none of the nurse's rows is below, at `pricer.prices`."""
    cheapest_known = np.inf
    for column in range(mix.nurses[nurse]["row_count"]):
        cheapest_known = min(cheapest_known, column_value(mix, nurse, column, pricer.prices))
    proved = -np.inf
    for _search in range(_MOST_SEARCHES):
        found = find_cheapest_rows(plan, pricer, nurse, cheapest_known)
        mix.counters[WORK] += _DOUBLE_PRECISION_WORK * plan.nurses[nurse]["work"]
        proved = max(proved, found.floor)
        if found.row_count:
            cheapest_known = cheapest_found_value(pricer)
        if proved >= cheapest_known - ROUNDING_ERROR:
            break
    return proved
