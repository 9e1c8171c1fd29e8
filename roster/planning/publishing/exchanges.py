"""A few published cells that are to change: stored as they were and would be, checked again, and published."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import Self
from uuid import UUID

from django.utils.translation import gettext as _

from roster.models import Assignment, Version
from roster.models.audit import account_of
from roster.planning.drafts.saving import lock_roster
from roster.planning.publishing.legality import Legality, published_rosters
from roster.planning.publishing.versions import lock_nurses, publish_cells
from roster.planning.snapshot.contents import CellKey, Cells, read_contents
from roster.planning.wording.changes import Change
from solver.vocabulary import OFF
from wards.access import Actor
from wards.errors import RefusedError
from wards.models import Nurse, Ward

# A change this near the end of a roster is judged under the rules of the next one too.
RULE_MARGIN = timedelta(days=7)


class LapsedError(RefusedError):
    """The roster, leave or rules are no longer what the change was made for."""


@dataclass(frozen=True)
class Exchange:
    before: Cells
    after: Cells

    @classmethod
    def of(cls, cells: Cells, changes: Cells) -> Self:
        after = {
            key: code
            for key, code in sorted(changes.items(), key=lambda entry: entry[0][::-1])
            if cells.get(key, OFF) != code
        }
        return cls({key: cells.get(key, OFF) for key in after}, after)

    @classmethod
    def read(cls, stored: Sequence[Sequence[str]]) -> Self:
        cells = {(UUID(nurse), date.fromisoformat(day)): codes for nurse, day, *codes in stored}
        return cls({key: codes[0] for key, codes in cells.items()}, {key: codes[1] for key, codes in cells.items()})

    def stored(self) -> list[list[str]]:
        """A nurse's UUID, a date, and the codes before and after, for each cell."""
        return [[str(nurse), str(day), self.before[nurse, day], code] for (nurse, day), code in self.after.items()]

    @property
    def days(self) -> list[date]:
        return sorted({day for _nurse, day in self.after})

    def is_current(self, ward: Ward) -> bool:
        """Whether each cell is still published as it was."""
        hers = Assignment.objects.current().filter(
            ward=ward, nurse__in={nurse for nurse, _day in self.before}, day__in=self.days
        )
        published = read_contents(hers).cells
        return all(published.get(key, OFF) == code for key, code in self.before.items())

    def by_nurse(self, ward: Ward) -> dict[Nurse, list[Change]]:
        titles = {each.code: each.title for each in ward.shift_types.all()} | {OFF: _("off")}
        nurses = Nurse.objects.in_bulk({nurse for nurse, _day in self.after})
        changes: dict[Nurse, list[Change]] = {}
        for (nurse, day), code in self.after.items():
            changes.setdefault(nurses[nurse], []).append(Change(day, titles[self.before[nurse, day]], titles[code]))
        return changes

    def first_start(self, legality: Legality) -> datetime:
        """Of the shifts that it gives or takes."""
        cells = (*self.before.items(), *self.after.items())
        return min(legality.shift_types[code].instants(day)[0] for (_nurse, day), code in cells if code != OFF)

    def is_possible(self, legality: Legality) -> bool:
        """None of its shifts has begun, its cells are as they were, and it breaks no rule."""
        if not self.after or any(nurse not in legality.staff or not legality.holding(day) for nurse, day in self.after):
            return False
        if any(legality.cells.get(key, OFF) != code for key, code in self.before.items()):
            return False
        return self.first_start(legality) > legality.now and legality.of(self.after).legal


def legality_for(ward: Ward, days: Sequence[date]) -> Legality | None:
    """For a change of those days, which are in order."""
    return Legality.around(ward, days[0], days[0] - RULE_MARGIN, days[-1] + RULE_MARGIN)


def lock_rosters(ward: Ward, days: Sequence[date], *others: Ward) -> None:
    """Before anything is read that a change of those days depends on. Rosters and then nurses, each in one order."""
    for each in sorted({ward, *others}, key=lambda each: each.pk):
        for roster in published_rosters(each, days[0] - RULE_MARGIN, days[-1] + RULE_MARGIN):
            lock_roster(roster)
    lock_nurses(ward, *others)


def publish_exchange(
    ward: Ward, exchange: Exchange, cause: Version.Cause, *, by: Actor, dropping: Sequence[CellKey] = ()
) -> list[Version]:
    """Check it once more, and publish a version of each roster that it touches. The caller has a transaction.

    `dropping` are shifts of absent nurses that it makes up for.
    """
    lock_rosters(ward, exchange.days)
    legality = legality_for(ward, exchange.days)
    if legality is None or not exchange.is_possible(legality):
        raise LapsedError(
            _("This is no longer possible: the roster, leave or rules have changed, or the shift has begun.")
        )
    changes = exchange.after | dict.fromkeys(dropping, OFF)
    touched = [each.roster for each in legality.rosters if any(day in each.roster.period for _nurse, day in changes)]
    versions = [Version(roster=roster, cause=cause, published_by=account_of(by)) for roster in touched]
    publish_cells(versions, changes)
    return versions
