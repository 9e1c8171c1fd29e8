"""Everything stored that bears on one ward's period, fetched in a fixed number of queries."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from uuid import UUID

from django.db.models import Q, QuerySet

from roster.models import Assignment, Concession, DraftCell, Leave, Pin, StandingWish, Wish
from roster.planning.snapshot.balances import balances_before
from roster.planning.snapshot.contents import CellKey, Cells, Contents, nurse_key, read_contents
from roster.planning.snapshot.other_wards import rules_of_other_wards
from roster.planning.snapshot.payback import payback_aims
from roster.planning.snapshot.real_times import RealDay, real_days
from roster.planning.snapshot.terms import Terms, terms_by_staff
from solver.vocabulary import OFF, SHIFT_REACH, AnyRule, limits
from wards.errors import refusing_bad_input
from wards.meanings import Meanings
from wards.models import AbsenceKind, Rule, ShiftType, StaffMember, Ward
from wards.periods import Period, dates_from
from wards.public_holidays import Holidays
from wards.sentences import Words, title_of

LOOKAHEAD_DAYS = 7
_LEAST_REACH_DAYS = 7


@dataclass(frozen=True)
class RuleInForce:
    stored: Rule
    title: str
    # The staff numbers that it is for; None for its group, or for everyone.
    nurses: list[str] | None
    meant: list[AnyRule]


@dataclass(frozen=True)
class DayOfLeave:
    kind: AbsenceKind
    is_rest: bool

    @property
    def minutes(self) -> int:
        return 0 if self.is_rest else self.kind.minutes


class Snapshot:
    def __init__(self, ward: Ward, period: Period) -> None:
        self.ward, self.period = ward, period
        self.horizon = Period(period.start, period.days + LOOKAHEAD_DAYS)
        self.dates = period.dates
        self.now = ward.now()
        self.today = self.now.date()
        self.calendar = Holidays(ward)

    @cached_property
    def shift_types(self) -> dict[str, ShiftType]:
        return {shift_type.code: shift_type for shift_type in self.ward.shift_types.all()}

    @cached_property
    def night_codes(self) -> set[str]:
        return {code for code, shift_type in self.shift_types.items() if shift_type.is_night}

    @cached_property
    def holidays(self) -> dict[date, str]:
        return self.calendar.between(self.period.start, self.period.end)

    @cached_property
    def terms(self) -> dict[int, list[Terms]]:
        """By staff member, in the period and the days ahead."""
        return terms_by_staff(self.ward, self.horizon, self.shift_types)

    @cached_property
    def member_days(self) -> dict[int, dict[date, Terms]]:
        """By staff member: her terms on each day of the period that she is in the ward."""
        days: dict[int, dict[date, Terms]] = defaultdict(dict)
        for staff, memberships in self.terms.items():
            for terms in memberships:
                is_whole = terms.covers(self.period.start) and terms.covers(self.period.end)
                days[staff] |= dict.fromkeys(self.dates if is_whole else filter(terms.covers, self.dates), terms)
        return days

    @cached_property
    def staff(self) -> list[StaffMember]:
        """The period's members, and anyone else who still holds a shift in it."""
        everyone = list(self.ward.staff.select_related("nurse"))
        others = {staff.nurse_id for staff in everyone if not self.member_days[staff.pk]}
        theirs = {
            "nurse__in": others,
            "day__range": (self.period.start, self.period.end),
            "shift_type__ward": self.ward,
        }
        holders = {
            nurse
            for model in (Assignment, DraftCell)
            for nurse in model.objects.filter(**theirs).values_list("nurse", flat=True)
        }
        present = [staff for staff in everyone if staff.nurse_id in holders or staff.nurse_id not in others]
        for staff in present:
            staff.nurse_id = nurse_key(staff.nurse_id.hex)
        return present

    @cached_property
    def staff_by_nurse(self) -> dict[UUID, StaffMember]:
        return {staff.nurse_id: staff for staff in self.staff}

    @cached_property
    def names(self) -> dict[str, str]:
        return {staff.number: staff.nurse.name for staff in self.staff}

    @cached_property
    def rules(self) -> list[RuleInForce]:
        """A rule whose nurses are all gone is left out."""
        numbers = {staff.pk: staff.number for staff in self.staff}
        named = defaultdict(list)
        for key, staff in (
            Rule.nurses.through.objects.filter(rule__ward=self.ward).order_by("pk").values_list("rule", "staffmember")
        ):
            named[key].append(staff)
        words, meanings = Words(self.ward, self.shift_types), Meanings(self.shift_types, self.calendar, self.period)
        rules = []
        for rule in self.ward.rules.filter(active=True).select_related("group"):
            nurses = [numbers[staff] for staff in named[rule.pk] if staff in numbers]
            if rule.overlaps(self.horizon.start, self.horizon.end) and (nurses or not named[rule.pk]):
                partners = [numbers[staff] for staff in (rule.partner_id, rule.deputy_id) if staff in numbers]
                title = title_of(rule, words, nurses)
                with refusing_bad_input(place=title):
                    meant = (
                        [] if rule.partner_id and not partners else meanings.of(rule, title, nurses + partners or None)
                    )
                rules.append(RuleInForce(rule, title, nurses or None, meant))
        return rules

    @cached_property
    def rules_of_other_wards(self) -> list[AnyRule]:
        own = [meant for rule in self.rules for meant in rule.meant]
        with refusing_bad_input():
            return list(rules_of_other_wards(self.ward, self.horizon, self.staff, self.shift_types, own))

    def rules_of(self, kind: str) -> list[RuleInForce]:
        return [rule for rule in self.rules if rule.stored.kind == kind]

    def concerned(self, rule: RuleInForce) -> Iterator[tuple[StaffMember, dict[date, Terms]]]:
        """Each nurse whom the rule is for, with the days of the period on which it is."""
        stored, group = rule.stored, rule.stored.group and rule.stored.group.name
        in_force = {day for day in self.dates if stored.covers(day)}
        for staff in self.staff:
            if rule.nurses is None or staff.number in rule.nurses:
                days = self.member_days[staff.pk]
                if group or len(in_force) < len(self.dates):
                    days = {
                        day: terms
                        for day, terms in days.items()
                        if day in in_force and (not group or group in terms.groups)
                    }
                if days:
                    yield staff, days

    @cached_property
    def trainee_days(self) -> set[CellKey]:
        return {
            (staff.nurse_id, day)
            for rule in self.rules_of("trainee")
            for staff, days in self.concerned(rule)
            for day in days
        }

    @cached_property
    def surroundings(self) -> Period:
        """The period, and as many days on each side as any rule can see."""
        rules = [*(meant for rule in self.rules for meant in rule.meant), *self.rules_of_other_wards]
        reach = max([_LEAST_REACH_DAYS, *(rule.reach + 1 for rule in rules)])
        reach = min(reach, limits.REACH_DAYS)
        return Period(self.period.start - timedelta(reach), self.period.days + 2 * reach)

    @cached_property
    def days_before(self) -> list[date]:
        return dates_from(self.surroundings.start, self.period.day_before)

    @cached_property
    def days_after(self) -> list[date]:
        return dates_from(self.period.day_after, self.surroundings.end)

    @cached_property
    def _assignments(self) -> QuerySet[Assignment]:
        return Assignment.objects.current().filter(day__range=(self.surroundings.start, self.surroundings.end))

    @cached_property
    def published(self) -> Contents:
        """This ward's published cells, in the period and around it."""
        return read_contents(self._assignments.filter(ward=self.ward))

    @cached_property
    def elsewhere(self) -> dict[UUID, dict[date, Assignment]]:
        shifts: dict[UUID, dict[date, Assignment]] = defaultdict(dict)
        for shift in self._assignments.filter(
            ~Q(ward=self.ward), nurse__staff__ward=self.ward, shift_type__isnull=False
        ):
            shifts[shift.nurse_id][shift.day] = shift
        return shifts

    @cached_property
    def leave(self) -> dict[UUID, dict[date, DayOfLeave]]:
        """Approved leave, by nurse and day."""
        first, last = self.surroundings.start, self.surroundings.end + timedelta(LOOKAHEAD_DAYS)
        days: dict[UUID, dict[date, DayOfLeave]] = defaultdict(dict)
        approved = Leave.objects.approved().touching(first, last).filter(nurse__staff__ward=self.ward)
        for leave in approved.select_related("kind"):
            for day in leave.days_between(first, last):
                days[leave.nurse_id][day] = DayOfLeave(leave.kind, leave.kind.is_rest or str(day) in leave.rest_days)
        return days

    @cached_property
    def available_days(self) -> dict[int, set[date]]:
        """By staff member: the days on which she is in the ward, and neither on leave nor in another."""
        return {
            staff.pk: self.member_days[staff.pk].keys()
            - self.leave[staff.nurse_id].keys()
            - self.elsewhere[staff.nurse_id].keys()
            for staff in self.staff
        }

    def is_available(self, staff: StaffMember, day: date) -> bool:
        return day in self.available_days[staff.pk]

    def runs_into_leave(self, staff: StaffMember, day: date, code: str) -> bool:
        """Whether that shift, listed under a day before her leave, would end after the leave begins."""
        leave = self.leave[staff.nurse_id]
        later = (day + timedelta(ahead) for ahead in range(1, SHIFT_REACH + 1))
        first = next((each for each in later if each in leave), None)
        if first is None or code == OFF:
            return False
        return self.shift_types[code].instants(day)[1] > self.ward.midnight(first)

    @cached_property
    def wishes(self) -> list[Wish]:
        wishes = Wish.objects.filter(staff__ward=self.ward, day__range=(self.period.start, self.period.end))
        present = {staff.pk: staff for staff in self.staff}
        ours = [wish for wish in wishes if wish.staff_id in present]
        for wish in ours:
            wish.staff = present[wish.staff_id]
        return ours

    @cached_property
    def standing_wishes(self) -> list[StandingWish]:
        present = {staff.pk: staff for staff in self.staff}
        ours = list(StandingWish.objects.filter(staff__in=present).order_by("pk"))
        for wish in ours:
            wish.staff = present[wish.staff_id]
        return ours

    @cached_property
    def sleep_codes(self) -> list[str]:
        """The shifts whose next day is spent asleep."""
        return [code for code, shift_type in self.shift_types.items() if shift_type.takes_next_day]

    def meets(self, wish: Wish, cells: Cells) -> bool:
        eve = (wish.staff.nurse_id, wish.day - timedelta(1))
        before = cells.get(eve) if wish.day > self.period.start else self.published.cells.get(eve)
        return wish.is_met_by(cells.get((wish.staff.nurse_id, wish.day), OFF), after_night=before in self.sleep_codes)

    @cached_property
    def balances(self) -> dict[tuple[int, str], float]:
        return balances_before(self.ward, self.period)

    @cached_property
    def real_days(self) -> dict[UUID, dict[date, RealDay]]:
        return real_days(self.ward, self.surroundings)

    @cached_property
    def paybacks(self) -> dict[int, int]:
        """By staff member: how many minutes below her contract this roster aims, for her time owed."""
        steps = {
            staff.pk: 60 * rule.stored.parameters["hours"]
            for rule in self.rules_of("payback")
            for staff, _days in self.concerned(rule)
        }
        return payback_aims(self.ward, self.period, steps) if steps else {}

    @cached_property
    def pins(self) -> set[CellKey]:
        return set(
            Pin.objects.filter(roster__ward=self.ward, roster__start=self.period.start).values_list("nurse", "day")
        )

    @cached_property
    def concessions(self) -> list[Concession]:
        """This roster's, and those on the days just after it."""
        near = Concession.objects.filter(first_day__lte=self.horizon.end, last_day__gte=self.horizon.start)
        return list(near.filter(roster__ward=self.ward).select_related("rule", "staff__nurse"))

    def solver_roster(self, cells: Cells) -> dict[str, list[str]]:
        return {staff.number: [cells.get((staff.nurse_id, day), OFF) for day in self.dates] for staff in self.staff}
