"""Turn a day and the times that a person typed into a record's instants."""

from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from django.utils.translation import gettext as _

from roster.days.reading import day_of
from roster.days.spans import Span
from roster.models.time_records import TimeRecord
from roster.notices.wording import short_date
from wards.errors import RefusedError
from wards.models import StaffMember, Ward

# A later time than this after the shift is far likelier an earlier one, typed by mistake.
_LONGEST_STAY = timedelta(hours=12)
_MIDNIGHT = time(0)


class RecordInstants(NamedTuple):
    """When a time record starts and ends, in UTC."""

    start: datetime
    end: datetime


def record_instants(
    staff: StaffMember, kind: str, day: date, start: time | None, end: time | None, *, ends_next_day: bool
) -> RecordInstants:
    """Return when a record of that kind starts and ends, from times on the ward's clock.

    Staying late and time off a shift are placed by the nurse's shift of that day. The other kinds start on the day
    itself, and only they heed `ends_next_day`.
    """
    ward = staff.ward
    if kind == TimeRecord.Kind.LATE:
        return _instants_after_shift(ward, _published_shift(staff, day), end)
    if kind in TimeRecord.CUTS:
        return _instants_in_shift(ward, _published_shift(staff, day), start, end)

    start = _require_time(start, "start")
    end = _require_time(end, "end")
    end_day = day
    if ends_next_day or end == _MIDNIGHT:
        end_day += timedelta(days=1)
    return RecordInstants(ward.instant_on(day, start), ward.instant_on(end_day, end))


def _published_shift(staff: StaffMember, day: date) -> Span:
    """Return the nurse's published shift of that day. Refuse if there is none, or if it no longer stands."""
    nurse_day = day_of(staff.nurse_id, day)
    shift = nurse_day.shift_in(staff.ward_id)
    if shift is None and nurse_day.whole_day_duty:
        message = _("%(nurse)s has a duty on %(day)s, and no shift. A manager can change its times under Leave.")
        raise RefusedError(message % {"nurse": staff.nurse, "day": short_date(day)}, "day")
    if shift is None:
        message = _("%(nurse)s has no published shift on %(day)s.")
        raise RefusedError(message % {"nurse": staff.nurse, "day": short_date(day)}, "day")
    return shift.span


def _instants_after_shift(ward: Ward, shift: Span, end: time | None) -> RecordInstants:
    """Return the stretch from the end of the shift until the time at which the nurse left."""
    left_at = ward.next_instant(shift.end, _require_time(end, "end"))
    if not shift.end < left_at <= shift.end + _LONGEST_STAY:
        shift_end = f"{shift.end.astimezone(ward.zone):%H:%M}"
        raise RefusedError(_("That is not after her shift, which ends at %s.") % shift_end, "end")
    return RecordInstants(shift.end, left_at)


def _instants_in_shift(ward: Ward, shift: Span, start: time | None, end: time | None) -> RecordInstants:
    """Return the part of the shift between those times. One may be None, for the shift's own start or end."""
    if start is None and end is None:
        raise RefusedError(_("Give the time."), "start")
    starts_at = shift.start
    if start is not None:
        starts_at = ward.next_instant(shift.start, start)
    ends_at = shift.end
    if end is not None:
        # A shift of 24 hours starts and ends at the same time on the clock, and here its end is meant.
        just_after_start = shift.start + timedelta(minutes=1)
        ends_at = ward.next_instant(just_after_start, end)
    return RecordInstants(starts_at, ends_at)


def _require_time(clock_time: time | None, field: str) -> time:
    """Return the time, or refuse beside that field of the form if none was typed."""
    if clock_time is None:
        raise RefusedError(_("Give the time."), field)
    return clock_time
