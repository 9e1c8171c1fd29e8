"""Recorded times, as the checker takes them."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date, datetime
from uuid import UUID

from roster.models.hours import TimeRecord
from roster.worked.days import worked_days
from wards.models import StaffMember, Ward
from wards.periods import Period


@dataclass(frozen=True)
class RealDay:
    # From her first start to her last end. None if she worked nothing.
    span: tuple[datetime, datetime] | None
    # Beyond those that were planned.
    minutes: int


def real_days(ward: Ward, period: Period) -> dict[UUID, dict[date, RealDay]]:
    """The days of the ward's nurses, in any of their wards, that did not go as planned."""
    recorded = TimeRecord.objects.approved().exclude(kind=TimeRecord.Kind.ON_CALL)
    near = recorded.filter(staff__nurse__staff__ward=ward, day__range=(period.start, period.end))
    nurses = {(staff, day): nurse for staff, day, nurse in near.values_list("staff", "day", "staff__nurse")}
    real: dict[UUID, dict[date, RealDay]] = defaultdict(dict)
    if not nurses:
        return real
    theirs = StaffMember.objects.filter(nurse__in=set(nurses.values()))
    owners, dates = dict(theirs.values_list("pk", "nurse")), [day for _staff, day in nurses]
    changed, days = {(nurse, day) for (_staff, day), nurse in nurses.items()}, defaultdict(list)
    for (staff, day), worked in worked_days(theirs, min(dates), max(dates)).items():
        if (owners[staff], day) in changed:
            days[owners[staff], day].append(worked)
    for (nurse, day), in_each_ward in days.items():
        work = [span for each in in_each_ward for span in each.work]
        span = (min(each.start for each in work), max(each.end for each in work)) if work else None
        planned = sum(each.shift.minutes for each in in_each_ward if each.shift)
        real[nurse][day] = RealDay(span, sum(each.minutes for each in work) - planned)
    return real
