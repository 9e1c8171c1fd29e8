"""What a measure is given, and what it finds."""

from bisect import bisect_left, bisect_right
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from math import ceil, floor, inf
from typing import NamedTuple

from roster.days.spans import Span
from roster.planning.problem.working_days import UNKNOWN_DAY, WorkingDay, WorkingRow
from roster.planning.snapshot.contents import Contents
from roster.planning.snapshot.period import Snapshot
from roster.planning.snapshot.rules import RuleInForce
from roster.planning.snapshot.team import MemberDays
from wards.models import StaffMember


class Reading(NamedTuple):
    """One figure of one nurse's days, beside its limit. Both are minutes."""

    first: date
    last: date
    value: float
    limit: float
    # The days of the period that a consent or an exception has to cover.
    at_issue: tuple[date, date]
    # Whether the limit is the least, and not the most.
    is_least: bool = False
    # Where consent only moves the limit, the limit that it leaves.
    limit_with_consent: float | None = None
    # What to say of a breach in place of the two figures.
    remark: str = ""

    @property
    def excess(self) -> float:
        """By how much the value lies on the wrong side of the limit. Zero or less if the limit is kept."""
        return self.limit - self.value if self.is_least else self.value - self.limit

    @property
    def rounded_value(self) -> int:
        """The value in whole minutes, rounded toward a breach so that none reads as equal to its limit."""
        return floor(self.value) if self.is_least else ceil(self.value)

    @property
    def is_kept_with_consent(self) -> bool:
        """Whether consent would be enough."""
        return self.value <= (inf if self.limit_with_consent is None else self.limit_with_consent)


class DatedSpan(NamedTuple):
    """A stretch of working time, and the day of the roster that it belongs to."""

    day: date
    span: Span


@dataclass(frozen=True, eq=False)
class NurseUnderRule:
    """One nurse's working days, to be measured against one rule."""

    snapshot: Snapshot
    contents: Contents
    rule: RuleInForce
    staff: StaffMember
    row: WorkingRow
    # The days of the period on which the rule is for the nurse.
    days: MemberDays

    def on(self, day: date) -> WorkingDay:
        """Return one of the nurse's days."""
        return self.row.get(day, UNKNOWN_DAY)

    @cached_property
    def days_worked(self) -> list[date]:
        """The days whose work this ward answers for, in order: all of its own nurse's, and a guest's work here."""
        worked = []
        for day, terms in self.days.items():
            working = self.row.get(day, UNKNOWN_DAY)
            if working.spans and (terms.is_home or working.is_here):
                worked.append(day)
        return sorted(worked)

    def days_worked_between(self, first: date, last: date) -> list[date]:
        """Return those of them that lie from `first` to `last`."""
        return self.days_worked[bisect_left(self.days_worked, first) : bisect_right(self.days_worked, last)]

    def spans_between(self, first: date, last: date) -> list[DatedSpan]:
        """Return the working time of those days, in order of time."""
        spans = [
            DatedSpan(day, span) for day, working in self.row.items() if first <= day <= last for span in working.spans
        ]
        return sorted(spans, key=lambda dated: dated.span.start)
