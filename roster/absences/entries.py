"""Make a record of leave or of a duty, and refuse one that cannot be. Nothing here stores anything."""

from dataclasses import dataclass
from datetime import date, time, timedelta

from django.utils.translation import gettext as _

from roster.days.combining import duty_span
from roster.days.leave_value import days_with, days_without, first_day_touched
from roster.days.reading import days_of
from roster.models.leave import Leave, LeaveQuerySet
from roster.notices.wording import short_date
from roster.planning.problem.duties import codes_holding
from roster.planning.wording.voice import Voice
from wards.errors import RefusedError
from wards.models import AbsenceKind, StaffMember, Ward
from wards.periods import dates_from

LONGEST_LEAVE = timedelta(days=3 * 366)


@dataclass(frozen=True)
class DutyTimes:
    """When a duty takes place on each of its days. A time that is None is its kind's own."""

    start: time | None = None
    end: time | None = None
    is_within_shift: bool = False


USUAL_TIMES = DutyTimes()


def new_entry(
    staff: StaffMember, kind: AbsenceKind, first_day: date, last_day: date, times: DutyTimes = USUAL_TIMES
) -> Leave:
    """Return unsaved leave of that kind, or a duty if the kind is one. Refuse days or times that make no sense."""
    require_possible_days(staff, first_day, last_day)
    leave = Leave(nurse=staff.nurse, kind=kind, first_day=first_day, last_day=last_day)
    set_times(leave, times, is_duty=kind.is_duty)
    return leave


def set_times(leave: Leave, times: DutyTimes, *, is_duty: bool) -> None:
    """Give a duty its times, or take them from leave. Refuse times for leave, and a duty that passes midnight."""
    if not is_duty and times != USUAL_TIMES:
        raise RefusedError(_("Only a duty has times. Record leave for part of a shift under Hours."), "start")
    start = times.start or leave.kind.duty_start
    end = times.end or leave.kind.duty_end
    if is_duty and not (start and end and start < end):
        raise RefusedError(_("A duty ends after it starts, and before midnight."), "end")
    leave.duty_start = start if is_duty else None
    leave.duty_end = end if is_duty else None
    leave.is_within_shift = times.is_within_shift


def require_possible_days(staff: StaffMember, first_day: date, last_day: date) -> None:
    """Refuse days that are out of order or too many, or on none of which the nurse is in the ward."""
    if last_day < first_day:
        raise RefusedError(_("The last day is before the first."), "last_day")
    if last_day - first_day > LONGEST_LEAVE:
        raise RefusedError(_("Leave can last three years at most. Check the year."), "last_day")
    if not any(membership.overlaps(first_day, last_day) for membership in staff.memberships.all()):
        raise RefusedError(_("%s is not in the ward on those days.") % staff.nurse, "first_day")


def says_the_same(leave: Leave, other: Leave) -> bool:
    """Return whether both are of one kind and for the same days and times, as when a form is sent twice."""
    fields = ("kind_id", "first_day", "last_day", "duty_start", "duty_end", "is_within_shift")
    return all(getattr(leave, field) == getattr(other, field) for field in fields)


def first_clash(leave: Leave, others: LeaveQuerySet) -> Leave | None:
    """Return the first of the others that cannot stand beside the leave. The caller has locked the nurse."""
    sharing_days = others.filter(nurse=leave.nurse_id).with_days_between(leave.first_day, leave.last_day)
    return next((other for other in sharing_days.exclude(pk=leave.pk) if _clashes(leave, other)), None)


def _clashes(leave: Leave, other: Leave) -> bool:
    """Return whether two records that share a day exclude each other. Leave can take a duty away, as it can a shift."""
    if leave.duty_start and leave.duty_end and other.duty_start and other.duty_end:
        share_time = leave.duty_start < other.duty_end and other.duty_start < leave.duty_end
        return share_time or not (leave.is_within_shift and other.is_within_shift)
    if other.is_duty:
        return not (other.is_within_shift or leave.kind.is_sickness)
    is_stored_duty = leave.is_duty and Leave.objects.approved().filter(pk=leave.pk).exists()
    return not (is_stored_duty and other.kind.is_sickness)


