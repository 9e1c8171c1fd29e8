"""Build one nurse's automaton: a layer of states for each day, with an edge for each code that she may take next.

A state remembers just enough of the past: how far each pattern has matched, and the running total of each
*folded* sum. An edge carries the cost of whatever it completes, and is left out if that breaks a hard rule.
"""

from typing import Any

import numpy as np

from solver.search.annealer.days import WORD_DAYS
from solver.search.annealer.energy import miss_of, soft_cost
from solver.search.annealer.tables import Array, Tables
from solver.search.jit import allocating, allocating_entry, inlined, signed

LONGEST_PATTERN = 62
NONE = -1
_HASH_FACTOR = 0x2545F4914F6CDD1D


@inlined
def mixed_in(hashed: int, value: int) -> int:
    hashed = (hashed ^ value) * _HASH_FACTOR
    return hashed ^ hashed >> 29


@inlined
def _ends_on(shape: Any, day: int) -> int:
    if day >= 2 * WORD_DAYS:
        return 0
    ends: int = shape["ends_low"] >> day if day < WORD_DAYS else shape["ends_high"] >> day - WORD_DAYS
    return ends & 1


@allocating
def _watched_shapes(tables: Tables, nurse: int, folded: Array) -> tuple[Array, Array]:
    """Her patterns and the parts of her folded sums; and for each, which folded sum it adds to, if any."""
    record = tables.nurses[nurse]
    shapes = list(range(signed(record["first_hard"]), signed(record["stop_soft"])))
    owners = [NONE] * len(shapes)
    for position, number in enumerate(folded):
        for part in range(signed(tables.sums[number]["first_part"]), signed(tables.sums[number]["stop_part"])):
            shapes.append(part)
            owners.append(position)
    return np.array(shapes), np.array(owners)


@allocating
def _step_bits(tables: Tables, shapes: Array) -> Array:
    """By shape and code: a bit for each step that the code matches."""
    bits = np.zeros((len(shapes), tables.cell_costs.shape[2]), np.int64)
    for position, number in enumerate(shapes):
        shape = tables.shapes[number]
        for offset, code_set in enumerate(tables.steps[shape["first_step"] : shape["stop_step"]]):
            for code in range(bits.shape[1]):
                bits[position, code] |= (tables.code_sets[code_set] >> code & 1) << offset
    return bits


@allocating
def _live_slots(tables: Tables, shapes: Array, folded: Array, day: int) -> Array:
    """The places in a state that matter on this day: first the shapes under way, then the sums that are open."""
    slots = []
    for position, number in enumerate(shapes):
        shape, is_live = tables.shapes[number], 0
        for ahead in range(shape["stop_step"] - shape["first_step"]):
            is_live |= _ends_on(shape, day + signed(ahead))
        if is_live:
            slots.append(position)
    for position, number in enumerate(folded):
        if tables.sums[number]["first_day"] <= day <= tables.sums[number]["last_day"]:
            slots.append(len(shapes) + position)
    return np.array(slots)


@inlined
def _advance_shape(shape: Any, matched: int, step_bits: int, day: int) -> tuple[int, int]:
    """The steps matched after this day, and 1 if that completes the shape."""
    last = signed(shape["stop_step"] - shape["first_step"]) - 1
    matched = (matched << 1 | _ends_on(shape, day + last)) & step_bits
    return matched & ~(1 << last), matched >> last


@inlined
def _advance_sum(bounded: Any, total: int, still_to_come: int, day: int) -> tuple[int, float]:
    """The total to remember, and the cost. Totals that can no longer be missed are all remembered as one."""
    if day == bounded["last_day"] or (bounded["hard"] and total > bounded["most"]):
        miss = miss_of(bounded, total)
        return 0, np.inf if miss and bounded["hard"] else soft_cost(bounded, miss)
    if bounded["least"] <= total and total + still_to_come <= bounded["most"]:
        return max(bounded["least"], 0), 0.0
    return total, 0.0


