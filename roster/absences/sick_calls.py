"""Take a sick call. It is stored as leave like any other, which begins when the nurse stopped work."""

from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from typing import NamedTuple

from django.db import transaction
from django.utils.translation import gettext as _

from roster.absences.entries import require_possible_days
from roster.absences.leave import store_as_approved
from roster.days.day import NurseDay
from roster.days.leave_value import days_without, spare_begun_night, work_out_value
from roster.days.reading import days_of
from roster.days.spans import Span
from roster.models.audit import audit
from roster.models.hours import ClosedPeriod
from roster.models.leave import Leave
from roster.models.time_records import TimeRecord
from roster.planning.publishing.locks import lock_days_of
from solver.vocabulary import SHIFT_REACH
from wards.access import Actor, require_deputy
from wards.defaults import sickness_kind
from wards.errors import RefusedError
from wards.models import StaffMember, Ward
from wards.periods import dates_from, stretches

# A sick call is about now: last night's shift at the earliest, and a few weeks at the most.
_SICK_CALL_MOST_BACK = timedelta(days=2)
_SICK_CALL_MOST_AHEAD = timedelta(days=14)
_LONGEST_SICK_CALL = timedelta(days=62)


@dataclass(frozen=True)
class SickCall:
    """What came of a sick call."""

    # The first day of the absence. It is after the last, if the only day's work was over already.
    first_day: date
    # Until when the nurse's work stands, if the call left some of it standing.
    worked_until: datetime | None
    # The days that were leave of another kind already, and stay so.
    days_of_other_leave: list[date]


class _Job(NamedTuple):
    """A shift, or a duty that takes the day, which a sick call could cut short."""

    day: date
    span: Span
    # When the nurse is recorded as having gone home: early, or at its end for one who stayed late.
    went_home_at: datetime | None


@transaction.atomic
def mark_absent(
    staff: StaffMember,
    first_day: date,
    last_day: date,
    *,
    since: time | None = None,
    missed_shift: bool = False,
    by: Actor,
) -> SickCall:
    """Take a sick call: store those days as approved sick leave. A day that is leave already stays as it is.

    The hours that were worked before the call stay worked: until the time `since`, or else until the nurse went home,
    or else until now. With `missed_shift`, the nurse did not come to the first shift at all. Either of those also
    corrects an earlier call with the same first day.

    No published roster changes. The nurse's shifts on those days stay in it, vacated, until a repair is published.
    """
    ward = staff.ward
    require_deputy(by, ward)
    require_possible_days(staff, first_day, last_day)
    _require_possible_sick_call(ward, first_day, last_day)
    if since and missed_shift:
        raise RefusedError(_("Give a time, or tick that the nurse did not come at all, but not both."), "since")
    lock_days_of(staff.nurse, first_day, last_day)

    days = days_of([staff.nurse_id], first_day - timedelta(SHIFT_REACH), last_day)
    is_time_given = since is not None or missed_shift
    earlier_call = _sickness_from(first_day, days.on(staff.nurse_id, first_day), ward) if is_time_given else None
    work = _work_reaching(first_day, (days_without(earlier_call) if earlier_call else days).of(staff.nurse_id), ward)
    stopped_at = _when_work_stopped(work, first_day, ward, since, missed_shift=missed_shift)
    is_days_work_over = stopped_at and any(job.day == first_day and job.span.end <= stopped_at for job in work)
    first_sick_day = first_day + timedelta(1) if is_days_work_over else first_day

    absences = {day: days.on(staff.nurse_id, day).absence for day in dates_from(first_sick_day, last_day)}
    on_leave = {day: absence for day, absence in absences.items() if absence and absence.takes_day}
    entries = [
        Leave(nurse=staff.nurse, kind=sickness_kind(ward), first_day=first, last_day=last)
        for first, last in stretches(absences.keys() - on_leave.keys())
    ]
    if earlier_call:
        entries.insert(0, copy(earlier_call))
    for sick_leave in entries:
        spare_begun_night(sick_leave, ward.now())
        if sick_leave.first_day == first_day and stopped_at:
            sick_leave.starts_at = _end_of_standing_work(work, stopped_at) or sick_leave.starts_at
        _store(sick_leave, ward, by)

    days_of_other_leave = [day for day, absence in on_leave.items() if not absence.kind.is_sickness]
    worked_until = _worked_until(work, first_day, stopped_at) if stopped_at else None
    return SickCall(first_sick_day, None if first_day in days_of_other_leave else worked_until, days_of_other_leave)


