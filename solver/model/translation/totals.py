"""The rule kinds that bound a total."""

from collections import defaultdict
from collections.abc import Iterator

from solver.model.primitives import OFF_ONLY, UNBOUNDED, Charge, Part, Sum
from solver.model.timeline import ORIGIN, NurseDays, Timeline, days_between, days_in, single_day
from solver.problem import rules


def cover(timeline: Timeline, rule: rules.CoverRule, charge: Charge) -> Iterator[Sum]:
    steps = (timeline.select(rule.of) & timeline.codes,)
    present = [
        (line.index, days & (line.cells if steps[0] & OFF_ONLY else timeline.countable(line)))
        for line, days in timeline.concerned(rule)
    ]
    least, most = rule.min or -UNBOUNDED, UNBOUNDED if rule.max is None else rule.max
    for day in days_in(timeline.in_force(rule) & timeline.applies(rule)):
        today = single_day(day)
        nurses = tuple(nurse for nurse, days in present if days & today)
        yield Sum(charge, (Part(nurses, steps, 1 << day),) if nurses else (), least, most, (day, day))


def count(timeline: Timeline, rule: rules.CountRule, charge: Charge) -> Iterator[Sum]:
    if timeline.looking_ahead and not rule.reach:
        return
    selected, applies = timeline.select(rule.of), timeline.applies(rule)
    codes_by_value = _codes_by_value(timeline, selected, rule.unit)
    best = max(codes_by_value, default=0)
    windows = [(days_between(first, last), (first, last)) for first, last in timeline.windows(rule)]
    for line, concerned in timeline.concerned(rule):
        settled = _settled_values(timeline, line, rule, codes_by_value)
        unknown = line.fixed[timeline.unknown]
        for window, shown in windows:
            if not window & concerned & line.cells:
                continue
            # A whole-period total is over the days on which the rule concerns her and she is in the ward.
            days = applies & (window if rule.reach else concerned & ~unknown)
            cells = days & line.cells
            done = sum(value * (fixed & days).bit_count() for value, fixed in settled)
            least = (rule.min or 0) - done - best * (days & unknown).bit_count()
            if cells != days:
                least = min(least, best * cells.bit_count())
            most = UNBOUNDED if rule.max is None else max(0, rule.max - done)
            if least > 0 or most < best * cells.bit_count():
                nurse = (line.index,)
                parts = tuple(Part(nurse, (codes,), cells >> ORIGIN, value) for value, codes in codes_by_value.items())
                yield Sum(charge, parts, least if least > 0 else -UNBOUNDED, most, shown, nurse)


def _codes_by_value(timeline: Timeline, selected: int, unit: str) -> dict[int, int]:
    if unit == "shifts":
        return {1: selected & timeline.codes}
    codes: dict[int, int] = defaultdict(int)
    for shift in timeline.problem.shifts:
        if selected & timeline.symbols[shift.code] and shift.worked_minutes:
            codes[shift.worked_minutes] |= timeline.symbols[shift.code]
    return codes


def _settled_values(
    timeline: Timeline, line: NurseDays, rule: rules.CountRule, codes_by_value: dict[int, int]
) -> list[tuple[int, int]]:
    """What a nurse's fixed days add to a count: pairs of a value and the days that have it."""
    settled = [(value, line.fixed_on(codes)) for value, codes in codes_by_value.items()]
    if rule.of == "work" and rule.unit == "shifts":
        settled.append((1, line.fixed_on(timeline.elsewhere)))
    elif rule.of == "work":
        settled += [(away.minutes, single_day(day)) for day, away in line.away.items() if away.minutes]
        settled += [] if rule.planned else [(actual.minutes, single_day(day)) for day, actual in line.actual.items()]
    return settled
