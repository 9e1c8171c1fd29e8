"""Who cannot be given a shift here, because of leave or of work in another ward."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cached_property
from types import MappingProxyType
from typing import Self
from uuid import UUID

from roster.models import Assignment, Leave
from roster.planning.snapshot.days_by_nurse import DaysByNurse, read_only
from roster.planning.snapshot.team import Team
from solver.vocabulary import OFF, SHIFT_REACH
from wards.models import AbsenceKind, ShiftType, StaffMember, Ward


@dataclass(frozen=True)
class DayOfLeave:
    """One day of a nurse's approved leave."""

    kind: AbsenceKind
    # Whether it counts as a day off, and not as an absence from work.
    is_rest: bool

    @property
    def minutes(self) -> int:
        """What the day adds to the nurse's hours."""
        return 0 if self.is_rest else self.kind.minutes


_NO_LEAVE: Mapping[date, DayOfLeave] = MappingProxyType({})
_NO_SHIFTS: Mapping[date, Assignment] = MappingProxyType({})


@dataclass(frozen=True, eq=False)
class Availability:
    """The days on which a team's nurses are away, and the days that are left to the ward."""

    team: Team
    shift_types: Mapping[str, ShiftType]
    leave: DaysByNurse[DayOfLeave]
    work_elsewhere: DaysByNurse[Assignment]

    def leave_of(self, nurse: UUID) -> Mapping[date, DayOfLeave]:
        """Return the nurse's approved leave, by day."""
        return self.leave.get(nurse, _NO_LEAVE)

    def work_elsewhere_of(self, nurse: UUID) -> Mapping[date, Assignment]:
        """Return the nurse's published shifts in other wards, by day."""
        return self.work_elsewhere.get(nurse, _NO_SHIFTS)

    def days_of(self, staff: StaffMember) -> frozenset[date]:
        """Return the days of the period on which the nurse is in the ward, and neither on leave nor in another."""
        return self._available_days.get(staff.pk, frozenset())

    def is_available(self, staff: StaffMember, day: date) -> bool:
        """Return whether that is one of the staff member's available days."""
        return day in self._available_days[staff.pk]

    def runs_into_leave(self, staff: StaffMember, day: date, code: str) -> bool:
        """Return whether that shift, listed under a day before the nurse's leave, would end after the leave begins."""
        leave = self.leave_of(staff.nurse_id)
        if code == OFF or not leave:
            return False
        for days_later in range(1, SHIFT_REACH + 1):
            later_day = day + timedelta(days_later)
            if later_day in leave:
                _start, end = self.shift_types[code].instants(day)
                return end > self.team.ward.midnight(later_day)
        return False

    def can_hold(self, staff: StaffMember, day: date, code: str) -> bool:
        """Return whether the cell can hold that code: the nurse is available, and it does not run into leave."""
        return self.is_available(staff, day) and not self.runs_into_leave(staff, day, code)

    def with_leave(self, nurse: UUID, days: Mapping[date, DayOfLeave]) -> Self:
        """Return the availability as it would be if the nurse also had that leave."""
        more_leave = MappingProxyType({**self.leave_of(nurse), **days})
        return replace(self, leave=MappingProxyType({**self.leave, nurse: more_leave}))

    @cached_property
    def _available_days(self) -> dict[int, frozenset[date]]:
        available_days = {}
        for staff in self.team.members:
            days_away = {*self.leave_of(staff.nurse_id), *self.work_elsewhere_of(staff.nurse_id)}
            available_days[staff.pk] = frozenset(self.team.days_of(staff)) - days_away
        return available_days


def read_leave(ward: Ward, first: date, last: date) -> DaysByNurse[DayOfLeave]:
    """Read the approved leave of the ward's nurses between those dates, in whichever ward it was entered."""
    days: dict[UUID, dict[date, DayOfLeave]] = defaultdict(dict)
    approved = Leave.objects.approved().with_days_between(first, last).filter(nurse__staff__ward=ward)
    for leave in approved.select_related("kind"):
        for day in leave.days_between(first, last):
            is_rest = leave.kind.is_rest or str(day) in leave.rest_days
            days[leave.nurse_id][day] = DayOfLeave(leave.kind, is_rest)
    return read_only(days)


def read_work_elsewhere(ward: Ward, first: date, last: date) -> DaysByNurse[Assignment]:
    """Read the shifts that other wards have published for the ward's nurses between those dates."""
    days: dict[UUID, dict[date, Assignment]] = defaultdict(dict)
    near = Assignment.objects.current().filter(day__range=(first, last), shift_type__isnull=False)
    for shift in near.filter(nurse__staff__ward=ward).exclude(ward=ward):
        days[shift.nurse_id][shift.day] = shift
    return read_only(days)