def _sickness_from(day: date, nurse_day: NurseDay, ward: Ward) -> Leave | None:
    """Return the sick leave with that first day which this ward entered, if there is any."""
    leave = nurse_day.absence.leave if nurse_day.absence else None
    is_own_sickness = leave is not None and leave.kind.is_sickness and leave.kind.ward_id == ward.pk
    return leave if leave and is_own_sickness and leave.first_day == day else None


def _store(sick_leave: Leave, ward: Ward, by: Actor) -> None:
    """Value the sick leave and store it. A night from a closed day that it cuts short is an adjustment."""
    work_out_value(sick_leave)
    first_day = sick_leave.first_day
    closed = ClosedPeriod.objects.filter(ward__staff__nurse=sick_leave.nurse_id, last_day__gte=first_day)
    store_as_approved(sick_leave, is_correction=not closed.exists(), by=by)
    # The same entry as for any leave: that the nurse was sick is private.
    audit("enter_leave", by, ward, nurse=sick_leave.nurse_id, first=first_day, last=sick_leave.last_day)


def _end_of_standing_work(work: Sequence[_Job], stopped_at: datetime) -> datetime | None:
    """Return the latest instant, not after the nurse stopped, that lies in any of the work or ends it."""
    return max((min(job.span.end, stopped_at) for job in work if job.span.start <= stopped_at), default=None)


def _worked_until(work: Sequence[_Job], first_day: date, stopped_at: datetime) -> datetime | None:
    """Return until when the first day's work stands, or a night that is cut short. None if neither was begun."""
    begun = [job for job in work if job.span.start < stopped_at]
    return _end_of_standing_work(
        [job for job in begun if job.day == first_day or job.span.end > stopped_at], stopped_at
    )


def _work_reaching(first_day: date, days: Mapping[date, NurseDay], ward: Ward) -> list[_Job]:
    """Return the work that is listed under the first day, after any from the day before that runs into it."""
    work = []
    for day, nurse_day in days.items():
        if day > first_day or nurse_day.is_cut_short:
            continue
        planned = nurse_day.shift or nurse_day.whole_day_duty
        if planned and planned.span.end > ward.midnight(first_day):
            early = (cut.span for cut in nurse_day.time_off if cut.record.kind == TimeRecord.Kind.EARLY)
            went_home_at = next((span.start for span in early if span.end == planned.span.end), None)
            work.append(_Job(day, planned.span, planned.span.end if nurse_day.has_stayed_late else went_home_at))
    return work


def _when_work_stopped(
    work: Sequence[_Job], first_day: date, ward: Ward, since: time | None, *, missed_shift: bool
) -> datetime | None:
    """Return the instant from which the nurse is sick, or None if they are so for the whole of the first day."""
    now = ward.now().replace(second=0, microsecond=0).astimezone(UTC)
    under_way = next((job for job in work if job.span.start <= now < job.span.end), None)
    if missed_shift:
        return under_way.span.start if under_way else None
    if since:
        # A time after midnight, during the night that is listed under the first day, is on the next date.
        instants = []
        for job in work:
            instant = ward.next_instant(job.span.start, since)
            if instant < job.span.end and (job.day == first_day or instant >= ward.midnight(first_day)):
                instants.append(instant)
        # Two nights in a row both hold that time. The one meant is the last that has come.
        past = [instant for instant in instants if instant <= now]
        return max(past) if past else min(instants, default=ward.instant_on(first_day, since))

    begun = [job for job in work if job.span.start <= now]
    went_home_at = begun[-1].went_home_at if begun else None
    if went_home_at and went_home_at <= now:
        return went_home_at
    is_about_now = first_day == ward.today() or (under_way is not None and under_way.day == first_day)
    return now if is_about_now else None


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
