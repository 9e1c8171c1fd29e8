"""What a nurse may know of her colleagues: when they work, and never why they do not."""

from dataclasses import dataclass
from datetime import date, timedelta

from roster.models import Assignment
from roster.planning.her_shifts import ShownShift, shown_shifts, standing_shifts
from wards.models import Nurse, StaffMember, Ward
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
    others = shown_shifts(near.exclude(nurse=shift.nurse).order_by("nurse__name"))
    return [each for each in others if min(each.end, shift.end) - max(each.start, shift.start) > _HANDOVER]


def ward_rows(staff: StaffMember, period: Period) -> list[tuple[Nurse, list[ShownShift | None]]]:
    """Her own row first. Leave, a day in another ward and a day off all look the same."""
    within = {"ward": staff.ward, "day__range": (period.start, period.end)}
    shifts = {(each.nurse.pk, each.day): each for each in shown_shifts(standing_shifts().filter(**within))}
    listed = staff.ward.staff.filter(nurse__in=Assignment.objects.current().filter(**within).values("nurse"))
    nurses = sorted((each.nurse for each in listed.select_related("nurse")), key=lambda nurse: nurse != staff.nurse)
    return [(nurse, [shifts.get((nurse.pk, day)) for day in period.dates]) for nurse in nurses]