def clash_refusal(other: Leave) -> RefusedError:
    """Return the refusal for leave or a duty that would share a day with that other."""
    values = {"nurse": other.nurse, "when": Voice().stretch(other.first_day, other.last_day)}
    if other.is_duty:
        return RefusedError(_("%(nurse)s has a duty on %(when)s already.") % values, "first_day")
    return RefusedError(_("%(nurse)s has leave on %(when)s already.") % values, "first_day")


def require_room(leave: Leave) -> None:
    """Refuse leave or a duty that clashes with another or with recorded time off, or that no shift could hold."""
    other = first_clash(leave, Leave.objects.approved())
    if other:
        raise clash_refusal(other)
    require_days_in_ward(leave)
    if leave.is_within_shift:
        _require_shift_around(leave)
    else:
        _refuse_over_records(leave)


def require_days_in_ward(leave: Leave) -> None:
    """Refuse leave on days when the nurse is only in another ward, which keeps the balance. Sickness is exempt."""
    require_possible_days(leave.kind.ward.staff.get(nurse=leave.nurse_id), leave.first_day, leave.last_day)
    if leave.kind.is_sickness:
        return
    for day, nurse_day in days_with(leave).of(leave.nurse_id).items():
        absence = nurse_day.absence
        if absence is None or absence.leave != leave or not absence.takes_day:
            continue
        if absence.ward_id and absence.ward_id != leave.kind.ward_id:
            values = {"nurse": leave.nurse, "day": short_date(day), "ward": Ward.objects.get(pk=absence.ward_id)}
            message = _("On %(day)s %(nurse)s is only in %(ward)s. Leave for that day is for that ward to give.")
            raise RefusedError(message % values, "first_day")


def _refuse_over_records(leave: Leave) -> None:
    """Refuse to take away a shift that a record shows was worked: by time off in it, or by staying late after it."""
    days_now = days_of([leave.nurse_id], first_day_touched(leave), leave.last_day)
    days_after = days_with(leave)
    for day, nurse_day in days_now.of(leave.nurse_id).items():
        day_after = days_after.on(leave.nurse_id, day)
        if nurse_day.has_stayed_late and nurse_day.shift != day_after.shift:
            message = _("The nurse is recorded as staying late on %s. Withdraw that under Hours first.")
            raise RefusedError(message % short_date(day), "first_day")
        if nurse_day.time_off != day_after.time_off:
            message = _(
                "Part of her shift on %s is recorded as not worked. "
                "A manager must withdraw that under Hours first, or the leave must leave that day out."
            )
            raise RefusedError(message % short_date(day), "first_day")


def _require_shift_around(duty: Leave) -> None:
    """Refuse unless, on each of the duty's days, the nurse's published shift or else one of the ward's holds it."""
    ward = duty.kind.ward
    shift_types = {shift_type.code: shift_type for shift_type in ward.shift_types.all()}
    days = days_without(duty)
    for day in dates_from(duty.first_day, duty.last_day):
        nurse_day = days.on(duty.nurse_id, day)
        span = duty_span(duty, day)
        shift = nurse_day.shift_in(ward.pk)
        if nurse_day.cell_in(ward.pk) or nurse_day.shift:
            is_held = shift is not None and shift.span.holds(span)
            message = _("On %s those times do not lie within a published shift of the nurse in this ward.")
        else:
            is_held = bool(codes_holding([span], day, shift_types))
            message = _("On %s those times lie within none of the ward’s shifts.")
        if not is_held:
            limit = _("In a night, a duty can lie only in the hours before midnight.")
            is_night = shift is not None and shift.span.end > ward.midnight(day + timedelta(1))
            night_before = days.on(duty.nurse_id, day - timedelta(1)).shift
            is_in_night_before = night_before is not None and night_before.span.holds(span)
            raise RefusedError(limit if is_night or is_in_night_before else message % short_date(day), "start")
