"""Who is in a ward in one period, on which days and on what terms."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from fractions import Fraction
from functools import cached_property
from types import MappingProxyType
from uuid import UUID

from django.db.models import Q

from roster.days.history import nurses_ever_given_shifts
from roster.days.stored import nurse_key
from roster.models.rosters import DraftCell
from wards.models import Membership, StaffMember, Ward
from wards.periods import Period


@dataclass(frozen=True, eq=False)
class Terms:
    """A membership as plain values. Every cell of the grid asks about one, and models are too slow for that."""

    since: date | None
    until: date | None
    kind: str
    # The fraction of full time.
    share: Fraction
    groups: tuple[str, ...]
    # The codes of the shifts that the nurse works.
    codes: frozenset[str]
    # Whether the nurse comes from an agency.
    is_agency: bool = field(init=False)
    # Whether this ward is the nurse's home, which answers for their hours.
    is_home: bool = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "is_agency", self.kind == Membership.Kind.AGENCY)
        object.__setattr__(self, "is_home", self.kind == Membership.Kind.HOME)

    def covers(self, day: date) -> bool:
        """Return whether the membership holds on that day."""
        return (self.since or day) <= day <= (self.until or day)


# Some of a staff member's days in the ward, each with the terms that hold on it.
MemberDays = Mapping[date, Terms]

NO_DAYS: MemberDays = MappingProxyType({})
# For a nurse who might be lent to the ward, and is not in it yet.
GUESTS_TERMS = Terms(None, None, Membership.Kind.FLOAT, Fraction(1), groups=(), codes=frozenset())


@dataclass(frozen=True, eq=False)
class Team:
    """The staff members of one ward's period."""

    ward: Ward
    period: Period
    # The period, and the days that a run looks ahead to.
    horizon: Period
    codes_in_use: tuple[str, ...]
    only_nurse: UUID | None = None

    @cached_property
    def members(self) -> tuple[StaffMember, ...]:
        """The period's members, and anyone else who still holds a shift in it, in the ward's order."""
        listed = self.ward.staff.select_related("nurse")
        everyone = list(listed.filter(nurse=self.only_nurse) if self.only_nurse else listed)
        outsiders = {staff.nurse_id for staff in everyone if not self.days_of(staff)}
        left_out = outsiders - self._holders_of_shifts(outsiders)
        members = tuple(staff for staff in everyone if staff.nurse_id not in left_out)
        for staff in members:
            staff.nurse_id = nurse_key(staff.nurse_id.hex)
        return members

    @cached_property
    def by_nurse(self) -> Mapping[UUID, StaffMember]:
        """Each member, by the nurse's id."""
        return MappingProxyType({staff.nurse_id: staff for staff in self.members})

    @cached_property
    def by_number(self) -> Mapping[str, StaffMember]:
        """Each member, by staff number."""
        return MappingProxyType({staff.number: staff for staff in self.members})

    @cached_property
    def names(self) -> Mapping[str, str]:
        """Each member's name, by staff number."""
        return MappingProxyType({staff.number: staff.nurse.name for staff in self.members})

    def with_numbers(self, numbers: Iterable[str]) -> list[StaffMember]:
        """Return the members who have those staff numbers, in the ward's order."""
        positions = {self._positions[number] for number in numbers if number in self._positions}
        return [self.members[position] for position in sorted(positions)]

    def terms_of(self, staff: StaffMember) -> tuple[Terms, ...]:
        """Return the staff member's memberships that touch the horizon."""
        return self._terms.get(staff.pk, ())

    def days_of(self, staff: StaffMember) -> MemberDays:
        """Return the days of the period on which the staff member is in the ward."""
        return self._days.get(staff.pk, NO_DAYS)

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {staff.number: position for position, staff in enumerate(self.members)}

    @cached_property
    def _terms(self) -> dict[int, tuple[Terms, ...]]:
        is_outside = Q(since__gt=self.horizon.end) | Q(until__lt=self.horizon.start)
        memberships = Membership.objects.filter(staff__ward=self.ward).exclude(is_outside)
        if self.only_nurse:
            memberships = memberships.filter(staff__nurse=self.only_nurse)

        groups: dict[int, list[str]] = defaultdict(list)
        links = Membership.groups.through.objects.filter(group__ward=self.ward).order_by("group")
        for membership_id, name in links.values_list("membership", "group__name"):
            groups[membership_id].append(name)

        chosen_codes: dict[int, set[str]] = defaultdict(set)
        choices = Membership.shift_types.through.objects.filter(shifttype__ward=self.ward)
        for membership_id, code in choices.values_list("membership", "shifttype__code"):
            chosen_codes[membership_id].add(code)

        in_use = frozenset(self.codes_in_use)
        terms_by_staff: dict[int, tuple[Terms, ...]] = {}
        for membership in memberships:
            terms = Terms(
                since=membership.since,
                until=membership.until,
                kind=membership.kind,
                share=membership.share_in(self.ward),
                groups=tuple(groups[membership.pk]),
                codes=in_use if membership.works_any_shift else in_use & chosen_codes[membership.pk],
            )
            terms_by_staff[membership.staff_id] = (*terms_by_staff.get(membership.staff_id, ()), terms)
        return terms_by_staff

    @cached_property
    def _days(self) -> dict[int, MemberDays]:
        dates = self.period.dates
        days_by_staff: dict[int, MemberDays] = {}
        for staff_id, memberships in self._terms.items():
            days: dict[date, Terms] = {}
            for terms in memberships:
                # Most memberships cover the whole period, and need not be asked about each day.
                is_whole = terms.covers(self.period.start) and terms.covers(self.period.end)
                days |= dict.fromkeys(dates if is_whole else filter(terms.covers, dates), terms)
            days_by_staff[staff_id] = MappingProxyType(days)
        return days_by_staff

    def _holders_of_shifts(self, nurses: set[UUID]) -> set[UUID]:
        """Return those of the nurses who have a published or drafted shift of this ward in the period."""
        if not nurses:
            return set()
        in_period = (self.period.start, self.period.end)
        drafted = DraftCell.objects.filter(nurse__in=nurses, day__range=in_period, shift_type__ward=self.ward)
        return {*nurses_ever_given_shifts(self.ward, nurses, self.period), *drafted.values_list("nurse", flat=True)}
