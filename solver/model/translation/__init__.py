"""What each rule kind means, as primitives. A new kind is one function in this package and one class in `rules.py`."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

from solver.model.primitives import Charge, Primitive
from solver.model.timeline import Timeline
from solver.model.translation import by_the_clock, patterns, totals

_KINDS: dict[str, Callable[[Timeline, Any, Charge], Iterable[Primitive]]] = {
    "cover": totals.cover,
    "count": totals.count,
    "run": patterns.run,
    "sequence": patterns.sequence,
    "rest": by_the_clock.rest,
    "break": by_the_clock.unbroken_break,
    "steady": patterns.steady,
    "weekends": by_the_clock.weekends,
    "request": patterns.request,
    "pair": by_the_clock.pair,
}


def translate(timeline: Timeline) -> Iterator[Primitive]:
    """Every primitive of the timeline's problem. Days ahead are planned under hard rules alone."""
    for line in timeline.lines:
        yield from patterns.availability(timeline, line)
    for index, rule in enumerate(timeline.problem.rules):
        charge = Charge(index, rule.kind, rule.title, rule.weight, rule.square, getattr(rule, "rank", 0))
        if charge.hard or not timeline.looking_ahead:
            yield from _KINDS[rule.kind](timeline, rule, charge)
