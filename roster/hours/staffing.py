"""Planned against worked hours for each shift, and patients for each nurse."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from functools import partial
from itertools import chain

from django.db import transaction
from django.utils.translation import gettext_lazy as _

from roster.files.tables import Value, as_csv, as_workbook, in_decimal_hours
from roster.models import audit
from roster.models.hours import PatientCount
from roster.worked.days import days_around
from roster.worked.spans import Span, span_of
from solver.vocabulary import SHIFT_REACH
from wards.access import Actor, require_manager
from wards.models import ShiftType, Ward
from wards.periods import Period, dates_from

_HEADINGS = {
    "date": _("Date"),
    "shift": _("Shift"),
    "planned": _("Planned"),
    "worked": _("Worked"),
    "nurses": _("Nurses"),
    "patients": _("Patients"),
    "patients_per_nurse": _("Patients for each nurse"),
    "limit": _("Limit"),
}


@dataclass
class StaffedShift:
    day: date
    shift_type: ShiftType
    span: Span
    # Minutes.
    planned: int = 0
    worked: int = 0
    # How many were there on average, without trainees.
    present: float = 0
    patients: int | None = None

    @property
    def nurses(self) -> Decimal:
        return Decimal(f"{self.present:.2f}")

    @property
    def patients_each(self) -> Decimal | None:
        return Decimal(f"{self.patients / self.present:.2f}") if self.patients is not None and self.present else None

    @property
    def is_over_limit(self) -> bool:
        limit = self.shift_type.patient_limit
        return bool(limit and self.patients and self.patients > limit * self.present + 1e-9)

    def add(self, span: Span, *, is_trainee: bool) -> None:
        self.worked += span.minutes
        self.present += 0 if is_trainee else (span.end - span.start) / (self.span.end - self.span.start)


def staffing(ward: Ward, period: Period) -> dict[ShiftType, list[StaffedShift]]:
    """Overtime counts toward the shifts that it falls in, by the clock; or outside them all, toward the nearest."""
    shift_types = list(ward.shift_types.all())
    shifts = {
        (each.pk, day): StaffedShift(day, each, Span(*each.instants(day), 0))
        for day in dates_from(period.start - timedelta(SHIFT_REACH), period.day_after)
        for each in shift_types
    }
    for (_staff, day), worked in days_around(ward.staff.all(), period.start, period.end).items():
        if worked.planned and worked.shift_type:
            own = shifts[worked.shift_type, day]
            own.planned += worked.planned.minutes
            for span in worked.on_shift:
                own.add(span, is_trainee=worked.is_trainee)
        for span in map(span_of, worked.overtime):
            in_use = [each for each in shifts.values() if not each.shift_type.retired]
            for part in span.cut_at(instant for each in in_use for instant in (each.span.start, each.span.end)):
                min(in_use, key=partial(_distance, part, worked.shift_type)).add(part, is_trainee=worked.is_trainee)
    for count in PatientCount.objects.filter(shift_type__ward=ward, day__range=(period.start, period.end)):
        shifts[count.shift_type_id, count.day].patients = count.patients
    report = {each: [shifts[each.pk, day] for day in period.dates] for each in shift_types}
    return {each: days for each, days in report.items() if not each.retired or any(day.planned for day in days)}


def _distance(part: Span, own_type: int | None, shift: StaffedShift) -> tuple[timedelta, bool]:
    """Less than nothing for a shift that holds it. Of two that do, her own comes first."""
    gap = max(shift.span.start - part.end, part.start - shift.span.end)
    return max(gap, timedelta(minutes=-1)), shift.shift_type.pk != own_type


def export_staffing(ward: Ward, period: Period, *, as_xlsx: bool, by: Actor) -> bytes:
    require_manager(by, ward)
    shifts = sorted(chain.from_iterable(staffing(ward, period).values()), key=lambda each: each.day)
    rows: list[list[Value]] = [
        [
            each.day,
            each.shift_type.code,
            *map(in_decimal_hours, (each.planned, each.worked)),
            each.nurses,
            each.patients,
            each.patients_each,
            each.shift_type.patient_limit,
        ]
        for each in shifts
    ]
    return (
        as_workbook(period.key, [list(map(str, _HEADINGS.values())), *rows])
        if as_xlsx
        else as_csv([list(_HEADINGS), *rows])
    )


@transaction.atomic
def set_patients(
    ward: Ward, counts: Mapping[tuple[ShiftType, date], int | None], most: Mapping[ShiftType, int | None], *, by: Actor
) -> None:
    require_manager(by, ward)
    for (shift_type, day), patients in counts.items():
        if patients is None:
            PatientCount.objects.filter(shift_type=shift_type, day=day).delete()
        else:
            PatientCount.objects.update_or_create(shift_type=shift_type, day=day, defaults={"patients": patients})
    for shift_type, limit in most.items():
        ward.shift_types.filter(pk=shift_type.pk).update(patient_limit=limit)
    audit("set_patients", by, ward)
