"""Who is affected by going from one roster to another, and how."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from uuid import UUID

from django.utils.translation import gettext as _

from roster.models import Duty
from roster.planning.snapshot.contents import CellKey, Contents
from roster.planning.snapshot.period import Snapshot
from solver.vocabulary import OFF
from wards.models import Nurse


@dataclass(frozen=True)
class Change:
    day: date
    before: str
    after: str


def changes_by_nurse(snapshot: Snapshot, before: Contents, after: Contents) -> dict[Nurse, list[Change]]:
    def shown(sheet: Contents, key: CellKey, *, is_new: bool) -> str:
        code = sheet.cells.get(key, OFF)
        if code == OFF:
            return _("leave") if is_new and key[1] in snapshot.availability.leave_of(key[0]) else _("off")
        title = snapshot.shift_types[code].title
        return _("%s (in charge)") % title if sheet.duties.get(key) == Duty.CHARGE else title

    def state(sheet: Contents, key: CellKey) -> tuple[str, bool]:
        return sheet.cells.get(key, OFF), sheet.duties.get(key) == Duty.CHARGE

    changes: dict[UUID, list[Change]] = defaultdict(list)
    for key in sorted({**before.cells, **after.cells}, key=lambda key: key[1]):
        if key[1] in snapshot.period and state(before, key) != state(after, key):
            changes[key[0]].append(Change(key[1], shown(before, key, is_new=False), shown(after, key, is_new=True)))
    return {staff.nurse: changes[staff.nurse_id] for staff in snapshot.team.members if staff.nurse_id in changes}
