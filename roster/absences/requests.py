"""A nurse asks for leave, and a manager decides."""

from datetime import date

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.utils.translation import gettext as _

from roster.absences.leave import LONGEST_LEAVE, approved, leave_on, overlap_refusal, require_possible_leave, tell_of
from roster.models import Leave, audit
from roster.models.leave import LeaveQuerySet
from roster.notices.telling import tell_managers
from roster.planning.wording.voice import Voice
from wards.access import Actor, require_herself, require_manager, require_nurse
from wards.errors import RefusedError
from wards.models import AbsenceKind, StaffMember, User, Ward

MOST_WAITING = 20


def waiting_in(ward: Ward) -> LeaveQuerySet:
    """The ward whose kind of leave was asked for decides."""
    return Leave.objects.filter(kind__ward=ward, state=Leave.State.ASKED).select_related("nurse", "kind")


@transaction.atomic
def ask_for_leave(
    staff: StaffMember, kind: AbsenceKind, first_day: date, last_day: date, *, note: str = "", by: Actor
) -> Leave:
    """Asking for the same twice makes one request."""
    require_herself(by, staff)
    ward, nurse = staff.ward, staff.nurse
    if first_day <= ward.today():
        raise RefusedError(_("It is too late to ask here for that day. Ring the ward."), "first_day")
    if first_day > ward.today() + LONGEST_LEAVE:
        raise RefusedError(_("Leave can be asked for three years ahead at most. Check the year."), "first_day")
    require_possible_leave(staff, first_day, last_day)
    nurse.lock()
    if other := Leave.objects.standing().filter(nurse=nurse).touching(first_day, last_day).first():
        if (other.state, other.kind, other.first_day, other.last_day) == (Leave.State.ASKED, kind, first_day, last_day):
            return other
        had = (
            _("You have asked for leave on %s already.")
            if other.state == Leave.State.ASKED
            else _("You have leave on %s already.")
        )
        raise RefusedError(had % Voice().stretch(other.first_day, other.last_day), "first_day")
    if waiting_in(ward).filter(nurse=nurse).count() >= MOST_WAITING:
        raise RefusedError(_("You have %s requests waiting. Withdraw one, or wait for an answer.") % MOST_WAITING)
    leave = nurse.leave.create(kind=kind, first_day=first_day, last_day=last_day, note=note, state=Leave.State.ASKED)
    tell_managers(ward, "leave_asked", who=nurse.name, first=first_day, last=last_day)
    audit("ask_for_leave", by, ward, nurse=nurse.pk, first=first_day, last=last_day)
    return leave


def _reload(leave: Leave) -> None:
    leave.nurse.lock()
    leave.refresh_from_db()


@transaction.atomic
def withdraw_request(leave: Leave, *, by: User) -> None:
    if leave.nurse != require_nurse(by):
        raise PermissionDenied
    _reload(leave)
    if leave.state == Leave.State.APPROVED:
        raise RefusedError(_("It is approved already. Your manager can withdraw it."))
    if leave.state == Leave.State.ASKED:
        leave.state = Leave.State.WITHDRAWN
        leave.save()
        audit("withdraw_request", by, leave.kind.ward, nurse=leave.nurse_id, first=leave.first_day)


@transaction.atomic
def decide_leave(leave: Leave, *, approve: bool, answer: str = "", by: Actor) -> None:
    ward = leave.kind.ward
    require_manager(by, ward)
    _reload(leave)
    if leave.state != Leave.State.ASKED:
        raise RefusedError(_("This request is no longer waiting. It is now: %s.") % leave.get_state_display())
    leave.answer = answer.strip()
    if approve:
        if other := leave_on(leave.nurse, leave.first_day, leave.last_day).first():
            raise overlap_refusal(other)
        approved(leave, by)
    elif leave.answer:
        leave.state = Leave.State.DECLINED
        leave.save()
    else:
        raise RefusedError(_("Tell her why it is declined."), "answer")
    tell_of(leave, ward, "leave_approved" if approve else "leave_declined")
    audit(
        "approve_leave" if approve else "decline_leave",
        by,
        ward,
        nurse=leave.nurse_id,
        first=leave.first_day,
        last=leave.last_day,
    )
