"""Edit a draft's cells, pins and turns in charge."""

from collections.abc import Iterable, Sequence, Set
from dataclasses import dataclass, field
from datetime import date
from typing import Literal
from uuid import UUID

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from roster.models import AuditEntry, Draft, Duty, Pin, Roster, audit
from roster.models.audit import account_of
from roster.planning.drafts.labels import MARKS
from roster.planning.drafts.saving import note_change, roster_for, save_draft, unpin
from roster.planning.snapshot.contents import CellKey, Contents, working_contents
from roster.planning.snapshot.period import Snapshot
from roster.planning.wording.voice import Voice
from solver.vocabulary import OFF
from wards.access import Actor, require_manager
from wards.errors import RefusedError
from wards.models import Ward
from wards.periods import Period
from wards.text import folded, one_line

# How wards write a day off, unless one of their shifts is written so.
_DAY_OFF = ("off", "o", "0", "x", "/", "-", ".", "·", "休", *MARKS.values())
_ELSEWHERE = "↗"


@dataclass(frozen=True)
class Edit:
    nurse: UUID
    day: date
    what: Literal["code", "pin", "charge"]
    # A code as it was typed, and nothing to empty the cell. For the others, anything but nothing is yes.
    value: str
    # The code that the manager saw in the cell.
    seen: str

    @property
    def key(self) -> CellKey:
        return self.nurse, self.day


@dataclass
class Edited:
    roster: Roster
    snapshot: Snapshot
    sheet: Contents
    # The edits that would take these back.
    undo: list[Edit] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


@transaction.atomic
def edit_cells(ward: Ward, period: Period, edits: Sequence[Edit], *, by: Actor) -> Edited:
    """All of them or none. Two people may edit at once, but neither changes a cell that she has not seen."""
    require_manager(by, ward)
    roster = roster_for(ward, period)
    snapshot, before = Snapshot(ward, period), working_contents(roster)
    _require_seen(roster, snapshot, before, edits, by)
    notes: list[str] = []
    after = before.with_cells(_edited_cells(snapshot, before, [edit for edit in edits if edit.what == "code"], notes))
    for edit in (edit for edit in edits if edit.what == "charge"):
        after = _with_charge_edited(snapshot, after, edit)
    pins = {key for key in snapshot.pins if key in after.cells}
    pins |= {edit.key for edit in edits if edit.what == "pin" and edit.value and edit.key in after.cells}
    pins -= {edit.key for edit in edits if edit.what == "pin" and not edit.value}
    if any(edit.what == "pin" and edit.value and edit.key not in pins for edit in edits) and pins == snapshot.pins:
        notes.append(_("An empty cell cannot be pinned. Type a shift or a day off first."))

    if (after.cells, after.duties) != (before.cells, before.duties):
        after = save_draft(roster, snapshot, before, after)
        if all(after.cells.get(edit.key) == snapshot.published.cells.get(edit.key) for edit in edits):
            _drop_draft_if_idle(roster, snapshot, after)
    undo = list(_undoing(before, after, snapshot.pins, pins))
    if undo:
        unpin(roster, snapshot.pins - pins)
        Pin.objects.bulk_create(Pin(roster=roster, nurse_id=nurse, day=day) for nurse, day in pins - snapshot.pins)
        snapshot = snapshot.with_pins(pins)
        note_change(roster)
        days = [edit.day for edit in undo]
        audit("edit_cells", by, ward, period=period.key, cells=len(undo), first=min(days), last=max(days))
    return Edited(roster, snapshot, after, undo, notes)


def _require_seen(roster: Roster, snapshot: Snapshot, sheet: Contents, edits: Iterable[Edit], by: Actor) -> None:
    for edit in edits:
        staff = snapshot.team.by_nurse.get(edit.nurse)
        if staff is None or edit.day not in snapshot.period:
            raise RefusedError(_("That nurse is no longer in this roster. Load the page again."))
        code = sheet.cells.get(edit.key, "")
        is_hidden = code == OFF and edit.day not in snapshot.team.days_of(staff)
        if code != edit.seen and not is_hidden:
            raise RefusedError(
                _(
                    "Not saved: %(who)s has just changed the cell of %(nurse)s on %(day)s to %(code)s. "
                    "Look, then try again."
                )
                % {
                    "who": last_editor(roster, by),
                    "nurse": staff.nurse,
                    "day": Voice().day(edit.day),
                    "code": code or _("empty"),
                }
            )


