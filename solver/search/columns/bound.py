"""A cost that no legal roster can beat, from the relaxation's multipliers.

Whatever the multipliers, a roster costs at least each nurse's cheapest row at those prices, plus each
load's cheapest legal size with its price given back. Only the strength of the bound depends on them.
"""

import numpy as np

from solver.search.annealer.tables import Array
from solver.search.columns.loads import Loads
from solver.search.columns.mix import WORK, Mix
from solver.search.columns.plan import Plan
from solver.search.columns.pricing import Pricer, cheapest_rows
from solver.search.columns.relaxation import is_out_of_work, shares_of
from solver.search.jit import entry, inlined

# Each search moves the tolls, so that the next may prove more.
_SEARCHES = 3


@inlined
def _least_for_loads(loads: Loads, multipliers: Array) -> float:
    total = 0.0
    for number, multiplier in enumerate(multipliers):
        least = np.inf
        for size in range(loads.costs.shape[1]):
            if not loads.misses[number, size]:
                least = min(least, loads.costs[number, size] - multiplier * (size - loads.base[number]))
        total += least
    return total


@inlined
def _cheapest_known(mix: Mix, nurse: int, prices: Array) -> float:
    cheapest = np.inf
    for column in range(mix.members[nurse]["rows"]):
        value = mix.columns[nurse, column]["cost"]
        for day, code in enumerate(mix.rows[nurse, column]):
            value += prices[day, code]
        cheapest = min(cheapest, value)
    return cheapest


@entry
def lower_bound(plan: Plan, loads: Loads, pricer: Pricer, mix: Mix, multipliers: Array) -> float:
    """The pricer's table must be in double precision. Minus infinity if the work ran out."""
    bound = _least_for_loads(loads, multipliers)
    for nurse in range(len(plan.nurses)):
        if is_out_of_work(mix):
            return -np.inf
        for day in range(pricer.prices.shape[0]):
            for code in range(pricer.prices.shape[1]):
                pricer.prices[day, code] = 0.0
                for share in shares_of(loads, nurse, day, code):
                    pricer.prices[day, code] += share["value"] * multipliers[share["sum"]]
        known, proved = _cheapest_known(mix, nurse, pricer.prices), -np.inf
        for _search in range(_SEARCHES):
            found, floor = cheapest_rows(plan, pricer, nurse, known)
            mix.counters[WORK] += 2 * plan.nurses[nurse]["work"]
            proved = max(proved, floor)
            if found:
                known = pricer.labels[-1, 0]["estimate"]
            if proved >= known - 1e-9:
                break
        bound += proved
    return bound
