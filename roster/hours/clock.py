"""Turn a day and the times that a person typed into a record's instants."""

from datetime import UTC, date, datetime, time, timedelta

from django.utils.translation import gettext as _

from roster.models.hours import TimeRecord
from roster.notices.wording import short_date
from roster.worked.days import worked_days
from wards.errors import RefusedError
from wards.models import StaffMember, Ward

# A later time than this after her shift is far likelier an earlier one, typed by mistake.
_LONGEST_STAY = timedelta(hours=12)
Instants = tuple[datetime, datetime]


def instants_for(
    staff: StaffMember, kind: str, day: date, start: time | None, end: time | None, *, ends_next_day: bool
) -> Instants:
    """Staying late and leaving early are placed by her shift of that day. The other kinds start on the day itself."""
    ward = staff.ward
    if kind not in (TimeRecord.Kind.LATE, *TimeRecord.CUTS):
        first, last = _needed(start, "start"), _needed(end, "end")
        return _at(ward, day, first), _at(ward, day + timedelta(ends_next_day or last == time()), last)
    worked = worked_days(ward.staff.filter(pk=staff.pk), day, day).get((staff.pk, day))
    if worked is None or worked.shift is None:
        raise RefusedError(
            _("%(nurse)s has no published shift on %(day)s.") % {"nurse": staff.nurse, "day": short_date(day)}, "day"
        )
    shift = worked.shift
    if kind == TimeRecord.Kind.LATE:
        until = _next(ward, shift.end, _needed(end, "end"))
        if not shift.end < until <= shift.end + _LONGEST_STAY:
            raise RefusedError(
                _("That is not after her shift, which ends at %s.") % f"{shift.end.astimezone(ward.zone):%H:%M}", "end"
            )
        return shift.end, until
    if start is None and end is None:
        raise RefusedError(_("Give the time."), "start")
    after_start = shift.start + timedelta(minutes=1)
    return (
        shift.start if start is None else _next(ward, shift.start, start),
        shift.end if end is None else _next(ward, after_start, end),
    )


def _needed(clock: time | None, field: str) -> time:
    if clock is None:
        raise RefusedError(_("Give the time."), field)
    return clock


def _at(ward: Ward, day: date, clock: time) -> datetime:
    return datetime.combine(day, clock, ward.zone).astimezone(UTC)


def _next(ward: Ward, since: datetime, clock: time) -> datetime:
    """When the ward's clock first shows that time, from then on."""
    day = since.astimezone(ward.zone).date()
    return next(instant for ahead in (0, 1) if (instant := _at(ward, day + timedelta(ahead), clock)) >= since)
