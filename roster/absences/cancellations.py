"""A nurse asks to cancel approved leave, and a manager decides. Until then the leave stands."""

from datetime import date, timedelta

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from roster.absences.leave import end_leave, lock_and_refresh, require_approved
from roster.models.audit import audit
from roster.models.leave import Leave, LeaveQuerySet
from roster.notices.telling import tell, tell_managers
from wards.access import Actor, require_manager, require_nurse
from wards.errors import RefusedError
from wards.models import User, Ward


def cancellations_waiting_in(ward: Ward) -> LeaveQuerySet:
    """Return the ward's leave whose nurse has asked to cancel it, as far as any of it is still to come."""
    return Leave.objects.to_cancel().filter(kind__ward=ward, last_day__gt=ward.today()).select_related("nurse", "kind")


def first_day_to_cancel(leave: Leave) -> date:
    """Return the first day that cancelling gives back. Days that have come stay leave."""
    return max(leave.first_day, leave.kind.ward.today() + timedelta(1))


@transaction.atomic
def ask_to_cancel(leave: Leave, *, by: User) -> None:
    """Store a nurse's request to cancel the days to come of their own leave, and tell the managers. Twice is once."""
    _lock_own(leave, by)
    require_approved(leave)
    first_day = first_day_to_cancel(leave)
    if first_day > leave.last_day:
        raise RefusedError(_("It is too late to ask here for that day. Ring the ward."))
    if leave.cancel_asked_at:
        return
    ward = leave.kind.ward
    leave.cancel_asked_at = timezone.now()
    leave.save()
    tell_managers(ward, "cancellation_asked", who=leave.nurse.name, first=first_day, last=leave.last_day)
    audit("ask_to_cancel_leave", by, ward, nurse=leave.nurse_id, first=first_day, last=leave.last_day)


@transaction.atomic
def take_back_cancellation(leave: Leave, *, by: User) -> None:
    """Take back a nurse's own request to cancel, so that the leave stays. Do nothing if none is waiting."""
    _lock_own(leave, by)
    if leave.cancel_asked_at:
        leave.cancel_asked_at = None
        leave.save()
        audit("withdraw_request", by, leave.kind.ward, nurse=leave.nurse_id, first=leave.first_day)


@transaction.atomic
def decide_cancellation(leave: Leave, *, approve: bool, answer: str = "", by: Actor) -> None:
    """Cancel the leave's days to come, as its nurse has asked; or keep them, which needs an `answer`."""
    ward = leave.kind.ward
    require_manager(by, ward)
    lock_and_refresh(leave)
    if not cancellations_waiting_in(ward).filter(pk=leave.pk).exists():
        raise RefusedError(_("No request to cancel this is waiting."))
    first_day = first_day_to_cancel(leave)
    if approve:
        end_leave(leave, ward, back_on=first_day, by=by)
        return

    if not answer.strip():
        raise RefusedError(_("Tell her why it is declined."), "answer")
    leave.answer = answer.strip()
    leave.cancel_asked_at = None
    leave.save()
    tell([leave.nurse], ward, "cancellation_declined", first=first_day, last=leave.last_day, answer=leave.answer)
    audit("decline_leave", by, ward, nurse=leave.nurse_id, first=first_day, last=leave.last_day)


def _lock_own(leave: Leave, by: User) -> None:
    if leave.nurse != require_nurse(by):
        raise PermissionDenied
    lock_and_refresh(leave)
