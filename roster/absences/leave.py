"""Enter and withdraw a nurse's leave."""

from datetime import date, timedelta

from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from roster.models import Assignment, Leave, Roster, audit
from roster.models.hours import TimeRecord
from roster.notices.telling import tell
from roster.notices.wording import short_date
from roster.planning.wording.voice import Voice
from roster.worked.closing import changing_hours
from roster.worked.ledger import book_leave
from solver.vocabulary import SHIFT_REACH
from wards.access import Actor, is_manager, require_deputy, require_manager
from wards.defaults import sickness_kind
from wards.errors import RefusedError
from wards.models import AbsenceKind, Nurse, StaffMember, Ward
from wards.periods import dates_from, stretches

LONGEST_LEAVE = timedelta(days=3 * 366)
# A sick call is about now: last night's shift at the earliest, and a few weeks at the most.
_EARLIEST_CALL, _LATEST_CALL, _LONGEST_CALL = timedelta(days=2), timedelta(days=14), timedelta(days=62)


def require_possible_leave(staff: StaffMember, first_day: date, last_day: date) -> None:
    if last_day < first_day:
        raise RefusedError(_("The last day is before the first."), "last_day")
    if last_day - first_day > LONGEST_LEAVE:
        raise RefusedError(_("Leave can last three years at most. Check the year."), "last_day")
    if not any(dates.overlaps(first_day, last_day) for dates in staff.memberships.all()):
        raise RefusedError(_("%s is not in the ward on those days.") % staff.nurse, "first_day")


def leave_on(nurse: Nurse, first_day: date, last_day: date) -> QuerySet[Leave]:
    """Her approved leave on those days. She is locked first, so that two requests cannot both find none."""
    nurse.lock()
    return Leave.objects.approved().filter(nurse=nurse).touching(first_day, last_day)


def overlap_refusal(other: Leave) -> RefusedError:
    values = {"nurse": other.nurse, "when": Voice().stretch(other.first_day, other.last_day)}
    return RefusedError(_("%(nurse)s has leave on %(when)s already.") % values, "first_day")


def tell_of(leave: Leave, ward: Ward, kind: str) -> None:
    tell([leave.nurse], ward, kind, first=leave.first_day, last=leave.last_day, answer=leave.answer)


def with_published_days(leave: Leave) -> Leave:
    """Being away on a published day off does not take that rest day from her."""
    cells = Assignment.objects.current().filter(nurse=leave.nurse, day__range=(leave.first_day, leave.last_day))
    leave.shift_minutes = {str(day): minutes for day, minutes in cells.shifts().values_list("day", "minutes")}
    leave.rest_days = sorted(set(map(str, cells.values_list("day", flat=True))) - leave.shift_minutes.keys())
    return leave


def approved(leave: Leave, by: Actor, *, is_correction: bool = False) -> Leave:
    """Store it as approved, and take it from her balance."""
    cuts = TimeRecord.objects.approved().filter(staff__nurse=leave.nurse, kind__in=TimeRecord.CUTS)
    if cut := cuts.filter(day__range=(leave.first_day, leave.last_day)).first():
        recorded = _(
            "Part of her shift on %s is recorded as not worked. "
            "A manager must withdraw that under Hours first, or the leave must leave that day out."
        )
        raise RefusedError(recorded % short_date(cut.day), "first_day")
    with changing_hours(leave.nurse, leave.first_day, leave.last_day, is_correction=is_correction):
        leave.state = Leave.State.APPROVED
        with_published_days(leave).save()
    book_leave(leave, by)
    return leave


@transaction.atomic
def enter_leave(
    staff: StaffMember,
    kind: AbsenceKind,
    first_day: date,
    last_day: date,
    *,
    note: str = "",
    is_correction: bool = False,
    by: Actor,
) -> Leave:
    """It is approved at once. Entering the same twice makes one record."""
    require_manager(by, staff.ward)
    require_possible_leave(staff, first_day, last_day)
    if other := leave_on(staff.nurse, first_day, last_day).first():
        if (other.kind, other.first_day, other.last_day) == (kind, first_day, last_day):
            return other
        raise overlap_refusal(other)
    leave = approved(
        Leave(nurse=staff.nurse, kind=kind, first_day=first_day, last_day=last_day, note=note),
        by,
        is_correction=is_correction,
    )
    tell_of(leave, staff.ward, "leave_approved")
    audit("enter_leave", by, staff.ward, nurse=staff.nurse_id, first=first_day, last=last_day)
    return leave


@transaction.atomic
def mark_absent(staff: StaffMember, first_day: date, last_day: date, *, by: Actor) -> None:
    """A sick call. Days on which she has leave already keep it."""
    ward = staff.ward
    require_deputy(by, ward)
    require_possible_leave(staff, first_day, last_day)
    if not ward.today() - _EARLIEST_CALL <= first_day <= ward.today() + _LATEST_CALL:
        raise RefusedError(
            _("A sick call starts between two days ago and two weeks from now. A manager can enter other leave."),
            "first_day",
        )
    if last_day - first_day >= _LONGEST_CALL:
        raise RefusedError(_("A sick call lasts two months at most. A manager can enter longer leave."), "last_day")
    taken = {
        day
        for leave in leave_on(staff.nurse, first_day, last_day)
        for day in dates_from(leave.first_day, leave.last_day)
    }
    for first, last in stretches(set(dates_from(first_day, last_day)) - taken):
        approved(Leave(nurse=staff.nurse, kind=sickness_kind(ward), first_day=first, last_day=last), by)
        # The same entry as for any leave: that she was sick is private.
        audit("enter_leave", by, ward, nurse=staff.nurse_id, first=first, last=last)


@transaction.atomic
def end_leave(leave: Leave, ward: Ward, *, back_on: date | None = None, is_correction: bool = False, by: Actor) -> None:
    """Withdraw it; or with `back_on`, only its days from then on. A deputy may do so with sick leave alone."""
    (require_deputy if leave.kind.is_sickness and not is_correction else require_manager)(by, ward)
    if not leave.nurse.staff.filter(ward=ward).exists() or not (
        leave.kind.ward == ward or is_manager(by, leave.kind.ward)
    ):
        raise RefusedError(_("This leave was entered in %s, and can be changed there.") % leave.kind.ward)
    if leave.state != Leave.State.APPROVED or (back_on and back_on > leave.last_day):
        return
    tell([leave.nurse], ward, "leave_ended", first=max(leave.first_day, back_on or date.min), last=leave.last_day)
    with changing_hours(leave.nurse, leave.first_day, leave.last_day, is_correction=is_correction):
        if back_on and back_on > leave.first_day:
            leave.last_day = back_on - timedelta(1)
        else:
            leave.state = Leave.State.WITHDRAWN
        leave.save()
    book_leave(leave, by)
    audit("end_leave", by, ward, nurse=leave.nurse_id, first=back_on or leave.first_day)


def rosters_with_shifts(staff: StaffMember, first_day: date, last_day: date) -> list[Roster]:
    """The published rosters in which she has a shift that takes any of those days."""
    begins = staff.ward.midnight(first_day)
    shifts = (
        Assignment.objects.current().shifts().filter(ward=staff.ward, nurse=staff.nurse, added_in__is_history=False)
    )
    near = shifts.filter(day__range=(first_day - timedelta(SHIFT_REACH), last_day), ends_at__gt=begins)
    return list(staff.ward.rosters.filter(pk__in=near.values("added_in__roster")))
