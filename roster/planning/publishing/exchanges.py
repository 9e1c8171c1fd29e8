"""A few published cells that are to change: stored as they were and would be, checked again, and published."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from typing import Self
from uuid import UUID

from django.utils.translation import gettext as _

from roster.models import Assignment, Version
from roster.models.audit import account_of
from roster.planning.publishing.legality import Legality
from roster.planning.publishing.locks import lock_rosters
from roster.planning.publishing.versions import publish_cells
from roster.planning.snapshot.contents import CellKey, Cells, day_then_nurse, read_contents
from roster.planning.wording.changes import Change
from solver.vocabulary import OFF
from wards.access import Actor
from wards.errors import RefusedError
from wards.models import Nurse, Ward


class LapsedError(RefusedError):
    """The roster, leave or rules are no longer what the change was made for."""


@dataclass(frozen=True)
class Exchange:
    """A change that waits for someone's word, such as a swap. Both mappings hold the same cells."""

    before: Cells
    after: Cells

    @classmethod
    def from_changes(cls, cells: Cells, changes: Cells) -> Self:
        """Return the exchange that makes those changes to a roster. A cell that stays as it is, is left out."""
        changed = [key for key in sorted(changes, key=day_then_nurse) if cells.get(key, OFF) != changes[key]]
        return cls(before={key: cells.get(key, OFF) for key in changed}, after={key: changes[key] for key in changed})

    @classmethod
    def from_stored(cls, stored: Sequence[Sequence[str]]) -> Self:
        """Return the exchange that `to_stored` wrote."""
        before = {}
        after = {}
        for nurse, day, code_before, code_after in stored:
            key = (UUID(nurse), date.fromisoformat(day))
            before[key] = code_before
            after[key] = code_after
        return cls(before, after)

    def to_stored(self) -> list[list[str]]:
        """Return it as JSON: a nurse's UUID, a date, and the codes before and after, for each cell."""
        return [[str(nurse), str(day), self.before[nurse, day], code] for (nurse, day), code in self.after.items()]

    @property
    def days(self) -> list[date]:
        """The days that it changes, in order."""
        return sorted({day for _nurse, day in self.after})

    def is_current(self, ward: Ward) -> bool:
        """Return whether each cell is still published as it was."""
        nurses = {nurse for nurse, _day in self.before}
        assignments = Assignment.objects.current().filter(ward=ward, nurse__in=nurses, day__in=self.days)
        return self._starts_from(read_contents(assignments).cells)

    def changes_by_nurse(self, ward: Ward) -> dict[Nurse, list[Change]]:
        """Return what it changes for each nurse, with the shifts' titles."""
        titles = {shift_type.code: shift_type.title for shift_type in ward.shift_types.all()}
        titles[OFF] = _("off")
        nurses = Nurse.objects.in_bulk({nurse for nurse, _day in self.after})
        changes: dict[Nurse, list[Change]] = {}
        for (nurse, day), code in self.after.items():
            change = Change(day, before=titles[self.before[nurse, day]], after=titles[code])
            changes.setdefault(nurses[nurse], []).append(change)
        return changes

    def first_start(self, legality: Legality) -> datetime:
        """Return when the earliest of the shifts that it gives or takes begins."""
        cells = (*self.before.items(), *self.after.items())
        spans = [legality.shift_types[code].instants(day) for (_nurse, day), code in cells if code != OFF]
        return min(start for start, _end in spans)

    def is_possible(self, legality: Legality) -> bool:
        """Return whether it can be made now: its cells are as they were, no shift of it has begun, and it is legal."""
        is_published = all(nurse in legality.staff and legality.roster_holding(day) for nurse, day in self.after)
        if not self.after or not is_published or not self._starts_from(legality.cells):
            return False
        return self.first_start(legality) > legality.now and legality.judge(self.after).legal

    def _starts_from(self, cells: Cells) -> bool:
        return all(cells.get(key, OFF) == code for key, code in self.before.items())


def publish_exchange(
    ward: Ward, exchange: Exchange, cause: Version.Cause, *, by: Actor, dropping: Sequence[CellKey] = ()
) -> list[Version]:
    """Check the exchange once more, and publish a version of each roster that it touches.

    `dropping` are shifts of absent nurses that it makes up for. The caller has a transaction.
    """
    lock_rosters(ward, exchange.days)
    legality = Legality.for_days(ward, exchange.days)
    if legality is None or not exchange.is_possible(legality):
        raise LapsedError(
            _("This is no longer possible: the roster, leave or rules have changed, or the shift has begun.")
        )
    changes = {**exchange.after, **dict.fromkeys(dropping, OFF)}
    versions = [
        Version(roster=published.roster, cause=cause, published_by=account_of(by))
        for published in legality.rosters
        if any(day in published.roster.period for _nurse, day in changes)
    ]
    publish_cells(versions, changes)
    return versions
