"""Who is affected by going from one roster to another, and how."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple
from uuid import UUID

from django.utils.translation import gettext as _

from roster.models.rosters import ShiftRole
from roster.planning.snapshot.contents import CellKey, Contents, day_then_nurse
from roster.planning.snapshot.period import Snapshot
from solver.vocabulary import OFF
from wards.models import Nurse


@dataclass(frozen=True)
class Change:
    """One of a nurse's days, in words, as it was and as it would be."""

    day: date
    before: str
    after: str


class _CellState(NamedTuple):
    """As much of a cell as its nurse is told about."""

    code: str
    is_in_charge: bool


def changes_by_nurse(snapshot: Snapshot, before: Contents, after: Contents) -> dict[Nurse, list[Change]]:
    """Return each affected nurse's changes in the period, by day. The nurses are in the ward's order."""
    changes: dict[UUID, list[Change]] = defaultdict(list)
    differing = [key for key in {*before.cells, *after.cells} if _state_of(before, key) != _state_of(after, key)]
    for nurse, day in sorted(differing, key=day_then_nurse):
        if day not in snapshot.period:
            continue
        old = _state_of(before, (nurse, day))
        new = _state_of(after, (nurse, day))
        nurse_day = snapshot.nurse_days.on(nurse, day)
        new_words = _describe_state(snapshot, new)
        if new.code == OFF and nurse_day.absence:
            new_words = _("leave")
        elif new.code == OFF and nurse_day.whole_day_duty:
            new_words = _("duty")
        changes[nurse].append(Change(day, _describe_state(snapshot, old), new_words))
    return {staff.nurse: changes[staff.nurse_id] for staff in snapshot.team.members if staff.nurse_id in changes}


def _state_of(contents: Contents, key: CellKey) -> _CellState:
    return _CellState(contents.cells.get(key, OFF), contents.roles.get(key) == ShiftRole.CHARGE)


def _describe_state(snapshot: Snapshot, state: _CellState) -> str:
    if state.code == OFF:
        return _("off")
    title = snapshot.shift_types[state.code].title
    return _("%s (in charge)") % title if state.is_in_charge else title
