"""The rule kinds about which codes a nurse has, and in what order."""

from collections.abc import Iterator

from solver.model.primitives import OFF_ONLY, Charge, Pattern, bit_positions
from solver.model.timeline import ORIGIN, NurseDays, Shape, Timeline, days_between
from solver.problem import rules


def availability(timeline: Timeline, line: NurseDays) -> Iterator[Pattern]:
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


def _fit_to_each(timeline: Timeline, rule: rules.BaseRule, charge: Charge, shapes: list[Shape]) -> Iterator[Pattern]:
    for line, days in timeline.concerned(rule):
        for shape in shapes:
            yield from timeline.fit(shape, line, days, charge)


def run(timeline: Timeline, rule: rules.RunRule, charge: Charge) -> Iterator[Pattern]:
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
            starts = days_between(-rule.max, timeline.days - 1)
            shapes += [
                Shape((inside,) * (rule.max + 1 + apart), starts, miss=0, cost=2 * rule.weight, joins=True)
                for apart in range(1, timeline.days)
            ]
    return _fit_to_each(timeline, rule, charge, shapes)


def sequence(timeline: Timeline, rule: rules.SequenceRule, charge: Charge) -> Iterator[Pattern]:
    steps = tuple(map(timeline.select, rule.pattern))
    return _fit_to_each(timeline, rule, charge, [Shape(steps, timeline.applies(rule))])


def request(timeline: Timeline, rule: rules.RequestRule, charge: Charge) -> Iterator[Pattern]:
    selected = timeline.select(rule.of)
    unwanted = timeline.codes & (selected if rule.avoid else ~selected)
    return _fit_to_each(timeline, rule, charge, [Shape((unwanted,), timeline.applies(rule))])


def steady(timeline: Timeline, rule: rules.SteadyRule, charge: Charge) -> Iterator[Pattern]:
    shifts = timeline.codes & ~OFF_ONLY
    idle = OFF_ONLY | timeline.absent | timeline.unknown | timeline.elsewhere
    blocks = timeline.blocks(rule.every, rule.from_)
    shapes = [
        Shape((1 << code, *[idle] * (gap - 1), shifts & ~(1 << code)), starts)
        for gap in range(1, rule.every)
        if (starts := sum(days_between(first, last - gap) for first, last in blocks))
        for code in bit_positions(shifts)
    ]
    return _fit_to_each(timeline, rule, charge, shapes)
