"""What each rule kind means, as primitives. A new kind is one function here and one class in `rules.py`."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from solver import rules
from solver.primitives import OFF_ONLY, UNBOUNDED, Charge, Part, Pattern, Primitive, Sum, members
from solver.timeline import ORIGIN, Line, Shape, Timeline, between, days_in, single


def translate(timeline: Timeline) -> Iterator[Primitive]:
    """Every primitive of the timeline's problem. Days ahead are planned under hard rules alone."""
    for line in timeline.lines:
        yield from _availability(timeline, line)
    for index, rule in enumerate(timeline.problem.rules):
        charge = Charge(index, rule.kind, rule.title, rule.weight, rule.square, getattr(rule, "rank", 0))
        if charge.hard or not timeline.looking_ahead:
            yield from _KINDS[rule.kind](timeline, rule, charge)


def _availability(timeline: Timeline, line: Line) -> Iterator[Pattern]:
    """What needs no rule: a nurse works only her own shifts, and only on days when she is there."""
    shifts = timeline.codes & ~OFF_ONLY
    barred = 0 if line.nurse.shifts is None else shifts & ~timeline.select(line.nurse.shifts)
    for kind, codes, days in (
        ("absence", shifts, line.fixed_on(timeline.absent)),
        ("elsewhere", shifts, line.fixed_on(timeline.elsewhere)),
        ("member", shifts, line.fixed_on(timeline.unknown)),
        ("shifts", barred, line.cells),
    ):
        if codes and days & timeline.judged:
            starts = (days & timeline.judged) >> ORIGIN
            yield Pattern(Charge(None, kind, kind), line.index, (codes,), starts, miss=1, cost=0, shown=(0, 0))


def _fit_to_each(timeline: Timeline, rule: rules.Rule, charge: Charge, shapes: list[Shape]) -> Iterator[Pattern]:
    for line, days in timeline.concerned(rule):
        for shape in shapes:
            yield from timeline.fit(shape, line, days, charge)


def _cover(timeline: Timeline, rule: rules.Cover, charge: Charge) -> Iterator[Sum]:
    steps = (timeline.select(rule.of) & timeline.codes,)
    present = [
        (line.index, days & (line.cells if steps[0] & OFF_ONLY else timeline.countable(line)))
        for line, days in timeline.concerned(rule)
    ]
    least, most = rule.min or -UNBOUNDED, UNBOUNDED if rule.max is None else rule.max
    for day in days_in(timeline.in_force(rule) & timeline.applies(rule)):
        today = single(day)
        nurses = tuple(nurse for nurse, days in present if days & today)
        yield Sum(charge, (Part(nurses, steps, 1 << day),) if nurses else (), least, most, (day, day))


def _count(timeline: Timeline, rule: rules.Count, charge: Charge) -> Iterator[Sum]:
    if timeline.looking_ahead and not rule.reach:
        return
    selected, applies = timeline.select(rule.of), timeline.applies(rule)
    codes_by_value = _codes_by_value(timeline, selected, rule.unit)
    best = max(codes_by_value, default=0)
    windows = [(between(first, last), (first, last)) for first, last in _windows(timeline, rule)]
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
    timeline: Timeline, line: Line, rule: rules.Count, codes_by_value: dict[int, int]
) -> list[tuple[int, int]]:
    """What a nurse's fixed days add to a count: pairs of a value and the days that have it."""
    settled = [(value, line.fixed_on(codes)) for value, codes in codes_by_value.items()]
    if rule.of == "work" and rule.unit == "shifts":
        settled.append((1, line.fixed_on(timeline.elsewhere)))
    elif rule.of == "work":
        settled += [(away.minutes, single(day)) for day, away in line.away.items() if away.minutes]
    return settled


def _windows(timeline: Timeline, rule: rules.Count) -> list[tuple[int, int]]:
    if rule.rolling:
        return [(first, first + rule.rolling - 1) for first in range(1 - rule.rolling, timeline.days)]
    if rule.every and rule.from_:
        earliest = -(-timeline.problem.day_of(rule.from_) % rule.every)
        return [(first, first + rule.every - 1) for first in range(earliest, timeline.days, rule.every)]
    return [(0, timeline.days - 1)]


def _run(timeline: Timeline, rule: rules.Run, charge: Charge) -> Iterator[Pattern]:
    inside = timeline.select(rule.of)
    # The look-ahead's last day is not the end of any period, so it closes no run.
    closed = rule.closed and not timeline.looking_ahead
    stop = timeline.known & ~inside | (timeline.unknown if closed else 0)
    shapes = [
        Shape((stop, *[inside] * length, stop), miss=(rule.min or 0) - length, flank=1, short=True)
        for length in range(1, rule.min or 0)
    ]
    if rule.max is not None and rule.max < ORIGIN + timeline.days:
        shapes.append(Shape((inside,) * (rule.max + 1), joins=True))
        if rule.square and rule.weight:
            # n² is n, plus 2 for each pair of days past the limit. The earlier of the two lies in the period.
            starts = between(-rule.max, timeline.days - 1)
            shapes += [
                Shape((inside,) * (rule.max + 1 + apart), starts, miss=0, cost=2 * rule.weight, joins=True)
                for apart in range(1, timeline.days)
            ]
    return _fit_to_each(timeline, rule, charge, shapes)


