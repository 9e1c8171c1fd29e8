"""A roster as a sheet holds it."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import date

from django.utils.formats import date_format
from django.utils.translation import gettext as _

from roster.planning.wording.voice import Voice
from wards.errors import RefusedError
from wards.periods import Period

MOST_DAYS = 400


@dataclass
class Person:
    name: str
    number: str
    # The cell that her name is in.
    cell: str
    groups: str = ""
    # What each day's cell holds, and its name. Empty cells are missing.
    days: dict[date, tuple[str, str]] = field(default_factory=dict)


@dataclass
class SheetRoster:
    sheet: str
    dates: list[date]
    people: list[Person]
    # Whatever was left out, in words.
    notes: list[str] = field(default_factory=list)
    # Rows that were left out for having no codes, and yet could be nurses'.
    doubtful: list[Person] = field(default_factory=list)

    def within(self, period: Period) -> "SheetRoster":
        dates, others = [day for day in self.dates if day in period], [day for day in self.dates if day not in period]
        if not dates:
            values = {"period": period, "first": date_format(self.dates[0]), "last": date_format(self.dates[-1])}
            raise RefusedError(_("The sheet has no day of %(period)s. It runs from %(first)s to %(last)s.") % values)
        people = [
            replace(each, days={day: cell for day, cell in each.days.items() if day in period}) for each in self.people
        ]
        left_out = _("Days outside %(period)s are left out: %(days)s.") % {
            "period": period,
            "days": Voice().dates(others),
        }
        return SheetRoster(self.sheet, dates, people, self.notes + [left_out] * bool(others), self.doubtful)

    def cells(self) -> Iterator[tuple[str, str]]:
        return (cell for person in self.people for cell in person.days.values())


def left_out(cell: str, text: str, why: str) -> str:
    return _("Left out, from cell %(cell)s: “%(text)s” (%(why)s).") % {"cell": cell, "text": text[:40], "why": why}
