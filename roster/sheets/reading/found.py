"""A roster as a sheet holds it."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import date
from typing import NamedTuple

from django.utils.formats import date_format
from django.utils.translation import gettext as _

from roster.planning.wording.voice import Voice
from wards.errors import RefusedError
from wards.periods import Period

MOST_DAYS = 400
_LONGEST_QUOTATION = 40


class SheetCell(NamedTuple):
    """A cell of a sheet that is not empty."""

    text: str
    # As the spreadsheet names it, such as B7.
    name: str


@dataclass
class Person:
    """Someone whom a sheet lists, and who is not yet matched to a nurse."""

    name: str
    number: str
    # The cell that the name is in.
    cell: str
    groups: str = ""
    # Each day's cell. Empty cells are missing.
    days: dict[date, SheetCell] = field(default_factory=dict)


@dataclass
class SheetRoster:
    """The people and dates that were found on one sheet, with each code as it is written."""

    sheet: str
    dates: list[date]
    people: list[Person]
    # Whatever was left out, in words.
    notes: list[str] = field(default_factory=list)
    # Rows that were left out for having no codes, and yet could be nurses'.
    doubtful: list[Person] = field(default_factory=list)

    def within(self, period: Period) -> "SheetRoster":
        """Return the part that is in the period, with a note of the other days. Refuse if no day is in it."""
        inside = [day for day in self.dates if day in period]
        outside = [day for day in self.dates if day not in period]
        if not inside:
            values = {"period": period, "first": date_format(self.dates[0]), "last": date_format(self.dates[-1])}
            raise RefusedError(_("The sheet has no day of %(period)s. It runs from %(first)s to %(last)s.") % values)
        people = []
        for person in self.people:
            days = {day: cell for day, cell in person.days.items() if day in period}
            people.append(replace(person, days=days))
        notes = list(self.notes)
        if outside:
            values = {"period": period, "days": Voice().dates(outside)}
            notes.append(_("Days outside %(period)s are left out: %(days)s.") % values)
        return SheetRoster(self.sheet, inside, people, notes, self.doubtful)

    def cells(self) -> Iterator[SheetCell]:
        """Yield the cell of every person and day that is not empty."""
        for person in self.people:
            yield from person.days.values()


def describe_left_out(cell: str, text: str, why: str) -> str:
    """Return the note that tells the user of a row or a column that was not read."""
    values = {"cell": cell, "text": text[:_LONGEST_QUOTATION], "why": why}
    return _("Left out, from cell %(cell)s: “%(text)s” (%(why)s).") % values


def require_short_span(dates: list[date]) -> None:
    """Refuse dates, given in order, that lie too far apart for one roster. A mistyped year is the usual cause."""
    if not dates or (dates[-1] - dates[0]).days > MOST_DAYS:
        raise RefusedError(_("The sheet’s dates span more than %s days. Check their years, or split it.") % MOST_DAYS)