def _sequence(timeline: Timeline, rule: rules.Sequence, charge: Charge) -> Iterator[Pattern]:
    steps = tuple(map(timeline.select, rule.pattern))
    return _fit_to_each(timeline, rule, charge, [Shape(steps, timeline.applies(rule))])


def _rest(timeline: Timeline, rule: rules.Rest, charge: Charge) -> Iterator[Pattern]:
    shapes = _too_close(timeline, rule, range(-rule.reach, timeline.days), timeline.instants, timeline.instants)
    for line, days in timeline.concerned(rule):
        for shape in shapes + _too_close_to_elsewhere(timeline, rule, line):
            yield from timeline.fit(shape, line, days, charge)


Instants = Callable[[int], dict[int, tuple[float, float]]]


def _too_close(
    timeline: Timeline, rule: rules.Rest, days: Iterable[int], earlier: Instants, later: Instants
) -> list[Shape]:
    """Each shift on one of `days`, then any idle days, then a shift that starts too soon after it."""
    selected = timeline.select(rule.of)
    starts: dict[tuple[int, int, int], int] = defaultdict(int)
    for day in days:
        for gap in range(1, rule.reach + 1):
            firsts_by_seconds: dict[int, int] = defaultdict(int)
            for first, (_, end) in earlier(day).items():
                following = later(day + gap).items()
                too_soon = sum(second for second, (start, _) in following if (start - end) / 3600 < rule.hours)
                if first & selected and too_soon:
                    firsts_by_seconds[too_soon] |= first
            for seconds, firsts in firsts_by_seconds.items():
                starts[firsts, gap, seconds] |= single(day)
    idle = OFF_ONLY | timeline.absent | timeline.unknown
    return [Shape((firsts, *[idle] * (gap - 1), seconds), when) for (firsts, gap, seconds), when in starts.items()]


def _too_close_to_elsewhere(timeline: Timeline, rule: rules.Rest, line: Line) -> list[Shape]:
    shifts = {
        day: {timeline.elsewhere: (away.start.timestamp(), away.end.timestamp())}
        for day, away in line.away.items()
        if away.start and away.end and -rule.reach <= day < timeline.days + rule.reach
    }

    def elsewhere(day: int) -> dict[int, tuple[float, float]]:
        return shifts.get(day, {})

    before = sorted({day - gap for day in shifts for gap in range(1, rule.reach + 1)})
    return _too_close(timeline, rule, shifts, elsewhere, timeline.instants) + _too_close(
        timeline, rule, before, timeline.instants, elsewhere
    )


def _weekends(timeline: Timeline, rule: rules.Weekends, charge: Charge) -> Iterator[Sum]:
    if timeline.looking_ahead:
        return
    saturdays, sundays = timeline.weekdays["sat"], timeline.weekdays["sun"]
    shifts = timeline.codes & ~OFF_ONLY
    for line, days in timeline.concerned(rule):
        elsewhere = line.fixed_on(timeline.elsewhere) & days
        lost = (elsewhere | elsewhere >> 1) & saturdays
        cells = line.cells & days & ~(lost | lost << 1)
        whole = cells & cells >> 1 & saturdays
        # A weekend counts on its first cell; failing that, on a Sunday after a free Saturday.
        firsts = cells & (saturdays | sundays) & ~(whole << 1)
        nurse, most = (line.index,), max(0, rule.max - lost.bit_count())
        if firsts.bit_count() > most:
            parts = (Part(nurse, (shifts,), firsts >> ORIGIN), Part(nurse, (OFF_ONLY, shifts), whole >> ORIGIN))
            yield Sum(charge, parts, -UNBOUNDED, most, (0, timeline.days - 1), nurse)


def _request(timeline: Timeline, rule: rules.Request, charge: Charge) -> Iterator[Pattern]:
    selected = timeline.select(rule.of)
    unwanted = timeline.codes & (selected if rule.avoid else ~selected)
    return _fit_to_each(timeline, rule, charge, [Shape((unwanted,), timeline.applies(rule))])


def _pair(timeline: Timeline, rule: rules.Pair, charge: Charge) -> Iterator[Sum]:
    first, second = (timeline.line_of(nurse) for nurse in rule.nurses)
    # On each shift: together, first - second is 0 at most; apart, first + second is 1 at most.
    value, most = (1, 1) if rule.apart else (-1, 0)
    exempt = timeline.exempt(rule)
    waived = exempt[first.nurse.id] | exempt[second.nurse.id]
    for day in days_in(timeline.in_force(rule) & timeline.applies(rule) & first.cells & ~waived):
        for code in members(timeline.codes & ~OFF_ONLY):
            parts = (Part((first.index,), (1 << code,), 1 << day), Part((second.index,), (1 << code,), 1 << day, value))
            yield Sum(charge, parts, -UNBOUNDED, most, (day, day), (first.index, second.index))


_KINDS: dict[str, Callable[[Timeline, Any, Charge], Iterable[Primitive]]] = {
    "cover": _cover,
    "count": _count,
    "run": _run,
    "sequence": _sequence,
    "rest": _rest,
    "weekends": _weekends,
    "request": _request,
    "pair": _pair,
}
