"""Stand in for a nurse's priced sums in the table, which cannot count them.

Each cell pays a *toll* for what it adds to a priced sum, and the sum gets the toll on its whole total back. That leaves
a row's cost as it is, but a good toll steers the table toward rows that keep the sum. A sum's *net penalty* is its
penalty less the toll that it gets back.
"""

import numpy as np

from solver.search.annealer.measures import penalty_at
from solver.search.annealer.records import Struct
from solver.search.columns.pricer import Pricer
from solver.search.columns.records import Plan, edges_of
from solver.search.columns.table import cost_to_finish
from solver.search.jit import compiled, inlined, signed

# A toll's step grows while it keeps its direction, and shrinks when it turns.
_STEP_GROWTH = 1.4
_STEP_SHRINKAGE = 0.5

# Costs that differ by no more than this differ only by rounding.
ROUNDING_ERROR = 1e-9


@compiled
def add_tolls(plan: Plan, pricer: Pricer, nurse: int) -> float:
    """Fill the tolled prices for this nurse. Return the least that all the priced sums' net penalties can come to."""
    day_count, code_count = pricer.prices.shape
    for day in range(day_count):
        for code in range(code_count):
            pricer.tolled_prices[day, code] = pricer.prices[day, code]
    least = 0.0
    for number in range(plan.nurses[nurse]["first_priced"], plan.nurses[nurse]["stop_priced"]):
        priced_sum = plan.priced[number]
        toll = pricer.tolls[number]
        # What can come after the first day, and the most that the first day can add.
        largest_total = plan.to_come[number, 0] + priced_sum["stride"]
        toll["ideal"] = _ideal_total(priced_sum, toll["price"], largest_total)
        least += ideal_net_penalty(plan, pricer, number)
        if toll["price"]:
            for day in range(priced_sum["first_day"], priced_sum["last_day"] + 1):
                for code in range(code_count):
                    pricer.tolled_prices[day, code] += toll["price"] * plan.gains[number, day, code]
    return least


@inlined
def _ideal_total(priced_sum: Struct, price: float, largest_total: int) -> int:
    """Return the total at which a sum's net penalty is least."""
    miss = _worthwhile_miss(priced_sum, price, largest_total)
    ideal: int = priced_sum["most"] + miss if price > 0 else priced_sum["least"] - miss
    return max(0, min(ideal, largest_total))


@inlined
def _worthwhile_miss(priced_sum: Struct, price: float, largest_total: int) -> int:
    """Return how far beyond its range a sum gets back more toll than its penalty grows."""
    if priced_sum["hard"]:
        return 0
    if priced_sum["square"]:
        # Where the slope of weight * miss ** 2 equals the price, to the nearest whole miss.
        return int(min(abs(price) / (2 * priced_sum["weight"]) + 0.5, largest_total))
    return largest_total if abs(price) > priced_sum["weight"] else 0


@inlined
def least_net_penalty(plan: Plan, pricer: Pricer, number: int, total: int, to_come: int) -> float:
    """Return the least net penalty that a priced sum can end with, if its total may still grow by up to `to_come`."""
    toll = pricer.tolls[number]
    # The penalty is convex, so the best final total is the one nearest to the ideal.
    final_total = max(total, min(toll["ideal"], total + to_come))
    least: float = penalty_at(plan.priced[number], final_total) - toll["price"] * final_total
    return least


@inlined
def ideal_net_penalty(plan: Plan, pricer: Pricer, number: int) -> float:
    """Return a priced sum's net penalty at its ideal total, which no row can beat."""
    return least_net_penalty(plan, pricer, number, pricer.tolls[number]["ideal"], 0)


@compiled
def adjust_tolls(plan: Plan, pricer: Pricer, nurse: int) -> None:
    """Move each of the nurse's tolls so as to push the table's cheapest row toward the sum's ideal total."""
    _count_cheapest_row(plan, pricer, nurse)
    first_priced = plan.nurses[nurse]["first_priced"]
    for number in range(first_priced, plan.nurses[nurse]["stop_priced"]):
        total = pricer.cheapest_totals[number - first_priced]
        net_penalty = least_net_penalty(plan, pricer, number, total, 0)
        if net_penalty > ideal_net_penalty(plan, pricer, number) + ROUNDING_ERROR:
            _step_toll(pricer, pricer.tolls[number], total, plan.priced[number]["stride"])


@inlined
def _count_cheapest_row(plan: Plan, pricer: Pricer, nurse: int) -> None:
    """Follow the table's cheapest row, and fill `cheapest_totals` from it."""
    first_priced = plan.nurses[nurse]["first_priced"]
    stop_priced = plan.nurses[nurse]["stop_priced"]
    for number in range(first_priced, stop_priced):
        pricer.cheapest_totals[number - first_priced] = 0
    state = signed(0)
    lane = signed(0)
    for day in range(len(pricer.prices)):
        edge = edges_of(plan, nurse, state)[_cheapest_edge(plan, pricer, nurse, day, state, lane)]
        state = signed(edge["target"])
        lane += edge["gain"]
        for number in range(first_priced, stop_priced):
            pricer.cheapest_totals[number - first_priced] += plan.gains[number, day, edge["code"]]


@inlined
def _cheapest_edge(plan: Plan, pricer: Pricer, nurse: int, day: int, state: int, lane: int) -> int:
    """Return the position, among a state's edges, of the one that begins the cheapest way to finish."""
    cheapest = 0
    lowest_cost = np.inf
    for position, edge in enumerate(edges_of(plan, nurse, state)):
        cost_today = edge["cost"] + pricer.tolled_prices[day, edge["code"]]
        cost = cost_today + cost_to_finish(pricer, plan.nurses[nurse], edge["target"], lane + edge["gain"])
        if cost < lowest_cost:
            cheapest = position
            lowest_cost = cost
    return cheapest


@inlined
def _step_toll(pricer: Pricer, toll: Struct, total: int, stride: int) -> None:
    """Raise a toll if the total is above its ideal, and otherwise lower it. `stride` is what one shift adds."""
    direction = 1.0 if total > toll["ideal"] else -1.0
    keeps_direction = direction * toll["step"] > 0
    size = abs(toll["step"]) * (_STEP_GROWTH if keeps_direction else _STEP_SHRINKAGE)
    size = max(size, pricer.smallest_toll_step / stride)
    size = min(size, pricer.largest_toll_step / stride)
    toll["step"] = direction * size
    new_price = toll["price"] + toll["step"]
    # Stop at zero on the way through: that is the right toll for most sums.
    crosses_zero = new_price * toll["price"] < 0
    toll["price"] = 0.0 if crosses_zero else new_price
