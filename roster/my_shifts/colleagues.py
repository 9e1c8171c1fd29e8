"""What a nurse may know of their colleagues: when they work, and never why they do not."""

from dataclasses import dataclass
from datetime import date, timedelta
from functools import cache
from uuid import UUID

from roster.days.day import EMPTY_DAY, Days, NurseDay, PublishedShift
from roster.days.reading import days_of, nurses_of
from roster.models.rosters import ShiftRole
from roster.planning.grid.cells import GridCell, GridRow
from roster.planning.publishing.shown_shifts import ShownShift, shown_shifts
from roster.web.styles import day_classes
from wards.models import StaffMember, Ward
from wards.periods import Period

# Two shifts that overlap by no more than this only hand over to each other.
_HANDOVER = timedelta(hours=1)


@dataclass(frozen=True)
class ShiftTeam:
    """The nurses on one shift of one day."""

    # That of a member who works all of it, for the shift's code, title and times.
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
    shifts = _whole_shifts(ward, day, day)
    shifts_by_code: dict[str, list[ShownShift]] = {}
    for shift in shown_shifts(shifts):
        shifts_by_code.setdefault(shift.code, []).append(shift)
    return [
        ShiftTeam(max(members, key=lambda shift: shift.end - shift.start), members)
        for members in shifts_by_code.values()
    ]


def shifts_alongside(shift: ShownShift) -> list[ShownShift]:
    """Return the shifts of everyone else in the ward that share more than a handover with this one, by name."""
    near = _whole_shifts(shift.ward, shift.day - timedelta(1), shift.day + timedelta(1))
    colleagues_shifts = shown_shifts((nurse, other) for nurse, other in near if nurse != shift.nurse_id)
    colleagues_shifts.sort(key=lambda other_shift: other_shift.name)
    return [other_shift for other_shift in colleagues_shifts if _time_shared(shift, other_shift) > _HANDOVER]


def grid_for(staff: StaffMember, period: Period) -> GridForNurse:
    """Return the ward's published period for that nurse. Leave, a day in another ward and a day off look the same."""
    ward = staff.ward
    ward_id = ward.pk
    days = days_of(nurses_of(ward), period.start, period.end)
    legend = _one_shift_of_each_type(days, ward)
    shift_css = {shift.code: shift.css for shift in legend}
    today = ward.today()
    day_css = {day: " ".join(day_classes(day, today)) for day in period.dates}

    @cache
    def cell_for(day: date, code: str, role: str) -> GridCell:
        css = f"{day_css[day]} {shift_css[code]}"
        if role == ShiftRole.CHARGE:
            css += " charge"
        return GridCell(code, css)

    cells_off = {day: GridCell("·", f"{css} off") for day, css in day_css.items()}

    def cell_of(nurse_day: NurseDay, day: date) -> GridCell:
        shift = nurse_day.shift_in(ward_id)
        return cell_for(day, shift.code, shift.role) if shift else cells_off[day]

    rows: list[GridRow] = []
    for nurse_id, name in ward.staff.values_list("nurse", "nurse__name"):
        own_days = days.of(nurse_id)
        if not any(nurse_day.cell_in(ward_id) for nurse_day in own_days.values()):
            continue
        row = GridRow(GridCell(name), {day: cell_of(own_days.get(day, EMPTY_DAY), day) for day in day_css})
        if nurse_id == staff.nurse_id:
            rows.insert(0, row)
        else:
            rows.append(row)
    return GridForNurse(day_css, rows, legend)


def _whole_shifts(ward: Ward, first: date, last: date) -> list[tuple[UUID, PublishedShift]]:
    """Return the ward's shifts on those days, without those whose nurse has gone home sick."""
    days = days_of(nurses_of(ward), first, last)
    return [(nurse, shift) for nurse, shift in days.shifts(ward.pk) if not days.on(nurse, shift.day).is_cut_short]


def _time_shared(shift: ShownShift, other_shift: ShownShift) -> timedelta:
    """Return for how long the two shifts overlap. It is negative if there is time between them."""
    return min(shift.end, other_shift.end) - max(shift.start, other_shift.start)


def _one_shift_of_each_type(days: Days, ward: Ward) -> list[ShownShift]:
    """Return, for each of the ward's shift types that stands on those days, its last shift, and a whole one if any."""
    best_by_type: dict[int, tuple[tuple[bool, date], UUID, PublishedShift]] = {}
    for nurse, own_days in days.by_nurse.items():
        for day, nurse_day in own_days.items():
            shift = nurse_day.shift_in(ward.pk)
            if shift is None:
                continue
            fitness = (not nurse_day.lost_shifts, day)
            best = best_by_type.get(shift.shift_type.id)
            if best is None or fitness > best[0]:
                best_by_type[shift.shift_type.id] = (fitness, nurse, shift)
    chosen = [(nurse, shift) for _fitness, nurse, shift in best_by_type.values()]
    return sorted(shown_shifts(chosen), key=lambda shift: shift.css)
