"""The preferences that move a roster toward a fair year."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from math import floor

from roster.models import Assignment
from roster.planning.problem.chances import DAY_MEASURES, Chance, Chances, average_shift
from roster.planning.problem.contracts import Data, hours_rule
from roster.planning.snapshot.balances import capped
from roster.planning.snapshot.period import RuleInForce, Snapshot
from wards.measures import Measure
from wards.models import StaffMember
from wards.priorities import per_minute

# For each wish refused beyond her part, her wishes weigh this much more; and less for each that she was spared.
_WISH_GROWTH = 1.3
_MOST_WISH_STEPS = 4
# Of a day.
_NEAR = 0.1
# Each spare nurse on a shift costs more than the one before. That must stay below leaving her short of her hours.
_SPREAD_SHARE = 1 / 3


def evened_measures(records: Snapshot) -> set[str]:
    fair = (rule.stored for rule in records.rules_of("fair"))
    return {rule.parameters["measure"] for rule in fair if rule.overlaps(records.period.start, records.period.end)}


def fair_rules(records: Snapshot, chances: Chances) -> Iterator[tuple[RuleInForce, Data]]:
    for rule in records.rules:
        if rule.stored.overlaps(records.period.start, records.period.end) and rule.stored.kind in _KINDS:
            yield from ((rule, data) for data in _KINDS[rule.stored.kind](records, chances, rule))


def _fair(records: Snapshot, chances: Chances, rule: RuleInForce) -> Iterator[Data]:
    measure, step = Measure(rule.stored.parameters["measure"]), rule.stored.parameters["step"]
    if measure in DAY_MEASURES:
        yield from _day_targets(records, chances, rule, measure, step)
    elif measure == Measure.HOURS:
        weight = per_minute(rule.stored.weight or 0, square=True)
        for staff, _days in records.concerned(rule):
            if staff in chances.hour_targets:
                days, minutes = chances.hour_targets[staff]
                target = minutes - capped(records.balances[staff.pk, measure], 60 * step)
                yield {**hours_rule(records, staff, days, target, 0), "weight": weight, "square": True}


def _day_targets(records: Snapshot, chances: Chances, rule: RuleInForce, measure: Measure, step: int) -> Iterator[Data]:
    everyone = chances.of(measure)
    whole, total = sum(chance.basis for chance in everyone.values()), _to_share(records, chances, measure, everyone)
    if not total or sum(chance.basis > 0 for chance in everyone.values()) < 2:
        return
    targets = {}
    for staff, _days in records.concerned(rule):
        if (chance := everyone[staff]).basis:
            due = total * chance.basis / whole - capped(records.balances[staff.pk, measure], step)
            targets[staff] = round(min(max(0, due), len(chance.days)), 6)
    nurses: dict[tuple[int, int, tuple[date, ...]], list[str]] = defaultdict(list)
    for staff, limits in _in_whole_days(targets).items():
        nurses[*limits, tuple(sorted(everyone[staff].uncounted))].append(staff.number)
    counted: dict[Measure, Data] = {
        Measure.NIGHTS: {"of": sorted(records.night_codes)},
        Measure.WEEKENDS: {"on": ["sat", "sun"]},
        Measure.HOLIDAYS: {"on": list(records.holidays)},
    }
    for (least, most, uncounted), numbers in nurses.items():
        aim = {"min": least, "max": most, "weight": rule.stored.weight, "square": True}
        yield {"kind": "count", "nurses": numbers, "except": uncounted, **counted[measure], **aim}


def _in_whole_days(targets: dict[StaffMember, float]) -> dict[StaffMember, tuple[int, int]]:
    """The days left over by rounding down go to the largest remainders. Those near the line may have either."""
    remainders = [1.0, *sorted((target % 1 for target in targets.values()), reverse=True), 0.0]
    left_over = round(sum(remainders) - 1)
    line = (remainders[left_over] + remainders[left_over + 1]) / 2
    return {
        staff: (floor(target) + (target % 1 > line + _NEAR), floor(target) + (target % 1 > max(0, line - _NEAR)))
        for staff, target in targets.items()
    }


def _to_share(records: Snapshot, chances: Chances, measure: Measure, everyone: dict[StaffMember, Chance]) -> float:
    """What the cover asks for, less about what those who are not counted will work of it."""
    codes, dates = chances.codes(measure), chances.dates(measure)
    total: float = sum(need for (day, code), need in chances.least_cover.items() if day in dates and code in codes)
    for staff, chance in everyone.items():
        if chosen := [day for day in chance.uncounted if day in chances.own_days[staff.pk]]:
            days, minutes = chances.contract_of(staff)
            total -= len(chosen) * (
                min(1, minutes / average_shift(records) / len(days)) if days and measure == Measure.NIGHTS else 1
            )
    return max(0, total)


def _peaks(records: Snapshot, chances: Chances, rule: RuleInForce) -> Iterator[Data]:
    peaks = [
        (day, before)
        for _peak, day, before in records.calendar.peaks_between(records.period.start, records.period.end)
        if before
    ]
    shifts = Assignment.objects.current().shifts().filter(nurse__staff__ward=records.ward)
    worked = set(shifts.filter(day__in=[before for _day, before in peaks]).values_list("nurse", "day"))
    for day, before in peaks:
        spared = [
            staff.number
            for staff, days in records.concerned(rule)
            if day in days and (staff.nurse_id, before) in worked
        ]
        if spared:
            yield {"kind": "request", "nurses": spared, "of": "off", "on": [day], "weight": rule.stored.weight}


def _payback(records: Snapshot, chances: Chances, rule: RuleInForce) -> Iterator[Data]:
    """Her target is lower already. Without this, the leeway of her contracted hours could swallow the difference."""
    weight = per_minute(rule.stored.weight or 0, square=False)
    for staff, _days in records.concerned(rule):
        days, minutes = chances.contract_of(staff) if records.paybacks.get(staff.pk) else ({}, 0)
        if days:
            yield {**hours_rule(records, staff, days, minutes, 0), "weight": weight}


def _spread(records: Snapshot, chances: Chances, rule: RuleInForce) -> Iterator[Data]:
    days: dict[tuple[str, int], list[date]] = defaultdict(list)
    for code in (code for code, shift_type in records.shift_types.items() if not shift_type.retired):
        for day in filter(rule.stored.covers, records.dates):
            days[code, chances.least_cover.get((day, code), 0)].append(day)
    whom = {"nurses": rule.nurses, "group": rule.stored.group and rule.stored.group.name}
    weight = _SPREAD_SHARE * (rule.stored.weight or 0)
    for (code, least), dates in days.items():
        yield {"kind": "cover", "of": [code], "max": least, "on": dates, "weight": weight, "square": True, **whom}


def wish_factors(records: Snapshot) -> dict[int, float]:
    """By staff member: what her wishes' weights are multiplied by."""
    factors: dict[int, float] = defaultdict(lambda: 1)
    for rule in records.rules_of("fair"):
        if rule.stored.parameters["measure"] == Measure.WISHES:
            step = min(rule.stored.parameters["step"], _MOST_WISH_STEPS)
            for staff, _days in records.concerned(rule):
                factors[staff.pk] = round(_WISH_GROWTH ** capped(records.balances[staff.pk, Measure.WISHES], step), 1)
    return factors


_KINDS = {"fair": _fair, "peaks": _peaks, "spread": _spread, "payback": _payback}
