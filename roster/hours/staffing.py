"""The staffing report: planned against worked hours for each shift, and patients for each nurse."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from itertools import chain

from django.db import transaction
from django.utils.translation import gettext_lazy as _

from roster.days.day import NurseDay, PieceKind
from roster.days.reading import days_around, nurses_of
from roster.days.spans import Span
from roster.files.tables import TableValue, as_csv, as_workbook, in_decimal_hours
from roster.models import audit
from roster.models.hours import PatientCount
from roster.models.rosters import ShiftRole
from solver.vocabulary import SHIFT_REACH
from wards.access import Actor, require_manager
from wards.models import ShiftType, Ward
from wards.periods import Period, dates_from

# The export's columns, in order. Each has a name for programs, and a heading for people.
_COLUMNS = {
    "date": _("Date"),
    "shift": _("Shift"),
    "planned": _("Planned"),
    "worked": _("Worked"),
    "nurses": _("Nurses"),
    "patients": _("Patients"),
    "patients_per_nurse": _("Patients for each nurse"),
    "limit": _("Limit"),
}
# Parts of a shift add up as floats. This keeps a shift that is exactly at its limit from seeming to be over it.
_FLOAT_TOLERANCE = 1e-9
# How far overtime is from any shift that holds it: nearer than from a shift that it only adjoins, which is at zero.
_DISTANCE_INSIDE_SHIFT = timedelta(minutes=-1)


@dataclass
class StaffedShift:
    """One shift of one day, with the work that was planned and done in it by all its nurses together."""

    day: date
    shift_type: ShiftType
    # When the shift starts and ends. The span's minutes are not used.
    span: Span
    planned_minutes: int = 0
    worked_minutes: int = 0
    # How many nurses were there on average, without trainees.
    nurses_present: float = 0
    # None until a manager has entered the number.
    patients: int | None = None

    @property
    def patients_per_nurse(self) -> Decimal | None:
        """The patients for each nurse present, to two places. None without a number of patients, or without nurses."""
        if self.patients is None or not self.nurses_present:
            return None
        return _to_two_places(self.patients / self.nurses_present)

    @property
    def is_over_limit(self) -> bool:
        """Whether the nurses had more patients each than the shift type's limit, if it has one."""
        limit = self.shift_type.patient_limit
        if not limit or not self.patients:
            return False
        return self.patients > limit * self.nurses_present + _FLOAT_TOLERANCE

    def add_work(self, work: Span, *, is_trainee: bool) -> None:
        """Count a stretch of one nurse's work. Half a shift is half a nurse present, and a trainee adds only hours."""
        self.worked_minutes += work.minutes
        if not is_trainee:
            shift_length = self.span.end - self.span.start
            self.nurses_present += (work.end - work.start) / shift_length


# Each shift type's shifts, one for each day of the period.
StaffingReport = dict[ShiftType, list[StaffedShift]]
# The patients of single shifts, and the most patients for each nurse on a shift type. None takes a number away.
PatientCounts = Mapping[tuple[ShiftType, date], int | None]
PatientLimits = Mapping[ShiftType, int | None]
# By the id of the shift type, and the day.
_ShiftsByTypeAndDay = dict[tuple[int, date], StaffedShift]


def staffing_report(ward: Ward, period: Period) -> StaffingReport:
    """Return how each shift of the period was staffed. A retired shift type is left out unless it was planned.

    Overtime counts toward the shifts that it falls in, by the clock; or outside them all, toward the nearest.
    """
    shift_types = list(ward.shift_types.all())
    shifts = _empty_shifts_around(period, shift_types)
    shifts_in_use = [shift for shift in shifts.values() if not shift.shift_type.retired]
    days = days_around(nurses_of(ward), period.start, period.end)
    # A shift keeps the times that it was published with, though its type may have been edited since.
    nurse_days = [nurse_day for own_days in days.by_nurse.values() for nurse_day in own_days.values()]
    for nurse_day in nurse_days:
        cell = nurse_day.cell_in(ward.pk)
        if cell and cell.shift:
            shifts[cell.shift.shift_type.pk, cell.shift.day].span = cell.shift.span
    for nurse_day in nurse_days:
        _add_day(nurse_day, ward, shifts, shifts_in_use or list(shifts.values()))
    for count in PatientCount.objects.filter(shift_type__ward=ward, day__range=(period.start, period.end)):
        shifts[count.shift_type_id, count.day].patients = count.patients

    report = {}
    for shift_type in shift_types:
        shifts_of_type = [shifts[shift_type.pk, day] for day in period.dates]
        if not shift_type.retired or any(shift.planned_minutes for shift in shifts_of_type):
            report[shift_type] = shifts_of_type
    return report


