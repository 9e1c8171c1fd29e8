"""Enter, change and withdraw a nurse's leave or duty. The rest follows from `changing_days`."""

from copy import copy
from datetime import date, timedelta

from django.db import transaction
from django.db.models import Exists, OuterRef, Q
from django.utils.translation import gettext as _

from roster.absences.entries import (
    USUAL_TIMES,
    DutyTimes,
    first_clash,
    new_entry,
    require_possible_days,
    require_room,
    says_the_same,
    set_times,
)
from roster.days.leave_value import amend_value, spare_begun_night, total_minutes, work_out_value
from roster.models.audit import audit
from roster.models.leave import Leave, LeaveQuerySet
from roster.notices.leave import tell_nurse_of_leave
from roster.planning.publishing.consequences import changing_days
from roster.planning.publishing.locks import lock_days_of
from roster.worked.ledger import book_leave
from wards.access import Actor, is_manager, require_deputy, require_manager
from wards.errors import RefusedError
from wards.models import AbsenceKind, Membership, StaffMember, Ward


@transaction.atomic
def enter_leave(
    staff: StaffMember,
    kind: AbsenceKind,
    first_day: date,
    last_day: date,
    *,
    times: DutyTimes = USUAL_TIMES,
    minutes: int | None = None,
    note: str = "",
    is_correction: bool = False,
    by: Actor,
) -> Leave:
    """Store leave or a duty that a manager enters, approved at once, and tell the nurse.

    It counts for `minutes` if they are given, and otherwise by the rule. Entering the same twice makes one record.
    """
    require_manager(by, staff.ward)
    leave = new_entry(staff, kind, first_day, last_day, times)
    leave.note = note
    lock_days_of(staff.nurse, first_day, last_day)
    other = first_clash(leave, Leave.objects.approved())
    if other and says_the_same(leave, other) and minutes in (None, total_minutes([other])[other.pk]):
        other.note = note or other.note
        other.save(update_fields=["note"])
        return other

    approve_entry(leave, minutes=minutes, is_correction=is_correction, by=by)
    tell_nurse_of_leave(leave, staff.ward, "approved")
    audit("enter_leave", by, staff.ward, nurse=staff.nurse_id, first=first_day, last=last_day)
    return leave


def prepare_entry(leave: Leave, minutes: int | None = None) -> None:
    """Make leave ready to be approved now, without saving it: when it begins, and what it is worth."""
    spare_begun_night(leave, leave.kind.ward.now())
    work_out_value(leave, minutes)


def approve_entry(leave: Leave, *, minutes: int | None = None, is_correction: bool = False, by: Actor) -> None:
    """Value the leave, refuse it if there is no room for it, and store it as approved.

    The caller has a transaction, has locked the nurse's days, and has checked who may approve it.
    """
    prepare_entry(leave, minutes)
    require_room(leave)
    store_as_approved(leave, is_correction=is_correction, by=by)


def store_as_approved(leave: Leave, *, is_correction: bool = False, by: Actor) -> None:
    """Store leave that has its value as approved."""
    ward = leave.kind.ward
    with changing_days(leave.nurse, leave.first_day, leave.last_day, ward=ward, is_correction=is_correction, by=by):
        leave.state = Leave.State.APPROVED
        leave.save()


def as_changed(
    leave: Leave, kind: AbsenceKind, first_day: date, last_day: date, times: DutyTimes, minutes: int | None
) -> Leave:
    """Return a copy of approved leave with that kind, those days and their value. Refuse what cannot be.

    It is valued anew if its kind, days or times change. Training that was stored as leave stays leave.
    """
    require_possible_days(kind.ward.staff.get(nurse=leave.nurse), first_day, last_day)
    changed = copy(leave)
    changed.kind = kind
    changed.first_day = first_day
    changed.last_day = last_day
    set_times(changed, times, is_duty=leave.is_duty if kind == leave.kind else kind.is_duty)

    if first_day != leave.first_day or changed.is_duty != leave.is_duty:
        spare_begun_night(changed, kind.ward.now())
    if not says_the_same(changed, leave):
        work_out_value(changed, minutes)
    elif minutes is not None:
        amend_value(changed, minutes)
    require_room(changed)
    return changed


