"""A nurse's cheapest rows at given prices of her cells.

A backward pass fills a table with the cheapest way to finish from each state and main total. A beam
search then goes forward, guided by that table, and counts the priced sums exactly.
"""

from typing import Any, NamedTuple

import numpy as np

from solver.search.annealer.energy import miss_of, soft_cost
from solver.search.annealer.tables import Array
from solver.search.columns.automaton import NONE, mixed_in
from solver.search.columns.lanes import LANES, fill, lower_to
from solver.search.columns.plan import Plan
from solver.search.jit import compiled, inlined, signed, viewing

# A row so far. `spent` is at the prices; `estimate` adds the least that the rest can cost.
LABEL = np.dtype(
    [
        ("estimate", "f8"),
        ("spent", "f8"),
        ("key", "i8"),
        ("state", "u4"),
        ("lane", "u4"),
        ("parent", "u4"),
        ("code", "u4"),
    ],
    align=True,
)
# A priced sum's price for each unit, the last change to it, and the total that is cheapest at that price.
TOLL = np.dtype([("price", "f8"), ("step", "f8"), ("ideal", "i8")], align=True)

_STEP_GROWTH, _STEP_SHRINKAGE = 1.4, 0.5


class Pricer(NamedTuple):
    """One thread's working space."""

    # By day and code: what the caller asks, and the same with the tolls added.
    prices: Array
    tolled: Array
    tolls: Array
    # The smallest and largest step of a toll, for one shift.
    toll_steps: Array
    table: Array
    # By layer, cheapest first; and their totals of the priced sums, for this layer and the next in turn.
    labels: Array
    totals: Array
    open_sums: Array


