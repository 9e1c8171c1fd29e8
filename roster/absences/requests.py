"""A nurse asks for leave, and a manager decides."""

from datetime import date

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.utils.translation import gettext as _

from roster.absences.entries import (
    LONGEST_LEAVE,
    USUAL_TIMES,
    DutyTimes,
    first_clash,
    new_entry,
    require_days_in_ward,
    says_the_same,
)
from roster.absences.leave import approve_entry, lock_and_refresh
from roster.models import audit
from roster.models.leave import Leave, LeaveQuerySet
from roster.notices.leave import notice_facts, tell_nurse_of_leave
from roster.notices.telling import tell_managers
from roster.planning.wording.voice import Voice
from wards.access import Actor, require_manager, require_nurse, require_self
from wards.errors import RefusedError
from wards.models import AbsenceKind, StaffMember, User, Ward

# How many requests one nurse may have waiting in one ward.
MOST_WAITING = 20


def requests_waiting_in(ward: Ward) -> LeaveQuerySet:
    """Return the requests that the ward has yet to decide. A request goes to the ward whose kind of leave it names."""
    return Leave.objects.filter(kind__ward=ward, state=Leave.State.ASKED).select_related("nurse", "kind")


@transaction.atomic
def ask_for_leave(
    staff: StaffMember,
    kind: AbsenceKind,
    first_day: date,
    last_day: date,
    *,
    times: DutyTimes = USUAL_TIMES,
    note: str = "",
    by: Actor,
) -> Leave:
    """Store a nurse's own request for leave or a duty, and tell the managers. Asking for the same twice makes one."""
    require_self(by, staff)
    ward = staff.ward
    nurse = staff.nurse
    _require_time_to_ask(ward, first_day)
    leave = new_entry(staff, kind, first_day, last_day, times)
    nurse.lock()
    other_leave = first_clash(leave, Leave.objects.approved_or_waiting())
    if other_leave:
        if other_leave.state == Leave.State.ASKED and says_the_same(leave, other_leave):
            return other_leave
        raise _own_overlap_refusal(other_leave)
    require_days_in_ward(leave)
    if requests_waiting_in(ward).filter(nurse=nurse).count() >= MOST_WAITING:
        raise RefusedError(_("You have %s requests waiting. Withdraw one, or wait for an answer.") % MOST_WAITING)

    leave.note = note
    leave.state = Leave.State.ASKED
    leave.save()
    tell_managers(ward, "duty_asked" if leave.is_duty else "leave_asked", who=nurse.name, **notice_facts(leave))
    audit("ask_for_leave", by, ward, nurse=nurse.pk, first=first_day, last=last_day)
    return leave


@transaction.atomic
def withdraw_request(leave: Leave, *, by: User) -> None:
    """Withdraw a nurse's own request. Refuse one that is approved, and do nothing with one that has ended."""
    if leave.nurse != require_nurse(by):
        raise PermissionDenied
    lock_and_refresh(leave)
    if leave.state == Leave.State.APPROVED:
        raise RefusedError(_("It is approved already. You can ask your manager to cancel it."))
    if leave.state == Leave.State.ASKED:
        leave.state = Leave.State.WITHDRAWN
        leave.save()
        audit("withdraw_request", by, leave.kind.ward, nurse=leave.nurse_id, first=leave.first_day)


@transaction.atomic
def decide_leave(
    leave: Leave, *, approve: bool, answer: str = "", minutes: int | None = None, is_correction: bool = False, by: Actor
) -> None:
    """Approve or decline a waiting request, and tell the nurse. Declining needs an `answer`.

    Approved leave counts for `minutes` if they are given, and otherwise by the rule.
    """
    ward = leave.kind.ward
    require_manager(by, ward)
    lock_and_refresh(leave)
    if leave.state != Leave.State.ASKED:
        raise RefusedError(_("This request is no longer waiting. It is now: %s.") % leave.get_state_display())
    leave.answer = answer.strip()
    if approve:
        approve_entry(leave, minutes=minutes, is_correction=is_correction, by=by)
        tell_nurse_of_leave(leave, ward, "approved")
        audit("approve_leave", by, ward, nurse=leave.nurse_id, first=leave.first_day, last=leave.last_day)
    else:
        _decline(leave, ward, by)


def _decline(leave: Leave, ward: Ward, by: Actor) -> None:
    if not leave.answer:
        raise RefusedError(_("Tell her why it is declined."), "answer")
    leave.state = Leave.State.DECLINED
    leave.save()
    tell_nurse_of_leave(leave, ward, "declined")
    audit("decline_leave", by, ward, nurse=leave.nurse_id, first=leave.first_day, last=leave.last_day)


def _require_time_to_ask(ward: Ward, first_day: date) -> None:
    """Refuse a request that begins today or earlier, or too far ahead."""
    today = ward.today()
    if first_day <= today:
        raise RefusedError(_("It is too late to ask here for that day. Ring the ward."), "first_day")
    if first_day > today + LONGEST_LEAVE:
        raise RefusedError(_("Leave can be asked for three years ahead at most. Check the year."), "first_day")


def _own_overlap_refusal(other_leave: Leave) -> RefusedError:
    """Return the refusal, worded for the nurse, of a request that shares a day with that other leave."""
    if other_leave.state == Leave.State.ASKED:
        message = _("You have asked for leave on %s already.")
    elif other_leave.is_duty:
        message = _("You have a duty on %s already.")
    else:
        message = _("You have leave on %s already.")
    return RefusedError(message % Voice().stretch(other_leave.first_day, other_leave.last_day), "first_day")