@inlined
def _find_or_add(states: Array, count: int, slots: Array, buckets: Array) -> int:
    """The number of the state that equals `states[count]` in the given slots: `count` itself if it is new."""
    hashed = 0
    for slot in slots:
        hashed = mixed_in(hashed, states[count, slot])
    bucket = hashed & len(buckets) - 1
    while buckets[bucket] != NONE:
        is_same = True
        for slot in slots:
            is_same &= states[buckets[bucket], slot] == states[count, slot]
        if is_same:
            found: int = buckets[bucket]
            return found
        bucket = bucket + 1 & len(buckets) - 1
    buckets[bucket] = count
    return count


@allocating
def _empty_buckets(entries: int) -> Array:
    size = 16
    while size < 2 * entries:
        size *= 2
    return np.full(size, NONE)


@allocating
def _explore(tables: Tables, nurse: int, folded: Array, to_come: Array, most_states: int) -> list[tuple[Array, Array]]:
    """Each day's targets and costs, by state and code. The list is cut short if a day has too many states."""
    shapes, owners = _watched_shapes(tables, nurse, folded)
    step_bits = _step_bits(tables, shapes)
    days, codes = tables.cell_costs.shape[1:]
    states = np.zeros((1, len(shapes) + len(folded)), np.int64)
    layers: list[tuple[Array, Array]] = []
    for day in range(days):
        slots = _live_slots(tables, shapes, folded, day)
        targets, costs = np.full((len(states), codes), NONE), np.zeros((len(states), codes))
        room = min(most_states, targets.size) + 1
        following, buckets, count = np.zeros((room, states.shape[1]), np.int64), _empty_buckets(room), 0
        for state in range(len(states)):
            for code in range(codes):
                cost = tables.cell_costs[nurse, day, code]
                if cost == np.inf:
                    continue
                for slot in slots:
                    following[count, slot] = states[state, slot]
                for slot in slots:
                    if slot >= len(shapes):
                        position = slot - len(shapes)
                        bounded, total = tables.sums[folded[position]], following[count, slot]
                        following[count, slot], charge = _advance_sum(bounded, total, to_come[position, day], day)
                        cost += charge
                        continue
                    shape = tables.shapes[shapes[slot]]
                    following[count, slot], done = _advance_shape(
                        shape, states[state, slot], step_bits[slot, code], day
                    )
                    if done and owners[slot] != NONE:
                        following[count, len(shapes) + owners[slot]] += shape["value"]
                    elif done:
                        cost += np.inf if shape["value"] else shape["cost"]
                if cost < np.inf:
                    targets[state, code], costs[state, code] = _find_or_add(following, count, slots, buckets), cost
                    count += targets[state, code] == count
                    if count == room:
                        return layers
        layers.append((targets, costs))
        states = following[:count]
    return layers


@allocating
def _merge_equals(targets: Array, costs: Array, merged_targets: Array) -> tuple[Array, Array]:
    """Merge the states of a layer that have the same future, and drop those that have none.

    Returns each old state's new number, and for each new one its targets and then the bits of its costs.
    """
    codes = targets.shape[1]
    distinct = np.zeros((len(targets) + 1, 2 * codes), np.int64)
    numbers, buckets, count = np.full(len(targets), NONE), _empty_buckets(len(targets)), 0
    cost_bits, slots = costs.view(np.int64), np.arange(2 * codes)
    for state in range(len(targets)):
        has_future = False
        for code in range(codes):
            target = NONE if targets[state, code] == NONE else merged_targets[targets[state, code]]
            distinct[count, code] = target
            distinct[count, codes + code] = 0 if target == NONE else cost_bits[state, code]
            has_future |= target != NONE
        if has_future:
            numbers[state] = _find_or_add(distinct, count, slots, buckets)
            count += numbers[state] == count
    return numbers, distinct[:count]


@allocating_entry
def build_layers(tables: Tables, nurse: int, folded: Array, to_come: Array, most_states: int) -> list[Array]:
    """The smallest automaton, last day first, in the form of `_merge_equals`. Empty if it is too large.

    `folded` numbers the sums to fold in; `to_come` is, for each and by day, the most that later days can add.
    """
    explored = _explore(tables, nurse, folded, to_come, most_states)
    layers = []
    if len(explored) == tables.cell_costs.shape[1]:
        numbers = np.zeros(most_states + 1, np.int64)
        for day in range(len(explored) - 1, -1, -1):
            numbers, layer = _merge_equals(explored[day][0], explored[day][1], numbers)
            layers.append(layer)
    return layers
