"""The most shifts that each nurse's own hard rules allow in the period. The head count uses it.

Only rules that limit the days worked in a stretch are looked at, so the figure may be too high, but is never too low.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from solver.model.energy import Model, days_open_to
from solver.model.masks import (
    OFF_ONLY,
    CodeMask,
    DayMask,
    bit_positions,
    first_bits,
    highest_position,
    is_subset,
    single_bit,
    union,
    with_gaps_filled,
)
from solver.model.primitives import UNBOUNDED, Pattern, Sum


class _WorkLimit(NamedTuple):
    """Of these days, a nurse may work this many at most."""

    days: DayMask
    most_worked: int


def most_shifts_by_nurse(model: Model) -> list[int]:
    """Return, for each nurse in order, a number of shifts that no legal roster gives them more than."""
    patterns_by_nurse = defaultdict(list)
    for pattern in model.patterns:
        patterns_by_nurse[pattern.nurse].append(pattern)
    return [
        _most_shifts(model.choices[nurse], patterns_by_nurse[nurse], model.sums_by_owner[nurse])
        for nurse in model.nurses
    ]


def _most_shifts(choices: list[CodeMask], patterns: list[Pattern], sums: list[Sum]) -> int:
    """Let one nurse work every open day, and then take off as few days as the limits need.

    Each limit asks for some days off within a stretch. Going through the stretches by their last day, and taking each
    day off as late as possible, needs the fewest: a late day off also serves the stretches that follow.
    """
    shifts = union(choices) & ~OFF_ONLY
    open_days = days_open_to(choices, shifts)
    limits = [*_limits_from_patterns(patterns, shifts), *_limits_from_sums(sums, shifts)]
    limits.sort(key=lambda limit: highest_position(limit.days & open_days))

    worked = open_days
    for limit in limits:
        days = limit.days & open_days
        most_worked = max(0, limit.most_worked)
        if (worked & days).bit_count() <= most_worked:
            continue
        # "As late as possible" is not the best for days with gaps, such as the Sundays, so those limits are left out.
        if days != open_days & with_gaps_filled(days):
            continue
        while (worked & days).bit_count() > most_worked:
            latest = highest_position(worked & days)
            worked &= ~single_bit(latest)
    return worked.bit_count()


def _limits_from_patterns(patterns: list[Pattern], shifts: CodeMask) -> Iterator[_WorkLimit]:
    """Yield a limit wherever a hard pattern would match any shifts in a row: one of its days must be off."""
    for pattern in patterns:
        if pattern.charge.hard and all(is_subset(shifts, step) for step in pattern.steps):
            length = len(pattern.steps)
            days_from_zero = first_bits(length)
            for start in bit_positions(pattern.starts):
                yield _WorkLimit(days_from_zero << start, length - 1)


def _limits_from_sums(sums: list[Sum], shifts: CodeMask) -> Iterator[_WorkLimit]:
    """Yield a limit for each hard sum that asks for days off, or that caps all of the nurse's `shifts`."""
    for bounded in sums:
        if not bounded.charge.hard or any(len(part.steps) > 1 for part in bounded.parts):
            continue
        counted_codes = union(part.steps[0] for part in bounded.parts)
        if counted_codes == OFF_ONLY and bounded.least > 0:
            days = bounded.days
            yield _WorkLimit(days, days.bit_count() - bounded.least)
        elif shifts and is_subset(shifts, counted_codes) and bounded.most < UNBOUNDED:
            shortest_shift = min(part.value for part in bounded.parts if part.steps[0] & shifts)
            yield _WorkLimit(bounded.days, bounded.most // shortest_shift)
