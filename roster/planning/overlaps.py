"""Whether two shifts overlap: each starts before the other ends, by the times that they are published with.

One shift a day is not enough to rule that out, since a night can run into the next morning's shift. The review page and
publishing both ask `first_overlap`. The solver gets a rule that is at least as strict, so that no run makes one.
"""

from collections.abc import Iterable
from datetime import date
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple
from uuid import UUID

from django.utils.translation import gettext as _

from roster.days.spans import Span
from roster.planning.rule_ids import OVERLAP_RULE
from solver.vocabulary import AnyRule, RestRule


class TimedShift(NamedTuple):
    """One nurse's shift in any ward."""

    nurse: UUID
    # The date that it is listed under.
    day: date
    span: Span
    # Whether it belongs to the roster that is being judged.
    is_judged: bool


def first_overlap(shifts: Iterable[TimedShift]) -> tuple[TimedShift, TimedShift] | None:
    """Return the earliest two shifts of one nurse that overlap, where at least one of them is being judged."""
    overlaps = []
    in_order = sorted(shifts, key=lambda shift: (shift.nurse, shift.span.start))
    for _nurse, nurse_shifts in groupby(in_order, attrgetter("nurse")):
        under_way: list[TimedShift] = []
        for shift in nurse_shifts:
            under_way = [earlier for earlier in under_way if earlier.span.overlaps(shift.span.start, shift.span.end)]
            overlaps += [(earlier, shift) for earlier in under_way if earlier.is_judged or shift.is_judged]
            under_way.append(shift)
    return min(overlaps, key=lambda pair: pair[0].span.start, default=None)


def rules_against_overlaps(own_rules: Iterable[AnyRule]) -> list[RestRule]:
    """Return the must that keeps the solver from overlapping shifts, unless one of the ward's own rules does so."""
    if any(map(_bars_every_overlap, own_rules)):
        return []
    return [RestRule(kind="rest", id=OVERLAP_RULE, name=_("Shifts never overlap"), hours=0)]


def _bars_every_overlap(rule: AnyRule) -> bool:
    """Return whether it is a must of rest after every shift, for every nurse, on every day."""
    if not isinstance(rule, RestRule) or rule.weight is not None or rule.of != "work":
        return False
    return not any((rule.group, rule.nurses, rule.exempt, rule.since, rule.until, rule.run))
