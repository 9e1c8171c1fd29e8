"""Published shifts as a nurse's pages show them."""

from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from uuid import UUID

from roster.days.day import Days, PublishedShift
from roster.days.reading import LATEST_DAY, days_of
from roster.models.rosters import ShiftRole
from roster.web.styles import shift_class
from solver.vocabulary import SHIFT_REACH
from wards.models import Nurse, ShiftType, Ward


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


def shown_shifts(shifts: Iterable[tuple[UUID, PublishedShift]]) -> list[ShownShift]:
    """Return those nurses' shifts for a page, by their start and then by name. It takes two queries."""
    shifts = list(shifts)
    names = dict(Nurse.objects.filter(pk__in={nurse for nurse, _shift in shifts}).values_list("pk", "name"))
    classes = shift_classes({shift.ward_id for _nurse, shift in shifts})
    shown = []
    for nurse, shift in shifts:
        ward = shift.ward
        shown.append(
            ShownShift(
                nurse_id=nurse,
                name=names[nurse],
                ward=ward,
                day=shift.day,
                code=shift.code,
                title=shift.title,
                place=shift.place,
                css=classes[shift.shift_type.pk],
                start=on_wards_clock(shift.span.start, ward),
                end=on_wards_clock(shift.span.end, ward),
                minutes=shift.span.minutes,
                in_charge=shift.role == ShiftRole.CHARGE,
                takes_next_day=shift.takes_next_day,
            )
        )
    return sorted(shown, key=lambda shift: (shift.start, shift.name))


def shift_classes(ward_ids: Collection[int]) -> dict[int, str]:
    """Return the class of each of those wards' shift types' colours, by the shift type's id."""
    classes = {}
    positions = Counter[int]()
    for shift_type_id, ward_id in ShiftType.objects.filter(ward__in=ward_ids).values_list("pk", "ward"):
        classes[shift_type_id] = shift_class(positions[ward_id])
        positions[ward_id] += 1
    return classes


def on_wards_clock(instant: datetime, ward: Ward) -> datetime:
    """Return the instant as the ward's clock shows it, with no zone, so that templates leave it alone."""
    return instant.astimezone(ward.zone).replace(tzinfo=None)


def coming_days(nurse: Nurse) -> Days:
    """Return the nurse's days, from the earliest whose work could still be under way."""
    return days_of([nurse.pk], nurse.today() - timedelta(SHIFT_REACH), LATEST_DAY)


def coming_shifts(days: Days, now: datetime, most: int) -> list[ShownShift]:
    """Return the next shifts among a nurse's days, beginning with one that is under way."""
    not_over = [(nurse_id, shift) for nurse_id, shift in days.shifts() if shift.span.end > now]
    return shown_shifts(not_over[:most])
