"""A head count, quick enough for a page: where the hard cover asks for more nurses than there are.

Whatever it reports is certain. What it does not report may still be impossible: only a run can tell.

A *need* is one hard cover on one day. A *pool* is a set of nurses: those who could meet a need, or several needs.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from math import ceil

from solver.model.capacity import most_shifts_by_nurse
from solver.model.energy import Model, build_model
from solver.model.masks import OFF_ONLY, CodeMask, NurseMask, bit_positions, is_subset, single_bit, union
from solver.model.primitives import Sum
from solver.problem.definition import Problem


@dataclass(frozen=True)
class Shortage:
    """On this day, these cover rules need more nurses between them than could work them."""

    day: date
    rules: tuple[str, ...]
    needed: int
    available: int


@dataclass(frozen=True)
class Demand:
    """Over the period: the shifts that these cover rules need, and the most that their nurses' own rules allow."""

    rules: tuple[str, ...]
    shifts_needed: int
    shifts_available: int
    nurses: int
    # How many nurses, each able to work as much as these are on average, it takes.
    nurses_needed: int


@dataclass(frozen=True)
class Staffing:
    """What the head count found, day by day and over the whole period."""

    # In date order.
    shortages: tuple[Shortage, ...]
    # Of the whole ward, if it has any hard cover.
    demand: Demand | None
    # Each set of nurses, the whole ward included, that cannot work all that is asked of it.
    overloads: tuple[Demand, ...]


@dataclass(frozen=True)
class _DailyCover:
    """One hard cover on one day: at least `least` nurses on one of the `codes`."""

    rule: int | None
    name: str
    least: int
    codes: CodeMask
    # The nurses who could work it on that day.
    pool: NurseMask


def check_staffing(problem: Problem) -> Staffing:
    """Count where the hard cover asks for more than the nurses can give, without solving anything.

    Args:
        problem: The ward and period, from `parse_problem` or `read_problem`. Its soft rules and its look-ahead are
            left out of the count.

    Returns:
        The days that are short of nurses, and the shifts needed and available over the period. With any shortage or
        overload, no legal roster exists. With none, there may still be no legal roster.
    """
    model = build_model(problem)
    needs_by_day = _needs_by_day(model)
    if not needs_by_day:
        return Staffing(shortages=(), demand=None, overloads=())

    shortages: list[Shortage] = []
    for day in sorted(needs_by_day):
        shortages += _shortages_on(problem.date_of(day), needs_by_day[day])

    pool_by_rule = _pool_by_rule(needs_by_day)
    everyone = union(pool_by_rule.values())
    most_shifts = most_shifts_by_nurse(model)
    demands = {}
    for pool in {*pool_by_rule.values(), everyone}:
        rules = {rule for rule, rule_pool in pool_by_rule.items() if is_subset(rule_pool, pool)}
        demands[pool] = _demand_on(pool, rules, needs_by_day, most_shifts)

    overloaded_pools = [pool for pool, demand in demands.items() if demand.shifts_needed > demand.shifts_available]
    overloads = tuple(demands[pool] for pool in _smallest_pools(overloaded_pools))
    return Staffing(tuple(shortages), demands[everyone], overloads)


def _needs_by_day(model: Model) -> dict[int, list[_DailyCover]]:
    """Return each day's needs. A cover that a day off would meet needs nobody to work, and is left out."""
    needs_by_day = defaultdict(list)
    for cover in model.sums:
        if cover.charge.gives_way and cover.charge.hard and cover.least > 0:
            need = _need_of(model, cover)
            if not need.codes & OFF_ONLY:
                needs_by_day[cover.shown_days.first].append(need)
    return needs_by_day


def _need_of(model: Model, cover: Sum) -> _DailyCover:
    day = cover.shown_days.first
    codes = union(part.steps[0] for part in cover.parts)
    pool = 0
    for part in cover.parts:
        for nurse in part.nurses:
            if model.choices[nurse][day] & codes:
                pool |= single_bit(nurse)
    return _DailyCover(cover.charge.rule, cover.charge.name, cover.least, codes, pool)


def _pool_by_rule(needs_by_day: dict[int, list[_DailyCover]]) -> dict[int | None, NurseMask]:
    """Return, for each cover rule, the nurses who could work it on any day."""
    pools: dict[int | None, NurseMask] = defaultdict(int)
    for needs in needs_by_day.values():
        for need in needs:
            pools[need.rule] |= need.pool
    return pools


def _shortages_on(day: date, needs: list[_DailyCover]) -> Iterator[Shortage]:
    """Yield a shortage for each pool that is smaller than the needs which only its nurses can meet that day."""
    pools = {need.pool for need in needs}
    pools.add(union(pools))
    shortages = {}
    for pool in pools:
        pool_needs = _needs_that_add_up(need for need in needs if is_subset(need.pool, pool))
        needed = sum(need.least for need in pool_needs)
        available = pool.bit_count()
        if needed > available:
            shortages[pool] = Shortage(day, _rule_names(pool_needs), needed, available)
    for pool in _smallest_pools(list(shortages)):
        yield shortages[pool]


def _demand_on(
    pool: NurseMask, rules: set[int | None], needs_by_day: dict[int, list[_DailyCover]], most_shifts: list[int]
) -> Demand:
    """Return what those cover rules, which only the pool's nurses can meet, ask of the pool over the period."""
    counted_needs: list[_DailyCover] = []
    busiest_day = 0
    for needs in needs_by_day.values():
        day_needs = _needs_that_add_up(need for need in needs if need.rule in rules)
        counted_needs += day_needs
        busiest_day = max(busiest_day, sum(need.least for need in day_needs))

    nurses = pool.bit_count()
    shifts_needed = sum(need.least for need in counted_needs)
    shifts_available = sum(most_shifts[nurse] for nurse in bit_positions(pool))
    nurses_for_all_shifts = ceil(shifts_needed * nurses / shifts_available) if shifts_available else 0
    nurses_needed = max(busiest_day, nurses_for_all_shifts)
    return Demand(_rule_names(counted_needs), shifts_needed, shifts_available, nurses, nurses_needed)


def _needs_that_add_up(needs: Iterable[_DailyCover]) -> list[_DailyCover]:
    """Choose from one day's needs, largest first, so that no one nurse can help with two of those chosen."""
    chosen: list[_DailyCover] = []
    for need in sorted(needs, key=lambda need: need.least, reverse=True):
        if not any(_one_shift_can_meet_both(need, earlier) for earlier in chosen):
            chosen.append(need)
    return chosen


def _one_shift_can_meet_both(first: _DailyCover, second: _DailyCover) -> bool:
    return bool(first.codes & second.codes and first.pool & second.pool)


def _smallest_pools(short_pools: list[NurseMask]) -> list[NurseMask]:
    """Return the pools that hold none of the others. A short pool is news only if no smaller one within it is."""
    smallest = []
    for pool in sorted(short_pools):
        holds_another = any(inner != pool and is_subset(inner, pool) for inner in short_pools)
        if not holds_another:
            smallest.append(pool)
    return smallest


def _rule_names(needs: Iterable[_DailyCover]) -> tuple[str, ...]:
    """Return the names of the needs' rules, each once, in order."""
    return tuple(dict.fromkeys(need.name for need in needs))
