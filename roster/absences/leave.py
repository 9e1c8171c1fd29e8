"""Take a sick call, and enter and withdraw a nurse's leave. A sick call is stored as leave like any other."""

from datetime import date, timedelta

from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from roster.models import Assignment, Leave, Roster, audit
from roster.models.hours import TimeRecord
from roster.notices.telling import tell
from roster.notices.wording import short_date
from roster.planning.wording.voice import Voice
from roster.worked.closing import guard_closed_hours
from roster.worked.ledger import book_leave
from solver.vocabulary import SHIFT_REACH
from wards.access import Actor, is_manager, require_deputy, require_manager
from wards.defaults import sickness_kind
from wards.errors import RefusedError
from wards.models import AbsenceKind, Nurse, StaffMember, Ward
from wards.periods import dates_from, stretches

LONGEST_LEAVE = timedelta(days=3 * 366)
# A sick call is about now: last night's shift at the earliest, and a few weeks at the most.
_SICK_CALL_MOST_BACK = timedelta(days=2)
_SICK_CALL_MOST_AHEAD = timedelta(days=14)
_LONGEST_SICK_CALL = timedelta(days=62)


@transaction.atomic
def mark_absent(staff: StaffMember, first_day: date, last_day: date, *, by: Actor) -> None:
    """Take a sick call: store those days as approved sick leave. A day that is leave already stays as it is.

    No published roster changes. The nurse's shifts on those days stay in it, vacated, until a repair is published.
    """
    ward = staff.ward
    require_deputy(by, ward)
    require_possible_leave(staff, first_day, last_day)
    _require_possible_sick_call(ward, first_day, last_day)

    sick_days = set(dates_from(first_day, last_day))
    for other_leave in lock_and_find_leave(staff.nurse, first_day, last_day):
        sick_days -= set(other_leave.days_between(first_day, last_day))
    for first, last in stretches(sick_days):
        sick_leave = Leave(nurse=staff.nurse, kind=sickness_kind(ward), first_day=first, last_day=last)
        store_as_approved(sick_leave, by)
        # The same entry as for any leave: that the nurse was sick is private.
        audit("enter_leave", by, ward, nurse=staff.nurse_id, first=first, last=last)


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
    """Store leave that a manager enters, approved at once, and tell the nurse.

    Entering the same twice makes one record.
    """
    require_manager(by, staff.ward)
    require_possible_leave(staff, first_day, last_day)
    other_leave = lock_and_find_leave(staff.nurse, first_day, last_day).first()
    if other_leave:
        if is_same_leave(other_leave, kind, first_day, last_day):
            return other_leave
        raise overlap_refusal(other_leave)

    leave = Leave(nurse=staff.nurse, kind=kind, first_day=first_day, last_day=last_day, note=note)
    store_as_approved(leave, by, is_correction=is_correction)
    tell_nurse_of_leave(leave, staff.ward, "leave_approved")
    audit("enter_leave", by, staff.ward, nurse=staff.nurse_id, first=first_day, last=last_day)
    return leave


@transaction.atomic
def end_leave(leave: Leave, ward: Ward, *, back_on: date | None = None, is_correction: bool = False, by: Actor) -> None:
    """Withdraw approved leave and tell the nurse; or with `back_on`, withdraw only its days from then on.

    A deputy may do so with sick leave alone, and never as a correction.
    """
    _require_right_to_end(leave, ward, is_correction=is_correction, by=by)
    is_over_by_then = back_on is not None and back_on > leave.last_day
    if leave.state != Leave.State.APPROVED or is_over_by_then:
        return

    first_day_back = max(leave.first_day, back_on) if back_on else leave.first_day
    tell([leave.nurse], ward, "leave_ended", first=first_day_back, last=leave.last_day)
    with guard_closed_hours(leave.nurse, leave.first_day, leave.last_day, is_correction=is_correction):
        if first_day_back > leave.first_day:
            leave.last_day = first_day_back - timedelta(1)
        else:
            leave.state = Leave.State.WITHDRAWN
        leave.save()
    book_leave(leave, by)
    audit("end_leave", by, ward, nurse=leave.nurse_id, first=back_on or leave.first_day)


def store_as_approved(leave: Leave, by: Actor, *, is_correction: bool = False) -> Leave:
    """Store the leave as approved, take it from the nurse's balance, and return it.

    The caller has a transaction, and has checked who may approve it.
    """
    _refuse_over_cut_shift(leave)
    with guard_closed_hours(leave.nurse, leave.first_day, leave.last_day, is_correction=is_correction):
        leave.state = Leave.State.APPROVED
        note_published_days(leave)
        leave.save()
    book_leave(leave, by)
    return leave


