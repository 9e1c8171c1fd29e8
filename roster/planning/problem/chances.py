"""What each nurse could have of each measure in one period. Her fair part is in proportion to that."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property
from statistics import fmean

from roster.planning.problem.contracts import Targets, contract_of, contract_targets, contracted_days, paid_back
from roster.planning.problem.scaling import scaled
from roster.planning.rule_ids import PAST_RULE
from roster.planning.snapshot.period import RuleInForce, Snapshot
from roster.planning.snapshot.terms import Terms
from solver import Problem
from solver.toolkit import Openings
from solver.vocabulary import OFF, CountRule
from wards.measures import Measure
from wards.models import Membership, StaffMember
from wards.periods import is_weekend

DAY_MEASURES = (Measure.NIGHTS, Measure.WEEKENDS, Measure.HOLIDAYS)


@dataclass(frozen=True)
class Chance:
    # The days on which the ward could have given it to her or not.
    days: set[date]
    # Those on which she may have it, and it is not counted: her own choice, or she is a trainee or a guest.
    uncounted: set[date]
    # The days, each weighed by her share of full time.
    basis: float


def yielding_measure(records: Snapshot, rule: RuleInForce) -> Measure | None:
    """What a ward file's fair-share target is about: a preference on a total, whose misses are squared."""
    count = rule.meant[0] if rule.meant else None
    if not isinstance(count, CountRule) or count.reach or count.weight is None or not count.square or count.except_:
        return None
    if count.of == "work":
        return Measure.HOURS if count.on is None else Measure.WEEKENDS if set(count.on) == {"sat", "sun"} else None
    return Measure.NIGHTS if count.on is None and set(count.of) == records.night_codes else None


class Chances:
    def __init__(self, records: Snapshot, problem: Problem) -> None:
        self.records, self._problem = records, problem

    @cached_property
    def _openings(self) -> Openings:
        return Openings(self._problem, ignoring=[PAST_RULE])

    @cached_property
    def least_cover(self) -> dict[tuple[date, str], int]:
        return self._openings.least_cover()

    def codes(self, measure: Measure) -> set[str]:
        return self.records.night_codes if measure == Measure.NIGHTS else set(self.records.shift_types)

    def dates(self, measure: Measure) -> set[date]:
        if measure == Measure.WEEKENDS:
            return set(filter(is_weekend, self.records.dates))
        return set(self.records.holidays if measure == Measure.HOLIDAYS else self.records.dates)

    def of(self, measure: Measure) -> dict[StaffMember, Chance]:
        records, codes, dates = self.records, self.codes(measure), self.dates(measure)
        # A nurse who can work nothing but nights has chosen them; so has one whose pattern never frees her Saturday.
        instead = set(records.shift_types) - codes if measure == Measure.NIGHTS else {OFF}
        chances = {}
        for staff in records.staff if codes and dates else ():
            terms, possible = records.member_days[staff.pk], self._openings.days(staff.number, codes) & dates
            days = possible & self._openings.days(staff.number, instead) & self.own_days[staff.pk]
            shares = {each: float(each.share) for each in records.terms[staff.pk]}
            chances[staff] = Chance(days, possible - days, sum(shares[terms[day]] for day in sorted(days)))
        return chances

    @cached_property
    def own_days(self) -> dict[int, set[date]]:
        records = self.records
        days = {
            staff.pk: {
                day for day, terms in records.member_days[staff.pk].items() if terms.kind == Membership.Kind.HOME
            }
            for staff in records.staff
        }
        for nurse, day in records.trainee_days:
            days[records.staff_by_nurse[nurse].pk].discard(day)
        return days

    @cached_property
    def hour_targets(self) -> Targets:
        return hour_targets(self.records)

    def contract_of(self, staff: StaffMember) -> tuple[dict[date, Terms], float]:
        return contract_of(self.records, staff, self.hour_targets)


def hour_targets(records: Snapshot) -> Targets:
    """Her contracted days and minutes, by a rule of contracted hours or else by a ward file's fair share."""
    targets = contract_targets(records)
    for rule in records.rules:
        if yielding_measure(records, rule) == Measure.HOURS and isinstance(count := rule.meant[0], CountRule):
            fitted = scaled(records, rule, count)
            for staff, concerned in records.concerned(rule):
                hers = next(each for each in fitted if each.nurses is None or staff.number in each.nurses)
                if staff not in targets and (own := contracted_days(concerned)):
                    aim = fmean(limit for limit in (hers.min, hers.max) if limit is not None)
                    minutes = aim * (1 if hers.unit == "minutes" else average_shift(records))
                    targets[staff] = (own, minutes - paid_back(records, staff, own))
    return targets


def average_shift(records: Snapshot) -> float:
    """In minutes."""
    return fmean(shift_type.shift.worked_minutes for shift_type in records.shift_types.values()) or 1
