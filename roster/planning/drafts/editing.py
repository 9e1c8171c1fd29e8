"""Edit a draft's cells, pins and turns in charge."""

from collections.abc import Iterable, Iterator, Sequence, Set
from dataclasses import dataclass
from datetime import date
from typing import Literal
from uuid import UUID

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from roster.models import audit
from roster.models.audit import AuditEntry, account_of
from roster.models.rosters import Draft, Pin, Roster, ShiftRole
from roster.planning.drafts.saving import draft_as_published, note_change, roster_for, save_draft, unpin
from roster.planning.drafts.typed_codes import TypedCodes
from roster.planning.snapshot.contents import (
    CellKey,
    Cells,
    Contents,
    copy_of,
    published_contents,
    unequal_keys,
    working_contents,
)
from roster.planning.snapshot.period import Snapshot
from roster.planning.wording.voice import Voice
from solver.vocabulary import OFF
from wards.access import Actor, require_manager
from wards.errors import RefusedError
from wards.models import Ward
from wards.periods import Period

EditedPart = Literal["code", "pin", "charge"]


@dataclass(frozen=True)
class Edit:
    """One change to one cell, as the grid's script sends it."""

    nurse: UUID
    day: date
    what: EditedPart
    # A code as it was typed, and nothing to empty the cell. For the others, anything but nothing is yes.
    value: str
    # The code that the manager saw in the cell.
    seen: str

    @property
    def key(self) -> CellKey:
        """The cell that it changes."""
        return self.nurse, self.day


@dataclass(frozen=True)
class EditResult:
    """The roster after some edits."""

    roster: Roster
    snapshot: Snapshot
    contents: Contents
    # The edits that would take these back. Empty if nothing changed.
    undo: list[Edit]
    # What the manager should be told about edits that were left out.
    notes: list[str]


@transaction.atomic
def edit_cells(ward: Ward, period: Period, edits: Sequence[Edit], *, by: Actor) -> EditResult:
    """Make all the edits in the period's draft, or none of them.

    Two people may edit at once, but neither changes a cell that they have not seen.
    """
    require_manager(by, ward)
    roster = roster_for(ward, period)
    snapshot = Snapshot(ward, period)
    before = working_contents(roster)
    _require_seen(roster, snapshot, before, edits, by)

    cells, notes_on_codes = _edit_codes(snapshot, before.cells, _edits_of("code", edits))
    after = before.with_cells(cells)
    for edit in _edits_of("charge", edits):
        after = _edit_charge(snapshot, after, edit)
    pins, notes_on_pins = _edit_pins(snapshot.pins, cells, _edits_of("pin", edits))

    if after.cells != before.cells or after.roles != before.roles:
        draft_as_published(roster)
        after = save_draft(roster, snapshot, before, after)
        standing = snapshot.standing_in(after)
        if all(standing.cells.get(edit.key) == snapshot.published.cells.get(edit.key) for edit in edits):
            _drop_draft_if_as_published(roster, after)
    undo = list(_edits_that_undo(before, after, snapshot.standing_in(after).cells, snapshot.pins, pins))
    if undo:
        _store_pins(roster, snapshot.pins, pins)
        snapshot = snapshot.with_pins(pins)
        note_change(roster)
        days = [edit.day for edit in undo]
        audit("edit_cells", by, ward, period=period.key, cells=len(undo), first=min(days), last=max(days))
    return EditResult(roster, snapshot, after, undo, [*notes_on_codes, *notes_on_pins])


def last_editor(roster: Roster, reader: Actor) -> str:
    """Return who last changed the roster, in words for the reader."""
    entries = AuditEntry.objects.filter(ward=roster.ward_id, details__period=roster.period.key).select_related("user")
    last_entry = entries.order_by("pk").last()
    if last_entry and last_entry.user and last_entry.user != account_of(reader):
        return last_entry.user.username
    return _("another window or a run")


def _edits_of(part: EditedPart, edits: Iterable[Edit]) -> list[Edit]:
    return [edit for edit in edits if edit.what == part]


def _require_seen(roster: Roster, snapshot: Snapshot, contents: Contents, edits: Iterable[Edit], by: Actor) -> None:
    """Refuse the edits unless each cell still holds what the manager saw in it."""
    standing = snapshot.standing_in(contents)
    for edit in edits:
        staff = snapshot.team.by_nurse.get(edit.nurse)
        if staff is None or edit.day not in snapshot.period:
            raise RefusedError(_("That nurse is no longer in this roster. Load the page again."))
        code = standing.cells.get(edit.key, "")
        # The grid shows a day off as empty, on a day when the nurse is not in the ward.
        is_hidden = code == OFF and edit.day not in snapshot.team.days_of(staff)
        if code != edit.seen and not is_hidden and not _is_made_already(snapshot, edit, code):
            message = _(
                "Not saved: %(who)s has just changed the cell of %(nurse)s on %(day)s to %(code)s. "
                "Look, then try again."
            )
            values = {
                "who": last_editor(roster, by),
                "nurse": staff.nurse,
                "day": Voice().day(edit.day),
                "code": code or _("empty"),
            }
            raise RefusedError(message % values)


