"""What a nurse may know of their colleagues: when they work, and never why they do not."""

from dataclasses import dataclass
from datetime import date, timedelta
from uuid import UUID

from django.db.models import Max, QuerySet

from roster.models import Assignment, Duty
from roster.planning.grid.cells import GridCell, GridRow
from roster.planning.publishing.shown_shifts import ShownShift, shown_shifts, standing_shifts
from roster.planning.snapshot.contents import read_contents
from roster.web.styles import day_classes
from solver.vocabulary import OFF
from wards.models import StaffMember, Ward
from wards.periods import Period

# Two shifts that overlap by no more than this only hand over to each other.
_HANDOVER = timedelta(hours=1)


@dataclass(frozen=True)
class ShiftTeam:
    """The nurses on one shift of one day."""

    # The first member's, for the shift's code, title and times.
    shift: ShownShift
    members: list[ShownShift]


@dataclass(frozen=True)
class GridForNurse:
    """A ward's published period, as one of its nurses may see it."""

    # Each day of the period, with the stylesheet's classes for its column.
    day_css: dict[date, str]
    # The nurse's own row comes first.
    rows: list[GridRow]
    # One shift of each type that is published in the period.
    legend: list[ShownShift]


def teams_on(ward: Ward, day: date) -> list[ShiftTeam]:
    """Return who is on each of the ward's shifts that day, the earliest shift first."""
    shifts = standing_shifts().filter(ward=ward, day=day).order_by("starts_at", "nurse__name")
    shifts_by_code: dict[str, list[ShownShift]] = {}
    for shift in shown_shifts(shifts):
        shifts_by_code.setdefault(shift.code, []).append(shift)
    return [ShiftTeam(members[0], members) for members in shifts_by_code.values()]


def shifts_alongside(shift: ShownShift) -> list[ShownShift]:
    """Return the shifts of everyone else in the ward that share more than a handover with this one, by name."""
    days_around = (shift.day - timedelta(1), shift.day + timedelta(1))
    near = standing_shifts().filter(ward=shift.ward, day__range=days_around)
    colleagues_shifts = shown_shifts(near.exclude(nurse=shift.nurse_id).order_by("nurse__name"))
    return [other_shift for other_shift in colleagues_shifts if _time_shared(shift, other_shift) > _HANDOVER]


def grid_for(staff: StaffMember, period: Period) -> GridForNurse:
    """Return the ward's published period for that nurse. Leave, a day in another ward and a day off look the same."""
    ward = staff.ward
    days = (period.start, period.end)
    contents = read_contents(standing_shifts().filter(ward=ward, day__range=days))
    legend = _one_shift_of_each_type(Assignment.objects.current().shifts().filter(ward=ward, day__range=days))
    shift_css = {shift.code: shift.css for shift in legend}
    today = ward.today()
    day_css = {day: " ".join(day_classes(day, today)) for day in period.dates}

    def cell_of(nurse_id: UUID, day: date) -> GridCell:
        code = contents.cells.get((nurse_id, day), OFF)
        if code not in shift_css:
            return GridCell("·", f"{day_css[day]} off")
        css = f"{day_css[day]} {shift_css[code]}"
        if contents.duties.get((nurse_id, day)) == Duty.CHARGE:
            css += " charge"
        return GridCell(code, css)

    published = Assignment.objects.current().filter(ward=ward, day__range=days)
    listed = ward.staff.filter(nurse__in=published.values("nurse"))
    rows: list[GridRow] = []
    for nurse_id, name in listed.values_list("nurse", "nurse__name"):
        row = GridRow(GridCell(name), {day: cell_of(nurse_id, day) for day in day_css})
        if nurse_id == staff.nurse_id:
            rows.insert(0, row)
        else:
            rows.append(row)
    return GridForNurse(day_css, rows, legend)


def _time_shared(shift: ShownShift, other_shift: ShownShift) -> timedelta:
    """Return for how long the two shifts overlap. It is negative if there is time between them."""
    return min(shift.end, other_shift.end) - max(shift.start, other_shift.start)


def _one_shift_of_each_type(shifts: QuerySet[Assignment]) -> list[ShownShift]:
    """Return, for each shift type among those shifts, the one that was published last."""
    latest_ids = shifts.order_by().values("shift_type").annotate(latest_id=Max("pk")).values("latest_id")
    return shown_shifts(Assignment.objects.filter(pk__in=latest_ids).order_by("shift_type"))
