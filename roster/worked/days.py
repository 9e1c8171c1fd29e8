"""A nurse's day as it really went. A published shift counts as worked unless something else is recorded."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import date, timedelta
from uuid import UUID

from django.db.models import QuerySet

from roster.models import Assignment, Duty, Label, Leave, TimeRecord
from roster.worked.spans import Span, shift_span, span_of
from solver.vocabulary import SHIFT_REACH
from wards.models import Membership, StaffMember

StaffId = int
StaffIdAndDay = tuple[StaffId, date]


@dataclass
class WorkedDay:
    """One staff member's day of the roster: what was published for it, and what is recorded beside that."""

    # The published shift and the id of its shift type. Both are None if there is no such shift.
    planned_shift: Span | None = None
    shift_type_id: int | None = None
    # Whether the day has a published cell, be it a shift or a day off.
    is_published: bool = False
    # A value of `Label`, or empty.
    label: str = ""
    is_trainee: bool = False
    # Whether the nurse was on leave that day, or not in the ward.
    is_away: bool = False
    # The day's approved time records.
    records: list[TimeRecord] = field(default_factory=list)

    @property
    def shift(self) -> Span | None:
        """The published shift if it still stands, which it does not while the nurse is away."""
        return None if self.is_away else self.planned_shift

    @property
    def cuts(self) -> list[TimeRecord]:
        """The records that take time out of the shift: going home early, or leave for part of it."""
        shift = self.shift
        if shift is None:
            return []
        return [record for record in self.records if record.is_cut and shift.overlaps(record.starts_at, record.ends_at)]

    @property
    def shift_spans(self) -> list[Span]:
        """What is left of the shift once the cuts are taken out."""
        shift = self.shift
        if shift is None:
            return []
        if not self.records:
            return [shift]
        return shift.without([span_of(record) for record in self.cuts])

    @property
    def overtime(self) -> list[TimeRecord]:
        """The records of work beyond the shift: staying late, coming in extra, or being called in."""
        return [record for record in self.records if record.is_overtime]

    @property
    def work(self) -> list[Span]:
        """All that the nurse worked, on the shift and as overtime, in order of time. Being on call is not work."""
        overtime_spans = [span_of(record) for record in self.overtime]
        return sorted(self.shift_spans + overtime_spans, key=lambda span: span.start)

    @property
    def is_rest_day(self) -> bool:
        """Whether the day is one of rest, even if it was worked.

        Its label says so. A day without a label is one of rest if it is published as a day off.
        """
        if self.label:
            return self.label in (Label.REGULAR, Label.REST)
        return self.is_published and self.planned_shift is None


def worked_days(staff: QuerySet[StaffMember], first: date, last: date) -> dict[StaffIdAndDay, WorkedDay]:
    """Return each day from `first` to `last` on which one of those staff members has a published cell or a record."""
    # A published cell names a ward and a nurse, and not the staff member.
    staff_ids = {}
    for staff_id, ward_id, nurse_id in staff.values_list("pk", "ward", "nurse"):
        staff_ids[ward_id, nurse_id] = staff_id

    days = defaultdict(WorkedDay, _published_days(staff_ids, first, last))
    records = TimeRecord.objects.approved().filter(staff__in=staff_ids.values(), day__range=(first, last))
    for record in records.select_related("absence_kind"):
        days[record.staff_id, record.day].records.append(record)
    return dict(days)


def days_around(staff: QuerySet[StaffMember], first: date, last: date) -> dict[StaffIdAndDay, WorkedDay]:
    """Return the worked days from `first` to `last`, and every day nearby whose work could reach into those dates."""
    return worked_days(staff, first - timedelta(days=SHIFT_REACH), last + timedelta(days=1))


def _published_days(
    staff_ids: dict[tuple[int, UUID], StaffId], first: date, last: date
) -> dict[StaffIdAndDay, WorkedDay]:
    """Return a day without records for each published cell of the staff members, whose ids are by ward and nurse."""
    ward_ids = {ward_id for ward_id, _nurse_id in staff_ids}
    nurse_ids = {nurse_id for _ward_id, nurse_id in staff_ids}
    days_of_leave = _days_of_leave(nurse_ids, first, last)
    memberships = _memberships_by_staff(staff_ids.values())

    cells = Assignment.objects.current().filter(ward__in=ward_ids, nurse__in=nurse_ids, day__range=(first, last))
    # Payroll reads thousands of cells, so they are neither sorted nor made into models.
    rows = cells.order_by().values_list(
        "ward", "nurse", "day", "shift_type", "starts_at", "ends_at", "unpaid_minutes", "label", "duty"
    )
    days = {}
    for ward_id, nurse_id, day, shift_type_id, starts_at, ends_at, unpaid_minutes, label, duty in rows:
        staff_id = staff_ids.get((ward_id, nurse_id))
        # The query also finds a nurse's cells in a ward that only other nurses were asked about.
        if staff_id is None:
            continue
        is_on_leave = (nurse_id, day) in days_of_leave
        is_in_ward = any(membership.covers(day) for membership in memberships[staff_id])
        days[staff_id, day] = WorkedDay(
            planned_shift=shift_span(starts_at, ends_at, unpaid_minutes),
            shift_type_id=shift_type_id,
            is_published=True,
            label=label,
            is_trainee=duty == Duty.TRAINEE,
            is_away=is_on_leave or not is_in_ward,
        )
    return days


def _days_of_leave(nurse_ids: set[UUID], first: date, last: date) -> set[tuple[UUID, date]]:
    """Return a nurse's id and a day for each day of those nurses' approved leave from `first` to `last`."""
    days = set()
    for leave in Leave.objects.approved().with_days_between(first, last).filter(nurse__in=nurse_ids):
        for day in leave.days_between(first, last):
            days.add((leave.nurse_id, day))
    return days


def _memberships_by_staff(staff_ids: Collection[StaffId]) -> defaultdict[StaffId, list[Membership]]:
    memberships = defaultdict(list)
    for membership in Membership.objects.filter(staff__in=staff_ids):
        memberships[membership.staff_id].append(membership)
    return memberships
