"""What each nurse could have of each measure in one period. A nurse's fair part is in proportion to that."""

from collections.abc import Set
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from statistics import fmean
from typing import NamedTuple

from roster.planning.problem.contracts import (
    Contract,
    Contracts,
    contract_of,
    contracted_days,
    contracts_under_rules,
    minutes_paid_back,
)
from roster.planning.problem.scaling import scale_count
from roster.planning.rule_ids import PAST_RULE
from roster.planning.snapshot.contents import Cells
from roster.planning.snapshot.period import Snapshot
from roster.planning.snapshot.rules import RuleInForce
from solver import Problem
from solver.toolkit import Openings
from solver.vocabulary import OFF, CountRule
from wards.measures import Measure
from wards.models import StaffMember
from wards.periods import is_weekend

# The measures that are counted in days.
DAY_MEASURES = (Measure.NIGHTS, Measure.WEEKENDS, Measure.HOLIDAYS)


@dataclass(frozen=True)
class Chance:
    """What one nurse could have of one measure, such as nights."""

    # The days on which the nurse may have it, and it is counted.
    days: set[date]
    # Those on which the nurse may have it, and it is not counted: by their own choice, or as a trainee or a guest.
    uncounted_days: set[date]
    # The counted days, each weighed by the nurse's share of full time.
    basis: float


class NurseTally(NamedTuple):
    """What one nurse has of one measure in one roster."""

    had: int
    # What the nurse's fair part is in proportion to.
    basis: float


@dataclass(frozen=True, eq=False)
class Chances:
    """What the period's problem leaves open to each nurse."""

    snapshot: Snapshot
    problem: Problem

    @cached_property
    def least_cover(self) -> dict[tuple[date, str], int]:
        """By date and code: how many nurses the cover rules ask for."""
        return self._openings.least_cover()

    @cached_property
    def counted_days(self) -> dict[int, set[date]]:
        """By staff member: the days on which this is the nurse's home ward, and they are no trainee."""
        team = self.snapshot.team
        days = {staff.pk: set(contracted_days(team.days_of(staff))) for staff in team.members}
        for nurse, day in self.snapshot.rules.trainee_cells:
            days[team.by_nurse[nurse].pk].discard(day)
        return days

    @cached_property
    def contracts(self) -> Contracts:
        """The contracts of the nurses for whom some rule sets a target of hours."""
        return contracts_with_fair_shares(self.snapshot)

    def contract_of(self, staff: StaffMember) -> Contract:
        """Return the staff member's contract, whether or not a rule sets it."""
        return contract_of(self.snapshot, staff, self.contracts)

    def codes_of(self, measure: Measure) -> Set[str]:
        """Return the shifts that count toward a measure of days."""
        if measure == Measure.NIGHTS:
            return self.snapshot.night_codes
        return set(self.snapshot.shift_types)

    def dates_of(self, measure: Measure) -> set[date]:
        """Return the dates that count toward a measure of days."""
        if measure == Measure.WEEKENDS:
            return set(filter(is_weekend, self.snapshot.dates))
        if measure == Measure.HOLIDAYS:
            return set(self.snapshot.holidays)
        return set(self.snapshot.dates)

    def by_staff(self, measure: Measure) -> dict[StaffMember, Chance]:
        """Return each member's chance of a measure of days; or nothing, if the period has none of that measure."""
        team = self.snapshot.team
        codes = self.codes_of(measure)
        dates = self.dates_of(measure)
        if not codes or not dates:
            return {}
        # A nurse who can work nothing but nights has chosen them; so has one whose pattern never frees a Saturday.
        alternatives = set(self.snapshot.shift_types) - codes if measure == Measure.NIGHTS else {OFF}
        chances = {}
        for staff in team.members:
            possible_days = self._openings.open_dates(staff.number, codes) & dates
            days_with_a_choice = possible_days & self._openings.open_dates(staff.number, alternatives)
            days = days_with_a_choice & self.counted_days[staff.pk]
            terms_by_day = team.days_of(staff)
            shares = {terms: float(terms.share) for terms in team.terms_of(staff)}
            basis = sum(shares[terms_by_day[day]] for day in sorted(days))
            chances[staff] = Chance(days, possible_days - days, basis)
        return chances

    def tally_days(self, measure: Measure, cells: Cells) -> dict[StaffMember, NurseTally]:
        """Count each member's days of a measure in a roster with those cells."""
        codes = self.codes_of(measure)
        tallies = {}
        for staff, chance in self.by_staff(measure).items():
            had = sum(cells.get((staff.nurse_id, day)) in codes for day in chance.days)
            tallies[staff] = NurseTally(had, chance.basis)
        return tallies

    @cached_property
    def _openings(self) -> Openings:
        # A day that has begun still counts as a chance that the nurse had.
        return Openings(self.problem, ignoring=[PAST_RULE])


def fair_share_measure(snapshot: Snapshot, rule: RuleInForce) -> Measure | None:
    """Return the measure that the rule shares out, if it is a ward file's fair-share target.

    That is a preference on a total for the whole period, whose misses are squared.
    """
    count = rule.solver_rules[0] if rule.solver_rules else None
    if not isinstance(count, CountRule) or count.reach or count.except_:
        return None
    if count.weight is None or not count.square:
        return None
    if count.of != "work":
        is_of_nights = count.on is None and set(count.of) == snapshot.night_codes
        return Measure.NIGHTS if is_of_nights else None
    if count.on is None:
        return Measure.HOURS
    return Measure.WEEKENDS if set(count.on) == {"sat", "sun"} else None


def contracts_with_fair_shares(snapshot: Snapshot) -> Contracts:
    """Return each nurse's contract by a rule of contracted hours, or else by a ward file's fair share of hours."""
    contracts = contracts_under_rules(snapshot)
    for rule in snapshot.rules.own:
        if fair_share_measure(snapshot, rule) != Measure.HOURS:
            continue
        count = rule.solver_rules[0]
        assert isinstance(count, CountRule)
        scaled_counts = scale_count(snapshot, rule, count)
        for staff, days_concerned in snapshot.rules.staff_concerned(rule):
            days = contracted_days(days_concerned)
            if days and staff not in contracts:
                minutes = _minutes_aimed_at(snapshot, staff, scaled_counts)
                contracts[staff] = Contract(days, minutes - minutes_paid_back(snapshot, staff, days))
    return contracts


def average_shift_minutes(snapshot: Snapshot) -> float:
    """Return the mean length of the ward's shift types, and never 0."""
    return fmean(shift_type.shift.worked_minutes for shift_type in snapshot.shift_types.values()) or 1


def _minutes_aimed_at(snapshot: Snapshot, staff: StaffMember, counts: list[CountRule]) -> float:
    """Return the middle of the range of the count that is for this staff member, in minutes."""
    count = next(count for count in counts if count.nurses is None or staff.number in count.nurses)
    middle = fmean(limit for limit in (count.min, count.max) if limit is not None)
    return middle if count.unit == "minutes" else middle * average_shift_minutes(snapshot)
