"""A head count, quick enough for a page: where the hard cover asks for more nurses than there are.

Whatever it reports is certain. What it does not report may still be impossible: only a run can tell.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from math import ceil

from solver.model.energy import Model, build_model
from solver.model.primitives import OFF_ONLY, UNBOUNDED, Pattern, Sum, bit_positions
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
    shortages: tuple[Shortage, ...]
    # Of the whole ward, if it has any hard cover.
    demand: Demand | None
    # Each set of nurses, the whole ward included, that cannot work all that is asked of it.
    overloads: tuple[Demand, ...]


@dataclass(frozen=True)
class _Need:
    rule: int | None
    name: str
    least: int
    codes: int
    # A bit for each nurse who could work it on that day.
    nurses: int


def check_staffing(problem: Problem) -> Staffing:
    model = build_model(problem)
    needs: dict[int, list[_Need]] = defaultdict(list)
    pools: dict[int | None, int] = defaultdict(int)
    for cover in model.sums:
        if cover.charge.gives_way and cover.charge.hard and cover.least > 0:
            need = _need(model, cover)
            if not need.codes & OFF_ONLY:
                needs[cover.shown[0]].append(need)
                pools[need.rule] |= need.nurses
    shortages = [shortage for day in sorted(needs) for shortage in _shortages(problem.date_of(day), needs[day])]
    if not needs:
        return Staffing((), None, ())

    most_shifts = _most_shifts(model)
    everyone = _union(pools.values())
    demands = {pool: _demand(pool, pools, needs.values(), most_shifts) for pool in {*pools.values(), everyone}}
    overloaded = _smallest([pool for pool, demand in demands.items() if demand.shifts_needed > demand.shifts_available])
    return Staffing(tuple(shortages), demands[everyone], tuple(demands[pool] for pool in overloaded))


def _need(model: Model, cover: Sum) -> _Need:
    day, codes = cover.shown[0], _union(part.steps[0] for part in cover.parts)
    able = _union(1 << nurse for part in cover.parts for nurse in part.nurses if model.choices[nurse][day] & codes)
    return _Need(cover.charge.rule, cover.charge.name, cover.least, codes, able)


def _union(masks: Iterable[int]) -> int:
    union = 0
    for mask in masks:
        union |= mask
    return union


def _separate(needs: Iterable[_Need]) -> list[_Need]:
    """Needs that no one nurse can help with two of, so that they add up. The largest go first."""
    chosen: list[_Need] = []
    for need in sorted(needs, key=lambda need: -need.least):
        if not any(need.codes & other.codes and need.nurses & other.nurses for other in chosen):
            chosen.append(need)
    return chosen


def _smallest(pools: list[int]) -> list[int]:
    """A set of nurses that is short only tells something if no smaller set within it is."""
    return sorted(pool for pool in pools if not any(other != pool and not other & ~pool for other in pools))


def _shortages(day: date, needs: list[_Need]) -> Iterator[Shortage]:
    pools = {need.nurses for need in needs} | {_union(need.nurses for need in needs)}
    within = {pool: _separate(need for need in needs if not need.nurses & ~pool) for pool in pools}
    for pool in _smallest([pool for pool in pools if sum(need.least for need in within[pool]) > pool.bit_count()]):
        names = tuple(dict.fromkeys(need.name for need in within[pool]))
        yield Shortage(day, names, sum(need.least for need in within[pool]), pool.bit_count())


def _demand(pool: int, pools: dict[int | None, int], days: Iterable[list[_Need]], most_shifts: list[int]) -> Demand:
    chosen = [_separate(need for need in needs if not pools[need.rule] & ~pool) for needs in days]
    daily = [sum(need.least for need in needs) for needs in chosen]
    available = sum(most_shifts[nurse] for nurse in bit_positions(pool))
    nurses_needed = max(*daily, ceil(sum(daily) * pool.bit_count() / available) if available else 0)
    names = tuple(dict.fromkeys(need.name for needs in chosen for need in needs))
    return Demand(names, sum(daily), available, pool.bit_count(), nurses_needed)


def _most_shifts(model: Model) -> list[int]:
    patterns = defaultdict(list)
    for pattern in model.patterns:
        patterns[pattern.nurse].append(pattern)
    return [
        _most_shifts_of(model.choices[nurse], patterns[nurse], model.sums_by_owner[nurse]) for nurse in model.nurses
    ]


def _most_shifts_of(choices: list[int], patterns: list[Pattern], sums: list[Sum]) -> int:
    """Her rules each ask for some days off within a stretch. Taking every one as late as possible needs the fewest."""
    shifts = _union(choices) & ~OFF_ONLY
    open_days = _union(1 << day for day, codes in enumerate(choices) if codes & shifts)
    stretches = [
        (((1 << len(pattern.steps)) - 1) << start, len(pattern.steps) - 1)
        for pattern in patterns
        if pattern.charge.hard and all(not shifts & ~step for step in pattern.steps)
        for start in bit_positions(pattern.starts)
    ]
    stretches += [(bounded.days, most) for bounded in sums if (most := _most_worked(bounded, shifts)) is not None]
    worked = open_days
    for days, most in sorted(stretches, key=lambda stretch: (stretch[0] & open_days).bit_length()):
        days &= open_days
        is_unbroken = days == open_days & (1 << days.bit_length()) - (days & -days)
        while is_unbroken and (worked & days).bit_count() > max(0, most):
            worked ^= 1 << (worked & days).bit_length() - 1
    return worked.bit_count()


def _most_worked(bounded: Sum, shifts: int) -> int | None:
    """How many of its days the sum lets her work, if it limits that at all."""
    if not bounded.charge.hard or any(len(part.steps) > 1 for part in bounded.parts):
        return None
    codes = _union(part.steps[0] for part in bounded.parts)
    if codes == OFF_ONLY and bounded.least > 0:
        return bounded.days.bit_count() - bounded.least
    if shifts and not shifts & ~codes and bounded.most < UNBOUNDED:
        return bounded.most // min(part.value for part in bounded.parts if part.steps[0] & shifts)
    return None
