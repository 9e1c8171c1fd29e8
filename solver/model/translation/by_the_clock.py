"""The rule kinds that depend on when shifts start and end."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import partial

from solver.model.primitives import OFF_ONLY, UNBOUNDED, Charge, Part, Pattern, Sum, bit_positions
from solver.model.timeline import ORIGIN, NurseDays, Shape, Timeline, days_between, days_in, single_day
from solver.problem import rules
from solver.problem.rules import SHIFT_REACH

# A start and an end, in seconds.
Span = tuple[float, float]
Instants = Callable[[int], dict[int, Span]]
# By day, in order: the codes that something depends on.
Marked = dict[int, int]


def rest(timeline: Timeline, rule: rules.RestRule, charge: Charge) -> Iterator[Pattern]:
    reach = range(-rule.idle_days, timeline.days)
    as_planned = _too_close(timeline, rule, reach, timeline.instants, timeline.instants)
    for line, days in timeline.concerned(rule):
        hers = partial(timeline.real_instants, line)
        shapes = _too_close(timeline, rule, reach, hers, hers) if line.actual else as_planned
        for shape in shapes + _too_close_to_elsewhere(timeline, rule, line, hers):
            yield from timeline.fit(shape, line, days, charge)


def _too_close(
    timeline: Timeline, rule: rules.RestRule, days: Iterable[int], earlier: Instants, later: Instants
) -> list[Shape]:
    """Each shift on one of `days`, then any idle days, then a shift that starts too soon after it."""
    selected, lead = timeline.select(rule.of), (rule.run or 1) - 1
    # Work on a day with no shift is work, though of no particular shift.
    resting_after = selected | (timeline.idle if rule.of == "work" and not rule.run else 0)
    starts: dict[tuple[int, int, int], int] = defaultdict(int)
    for day in days:
        for gap in range(1, rule.idle_days + 1):
            continuing = selected if rule.run and gap == 1 else 0
            firsts_by_seconds: dict[int, int] = defaultdict(int)
            for first, (_, end) in earlier(day).items():
                following = later(day + gap).items()
                too_soon = sum(second for second, (start, _) in following if (start - end) / 3600 < rule.hours)
                if first & resting_after and too_soon & ~continuing:
                    firsts_by_seconds[too_soon & ~continuing] |= first
            for seconds, firsts in firsts_by_seconds.items():
                starts[firsts, gap, seconds] |= single_day(day - lead)
    return [
        Shape((*[selected] * lead, firsts, *[timeline.idle] * (gap - 1), seconds), when)
        for (firsts, gap, seconds), when in starts.items()
    ]


def _too_close_to_elsewhere(timeline: Timeline, rule: rules.RestRule, line: NurseDays, here: Instants) -> list[Shape]:
    near = range(-rule.idle_days, timeline.days + rule.idle_days)
    shifts = {day: {timeline.elsewhere: span} for day, span in line.shifts_elsewhere.items() if day in near}

    def elsewhere(day: int) -> dict[int, Span]:
        return shifts.get(day, {})

    before = sorted({day - gap for day in shifts for gap in range(1, rule.idle_days + 1)})
    return _too_close(timeline, rule, shifts, elsewhere, here) + _too_close(timeline, rule, before, here, elsewhere)


def _shared_seconds(one: Span, other: Span) -> float:
    return min(one[1], other[1]) - max(one[0], other[0])


def _shifts_during(timeline: Timeline, span: Span, first: int, last: int) -> Marked:
    """The shifts that take any of the span, which lies between those two days."""
    return {
        day: codes
        for day in range(first - SHIFT_REACH, last + 1)
        if (codes := sum(code for code, shift in timeline.instants(day).items() if _shared_seconds(shift, span) > 0))
    }


def _is_taken(line: NurseDays, span: Span, shifts: Marked) -> bool:
    """Whether a shift that is settled already takes any of the span."""
    return any(line.fixed_on(codes) >> day + ORIGIN & 1 for day, codes in shifts.items()) or any(
        _shared_seconds(shift, span) > 0 for shift in line.settled_work
    )


def _on_days(shifts: Marked, days: int) -> Marked:
    return {day: codes for day, codes in shifts.items() if days >> day + ORIGIN & 1}


def _parts(timeline: Timeline, line: NurseDays, stretches: Iterable[Marked]) -> tuple[Part, ...]:
    """Parts that add 1 for each stretch whose days all have one of their codes."""
    starts: dict[tuple[int, ...], int] = defaultdict(int)
    for stretch in stretches:
        days = range(min(stretch), max(stretch) + 1)
        starts[tuple(stretch.get(day, timeline.codes) for day in days)] |= 1 << days[0]
    return tuple(Part((line.index,), steps, days) for steps, days in starts.items())


def unbroken_break(timeline: Timeline, rule: rules.BreakRule, charge: Charge) -> Iterator[Sum]:
    """If a window holds a break at all, it holds one that begins with the window or with the end of some shift."""
    concerned = list(timeline.concerned(rule))
    for first, last in timeline.windows(rule):
        opens, closes = timeline.midnight(first), timeline.midnight(last + 1)
        days = range(first - SHIFT_REACH, last + 1)
        ends = {opens, *(end for day in days for _, end in timeline.instants(day).values())}
        shifts_during: dict[Span, Marked] = {}
        for line, in_force in concerned:
            if not days_between(first, last) & in_force & line.cells:
                continue
            ways = []
            for begin in sorted({*ends, *(end for _, end in line.settled_work)}):
                span = (begin, begin + 3600 * rule.hours)
                if opens <= begin and span[1] <= closes:
                    if span not in shifts_during:
                        shifts_during[span] = _shifts_during(timeline, span, first, last)
                    if not _is_taken(line, span, shifts_during[span]):
                        ways.append(_on_days(shifts_during[span], line.cells))
            # With no way left, the settled days broke the rule by themselves. With an empty way, they keep it.
            if ways and all(ways):
                free = [{day: timeline.codes & ~codes for day, codes in way.items()} for way in ways]
                yield Sum(charge, _parts(timeline, line, free), 1, UNBOUNDED, (first, last), (line.index,))


def weekends(timeline: Timeline, rule: rules.WeekendsRule, charge: Charge) -> Iterator[Sum]:
    if timeline.looking_ahead:
        return
    saturdays = list(days_in(timeline.weekdays["sat"] & days_between(-1, timeline.days - 1)))
    spans = {day: (timeline.midnight(day), timeline.midnight(day + 2)) for day in saturdays}
    shifts = {
        day: _shifts_during(timeline, spans[day], day, day + 1)
        if rule.clock
        else dict.fromkeys((day, day + 1), timeline.codes & ~OFF_ONLY)
        for day in saturdays
    }
    for line, days in timeline.concerned(rule):
        both_days = days & days >> 1
        judged = [day for day in saturdays if (days | days >> 1 if rule.free is None else both_days) & single_day(day)]
        elsewhere = line.fixed_on(timeline.elsewhere) & days
        lost = [
            day
            for day in judged
            if (_is_taken(line, spans[day], shifts[day]) if rule.clock else elsewhere & days_between(day, day + 1))
        ]
        undecided = [cells for day in judged if day not in lost and (cells := _on_days(shifts[day], line.cells & days))]
        limit = len(judged) - (rule.free or 0) if rule.max is None else rule.max
        if len(undecided) > (most := max(0, limit - len(lost))):
            # A weekend counts once: on the first of its days that she works.
            firsts = [
                {
                    day: codes if day == worked else timeline.codes & ~codes
                    for day, codes in cells.items()
                    if day <= worked
                }
                for cells in undecided
                for worked in cells
            ]
            yield Sum(charge, _parts(timeline, line, firsts), -UNBOUNDED, most, (0, timeline.days - 1), (line.index,))


def pair(timeline: Timeline, rule: rules.PairRule, charge: Charge) -> Iterator[Sum]:
    first, *others = (timeline.line_of(nurse) for nurse in rule.nurses)
    partners = tuple(line.index for line in others)
    # On each shift: together, first - partners is 0 at most; apart, first + second is 1 at most.
    value, most = (1, 1) if rule.apart else (-1, 0)
    days = timeline.in_force(rule) & timeline.applies(rule) & first.cells
    for nurse, waived in timeline.exempt(rule).items():
        days &= ~waived if nurse in rule.nurses else days
    for day in days_in(days):
        for code in bit_positions(timeline.codes & ~OFF_ONLY):
            alongside = _alongside(timeline.instants(day), 1 << code) if rule.overlap else 1 << code
            parts = (Part((first.index,), (1 << code,), 1 << day), Part(partners, (alongside,), 1 << day, value))
            yield Sum(charge, parts, -UNBOUNDED, most, (day, day), (first.index, *partners))


def _alongside(shifts: dict[int, Span], code: int) -> int:
    """The shifts that share more than half of this one. A handover is not working together."""
    start, end = shifts[code]
    return code | sum(other for other, span in shifts.items() if 2 * _shared_seconds(span, (start, end)) > end - start)
