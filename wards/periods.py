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
    """Return every date from `first` to `last`, both included. There are none if `last` is the earlier."""
    count = (last - first).days + 1
    return [first + timedelta(offset) for offset in range(count)]


def stretches(days: Iterable[date]) -> list[tuple[date, date]]:
    """Return the first and last date of each unbroken stretch of the days, earliest first."""
    firsts: list[date] = []
    lasts: list[date] = []
    for day in sorted(set(days)):
        if lasts and lasts[-1] == day - timedelta(1):
            lasts[-1] = day
        else:
            firsts.append(day)
            lasts.append(day)
    return list(zip(firsts, lasts, strict=True))


def is_weekend(day: date) -> bool:
    """Return whether the day is a Saturday or a Sunday."""
    return day.weekday() >= SATURDAY


@dataclass(frozen=True)
class Period:
    """So many days from a first day. For a roster, that is a calendar month or one of the ward's cycles."""

    start: date
    days: int

    @classmethod
    def month_of(cls, day: date) -> Self:
        """Return the calendar month that holds the day."""
        _first_weekday, days_in_month = monthrange(day.year, day.month)
        return cls(day.replace(day=1), days_in_month)

    @cached_property
    def end(self) -> date:
        """The last day that is in the period."""
        return self.start + timedelta(self.days - 1)

    @property
    def day_before(self) -> date:
        """The last day of the period before."""
        return self.start - timedelta(1)

    @property
    def day_after(self) -> date:
        """The first day of the next period."""
        return self.end + timedelta(1)

    @property
    def dates(self) -> list[date]:
        """Every day of the period, in order."""
        return dates_from(self.start, self.end)

    @property
    def first_week(self) -> list[date]:
        """Monday to Sunday of the week in which the period starts, for the headings of a calendar."""
        monday = self.start - timedelta(self.start.weekday())
        return Period(monday, days=7).dates

    @property
    def is_month(self) -> bool:
        """Whether the period is exactly one calendar month."""
        return self == Period.month_of(self.start)

    @property
    def key(self) -> str:
        """The period's name in addresses and commands: `YYYY-MM` for a month, or else its first date."""
        return f"{self.start:%Y-%m}" if self.is_month else self.start.isoformat()

    def __contains__(self, day: date) -> bool:
        """Return whether the day is one of the period's."""
        return self.start <= day <= self.end

    def __str__(self) -> str:
        if self.is_month:
            return date_format(self.start, "YEAR_MONTH_FORMAT")
        return _("%(first)s to %(last)s") % {"first": date_format(self.start), "last": date_format(self.end)}