def all_shifts(report: StaffingReport) -> list[StaffedShift]:
    """Return every shift of the report, by shift type and then by day."""
    return list(chain.from_iterable(report.values()))


def _empty_shifts_around(period: Period, shift_types: list[ShiftType]) -> _ShiftsByTypeAndDay:
    """Return a shift without work for each shift type, on each day that `days_around` reads for the period."""
    shifts = {}
    for day in dates_from(period.start - timedelta(days=SHIFT_REACH), period.day_after):
        for shift_type in shift_types:
            start, end = shift_type.instants(day)
            shifts[shift_type.pk, day] = StaffedShift(day, shift_type, Span(start, end, minutes=0))
    return shifts


def _add_day(nurse_day: NurseDay, ward: Ward, shifts: _ShiftsByTypeAndDay, shifts_in_use: list[StaffedShift]) -> None:
    """Count one nurse's shift and overtime in the ward. A duty is no care of patients, and is left out."""
    cell = nurse_day.cell_in(ward.pk)
    published = cell.shift if cell else None
    is_trainee = published is not None and published.role == ShiftRole.TRAINEE
    own_shift = shifts[published.shift_type.pk, published.day] if published else None
    if published and own_shift:
        own_shift.planned_minutes += published.span.minutes

    for piece in nurse_day.pieces:
        if piece.ward_id != ward.pk:
            continue
        if piece.kind == PieceKind.SHIFT and own_shift:
            own_shift.add_work(piece.span, is_trainee=is_trainee)
        elif piece.kind == PieceKind.OVERTIME:
            own_type_id = published.shift_type.pk if published else None
            _add_overtime(piece.span, shifts_in_use, own_type_id, is_trainee=is_trainee)


def _add_overtime(overtime: Span, shifts: list[StaffedShift], own_type_id: int | None, *, is_trainee: bool) -> None:
    """Cut the overtime wherever a shift starts or ends, and count each part toward its nearest shift."""
    edges = []
    for shift in shifts:
        edges += [shift.span.start, shift.span.end]
    for part in overtime.cut_at(edges):
        _nearest_shift(part, shifts, own_type_id).add_work(part, is_trainee=is_trainee)


def _nearest_shift(part: Span, shifts: list[StaffedShift], own_shift_type_id: int | None) -> StaffedShift:
    """Return the shift that holds that part of some overtime, or else the nearest. The nurse's own type wins a tie."""

    def rank(shift: StaffedShift) -> tuple[timedelta, bool]:
        # Negative if the two overlap.
        gap = max(shift.span.start - part.end, part.start - shift.span.end)
        distance = max(gap, _DISTANCE_INSIDE_SHIFT)
        is_other_type = shift.shift_type.pk != own_shift_type_id
        return distance, is_other_type

    return min(shifts, key=rank)


def _to_two_places(number: float) -> Decimal:
    return Decimal(f"{number:.2f}")


def export_staffing(ward: Ward, period: Period, *, as_xlsx: bool, by: Actor) -> bytes:
    """Return the report as a workbook or as CSV, with a row for each shift of each day.

    The CSV's headings are for programs, and so are the same in every language.
    """
    require_manager(by, ward)
    shifts = sorted(all_shifts(staffing_report(ward, period)), key=lambda shift: shift.day)
    rows = [_export_row(shift) for shift in shifts]
    if not as_xlsx:
        return as_csv([list(_COLUMNS), *rows])
    headings = [str(heading) for heading in _COLUMNS.values()]
    return as_workbook(period.key, [headings, *rows])


def _export_row(shift: StaffedShift) -> list[TableValue]:
    """Return the shift's value in each of `_COLUMNS`."""
    return [
        shift.day,
        shift.shift_type.code,
        in_decimal_hours(shift.planned_minutes),
        in_decimal_hours(shift.worked_minutes),
        _to_two_places(shift.nurses_present),
        shift.patients,
        shift.patients_per_nurse,
        shift.shift_type.patient_limit,
    ]


@transaction.atomic
def set_patients(ward: Ward, counts: PatientCounts, limits: PatientLimits, *, by: Actor) -> None:
    """Store those numbers of patients and those limits. Any that are not given stay as they are."""
    require_manager(by, ward)
    for (shift_type, day), patients in counts.items():
        if patients is None:
            PatientCount.objects.filter(shift_type=shift_type, day=day).delete()
        else:
            PatientCount.objects.update_or_create(shift_type=shift_type, day=day, defaults={"patients": patients})
    for shift_type, limit in limits.items():
        ward.shift_types.filter(pk=shift_type.pk).update(patient_limit=limit)
    audit("set_patients", by, ward)
