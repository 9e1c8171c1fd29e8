"""The stretch of days that one roster covers."""

from calendar import SATURDAY, monthrange
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from typing import Self

from django.utils.formats import date_format
from django.utils.translation import gettext as _

from solver.vocabulary import limits

# Nearer the solver's limits than this, the days around a date could not be worked out.
USABLE_YEARS = range(limits.FIRST_YEAR + 2, limits.LAST_YEAR - 1)


def dates_from(first: date, last: date) -> list[date]:
    return [first + timedelta(day) for day in range((last - first).days + 1)]


def stretches(days: Iterable[date]) -> list[tuple[date, date]]:
    """The first and last of each unbroken run of the days."""
    found: list[tuple[date, date]] = []
    for day in sorted(set(days)):
        first = found.pop()[0] if found and found[-1][1] == day - timedelta(1) else day
        found.append((first, day))
    return found


def is_weekend(day: date) -> bool:
    return day.weekday() >= SATURDAY


@dataclass(frozen=True)
class Period:
    start: date
    days: int

    @classmethod
    def month_of(cls, day: date) -> Self:
        return cls(day.replace(day=1), monthrange(day.year, day.month)[1])

    @cached_property
    def end(self) -> date:
        """The last day."""
        return self.start + timedelta(self.days - 1)

    @property
    def day_before(self) -> date:
        return self.start - timedelta(1)

    @property
    def day_after(self) -> date:
        return self.end + timedelta(1)

    @property
    def dates(self) -> list[date]:
        return dates_from(self.start, self.end)

    @property
    def first_week(self) -> list[date]:
        """Monday to Sunday, for the headings of a calendar."""
        return Period(self.start - timedelta(self.start.weekday()), 7).dates

    @property
    def is_month(self) -> bool:
        return self == Period.month_of(self.start)

    @property
    def key(self) -> str:
        """How addresses and commands name it."""
        return f"{self.start:%Y-%m}" if self.is_month else self.start.isoformat()

    def __contains__(self, day: date) -> bool:
        return self.start <= day <= self.end

    def __str__(self) -> str:
        if self.is_month:
            return date_format(self.start, "YEAR_MONTH_FORMAT")
        return _("%(first)s to %(last)s") % {"first": date_format(self.start), "last": date_format(self.end)}
