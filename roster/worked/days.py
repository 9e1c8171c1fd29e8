"""A nurse's day as it really went. A published shift counts as worked unless something else is recorded."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date, timedelta
from uuid import UUID

from django.db.models import QuerySet

from roster.models import Assignment, Duty, Label, Leave
from roster.models.hours import TimeRecord
from roster.worked.spans import Span, shift_span, span_of
from solver.vocabulary import SHIFT_REACH
from wards.models import Membership, StaffMember

# A staff member's key, and a day of the roster.
DayKey = tuple[int, date]


@dataclass
class WorkedDay:
    # As it is published. The key of its shift type, if it has one.
    planned: Span | None = None
    shift_type: int | None = None
    is_published: bool = False
    label: str = ""
    is_trainee: bool = False
    # Whether she was on leave that day, or no longer in the ward.
    is_away: bool = False
    # The approved ones.
    records: list[TimeRecord] = field(default_factory=list)

    @property
    def shift(self) -> Span | None:
        return None if self.is_away else self.planned

    @property
    def cuts(self) -> list[TimeRecord]:
        shift = self.shift
        return [each for each in self.records if each.is_cut and shift and shift.overlaps(each.starts_at, each.ends_at)]

    @property
    def on_shift(self) -> list[Span]:
        """What is left of her shift."""
        if self.shift is None:
            return []
        return self.shift.without(list(map(span_of, self.cuts))) if self.records else [self.shift]

    @property
    def overtime(self) -> list[TimeRecord]:
        return [each for each in self.records if each.is_overtime]

    @property
    def work(self) -> list[Span]:
        return sorted([*self.on_shift, *map(span_of, self.overtime)], key=lambda span: span.start)

    @property
    def is_rest_day(self) -> bool:
        """By its label; or in a ward without labels, as it is published."""
        return self.label in (Label.REGULAR, Label.REST) if self.label else self.is_published and not self.planned


def worked_days(staff: QuerySet[StaffMember], first: date, last: date) -> dict[DayKey, WorkedDay]:
    """Each of their days that has a published cell or a record."""
    keys = {(ward, nurse): key for key, ward, nurse in staff.values_list("pk", "ward", "nurse")}
    wards, nurses = {ward for ward, _nurse in keys}, {nurse for _ward, nurse in keys}
    cells = Assignment.objects.current().filter(ward__in=wards, nurse__in=nurses, day__range=(first, last)).order_by()
    columns = ("ward", "nurse", "day", "shift_type", "starts_at", "ends_at", "unpaid_minutes", "label", "duty")
    away, memberships = _days_of_leave(nurses, first, last), defaultdict(list)
    for membership in Membership.objects.filter(staff__in=keys.values()):
        memberships[membership.staff_id].append(membership)

    days: dict[DayKey, WorkedDay] = defaultdict(WorkedDay)
    for ward, nurse, day, shift_type, start, end, unpaid, label, duty in cells.values_list(*columns):
        if key := keys.get((ward, nurse)):
            is_away = (nurse, day) in away or not any(each.covers(day) for each in memberships[key])
            planned = shift_span(start, end, unpaid)
            days[key, day] = WorkedDay(planned, shift_type, True, label, duty == Duty.TRAINEE, is_away)
    records = TimeRecord.objects.approved().filter(staff__in=keys.values(), day__range=(first, last))
    for record in records.select_related("absence_kind"):
        days[record.staff_id, record.day].records.append(record)
    return dict(days)


def _days_of_leave(nurses: set[UUID], first: date, last: date) -> set[tuple[UUID, date]]:
    theirs = Leave.objects.approved().touching(first, last).filter(nurse__in=nurses)
    return {(leave.nurse_id, day) for leave in theirs for day in leave.days_between(first, last)}


def days_around(staff: QuerySet[StaffMember], first: date, last: date) -> dict[DayKey, WorkedDay]:
    """With every day whose work could reach into those dates."""
    return worked_days(staff, first - timedelta(SHIFT_REACH), last + timedelta(1))
