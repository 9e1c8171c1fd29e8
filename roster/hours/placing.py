"""Fit a new record among a nurse's shifts and other records. No rule is asked: the past can always be recorded."""

from datetime import date, timedelta

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from roster.models.hours import TimeRecord
from roster.notices.wording import short_date, times_of
from roster.worked.days import days_around
from roster.worked.spans import Span, minutes_between
from wards.errors import RefusedError

LONGEST_WORK, LONGEST_ON_CALL = timedelta(hours=24), timedelta(hours=48)
# Work this near to a shift belongs to the shift's day.
_ADJOINING = timedelta(hours=1)


def place(record: TimeRecord, unpaid_minutes: int) -> None:
    """Set its day and its minutes, or refuse it."""
    staff, start, end = record.staff, record.starts_at, record.ends_at
    if end <= start:
        raise RefusedError(_("The end is not after the start. If it ended after midnight, say so."), "end")
    longest = LONGEST_ON_CALL if record.kind == TimeRecord.Kind.ON_CALL else LONGEST_WORK
    if end - start > longest:
        raise RefusedError(_("One record can last %s hours at most.") % (longest // timedelta(hours=1)), "end")
    first, last = (instant.astimezone(staff.ward.zone).date() for instant in (start, end))
    days = days_around(staff.nurse.staff.all(), first, last)
    shifts = {day: worked.shift for (key, day), worked in days.items() if key == staff.pk and worked.shift}
    if record.is_cut:
        _place_in_shift(record, shifts)
    else:
        near = (day for day, shift in sorted(shifts.items()) if shift.overlaps(start - _ADJOINING, end + _ADJOINING))
        record.day = next(near, first) if record.is_overtime else first
        record.minutes = minutes_between(start, end) - unpaid_minutes
        if record.minutes <= 0:
            raise RefusedError(_("The break is as long as the work."), "unpaid_minutes")
        if clash := next(
            (span for worked in days.values() for span in worked.on_shift if span.overlaps(start, end)), None
        ):
            raise RefusedError(
                _("This overlaps her shift, %s.") % times_of(staff.ward, clash.start, clash.end), "start"
            )
    if not any(dates.overlaps(record.day, record.day) for dates in staff.memberships.all()):
        raise RefusedError(
            _("%(nurse)s is not in the ward on %(day)s.") % {"nurse": staff.nurse, "day": short_date(record.day)}, "day"
        )
    _require_room_among_records(record)


def _place_in_shift(record: TimeRecord, shifts: dict[date, Span]) -> None:
    for day, shift in shifts.items():
        if shift.start <= record.starts_at and record.ends_at <= shift.end:
            record.day, record.minutes = day, shift.part(record.starts_at, record.ends_at).minutes
            return
    raise RefusedError(_("These times are not within her shift."), "start")


def overlapping(record: TimeRecord) -> QuerySet[TimeRecord]:
    hers = TimeRecord.objects.standing().filter(staff__nurse=record.staff.nurse).exclude(pk=record.pk)
    return hers.filter(starts_at__lt=record.ends_at, ends_at__gt=record.starts_at)


def overlap_refusal(record: TimeRecord, other: TimeRecord) -> RefusedError:
    values = {"kind": other.get_kind_display(), "times": times_of(record.staff.ward, other.starts_at, other.ends_at)}
    return RefusedError(_("This overlaps another record: %(kind)s, %(times)s.") % values, "start")


def _require_room_among_records(record: TimeRecord) -> None:
    """Work, time off a shift and being on call can each overlap the others, and never their own sort."""
    others = list(overlapping(record))
    for other in others:
        if (other.is_overtime, other.is_cut) == (record.is_overtime, record.is_cut):
            raise overlap_refusal(record, other)
    if record.kind == TimeRecord.Kind.CALLED_IN and not any(each.kind == TimeRecord.Kind.ON_CALL for each in others):
        raise RefusedError(
            _("She was not on call then. Record the time on call first, or choose “Came in extra”."), "kind"
        )