def note_published_days(leave: Leave) -> None:
    """Note on the leave, without saving it, which of its days are published as shifts and which as days off.

    Being away on a published day off does not take that rest day from the nurse.
    """
    published = Assignment.objects.current().filter(nurse=leave.nurse, day__range=(leave.first_day, leave.last_day))
    leave.shift_minutes = {str(day): minutes for day, minutes in published.shifts().values_list("day", "minutes")}
    published_days = {str(day) for day in published.values_list("day", flat=True)}
    leave.rest_days = sorted(published_days - leave.shift_minutes.keys())


def tell_nurse_of_leave(leave: Leave, ward: Ward, kind: str) -> None:
    """Send the nurse a notice of that kind, with the leave's days and the manager's answer."""
    tell([leave.nurse], ward, kind, first=leave.first_day, last=leave.last_day, answer=leave.answer)


def lock_and_find_leave(nurse: Nurse, first_day: date, last_day: date) -> QuerySet[Leave]:
    """Lock the nurse, and return their approved leave on those days.

    The lock comes first, so that two requests cannot both find none.
    """
    nurse.lock()
    return Leave.objects.approved().filter(nurse=nurse).with_days_between(first_day, last_day)


def leave_in_ward(ward: Ward, since: date) -> list[Leave]:
    """Return the approved leave of the ward's nurses from that day on, in whichever ward it was entered."""
    entries = Leave.objects.approved().filter(nurse__staff__in=ward.staff.still_here(since), last_day__gte=since)
    return list(entries.select_related("nurse", "kind"))


def rosters_with_shifts(staff: StaffMember, first_day: date, last_day: date) -> list[Roster]:
    """Return the ward's published rosters in which the nurse has a shift on those days, or one that runs into them."""
    ward = staff.ward
    shifts = Assignment.objects.current().shifts().filter(ward=ward, nurse=staff.nurse, added_in__is_history=False)
    earliest_day = first_day - timedelta(SHIFT_REACH)
    on_those_days = shifts.filter(day__range=(earliest_day, last_day), ends_at__gt=ward.midnight(first_day))
    return list(ward.rosters.filter(pk__in=on_those_days.values("added_in__roster")))


def is_same_leave(leave: Leave, kind: AbsenceKind, first_day: date, last_day: date) -> bool:
    """Return whether the leave is of that kind and for just those days, as when a form is sent twice."""
    return leave.kind == kind and leave.first_day == first_day and leave.last_day == last_day


def overlap_refusal(other_leave: Leave) -> RefusedError:
    """Return the refusal for leave that would share a day with that other leave."""
    values = {"nurse": other_leave.nurse, "when": Voice().stretch(other_leave.first_day, other_leave.last_day)}
    return RefusedError(_("%(nurse)s has leave on %(when)s already.") % values, "first_day")


def require_possible_leave(staff: StaffMember, first_day: date, last_day: date) -> None:
    """Refuse days that are out of order or too many, or on none of which the nurse is in the ward."""
    if last_day < first_day:
        raise RefusedError(_("The last day is before the first."), "last_day")
    if last_day - first_day > LONGEST_LEAVE:
        raise RefusedError(_("Leave can last three years at most. Check the year."), "last_day")
    if not any(membership.overlaps(first_day, last_day) for membership in staff.memberships.all()):
        raise RefusedError(_("%s is not in the ward on those days.") % staff.nurse, "first_day")


def _require_possible_sick_call(ward: Ward, first_day: date, last_day: date) -> None:
    """Refuse a sick call that does not begin about now, or that is too long."""
    today = ward.today()
    if not today - _SICK_CALL_MOST_BACK <= first_day <= today + _SICK_CALL_MOST_AHEAD:
        raise RefusedError(
            _("A sick call starts between two days ago and two weeks from now. A manager can enter other leave."),
            "first_day",
        )
    if last_day - first_day >= _LONGEST_SICK_CALL:
        raise RefusedError(_("A sick call lasts two months at most. A manager can enter longer leave."), "last_day")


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


def _refuse_over_cut_shift(leave: Leave) -> None:
    """Refuse leave on a day when part of the nurse's shift is recorded as not worked."""
    cuts = TimeRecord.objects.approved().filter(staff__nurse=leave.nurse, kind__in=TimeRecord.CUTS)
    cut = cuts.filter(day__range=(leave.first_day, leave.last_day)).first()
    if cut:
        message = _(
            "Part of her shift on %s is recorded as not worked. "
            "A manager must withdraw that under Hours first, or the leave must leave that day out."
        )
        raise RefusedError(message % short_date(cut.day), "first_day")