@transaction.atomic
def change_leave(
    leave: Leave,
    kind: AbsenceKind,
    first_day: date,
    last_day: date,
    *,
    times: DutyTimes = USUAL_TIMES,
    minutes: int | None = None,
    note: str,
    is_correction: bool = False,
    by: Actor,
) -> None:
    """Change approved leave or a duty, however old it is, and tell the nurse. `kind` is one of the same ward's."""
    ward = leave.kind.ward
    require_manager(by, ward)
    lock_and_refresh(leave, first_day, last_day)
    require_approved(leave)
    changed = as_changed(leave, kind, first_day, last_day, times, minutes)
    changed.note = note
    if says_the_same(changed, leave) and changed.day_minutes == leave.day_minutes:
        changed.save(update_fields=["note"])
        return

    first = min(leave.first_day, first_day)
    last = max(leave.last_day, last_day)
    with changing_days(leave.nurse, first, last, ward=ward, is_correction=is_correction, by=by):
        # The request was to cancel it as it was.
        changed.cancel_asked_at = None
        changed.answer = ""
        changed.save()
    leave.refresh_from_db()
    tell_nurse_of_leave(leave, ward, "changed")
    audit("change_leave", by, ward, nurse=leave.nurse_id, first=first_day, last=last_day)


@transaction.atomic
def end_leave(leave: Leave, ward: Ward, *, back_on: date | None = None, is_correction: bool = False, by: Actor) -> None:
    """Withdraw approved leave and tell the nurse; or with `back_on`, withdraw only its days from then on.

    A deputy may do so with sick leave alone, and never as a correction.
    """
    lock_and_refresh(leave)
    _require_right_to_end(leave, ward, is_correction=is_correction, by=by)
    is_over_by_then = back_on is not None and back_on > leave.last_day
    if leave.state != Leave.State.APPROVED or is_over_by_then:
        return

    first_day_back = max(leave.first_day, back_on) if back_on else leave.first_day
    ended = leave.piece(first_day_back, leave.last_day)
    ended.answer = ""
    tell_nurse_of_leave(ended, ward, "ended")
    with changing_days(leave.nurse, leave.first_day, leave.last_day, ward=ward, is_correction=is_correction, by=by):
        if first_day_back > leave.first_day:
            leave.cut_to(leave.first_day, first_day_back - timedelta(1))
        else:
            leave.state = Leave.State.WITHDRAWN
        leave.cancel_asked_at = None
        leave.answer = ""
        leave.save()
    # Leave from the first release can have cost more or less than its days now count for.
    book_leave(leave, by)
    for audited_ward in {ward, leave.kind.ward}:
        audit("end_leave", by, audited_ward, nurse=leave.nurse_id, first=back_on or leave.first_day)


def lock_and_refresh(leave: Leave, *other_days: date) -> None:
    """Lock the nurse's days and read the leave again, so that two people cannot change it at once."""
    days = (leave.first_day, leave.last_day, *other_days)
    lock_days_of(leave.nurse, min(days), max(days))
    leave.refresh_from_db()


def require_approved(leave: Leave) -> None:
    """Refuse to act on leave that is not approved, or no longer so."""
    if leave.state != Leave.State.APPROVED:
        raise RefusedError(_("This is not approved leave. It is: %s.") % leave.get_state_display())


def leave_in_ward(ward: Ward) -> LeaveQuerySet:
    """Return the approved leave and duties of the ward's nurses, in whichever ward they were entered."""
    stays = Membership.objects.filter(staff__ward=ward, staff__nurse=OuterRef("nurse"))
    stays_then = stays.exclude(since__gt=OuterRef("last_day")).exclude(until__lt=OuterRef("first_day"))
    entries = Leave.objects.approved().filter(Q(kind__ward=ward) | Q(Exists(stays_then)))
    return entries.select_related("nurse", "kind")


def _require_right_to_end(leave: Leave, ward: Ward, *, is_correction: bool, by: Actor) -> None:
    """Refuse unless the actor may end the leave from this ward. Leave entered in another needs a manager of that."""
    if leave.kind.is_sickness and not is_correction:
        require_deputy(by, ward)
    else:
        require_manager(by, ward)
    is_listed_here = leave.nurse.staff.filter(ward=ward).exists()
    entered_in = leave.kind.ward
    if is_listed_here and (entered_in == ward or is_manager(by, entered_in)):
        return
    raise RefusedError(_("This leave was entered in %s, and can be changed there.") % entered_in)