def new_pricer(plan: Plan, beam: int, precision: type, weights: tuple[float, float]) -> Pricer:
    days, codes = plan.gains.shape[1:]
    most_priced = int((plan.nurses["stop_priced"] - plan.nurses["first_priced"]).max())
    table = np.zeros((plan.layers["first_state"][:, -1] * plan.nurses["width"]).max() + 2 * LANES, precision)
    # Blocks of lanes are much faster when they begin on a cache line.
    aligned = table[-table.ctypes.data % 64 // table.itemsize :]
    return Pricer(
        np.zeros((days, codes)),
        np.zeros((days, codes)),
        np.zeros(len(plan.priced), TOLL),
        np.array([weights[0] / 50, weights[1] / 2]),
        aligned,
        np.zeros((days + 1, beam), LABEL),
        np.zeros((2, beam, most_priced), np.int64),
        np.zeros(most_priced, np.int64),
    )


@inlined
def penalty(bounded: Any, total: int) -> float:
    miss = miss_of(bounded, total)
    return np.inf if miss and bounded["hard"] else soft_cost(bounded, miss)


@inlined
def _ideal_total(bounded: Any, price: float, largest: int) -> int:
    """The total at which a sum's penalty, less its toll, is least."""
    if bounded["hard"]:
        beyond = 0
    elif bounded["square"]:
        beyond = int(min(abs(price) / (2 * bounded["weight"]) + 0.5, largest))
    else:
        beyond = largest if abs(price) > bounded["weight"] else 0
    ideal: int = bounded["most"] + beyond if price > 0 else bounded["least"] - beyond
    return max(0, min(ideal, largest))


@inlined
def _least_penalty(plan: Plan, pricer: Pricer, number: int, total: int, to_come: int) -> float:
    """The least that a priced sum can still cost, less the toll on its whole total. Its penalty is convex."""
    toll = pricer.tolls[number]
    final = max(total, min(toll["ideal"], total + to_come))
    least: float = penalty(plan.priced[number], final) - toll["price"] * final
    return least


@inlined
def _at_best(plan: Plan, pricer: Pricer, number: int) -> float:
    return _least_penalty(plan, pricer, number, pricer.tolls[number]["ideal"], 0)


@compiled
def _add_tolls(plan: Plan, pricer: Pricer, nurse: int) -> float:
    """Returns the least that all her priced sums can cost, less their tolls."""
    days, codes = pricer.prices.shape
    for day in range(days):
        for code in range(codes):
            pricer.tolled[day, code] = pricer.prices[day, code]
    least = 0.0
    for number in range(plan.nurses[nurse]["first_priced"], plan.nurses[nurse]["stop_priced"]):
        bounded, toll = plan.priced[number], pricer.tolls[number]
        toll["ideal"] = _ideal_total(bounded, toll["price"], plan.to_come[number, 0] + bounded["stride"])
        least += _at_best(plan, pricer, number)
        if toll["price"]:
            for day in range(bounded["first_day"], bounded["last_day"] + 1):
                for code in range(codes):
                    pricer.tolled[day, code] += toll["price"] * plan.gains[number, day, code]
    return least


@compiled
def _fill_table(plan: Plan, pricer: Pricer, nurse: int) -> None:
    record, layers, table = plan.nurses[nurse], plan.layers[nurse], pricer.table
    width, days = record["width"], len(pricer.prices)
    for lane in range(width):
        table[layers[days]["first_state"] * width + lane] = plan.charges[layers[days]["charges"] + lane]
    for day in range(days - 1, -1, -1):
        lanes, charges, prices = layers[day]["lanes"], layers[day]["charges"], pricer.tolled[day]
        for state in range(layers[day]["first_state"], layers[day + 1]["first_state"]):
            row, number = state * width, np.uint64(record["first_state"] + state)
            for lane in range(0, lanes + record["padding"], LANES):
                fill(table, row + lane, np.inf)
            for position in range(plan.first_edge[number], plan.first_edge[number + np.uint64(1)]):
                edge = plan.edges[position]
                source, cost = edge["target"] * width + edge["gain"], edge["cost"] + prices[edge["code"]]
                for lane in range(0, lanes, LANES):
                    lower_to(table, row + lane, source + lane, cost)
            if charges != NONE:
                for lane in range(lanes):
                    table[np.uint64(row + lane)] += plan.charges[np.uint64(charges + lane)]


@viewing
def edges_of(plan: Plan, nurse: int, state: int) -> Array:
    number = plan.nurses[nurse]["first_state"] + state
    return plan.edges[plan.first_edge[number] : plan.first_edge[number + 1]]


@compiled
def _adjust_tolls(plan: Plan, pricer: Pricer, nurse: int) -> None:
    """Follow the table's cheapest row, and move each toll so as to push that row toward the sum's ideal."""
    first, stop = plan.nurses[nurse]["first_priced"], plan.nurses[nurse]["stop_priced"]
    totals, width, state, lane = pricer.open_sums, plan.nurses[nurse]["width"], 0, 0
    for number in range(first, stop):
        totals[number - first] = 0
    for day in range(len(pricer.prices)):
        edges, cheapest, chosen = edges_of(plan, nurse, state), np.inf, 0
        for position, edge in enumerate(edges):
            cost = (
                edge["cost"]
                + pricer.tolled[day, edge["code"]]
                + pricer.table[edge["target"] * width + lane + edge["gain"]]
            )
            if cost < cheapest:
                cheapest, chosen = cost, position
        state, lane = signed(edges[chosen]["target"]), lane + edges[chosen]["gain"]
        for number in range(first, stop):
            totals[number - first] += plan.gains[number, day, edges[chosen]["code"]]
    for number in range(first, stop):
        toll, total, stride = pricer.tolls[number], totals[number - first], plan.priced[number]["stride"]
        if _least_penalty(plan, pricer, number, total, 0) > _at_best(plan, pricer, number) + 1e-9:
            direction = 1.0 if total > toll["ideal"] else -1.0
            size = abs(toll["step"]) * (_STEP_GROWTH if direction * toll["step"] > 0 else _STEP_SHRINKAGE)
            toll["step"] = direction * min(max(size, pricer.toll_steps[0] / stride), pricer.toll_steps[1] / stride)
            # Stop at zero on the way through: that is the right toll for most sums.
            moved = toll["price"] + toll["step"]
            toll["price"] = 0.0 if moved * toll["price"] < 0 else moved


@inlined
def _make_room(labels: Array, count: int, estimate: float, key: int) -> tuple[int, int, float]:
    """Open a place in order for a new label. Returns it or NONE, the new count, and any estimate that fell off."""
    place, dropped = count, np.inf
    for position in range(count):
        if labels[position]["key"] == key:
            place = position
    if place < count and labels[place]["estimate"] <= estimate:
        return NONE, count, dropped
    if place == len(labels):
        if labels[-1]["estimate"] <= estimate:
            return NONE, count, estimate
        place, dropped = place - 1, labels[-1]["estimate"]
    count = max(count, place + 1)
    while place and labels[place - 1]["estimate"] > estimate:
        labels[place] = labels[place - 1]
        place -= 1
    return place, count, dropped


@compiled
def _extend(plan: Plan, pricer: Pricer, nurse: int, day: int, count: int, ceiling: float) -> tuple[int, float]:
    """Take the beam one day on. Returns its new size, and the least estimate that was dropped for lack of room."""
    record, charges = plan.nurses[nurse], plan.layers[nurse, day + 1]["charges"]
    first, labels, following = record["first_priced"], pricer.labels[day], pricer.labels[day + 1]
    totals, is_last = pricer.totals[day & 1], day + 1 == len(pricer.prices)
    open_count, unopened, open_at_best = 0, 0.0, 0.0
    for number in range(first, record["stop_priced"]):
        if day < plan.priced[number]["first_day"]:
            unopened += _at_best(plan, pricer, number)
        elif day <= plan.priced[number]["last_day"]:
            pricer.open_sums[open_count] = number
            open_count += 1
            open_at_best += _at_best(plan, pricer, number)

    found, dropped = 0, np.inf
    for parent in range(count):
        label = labels[parent]
        for edge in edges_of(plan, nurse, label["state"]):
            lane, code = label["lane"] + edge["gain"], edge["code"]
            spent = label["spent"] + edge["cost"] + pricer.tolled[day, code]
            estimate = spent + pricer.table[edge["target"] * record["width"] + signed(lane)] + unopened
            if estimate + open_at_best >= ceiling:
                continue
            if found == len(following) and estimate + open_at_best >= following[-1]["estimate"]:
                dropped = min(dropped, estimate + open_at_best)
                continue
            # Rows with the same future are one, except at the end, where several are wanted.
            key = mixed_in(signed(edge["target"]) << 32 | signed(lane), parent * 64 + code if is_last else 0)
            for number in pricer.open_sums[:open_count]:
                so_far = totals[parent, number - first] if day > plan.priced[number]["first_day"] else 0
                total = so_far + plan.gains[number, day, code]
                least = _least_penalty(plan, pricer, number, total, plan.to_come[number, day])
                estimate += least
                if day == plan.priced[number]["last_day"]:
                    spent += least
                else:
                    key = mixed_in(key, total)
            if estimate >= ceiling:
                continue
            place, found, lost = _make_room(following, found, estimate, key)
            dropped = min(dropped, lost)
            if place != NONE:
                new = following[place]
                new["estimate"], new["key"], new["state"], new["lane"] = estimate, key, edge["target"], lane
                new["spent"] = spent + (0.0 if charges == NONE else plan.charges[charges + signed(lane)])
                new["parent"], new["code"] = parent, code

    for position in range(found):
        new = following[position]
        for number in pricer.open_sums[:open_count]:
            so_far = totals[new["parent"], number - first] if day > plan.priced[number]["first_day"] else 0
            pricer.totals[day + 1 & 1, position, number - first] = so_far + plan.gains[number, day, new["code"]]
    return found, dropped


@compiled
def cheapest_rows(plan: Plan, pricer: Pricer, nurse: int, ceiling: float) -> tuple[int, float]:
    """Search for rows that cost less than `ceiling` at `pricer.prices`.

    Returns how many were found, and a value that no row of hers is below, or else `ceiling`.
    """
    floor = _add_tolls(plan, pricer, nurse)
    _fill_table(plan, pricer, nurse)
    floor += pricer.table[0]
    if floor >= ceiling:
        return 0, ceiling
    start = pricer.labels[0, 0]
    start["spent"], start["state"], start["lane"] = 0.0, 0, 0
    count, least = 1, ceiling
    for day in range(len(pricer.prices)):
        count, dropped = _extend(plan, pricer, nurse, day, count, ceiling)
        least = min(least, dropped)
        if not count:
            break
    if count:
        least = min(least, pricer.labels[-1, 0]["estimate"])
    _adjust_tolls(plan, pricer, nurse)
    return count, max(floor, least)


@inlined
def copy_found_row(pricer: Pricer, rank: int, row: Array) -> None:
    for day in range(len(row), 0, -1):
        label = pricer.labels[day, rank]
        row[day - 1], rank = label["code"], signed(label["parent"])


@compiled
def row_cost(plan: Plan, nurse: int, row: Array) -> float:
    """What her own rules charge for a row: infinity if it breaks a hard one."""
    cost, state, lane = 0.0, 0, 0
    for day, code in enumerate(row):
        edges, state = edges_of(plan, nurse, state), NONE
        for edge in edges:
            if edge["code"] == code:
                cost, state, lane = cost + edge["cost"], signed(edge["target"]), lane + edge["gain"]
        if state == NONE or lane >= plan.nurses[nurse]["width"]:
            return np.inf
        if plan.layers[nurse, day + 1]["charges"] != NONE:
            cost += plan.charges[plan.layers[nurse, day + 1]["charges"] + lane]
    for number in range(plan.nurses[nurse]["first_priced"], plan.nurses[nurse]["stop_priced"]):
        total = 0
        for day in range(plan.priced[number]["first_day"], plan.priced[number]["last_day"] + 1):
            total += plan.gains[number, day, row[day]]
        cost += penalty(plan.priced[number], total)
    return cost
