"""Published shifts as a nurse's pages show them."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import cache
from uuid import UUID

from django.db.models import Exists, OuterRef, Q, QuerySet

from roster.models import Assignment, Duty, Leave
from roster.web.styles import shift_class
from wards.models import Membership, Nurse, ShiftType, Ward


@dataclass(frozen=True)
class ShownShift:
    nurse_id: UUID
    name: str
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


@cache
def is_vacated() -> Q:
    """For a filter on assignments: she is on leave that day, or no longer in the ward."""
    day, nurse = OuterRef("day"), OuterRef("nurse")
    on_leave = Leave.objects.approved().filter(nurse=nurse, first_day__lte=day, last_day__gte=day)
    hers = Membership.objects.filter(staff__ward=OuterRef("ward"), staff__nurse=nurse)
    return Q(Exists(on_leave)) | Q(~Exists(hers.exclude(since__gt=day).exclude(until__lt=day)))


def standing_shifts() -> QuerySet[Assignment]:
    """The published shifts that she will really work."""
    return Assignment.objects.current().shifts().exclude(is_vacated()).select_related("ward", "nurse", "shift_type")


def shown_shifts(shifts: QuerySet[Assignment]) -> list[ShownShift]:
    @cache
    def shift_types(ward_id: int) -> dict[int, tuple[ShiftType, str]]:
        ours = ShiftType.objects.filter(ward=ward_id).select_related("ward")
        return {each.pk: (each, shift_class(place)) for place, each in enumerate(ours)}

    shown = []
    columns = ("nurse_id", "nurse__name", "ward_id", "shift_type_id", "day", "title", "place", "minutes", "duty")
    for cell in shifts.values(*columns, "starts_at", "ends_at"):
        shift_type, css = shift_types(cell["ward_id"])[cell["shift_type_id"]]
        start, end = (cell[key].astimezone(shift_type.ward.zone) for key in ("starts_at", "ends_at"))
        shown.append(
            ShownShift(
                nurse_id=cell["nurse_id"],
                name=cell["nurse__name"],
                ward=shift_type.ward,
                day=cell["day"],
                code=shift_type.code,
                title=cell["title"],
                place=cell["place"],
                css=css,
                start=start.replace(tzinfo=None),
                end=end.replace(tzinfo=None),
                minutes=cell["minutes"],
                in_charge=cell["duty"] == Duty.CHARGE,
                takes_next_day=shift_type.takes_next_day,
            )
        )
    return shown


def coming_shifts(nurse: Nurse, most: int) -> list[ShownShift]:
    """With the one that is under way."""
    now = nurse.now()
    hers = standing_shifts().filter(nurse=nurse, day__gte=now.date() - timedelta(2), ends_at__gt=now)
    return shown_shifts(hers.order_by("starts_at")[:most])
