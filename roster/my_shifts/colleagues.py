"""What a nurse may know of her colleagues: when they work, and never why they do not."""

from dataclasses import dataclass
from datetime import date, timedelta
from uuid import UUID

from django.db.models import Max

from roster.models import Assignment, Duty
from roster.planning.grid.cells import GridCell, GridRow
from roster.planning.publishing.shown_shifts import ShownShift, shown_shifts, standing_shifts
from roster.planning.snapshot.contents import read_contents
from roster.web.styles import day_classes
from solver.vocabulary import OFF
from wards.models import StaffMember, Ward
from wards.periods import Period

_HANDOVER = timedelta(hours=1)


@dataclass(frozen=True)
class Team:
    """Those on one shift."""

    shift: ShownShift
    members: list[ShownShift]


def teams_on(ward: Ward, day: date) -> list[Team]:
    teams: dict[str, Team] = {}
    for shift in shown_shifts(standing_shifts().filter(ward=ward, day=day).order_by("starts_at", "nurse__name")):
        teams.setdefault(shift.code, Team(shift, [])).members.append(shift)
    return list(teams.values())


def on_with(shift: ShownShift) -> list[ShownShift]:
    """Everyone else in the ward whose shift shares more than a handover with it."""
    near = standing_shifts().filter(ward=shift.ward, day__range=(shift.day - timedelta(1), shift.day + timedelta(1)))
    others = shown_shifts(near.exclude(nurse=shift.nurse_id).order_by("nurse__name"))
    return [each for each in others if min(each.end, shift.end) - max(each.start, shift.start) > _HANDOVER]


def ward_rows(staff: StaffMember, period: Period) -> tuple[list[GridRow], list[ShownShift]]:
    """Her own row first; and one shift of each type. Leave, a day in another ward and a day off all look the same."""
    within = {"ward": staff.ward, "day__range": (period.start, period.end)}
    sheet, today = read_contents(standing_shifts().filter(**within)), staff.ward.today()
    latest = Assignment.objects.current().shifts().filter(**within).order_by().values("shift_type")
    samples = Assignment.objects.filter(pk__in=latest.annotate(last=Max("pk")).values("last")).order_by("shift_type")
    legend = shown_shifts(samples)
    looks = {shift.code: shift.css for shift in legend}
    days = {day: " ".join(day_classes(day, today)) for day in period.dates}

    def cell(nurse: UUID, day: date) -> GridCell:
        if (code := sheet.cells.get((nurse, day), OFF)) not in looks:
            return GridCell("·", f"{days[day]} off")
        return GridCell(
            code, f"{days[day]} {looks[code]}" + " charge" * (sheet.duties.get((nurse, day)) == Duty.CHARGE)
        )

    listed = staff.ward.staff.filter(nurse__in=Assignment.objects.current().filter(**within).values("nurse"))
    nurses = sorted(listed.values_list("nurse", "nurse__name"), key=lambda each: each[0] != staff.nurse_id)
    rows = [GridRow(GridCell(name), {day: cell(nurse, day) for day in days}) for nurse, name in nurses]
    return rows, legend