def _is_made_already(snapshot: Snapshot, edit: Edit, code: str) -> bool:
    """Return whether the cell holds what the edit types, as when the answer to its first sending was lost."""
    return edit.what == "code" and TypedCodes(snapshot).read(edit.value) == code


def _edit_codes(snapshot: Snapshot, before: Cells, edits: Iterable[Edit]) -> tuple[Cells, list[str]]:
    """Return the cells with the typed codes in them, and notes on those that were left out."""
    typed_codes = TypedCodes(snapshot)
    cells = copy_of(before)
    shifts_left_out = 0
    is_leave_typed = False
    for edit in edits:
        code = typed_codes.read(edit.value)
        staff = snapshot.team.by_nurse[edit.nurse]
        is_available = snapshot.availability.is_available(staff, edit.day)
        if code is None:
            # Pasting leave over leave is no mistake.
            is_leave_typed = is_leave_typed or is_available
        elif code not in ("", OFF) and not is_available:
            shifts_left_out += 1
        elif code in ("", OFF) and _holds_lost_shift(snapshot, before, edit.key):
            # The grid shows it as gone already, and it must come back if the leave is withdrawn.
            continue
        elif code and edit.day in snapshot.team.days_of(staff):
            cells[edit.key] = code
        else:
            cells.pop(edit.key, None)

    notes = []
    if is_leave_typed:
        notes.append(_("Leave is not typed into the grid. Select its days, and press Leave."))
    if shifts_left_out:
        note = ngettext(
            "%s cell was left alone, since the nurse is away.",
            "%s cells were left alone, since the nurse is away.",
            shifts_left_out,
        )
        notes.append(note % shifts_left_out)
    return cells, notes


def _holds_lost_shift(snapshot: Snapshot, cells: Cells, key: CellKey) -> bool:
    return key in snapshot.lost_shifts and cells.get(key) == snapshot.lost_shifts[key].shift.code


def _edit_charge(snapshot: Snapshot, contents: Contents, edit: Edit) -> Contents:
    """Return the contents with the edit's nurse in charge of their shift, in place of any other; or no longer so."""
    code = snapshot.standing_in(contents).cells.get(edit.key, OFF)
    if not edit.value:
        return Contents(contents.cells, {key: role for key, role in contents.roles.items() if key != edit.key})
    if code == OFF or edit.key in snapshot.rules.trainee_cells:
        raise RefusedError(_("Only a nurse who is on the shift, and is not a trainee, can be in charge of it."))
    roles = {
        (nurse, day): role
        for (nurse, day), role in contents.roles.items()
        if (day, contents.cells[nurse, day], role) != (edit.day, code, ShiftRole.CHARGE)
    }
    roles[edit.key] = ShiftRole.CHARGE
    return Contents(contents.cells, roles)


def _edit_pins(before: Set[CellKey], cells: Cells, edits: Sequence[Edit]) -> tuple[Set[CellKey], list[str]]:
    """Return the pins after the edits, and a note if none of those asked for could be set. An empty cell has none."""
    to_pin = {edit.key for edit in edits if edit.value}
    to_unpin = {edit.key for edit in edits if not edit.value}
    pins = {key for key in (*before, *to_pin) if key in cells and key not in to_unpin}
    if pins == before and not to_pin <= pins:
        return pins, [_("An empty cell cannot be pinned. Type a shift or a day off first.")]
    return pins, []


def _store_pins(roster: Roster, before: Set[CellKey], after: Set[CellKey]) -> None:
    unpin(roster, before - after)
    Pin.objects.bulk_create(Pin(roster=roster, nurse_id=nurse, day=day) for nurse, day in after - before)


def _drop_draft_if_as_published(roster: Roster, drafted: Contents) -> None:
    """Delete a draft that no longer differs from the latest version, so that undoing every edit leaves no trace."""
    published = published_contents(roster)
    if drafted.cells == published.cells and drafted.roles == published.roles:
        Draft.objects.filter(roster=roster).delete()


def _edits_that_undo(
    before: Contents, after: Contents, shown: Cells, pins_before: Set[CellKey], pins_after: Set[CellKey]
) -> Iterator[Edit]:
    """Yield the edits that lead from `after` back to `before`. `shown` are the cells as the grid has `after`."""

    def undoing(key: CellKey, what: EditedPart, value: str) -> Edit:
        nurse, day = key
        return Edit(nurse, day, what, value, seen=shown.get(key, ""))

    for key in unequal_keys(before.cells, after.cells):
        yield undoing(key, "code", before.cells.get(key, ""))
    for key in pins_before ^ pins_after:
        yield undoing(key, "pin", "yes" if key in pins_before else "")
    for key in unequal_keys(before.roles, after.roles):
        if before.roles.get(key) == ShiftRole.CHARGE:
            yield undoing(key, "charge", "yes")
        elif after.roles.get(key) == ShiftRole.CHARGE:
            yield undoing(key, "charge", "")
