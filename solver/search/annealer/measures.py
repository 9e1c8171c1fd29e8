"""Measure a row against its shapes, and a total against its sum, as the model does in Python.

`days_on` is always laid out as in `Chain`: by row and set of codes, the days on which the row has one of those codes.
"""

import numpy as np

from solver.search.annealer.chain import Chain
from solver.search.annealer.days import (
    NO_DAYS,
    DaySet,
    count_days,
    intersection,
    is_empty,
    next_days,
    take_first,
    with_day_if,
)
from solver.search.annealer.records import Array, Struct, Tables
from solver.search.jit import inlined


@inlined
def read_days(days_on: Array, row: int, code_set: int) -> DaySet:
    """Return the days on which the row has one of the set's codes."""
    stored = days_on[row, code_set]
    return DaySet(stored["low"], stored["high"])


@inlined
def write_days(days_on: Array, row: int, code_set: int, days: DaySet) -> None:
    """Store the days on which the row has one of the set's codes."""
    stored = days_on[row, code_set]
    stored["low"] = days.low
    stored["high"] = days.high


@inlined
def index_days(tables: Tables, chain: Chain, row: int, days: DaySet) -> None:
    """Fill a row's `days_on` from its codes on the given days. All other days are left out."""
    for code_set in range(len(tables.code_sets)):
        write_days(chain.days_on, row, code_set, NO_DAYS)
    while not is_empty(days):
        day, days = take_first(days)
        code = chain.codes[row, day]
        for code_set in range(len(tables.code_sets)):
            has_code = bool((tables.code_sets[code_set] >> code) & 1)
            days_so_far = read_days(chain.days_on, row, code_set)
            write_days(chain.days_on, row, code_set, with_day_if(days_so_far, day, has_code))


@inlined
def end_days(shape: Struct) -> DaySet:
    """Return the days on which the shape's last step may fall."""
    return DaySet(shape["ends_low"], shape["ends_high"])


@inlined
def count_matches(tables: Tables, shape: Struct, days_on: Array, row: int) -> int:
    """Return how often a shape occurs in a row."""
    # After each step, this holds the days on which the steps so far end.
    matched = read_days(days_on, row, tables.steps[shape["first_step"]])
    for step in range(shape["first_step"] + 1, shape["stop_step"]):
        step_days = read_days(days_on, row, tables.steps[step])
        matched = intersection(next_days(matched), step_days)
    return count_days(intersection(matched, end_days(shape)))


@inlined
def soft_patterns_cost(tables: Tables, nurse_rules: Struct, days_on: Array, row: int) -> float:
    """Return what a nurse's soft patterns cost in a row."""
    cost = 0.0
    for number in range(nurse_rules["first_soft"], nurse_rules["stop_soft"]):
        pattern = tables.shapes[number]
        cost += pattern["cost"] * count_matches(tables, pattern, days_on, row)
    return cost


@inlined
def own_total(tables: Tables, own_sum: Struct, days_on: Array, row: int) -> int:
    """Return the total of one of a nurse's own sums in a row."""
    total = 0
    for number in range(own_sum["first_part"], own_sum["stop_part"]):
        part = tables.shapes[number]
        total += part["value"] * count_matches(tables, part, days_on, row)
    return total


@inlined
def miss_of(bounded_sum: Struct, total: int) -> int:
    """Return how far a total lies outside the sum's range."""
    miss: int = max(0, bounded_sum["least"] - total, total - bounded_sum["most"])
    return miss


@inlined
def soft_cost(bounded_sum: Struct, miss: int) -> float:
    """Return what a miss of the sum costs, which is nothing if the sum is hard."""
    units = miss * miss if bounded_sum["square"] else miss
    cost: float = bounded_sum["weight"] * units
    return cost


@inlined
def penalty_at(bounded_sum: Struct, total: int) -> float:
    """Return what the sum costs at this total: infinity if that breaks a hard sum."""
    miss = miss_of(bounded_sum, total)
    if miss and bounded_sum["hard"]:
        return np.inf
    return soft_cost(bounded_sum, miss)


@inlined
def hard_strain(bounded_sum: Struct, miss: int) -> int:
    """Return what a miss of a hard sum adds to the strain. This must agree with the model's `Sum.strain`."""
    if bounded_sum["least"] == bounded_sum["most"]:
        return 2 * miss * miss
    return miss * (miss + 1) // 2
