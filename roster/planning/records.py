"""Everything stored that bears on one ward's period, fetched in a fixed number of queries."""

from collections import defaultdict
from datetime import date, timedelta
from functools import cached_property
from uuid import UUID

from django.db.models import Q, QuerySet

from roster.models import Assignment, Concession, DraftCell, Leave, Wish
from solver.fields import OFF
from solver.rules import AnyRule
from wards.errors import refusing_bad_input
from wards.models import Rule, ShiftType, StaffMember, Ward
from wards.periods import Period, dates_from

# A roster as the application holds it: a code for each nurse and day that has a cell.
Cells = dict[tuple[UUID, date], str]

LOOKAHEAD_DAYS = 7
_LEAST_REACH_DAYS = 28


def cells_of(stored: QuerySet[Assignment] | QuerySet[DraftCell]) -> Cells:
    return {(nurse, day): code or OFF for nurse, day, code in stored.values_list("nurse", "day", "shift_type__code")}


class Records:
    def __init__(self, ward: Ward, period: Period) -> None:
        self.ward, self.period = ward, period
        self.horizon = Period(period.start, period.days + LOOKAHEAD_DAYS)

    @cached_property
    def shift_types(self) -> dict[str, ShiftType]:
        return {shift_type.code: shift_type for shift_type in self.ward.shift_types.all()}

    @cached_property
    def staff(self) -> list[StaffMember]:
        """The period's members, and anyone else who still holds a shift in it."""
        days = {"day__range": (self.period.start, self.period.end), "shift_type__ward": self.ward}
        holders = {
            *Assignment.objects.filter(**days).order_by().values_list("nurse", flat=True).distinct(),
            *DraftCell.objects.filter(**days).values_list("nurse", flat=True).distinct(),
        }
        everyone = self.ward.staff.select_related("nurse")
        return [
            staff
            for staff in everyone.prefetch_related("memberships__groups", "memberships__shift_types")
            if staff.nurse_id in holders
            or any(dates.overlaps(self.period.start, self.period.end) for dates in staff.memberships.all())
        ]

    @cached_property
    def names(self) -> dict[str, str]:
        return {staff.number: staff.nurse.name for staff in self.staff}

    @cached_property
    def rules(self) -> list[tuple[Rule, AnyRule]]:
        """The rules in force, each with its solver's form. A rule whose nurses are all gone is left out."""
        numbers = {staff.pk: staff.number for staff in self.staff}
        codes, rules = [OFF, *self.shift_types], []
        for rule in self.ward.rules.filter(active=True).select_related("group").prefetch_related("nurses"):
            named = [staff.pk for staff in rule.nurses.all()] + ([rule.partner_id] if rule.partner_id else [])
            present = [numbers[staff] for staff in named if staff in numbers]
            is_void = len(present) < 2 if rule.partner_id else named and not present
            if rule.overlaps(self.horizon.start, self.horizon.end) and not is_void:
                with refusing_bad_input(place=rule.name):
                    rules.append((rule, rule.parsed(present or None, codes)))
        return rules

    @cached_property
    def surroundings(self) -> Period:
        """The period, and as many days on each side as any rule can see."""
        reach = max([_LEAST_REACH_DAYS, *(parsed.reach for _, parsed in self.rules)])
        return Period(self.period.start - timedelta(reach), self.period.days + 2 * reach)

    @cached_property
    def _assignments(self) -> QuerySet[Assignment]:
        around = (self.surroundings.start, self.surroundings.end)
        return Assignment.objects.current().filter(nurse__staff__ward=self.ward, day__range=around)

    @cached_property
    def published(self) -> Cells:
        """This ward's published cells, in the period and around it."""
        return cells_of(self._assignments.filter(ward=self.ward))

    @cached_property
    def elsewhere(self) -> dict[UUID, dict[date, Assignment]]:
        shifts: dict[UUID, dict[date, Assignment]] = defaultdict(dict)
        for shift in self._assignments.filter(~Q(ward=self.ward), shift_type__isnull=False):
            shifts[shift.nurse_id][shift.day] = shift
        return shifts

    @cached_property
    def leave(self) -> dict[UUID, dict[date, Leave]]:
        """Approved leave, by nurse and day."""
        first, last = self.surroundings.start, self.surroundings.end
        days: dict[UUID, dict[date, Leave]] = defaultdict(dict)
        approved = Leave.objects.approved().touching(first, last).filter(nurse__staff__ward=self.ward)
        for leave in approved.select_related("kind"):
            days[leave.nurse_id] |= dict.fromkeys(
                dates_from(max(first, leave.first_day), min(last, leave.last_day)), leave
            )
        return days

    @cached_property
    def wishes(self) -> list[Wish]:
        wishes = Wish.objects.filter(staff__ward=self.ward, day__range=(self.period.start, self.period.end))
        present = {staff.pk for staff in self.staff}
        return [wish for wish in wishes.select_related("staff") if wish.staff_id in present]

    @cached_property
    def concessions(self) -> list[Concession]:
        """This roster's, and those on the days just after it."""
        near = Concession.objects.filter(first_day__lte=self.horizon.end, last_day__gte=self.horizon.start)
        return list(near.filter(roster__ward=self.ward).select_related("rule", "staff__nurse"))

    def solver_roster(self, cells: Cells) -> dict[str, list[str]]:
        dates = self.period.dates
        return {staff.number: [cells.get((staff.nurse_id, day), OFF) for day in dates] for staff in self.staff}
