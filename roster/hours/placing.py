"""Fit a new record among a nurse's shifts and other records. No rule is asked: the past can always be recorded."""

from collections.abc import Iterable
from datetime import date, timedelta

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from roster.days.day import NurseDay
from roster.days.reading import days_around
from roster.days.spans import Span, minutes_between
from roster.models.time_records import TimeRecord
from roster.notices.wording import describe_times, short_date
from wards.errors import RefusedError

_MOST_HOURS_OF_WORK = 24
_MOST_HOURS_ON_CALL = 48
# Work this near to a shift belongs to the shift's day.
_NEAR_A_SHIFT = timedelta(hours=1)


def place_record(record: TimeRecord, unpaid_minutes: int) -> None:
    """Set the record's day of the roster and its paid minutes, or refuse it if it does not fit. Nothing is saved."""
    staff = record.staff
    _require_possible_length(record)
    days = days_around([staff.nurse_id], start_date_of(record), end_date_of(record))
    shifts_in_ward = {shift.day: shift.span for _nurse, shift in days.shifts(staff.ward_id)}

    if record.is_cut:
        _place_in_shift(record, shifts_in_ward)
    else:
        _place_beside_shifts(record, shifts_in_ward, unpaid_minutes)
        _require_room_among_shifts(record, days.of(staff.nurse_id).values())
    _require_nurse_in_ward(record)
    _require_room_among_records(record)


def start_date_of(record: TimeRecord) -> date:
    """Return the date on the ward's clock when the record starts. Its day of the roster can be another."""
    return record.starts_at.astimezone(record.staff.ward.zone).date()


def end_date_of(record: TimeRecord) -> date:
    """Return the date on the ward's clock when the record ends."""
    return record.ends_at.astimezone(record.staff.ward.zone).date()


def overlapping_records(record: TimeRecord) -> QuerySet[TimeRecord]:
    """Return the nurse's other records, approved or waiting and in any ward, that share some time with this one."""
    nurse_records = TimeRecord.objects.approved_or_waiting().filter(staff__nurse=record.staff.nurse)
    return nurse_records.exclude(pk=record.pk).filter(starts_at__lt=record.ends_at, ends_at__gt=record.starts_at)


def overlap_refusal(record: TimeRecord, in_the_way: TimeRecord) -> RefusedError:
    """Return the refusal that names the record which is in the way, with its times on the clock of `record`'s ward."""
    values = {
        "kind": in_the_way.get_kind_display(),
        "times": describe_times(record.staff.ward, in_the_way.starts_at, in_the_way.ends_at),
    }
    message = _("This overlaps another record: %(kind)s, %(times)s.") % values
    if in_the_way.starts_at == record.starts_at and in_the_way.ends_at == record.ends_at:
        message += " " + _("To change its break or anything else, withdraw that one first.")
    return RefusedError(message, "start")


def _require_possible_length(record: TimeRecord) -> None:
    if record.ends_at <= record.starts_at:
        raise RefusedError(_("The end is not after the start. If it ended after midnight, say so."), "end")
    most_hours = _MOST_HOURS_ON_CALL if record.kind == TimeRecord.Kind.ON_CALL else _MOST_HOURS_OF_WORK
    if record.ends_at - record.starts_at > timedelta(hours=most_hours):
        raise RefusedError(_("One record can last %s hours at most.") % most_hours, "end")


def _place_in_shift(record: TimeRecord, shifts: dict[date, Span]) -> None:
    """Give time off the day of the shift that holds it, and its share of that shift's paid minutes."""
    for day, shift in shifts.items():
        if shift.start <= record.starts_at and record.ends_at <= shift.end:
            record.day = day
            record.minutes = shift.part(record.starts_at, record.ends_at).minutes
            return
    raise RefusedError(_("These times are not within her shift."), "start")


def _place_beside_shifts(record: TimeRecord, shifts: dict[date, Span], unpaid_minutes: int) -> None:
    """Give overtime or time on call its day, and its length less its break."""
    record.day = _day_of_roster(record, shifts)
    record.minutes = minutes_between(record.starts_at, record.ends_at) - unpaid_minutes
    if record.minutes <= 0:
        raise RefusedError(_("The break is as long as the work."), "unpaid_minutes")


def _day_of_roster(record: TimeRecord, shifts: dict[date, Span]) -> date:
    """Return the day of the earliest shift that overtime adjoins. Anything else belongs to the date of its start."""
    if record.is_overtime:
        for day, shift in sorted(shifts.items()):
            if shift.overlaps(record.starts_at - _NEAR_A_SHIFT, record.ends_at + _NEAR_A_SHIFT):
                return day
    return start_date_of(record)


def _require_room_among_shifts(record: TimeRecord, nurse_days: Iterable[NurseDay]) -> None:
    """Refuse a record that overlaps time spent on a shift or a duty. A part that was cut from a shift is free."""
    for nurse_day in nurse_days:
        for piece in nurse_day.pieces:
            if piece.record is None and piece.span.overlaps(record.starts_at, record.ends_at):
                times = describe_times(record.staff.ward, piece.span.start, piece.span.end)
                message = _("This overlaps a duty, %s.") if piece.duty else _("This overlaps her shift, %s.")
                raise RefusedError(message % times, "start")


def _require_nurse_in_ward(record: TimeRecord) -> None:
    staff = record.staff
    if not any(membership.overlaps(record.day, record.day) for membership in staff.memberships.all()):
        message = _("%(nurse)s is not in the ward on %(day)s.")
        raise RefusedError(message % {"nurse": staff.nurse, "day": short_date(record.day)}, "day")


def _require_room_among_records(record: TimeRecord) -> None:
    """Refuse a record that overlaps another of its sort, and a call-in while the nurse was not on call.

    The sorts are overtime, time off a shift, and being on call. Each can overlap the other two.
    """
    overlapped_records = list(overlapping_records(record))
    for overlapped in overlapped_records:
        is_same_sort = overlapped.is_overtime == record.is_overtime and overlapped.is_cut == record.is_cut
        if is_same_sort:
            raise overlap_refusal(record, overlapped)
    was_on_call = any(overlapped.kind == TimeRecord.Kind.ON_CALL for overlapped in overlapped_records)
    # A nurse cannot record being on call, so their own report is taken at its word until a manager decides.
    is_own_report = record.state == TimeRecord.State.REPORTED
    if record.kind == TimeRecord.Kind.CALLED_IN and not was_on_call and not is_own_report:
        message = _("She was not on call then. Record the time on call first, or choose “Came in extra”.")
        raise RefusedError(message, "kind")
