"""Published shifts as a nurse's pages show them."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import cache

from django.db.models import Exists, OuterRef, Q, QuerySet

from roster.models import Assignment, Duty, Leave
from roster.planning.grid.table import shift_class
from wards.models import Membership, Nurse, ShiftType, Ward


@dataclass(frozen=True)
class ShownShift:
    nurse: Nurse
    ward: Ward
    day: date
    code: str
    title: str
    place: str
    css: str
    # On the ward's clock, with no zone, so that templates leave them alone.
    start: datetime
    end: datetime
    minutes: int
    in_charge: bool
    # Whether she will sleep through the day after its date.
    takes_next_day: bool

    @property
    def starts_next_day(self) -> bool:
        """Listed under one date, and worked after the midnight that ends it."""
        return self.start.date() > self.day

    @property
    def has_begun(self) -> bool:
        return self.start <= self.ward.now().replace(tzinfo=None)


def is_vacated() -> Q:
    """For a filter on assignments: she is on leave that day, or no longer in the ward."""
    day, nurse = OuterRef("day"), OuterRef("nurse")
    on_leave = Leave.objects.approved().filter(nurse=nurse, first_day__lte=day, last_day__gte=day)
    hers = Membership.objects.filter(staff__ward=OuterRef("ward"), staff__nurse=nurse)
    return Q(Exists(on_leave)) | Q(~Exists(hers.exclude(since__gt=day).exclude(until__lt=day)))


def standing_shifts() -> QuerySet[Assignment]:
    """The published shifts that she will really work."""
    return Assignment.objects.current().shifts().exclude(is_vacated()).select_related("ward", "nurse", "shift_type")


def shown_shifts(assignments: Iterable[Assignment]) -> list[ShownShift]:
    @cache
    def order(ward_id: int) -> list[int]:
        return list(ShiftType.objects.filter(ward=ward_id).values_list("pk", flat=True))

    return [
        ShownShift(
            nurse=cell.nurse,
            ward=cell.ward,
            day=cell.day,
            code=cell.code,
            title=cell.title,
            place=cell.place,
            css=shift_class(order(cell.ward_id).index(cell.shift_type.pk)),
            start=cell.starts_at.astimezone(cell.ward.zone).replace(tzinfo=None),
            end=cell.ends_at.astimezone(cell.ward.zone).replace(tzinfo=None),
            minutes=cell.minutes,
            in_charge=cell.duty == Duty.CHARGE,
            takes_next_day=cell.shift_type.takes_next_day,
        )
        for cell in assignments
        if cell.shift_type and cell.starts_at and cell.ends_at
    ]


def coming_shifts(nurse: Nurse, most: int) -> list[ShownShift]:
    """With the one that is under way."""
    now = nurse.now()
    hers = standing_shifts().filter(nurse=nurse, day__gte=now.date() - timedelta(2), ends_at__gt=now)
    return shown_shifts(hers.order_by("starts_at")[:most])
