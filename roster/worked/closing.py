"""Guard the days that payroll has had. Only a correction changes them, and it becomes an adjustment."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import NamedTuple
from uuid import UUID

from django.db.models import QuerySet
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from roster.models import Assignment, Leave, Roster, TimeRecord, Version
from roster.worked.days import StaffIdAndDay
from roster.worked.spans import span_of
from roster.worked.totals import MinutesByColumn, daily_minutes
from solver.vocabulary import SHIFT_REACH
from wards.errors import RefusedError
from wards.models import Nurse, StaffMember, Ward


@dataclass(frozen=True)
class _WatchedDays:
    """The closed days of one staff member that a change could touch, and their minutes before it."""

    staff: StaffMember
    first_day: date
    last_day: date
    minutes_before: dict[StaffIdAndDay, MinutesByColumn]
    # The day after the ward's last closed one.
    first_open_day: date


class _ShiftTimes(NamedTuple):
    """All that matters of a published shift to the nurse's hours."""

    nurse_id: UUID
    day: date
    starts_at: datetime
    ends_at: datetime


def last_closed_day(ward: Ward) -> date:
    """Return the last day whose hours have gone to payroll, or `date.min` if the ward has closed no period."""
    return ward.closed_periods.values_list("last_day", flat=True).last() or date.min


def closed_refusal(ward: Ward, advice: str, field: str | None = None) -> RefusedError:
    """Return the refusal of a change to closed days. `advice` says what to do instead, and `field` where to show it."""
    values = {"ward": ward, "day": date_format(last_closed_day(ward))}
    reason = _("The hours of %(ward)s are closed up to %(day)s, so nothing was stored.") % values
    return RefusedError(f"{reason} {advice}", field)


@contextmanager
def guard_closed_hours(nurse: Nurse, first: date, last: date, *, is_correction: bool = False) -> Iterator[None]:
    """Guard a block that changes the nurse's leave or time records from `first` to `last`.

    The nurse's minutes on closed days are compared before and after the block, in each of their wards. A difference is
    refused, unless the change is a correction, in which case it is stored as an adjustment.

    Use it in a transaction, which takes a refused change back. It locks the nurse, as closing a period does.
    """
    nurse.lock()
    staff_with_closed_days = nurse.staff.filter(ward__closed_periods__last_day__gte=first).distinct()
    watched_in_each_ward = [
        _watch_closed_days(staff, nurse, first, last) for staff in staff_with_closed_days.select_related("ward")
    ]
    yield
    for watched in watched_in_each_ward:
        _refuse_or_adjust(watched, nurse, is_correction=is_correction)


def _watch_closed_days(staff: StaffMember, nurse: Nurse, first: date, last: date) -> _WatchedDays:
    """Read the nurse's minutes in one ward, on the closed days that a change from `first` to `last` could touch."""
    closed_until = last_closed_day(staff.ward)
    # A shift that is listed under the last day can end on a later one.
    last_watched = min(closed_until, last + timedelta(days=SHIFT_REACH))
    return _WatchedDays(
        staff=staff,
        first_day=first,
        last_day=last_watched,
        minutes_before=daily_minutes(staff.ward, first, last_watched, nurse),
        first_open_day=closed_until + timedelta(days=1),
    )


def _refuse_or_adjust(watched: _WatchedDays, nurse: Nurse, *, is_correction: bool) -> None:
    """Read the watched days again. Refuse any difference, or for a correction store it as one adjustment."""
    staff = watched.staff
    # Days before the first closed period never went to payroll from here.
    first_closed_day = staff.ward.closed_periods.values_list("first_day", flat=True)[0]
    before = watched.minutes_before
    after = daily_minutes(staff.ward, watched.first_day, watched.last_day, nurse)

    changed_days = []
    difference = MinutesByColumn()
    for staff_id, day in sorted(before | after):
        old_minutes = before.get((staff_id, day), MinutesByColumn())
        new_minutes = after.get((staff_id, day), MinutesByColumn())
        if day >= first_closed_day and old_minutes != new_minutes:
            changed_days.append(day)
            difference.update(new_minutes)
            difference.subtract(old_minutes)

    if changed_days and not is_correction:
        advice = _("A manager can enter it as a correction, which payroll gets as an adjustment in the next period.")
        raise closed_refusal(staff.ward, advice, "is_correction")
    adjusted_minutes = {column: minutes for column, minutes in difference.items() if minutes}
    if adjusted_minutes:
        staff.adjustments.create(
            corrected_day=changed_days[0], booked_on=watched.first_open_day, minutes=adjusted_minutes
        )


def refuse_rewriting(version: Version) -> None:
    """Refuse a newly stored version if it changes closed hours, or puts a shift over recorded overtime."""
    added = _timed_shifts(version.added.shifts())
    replaced = _timed_shifts(version.replaced.shifts())
    # A shift in both sets keeps its times, and only has a new duty or label.
    new_shifts = added - replaced
    removed_shifts = replaced - added
    _refuse_shifts_in_closed_days(version.roster.ward, new_shifts | removed_shifts)
    _refuse_shifts_over_overtime(version.roster, new_shifts)


def _timed_shifts(shifts: QuerySet[Assignment]) -> set[_ShiftTimes]:
    timed_shifts = set()
    for nurse_id, day, starts_at, ends_at in shifts.values_list("nurse", "day", "starts_at", "ends_at"):
        if starts_at and ends_at:
            timed_shifts.add(_ShiftTimes(nurse_id, day, starts_at, ends_at))
    return timed_shifts


def _refuse_shifts_in_closed_days(ward: Ward, changed_shifts: Iterable[_ShiftTimes]) -> None:
    """Refuse if any of the shifts that a version adds or removes has minutes in the ward's closed days."""
    closed_periods = list(ward.closed_periods.values_list("first_day", "last_day"))
    if not closed_periods:
        return
    first_day = min(first for first, _last in closed_periods)
    last_day = max(last for _first, last in closed_periods)
    closed_from = ward.midnight(first_day)
    closed_until = ward.midnight(last_day + timedelta(days=1))
    for shift in changed_shifts:
        touches_closed_days = shift.starts_at < closed_until and shift.ends_at > closed_from
        # A shift that leave has freed the nurse from was not counted as worked.
        if touches_closed_days and not _is_on_leave(shift.nurse_id, shift.day):
            raise closed_refusal(ward, _("Leave those days as they are, and record a correction under Hours."))


def _is_on_leave(nurse_id: UUID, day: date) -> bool:
    return Leave.objects.approved().with_days_between(day, day).filter(nurse=nurse_id).exists()


def _refuse_shifts_over_overtime(roster: Roster, new_shifts: set[_ShiftTimes]) -> None:
    """Refuse if a new shift overlaps overtime that is recorded for its nurse, in this ward or another."""
    period = roster.period
    nearby_days = (period.day_before, period.end + timedelta(days=SHIFT_REACH))
    overtime = TimeRecord.objects.approved().filter(kind__in=TimeRecord.OVERTIME, staff__nurse__staff__ward=roster.ward)
    for record in overtime.filter(day__range=nearby_days).select_related("staff__nurse"):
        for shift in new_shifts:
            if shift.nurse_id == record.staff.nurse_id and span_of(record).overlaps(shift.starts_at, shift.ends_at):
                message = _(
                    "This cannot be published. The shift of %(nurse)s on %(day)s overlaps her recorded overtime."
                )
                raise RefusedError(message % {"nurse": record.staff.nurse, "day": date_format(shift.day)})
