"""Guard the days that payroll has had. Only a correction changes them, and it becomes an adjustment."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, timedelta

from django.utils.formats import date_format
from django.utils.translation import gettext as _

from roster.models import Leave, Version
from roster.models.hours import TimeRecord
from roster.worked.spans import span_of
from roster.worked.totals import Minutes, daily_minutes
from solver.vocabulary import SHIFT_REACH
from wards.errors import RefusedError
from wards.models import Nurse, Ward


def last_closed_day(ward: Ward) -> date:
    return ward.closed_periods.values_list("last_day", flat=True).last() or date.min


def closed_refusal(ward: Ward, advice: str, field: str | None = None) -> RefusedError:
    closed = _("The hours of %(ward)s are closed up to %(day)s, so nothing was stored.")
    return RefusedError(f"{closed % {'ward': ward, 'day': date_format(last_closed_day(ward))}} {advice}", field)


@contextmanager
def changing_hours(nurse: Nurse, first: date, last: date, *, is_correction: bool = False) -> Iterator[None]:
    """Around a change to those days of hers, in a transaction. It locks her, as closing a period does."""
    nurse.lock()
    watched = []
    for staff in nurse.staff.filter(ward__closed_periods__last_day__gte=first).distinct().select_related("ward"):
        closed = last_closed_day(staff.ward)
        span = (first, min(closed, last + timedelta(SHIFT_REACH)))
        watched.append((staff, closed, span, daily_minutes(staff.ward, *span, nurse)))
    yield
    for staff, closed, span, before in watched:
        # Days before the first closed period never went to payroll from here.
        since = staff.ward.closed_periods.values_list("first_day", flat=True)[0]
        after, change = daily_minutes(staff.ward, *span, nurse), Minutes()
        keys = sorted(key for key in before | after if key[1] >= since and before.get(key) != after.get(key))
        for key in keys:
            change.update(after.get(key, {}))
            change.subtract(before.get(key, {}))
        if keys and not is_correction:
            raise closed_refusal(
                staff.ward,
                _("A manager can enter it as a correction, which payroll gets as an adjustment in the next period."),
                "is_correction",
            )
        if changed := {column: minutes for column, minutes in change.items() if minutes}:
            staff.adjustments.create(corrected_day=keys[0][1], booked_on=closed + timedelta(1), minutes=changed)


def refuse_rewriting(version: Version) -> None:
    """A new version may change no closed hours, and put no shift over recorded overtime."""
    ward = version.roster.ward
    added, replaced = (
        set(cells.filter(shift_type__isnull=False).values_list("nurse", "day", "starts_at", "ends_at"))
        for cells in (version.added, version.replaced)
    )
    if closed := list(ward.closed_periods.values_list("first_day", "last_day")):
        opens, closes = ward.midnight(closed[0][0]), ward.midnight(closed[-1][1] + timedelta(1))
        for nurse, day, start, end in added ^ replaced:
            # A shift that leave has freed her from was not counted as worked.
            if (
                start
                and end
                and start < closes
                and end > opens
                and not Leave.objects.approved().touching(day, day).filter(nurse=nurse).exists()
            ):
                raise closed_refusal(ward, _("Leave those days as they are, and record a correction under Hours."))
    period = version.roster.period
    near = TimeRecord.objects.approved().filter(kind__in=TimeRecord.OVERTIME, staff__nurse__staff__ward=ward)
    for record in near.filter(day__range=(period.day_before, period.end + timedelta(SHIFT_REACH))).select_related(
        "staff__nurse"
    ):
        for nurse, day, start, end in added - replaced:
            if nurse == record.staff.nurse_id and start and end and span_of(record).overlaps(start, end):
                overlap = _(
                    "This cannot be published. The shift of %(nurse)s on %(day)s overlaps her recorded overtime."
                )
                raise RefusedError(overlap % {"nurse": record.staff.nurse, "day": date_format(day)})
