"""Each nurse's target of nights, weekend days or holidays: a fair part of what the cover needs, less any excess."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import date
from math import floor
from typing import NamedTuple

from roster.planning.problem.chances import Chance, Chances, average_shift_minutes
from roster.planning.snapshot.balances import limit_to_step
from roster.planning.snapshot.period import Snapshot
from roster.planning.snapshot.rules import RuleInForce
from solver.vocabulary import CountRule
from wards.measures import Measure
from wards.models import StaffMember

# A nurse whose remainder lies within this part of a day of the line may have the day or not.
_NEAR_THE_LINE = 0.1
_TARGET_DIGITS = 6


class _TargetRange(NamedTuple):
    """How many days of a measure one nurse should have."""

    least: int
    most: int


def fair_day_rules(chances: Chances, rule: RuleInForce, measure: Measure, step: int) -> Iterator[CountRule]:
    """Yield one count for each set of nurses who have the same target, and the same days that are not counted.

    `step` is the most days by which one roster may even out the year.
    """
    chance_by_staff = chances.by_staff(measure)
    targets = _targets(chances, rule, measure, step, chance_by_staff)
    numbers_by_target: dict[tuple[_TargetRange, tuple[date, ...]], list[str]] = defaultdict(list)
    for staff, day_range in _in_whole_days(targets).items():
        uncounted_days = tuple(sorted(chance_by_staff[staff].uncounted_days))
        numbers_by_target[day_range, uncounted_days].append(staff.number)
    for (day_range, uncounted_days), numbers in numbers_by_target.items():
        count = CountRule(
            kind="count",
            nurses=tuple(numbers),
            of=tuple(sorted(chances.snapshot.night_codes)) if measure == Measure.NIGHTS else "work",
            on=_days_counted(chances.snapshot, measure),
            min=day_range.least,
            max=day_range.most,
            weight=rule.stored.weight,
            square=True,
        )
        yield count.except_on(uncounted_days)


def _days_counted(snapshot: Snapshot, measure: Measure) -> tuple[date | str, ...] | None:
    """Return the `on` of a count of that measure."""
    if measure == Measure.WEEKENDS:
        return ("sat", "sun")
    if measure == Measure.HOLIDAYS:
        return tuple(snapshot.holidays)
    return None


def _targets(
    chances: Chances, rule: RuleInForce, measure: Measure, step: int, chance_by_staff: Mapping[StaffMember, Chance]
) -> dict[StaffMember, float]:
    """Return each nurse's target in days, with its fraction. There are none unless two nurses have days to share."""
    snapshot = chances.snapshot
    days_to_share = _days_to_share(chances, measure, chance_by_staff)
    sharers = sum(chance.basis > 0 for chance in chance_by_staff.values())
    if not days_to_share or sharers < 2:
        return {}
    whole_basis = sum(chance.basis for chance in chance_by_staff.values())
    targets = {}
    for staff, _days in snapshot.rules.staff_concerned(rule):
        chance = chance_by_staff[staff]
        if not chance.basis:
            continue
        fair_part = days_to_share * chance.basis / whole_basis
        excess = snapshot.fairness_balances.excess(staff, measure)
        due = fair_part - limit_to_step(excess, step)
        targets[staff] = round(min(max(0, due), len(chance.days)), _TARGET_DIGITS)
    return targets


def _days_to_share(chances: Chances, measure: Measure, chance_by_staff: Mapping[StaffMember, Chance]) -> float:
    """Return what the cover asks for, less about what nurses will work of it by their own choice."""
    codes = chances.codes_of(measure)
    dates = chances.dates_of(measure)
    needed: float = sum(need for (day, code), need in chances.least_cover.items() if day in dates and code in codes)
    for staff, chance in chance_by_staff.items():
        chosen_days = chance.uncounted_days & chances.counted_days[staff.pk]
        if chosen_days:
            needed -= len(chosen_days) * _share_worked(chances, measure, staff)
    return max(0, needed)


def _share_worked(chances: Chances, measure: Measure, staff: StaffMember) -> float:
    """Return about what share of their chosen days a nurse will work.

    One who works only nights still has days off. One whose pattern holds every Saturday works them all.
    """
    contract = chances.contract_of(staff)
    if measure != Measure.NIGHTS or not contract.days:
        return 1
    shifts = contract.minutes / average_shift_minutes(chances.snapshot)
    return min(1, shifts / len(contract.days))


def _in_whole_days(targets: Mapping[StaffMember, float]) -> dict[StaffMember, _TargetRange]:
    """Round the targets down, and give the days that this leaves over to those with the largest remainders."""
    # With 1 and 0 at its ends, the line can also lie above every remainder, or below them all.
    remainders = [1.0, *sorted((target % 1 for target in targets.values()), reverse=True), 0.0]
    days_left_over = round(sum(remainders) - 1)
    line = (remainders[days_left_over] + remainders[days_left_over + 1]) / 2
    ranges = {}
    for staff, target in targets.items():
        whole_days = floor(target)
        remainder = target % 1
        gets_another = remainder > line + _NEAR_THE_LINE
        may_get_another = remainder > max(0, line - _NEAR_THE_LINE)
        ranges[staff] = _TargetRange(
            least=whole_days + 1 if gets_another else whole_days,
            most=whole_days + 1 if may_get_another else whole_days,
        )
    return ranges
