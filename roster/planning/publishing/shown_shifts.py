"""Published shifts as a nurse's pages show them."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import cache
from uuid import UUID

from django.db.models import Exists, OuterRef, Q, QuerySet

from roster.models import Assignment, Duty, Leave
from roster.web.styles import shift_class
from solver.vocabulary import SHIFT_REACH
from wards.models import Membership, Nurse, ShiftType, Ward


@dataclass(frozen=True)
class ShownShift:
    """One published shift, with all that a page says about it."""

    nurse_id: UUID
    name: str
    ward: Ward
    day: date
    code: str
    # The shift's title and the ward's name, as they were when it was published.
    title: str
    place: str
    css: str
    # On the ward's clock, with no zone, so that templates leave them alone.
    start: datetime
    end: datetime
    minutes: int
    in_charge: bool
    # Whether the nurse will sleep through the day after its date.
    takes_next_day: bool

    @property
    def starts_next_day(self) -> bool:
        """Whether it is listed under one date, and worked after the midnight that ends it."""
        return self.start.date() > self.day

    @property
    def has_begun(self) -> bool:
        """Whether it has started, by the ward's clock."""
        return self.start <= self.ward.now().replace(tzinfo=None)


@cache
def is_vacated() -> Q:
    """Return the filter for assignments whose nurse is on leave that day, or no longer in the ward."""
    day = OuterRef("day")
    nurse = OuterRef("nurse")
    leave_that_day = Leave.objects.approved().filter(nurse=nurse, first_day__lte=day, last_day__gte=day)
    memberships = Membership.objects.filter(staff__ward=OuterRef("ward"), staff__nurse=nurse)
    memberships_that_day = memberships.exclude(since__gt=day).exclude(until__lt=day)
    return Q(Exists(leave_that_day)) | Q(~Exists(memberships_that_day))


def standing_shifts() -> QuerySet[Assignment]:
    """Return the published shifts that their nurses will really work."""
    return Assignment.objects.current().shifts().exclude(is_vacated()).select_related("ward", "nurse", "shift_type")


def shown_shifts(shifts: QuerySet[Assignment]) -> list[ShownShift]:
    """Read those shifts for a page, in one query and one more for each of their wards."""

    @cache
    def shift_types_with_classes(ward_id: int) -> dict[int, tuple[ShiftType, str]]:
        shift_types = ShiftType.objects.filter(ward=ward_id).select_related("ward")
        return {shift_type.pk: (shift_type, shift_class(position)) for position, shift_type in enumerate(shift_types)}

    columns = ("nurse_id", "nurse__name", "ward_id", "shift_type_id", "day", "title", "place", "minutes", "duty")
    shown = []
    for row in shifts.values(*columns, "starts_at", "ends_at"):
        shift_type, css = shift_types_with_classes(row["ward_id"])[row["shift_type_id"]]
        ward = shift_type.ward
        shown.append(
            ShownShift(
                nurse_id=row["nurse_id"],
                name=row["nurse__name"],
                ward=ward,
                day=row["day"],
                code=shift_type.code,
                title=row["title"],
                place=row["place"],
                css=css,
                start=row["starts_at"].astimezone(ward.zone).replace(tzinfo=None),
                end=row["ends_at"].astimezone(ward.zone).replace(tzinfo=None),
                minutes=row["minutes"],
                in_charge=row["duty"] == Duty.CHARGE,
                takes_next_day=shift_type.takes_next_day,
            )
        )
    return shown


def coming_shifts(nurse: Nurse, most: int) -> list[ShownShift]:
    """Return the nurse's next shifts in any ward, beginning with one that is under way."""
    now = nurse.now()
    # The day narrows the search to what an index can find.
    not_over = standing_shifts().filter(nurse=nurse, day__gte=now.date() - timedelta(SHIFT_REACH), ends_at__gt=now)
    return shown_shifts(not_over.order_by("starts_at")[:most])