def last_editor(roster: Roster, me: Actor) -> str:
    entries = AuditEntry.objects.filter(ward=roster.ward_id, details__period=roster.period.key).select_related("user")
    user = last.user if (last := entries.order_by("pk").last()) else None
    return user.username if user and user != account_of(me) else _("another window or a run")


def _edited_cells(snapshot: Snapshot, sheet: Contents, edits: list[Edit], notes: list[str]) -> dict[CellKey, str]:
    codes = {"": "", **dict.fromkeys(_DAY_OFF, OFF)}
    codes |= {folded(shift_type.title): code for code, shift_type in snapshot.shift_types.items()}
    codes |= {folded(code): code for code in snapshot.shift_types}
    cells, skipped, is_leave_typed = dict(sheet.cells), 0, False
    typed = {edit.value for edit in edits if folded(edit.value) not in codes}
    leave_codes = (
        {folded(code) for code in (_("L"), _ELSEWHERE, *snapshot.ward.absence_kinds.values_list("code", flat=True))}
        if typed
        else set()
    )
    for edit in edits:
        code = edit.value if edit.value in (OFF, *snapshot.shift_types) else codes.get(folded(edit.value))
        staff = snapshot.team.by_nurse[edit.nurse]
        if code is None and folded(edit.value) not in leave_codes:
            known = ", ".join(code for code, shift_type in snapshot.shift_types.items() if not shift_type.retired)
            raise RefusedError(
                _("Not saved: “%(typed)s” is not a shift. Type %(known)s, or O for a day off.")
                % {"typed": one_line(edit.value)[:20], "known": known}
            )
        if code is None:
            is_leave_typed |= snapshot.availability.is_available(staff, edit.day)
        elif code not in ("", OFF) and not snapshot.availability.is_available(staff, edit.day):
            skipped += 1
        elif code and edit.day in snapshot.team.days_of(staff):
            cells[edit.key] = code
        else:
            cells.pop(edit.key, None)
    if is_leave_typed:
        notes.append(_("Leave is not typed into the grid. Select its days, and press Leave."))
    if skipped:
        text = ngettext(
            "%s cell was left alone, since the nurse is away.",
            "%s cells were left alone, since the nurse is away.",
            skipped,
        )
        notes.append(text % skipped)
    return cells


def _with_charge_edited(snapshot: Snapshot, contents: Contents, edit: Edit) -> Contents:
    """Return the contents with the edit's nurse in charge of their shift, in place of any other; or no longer so."""
    code = contents.cells.get(edit.key, OFF)
    if not edit.value:
        return Contents(contents.cells, {key: duty for key, duty in contents.duties.items() if key != edit.key})
    if code == OFF or edit.key in snapshot.rules.trainee_cells:
        raise RefusedError(_("Only a nurse who is on the shift, and is not a trainee, can be in charge of it."))
    duties = {
        (nurse, day): duty
        for (nurse, day), duty in contents.duties.items()
        if (day, contents.cells[nurse, day], duty) != (edit.day, code, Duty.CHARGE)
    }
    duties[edit.key] = Duty.CHARGE
    return Contents(contents.cells, duties)


def _drop_draft_if_idle(roster: Roster, snapshot: Snapshot, sheet: Contents) -> None:
    """Undoing every edit leaves the month as it was found."""
    published = snapshot.published
    cells = {key: code for key, code in published.cells.items() if key[1] in snapshot.period}
    if cells == sheet.cells and sheet.duties == {key: duty for key, duty in published.duties.items() if key in cells}:
        Draft.objects.filter(roster=roster).delete()


def _undoing(before: Contents, after: Contents, old_pins: Set[CellKey], new_pins: Set[CellKey]) -> Iterable[Edit]:
    def edit(key: CellKey, what: Literal["code", "pin", "charge"], value: str) -> Edit:
        return Edit(*key, what, value, after.cells.get(key, ""))

    for key in {key for key, _code in before.cells.items() ^ after.cells.items()}:
        yield edit(key, "code", before.cells.get(key, ""))
    for key in old_pins ^ new_pins:
        yield edit(key, "pin", "yes" * (key in old_pins))
    for key, duty in before.duties.items() ^ after.duties.items():
        if duty == Duty.CHARGE:
            yield edit(key, "charge", "yes" * (before.duties.get(key) == duty))
