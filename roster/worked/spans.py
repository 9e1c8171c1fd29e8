"""Stretches of time, and their paid minutes."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import pairwise

from roster.models.hours import TimeRecord


def minutes_between(start: datetime, end: datetime) -> int:
    return round((end.timestamp() - start.timestamp()) / 60)


@dataclass(frozen=True)
class Span:
    """In UTC, so that a clock change is counted."""

    start: datetime
    end: datetime
    # Its paid minutes. An unpaid break is spread over it evenly.
    minutes: int

    def overlaps(self, start: datetime, end: datetime) -> bool:
        return self.start < end and start < self.end

    def part(self, start: datetime, end: datetime) -> "Span":
        """Each end is rounded alone, so that the parts of a span always add up to it."""
        return Span(start, end, self._until(end) - self._until(start))

    def _until(self, instant: datetime) -> int:
        length = max(1, minutes_between(self.start, self.end))
        return (2 * self.minutes * minutes_between(self.start, instant) + length) // (2 * length)

    def cut_at(self, instants: Iterable[datetime]) -> list["Span"]:
        edges = sorted({self.start, self.end, *(each for each in instants if self.start < each < self.end)})
        return [self.part(start, end) for start, end in pairwise(edges)]

    def without(self, others: Sequence["Span"]) -> list["Span"]:
        parts = self.cut_at(instant for other in others for instant in (other.start, other.end))
        return [part for part in parts if not any(other.overlaps(part.start, part.end) for other in others)]


def span_of(record: TimeRecord) -> Span:
    return Span(record.starts_at, record.ends_at, record.minutes)


def shift_span(start: datetime | None, end: datetime | None, unpaid_minutes: int) -> Span | None:
    """None for a day off."""
    return Span(start, end, max(0, minutes_between(start, end) - unpaid_minutes)) if start and end else None
