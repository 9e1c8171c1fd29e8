"""Recorded times, as the checker takes them."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from types import MappingProxyType
from uuid import UUID

from roster.models.hours import TimeRecord
from roster.planning.snapshot.contents import CellKey
from roster.planning.snapshot.days_by_nurse import DaysByNurse, read_only
from roster.worked.days import WorkedDay, worked_days
from wards.models import StaffMember, Ward
from wards.periods import Period


@dataclass(frozen=True)
class RealDay:
    """What a nurse really worked on one day, in all wards together."""

    # From the first start to the last end. None if the nurse worked nothing.
    span: tuple[datetime, datetime] | None
    # Beyond the minutes that were planned; or if negative, short of them.
    extra_minutes: int


_NO_DAYS: Mapping[date, RealDay] = MappingProxyType({})


@dataclass(frozen=True)
class RealTimes:
    """The days that did not go as planned."""

    by_nurse: DaysByNurse[RealDay]

    def days_of(self, nurse: UUID) -> Mapping[date, RealDay]:
        """Return the nurse's days that did not go as planned."""
        return self.by_nurse.get(nurse, _NO_DAYS)


def read_real_times(ward: Ward, period: Period) -> RealTimes:
    """Read the days on which the ward's nurses have an approved time record, in any of their wards."""
    records = TimeRecord.objects.approved().exclude(kind=TimeRecord.Kind.ON_CALL)
    near = records.filter(staff__nurse__staff__ward=ward, day__range=(period.start, period.end))
    recorded_cells = set(near.values_list("staff__nurse", "day"))
    real_days: dict[UUID, dict[date, RealDay]] = defaultdict(dict)
    for (nurse, day), in_each_ward in _worked_in_each_ward(recorded_cells).items():
        real_days[nurse][day] = _real_day(in_each_ward)
    return RealTimes(read_only(real_days))


def _worked_in_each_ward(cells: set[CellKey]) -> dict[CellKey, list[WorkedDay]]:
    """Return, for each of the cells, the day as it was worked in each of the nurse's wards."""
    if not cells:
        return {}
    dates = [day for _nurse, day in cells]
    places = StaffMember.objects.filter(nurse__in={nurse for nurse, _day in cells})
    nurse_of_staff = dict(places.values_list("pk", "nurse"))
    worked = defaultdict(list)
    for (staff_id, day), worked_day in worked_days(places, min(dates), max(dates)).items():
        cell = (nurse_of_staff[staff_id], day)
        if cell in cells:
            worked[cell].append(worked_day)
    return worked


def _real_day(in_each_ward: Sequence[WorkedDay]) -> RealDay:
    work = [span for worked_day in in_each_ward for span in worked_day.work]
    planned_minutes = sum(worked_day.shift.minutes for worked_day in in_each_ward if worked_day.shift)
    extra_minutes = sum(span.minutes for span in work) - planned_minutes
    if not work:
        return RealDay(None, extra_minutes)
    first_start = min(span.start for span in work)
    last_end = max(span.end for span in work)
    return RealDay((first_start, last_end), extra_minutes)
