"""One nurse's month, from published rosters alone."""

from dataclasses import dataclass
from datetime import date, datetime

from roster.models import Assignment, Leave, Wish
from roster.planning.grid.table import day_classes, shift_class
from wards.models import Nurse, ShiftType
from wards.periods import Period


@dataclass(frozen=True)
class ShownShift:
    code: str
    title: str
    place: str
    css: str
    # On the ward's clock, with no zone, so that templates leave them alone.
    start: datetime
    end: datetime
    minutes: int
    # Listed under one date, and worked after the midnight that ends it.
    starts_next_day: bool


@dataclass(frozen=True)
class ShownDay:
    day: date
    css: str
    is_published: bool
    shift: ShownShift | None
    on_leave: bool
    has_wish: bool
    can_wish: bool


def shown_shifts(assignments: list[Assignment]) -> dict[date, ShownShift]:
    classes: dict[int, str] = {}
    for ward_id in {assignment.ward_id for assignment in assignments}:
        shift_types = ShiftType.objects.filter(ward=ward_id).values_list("pk", flat=True)
        classes |= {key: shift_class(position) for position, key in enumerate(shift_types)}
    return {
        cell.day: ShownShift(
            cell.code,
            cell.title,
            cell.place,
            classes[cell.shift_type_id],
            cell.starts_at.astimezone(cell.ward.zone).replace(tzinfo=None),
            cell.ends_at.astimezone(cell.ward.zone).replace(tzinfo=None),
            cell.minutes,
            cell.starts_at.astimezone(cell.ward.zone).date() > cell.day,
        )
        for cell in assignments
        if cell.shift_type_id and cell.starts_at and cell.ends_at
    }


def days_of(nurse: Nurse, month: Period) -> list[ShownDay]:
    span, today = (month.start, month.end), nurse.today()
    cells = list(Assignment.objects.current().filter(nurse=nurse, day__range=span).select_related("ward", "shift_type"))
    shifts, published = shown_shifts(cells), {cell.day for cell in cells}
    leave = list(Leave.objects.approved().touching(*span).filter(nurse=nurse))
    wished = set(Wish.objects.filter(staff__nurse=nurse, day__range=span).values_list("day", flat=True))
    days = []
    for day in month.dates:
        on_leave = any(entry.first_day <= day <= entry.last_day for entry in leave)
        css = " ".join(day_classes(day, today))
        days.append(
            ShownDay(day, css, day in published, shifts.get(day), on_leave, day in wished, day > today and not on_leave)
        )
    return days
