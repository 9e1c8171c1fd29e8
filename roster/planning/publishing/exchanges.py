"""A few published cells that are to change: stored as they were and would be, and checked again."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from typing import Self
from uuid import UUID

from django.utils.translation import gettext as _

from roster.days.reading import days_of
from roster.planning.publishing.legality import Legality
from roster.planning.snapshot.contents import Cells, day_then_nurse
from roster.planning.wording.changes import Change
from solver.vocabulary import OFF
from wards.models import Nurse, StaffMember, Ward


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
        """Return whether each cell still stands as it was, and no nurse is away on its day."""
        days = days_of({nurse for nurse, _day in self.before}, self.days[0], self.days[-1])
        for (nurse, day), code in self.before.items():
            nurse_day = days.on(nurse, day)
            if nurse_day.is_on_leave or nurse_day.whole_day_duty:
                return False
            shift = nurse_day.shift_in(ward.pk)
            if code != (shift.code if shift else OFF):
                return False
        return True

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


def is_tradable(legality: Legality, exchange: Exchange) -> bool:
    """Return whether nurses may make the exchange among themselves: each may trade that day, and it is possible now."""
    for nurse_id, day in exchange.after:
        staff = legality.staff.get(nurse_id)
        if staff is None or not _may_trade(legality, staff, day):
            return False
    return exchange.is_possible(legality)


def _may_trade(legality: Legality, staff: StaffMember, day: date) -> bool:
    """Return whether the nurse is available on that published day, and not from an agency.

    Agency shifts are booked and paid for by the manager, so they are no nurse's to trade.
    """
    roster = legality.roster_holding(day)
    if roster is None:
        return False
    terms = roster.snapshot.team.days_of(staff).get(day)
    if terms is None or terms.is_agency:
        return False
    return roster.snapshot.availability.is_available(staff, day)
