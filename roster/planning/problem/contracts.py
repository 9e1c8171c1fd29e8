"""Contracted hours: each nurse's target for a period, and the rule that holds her to it."""

from collections.abc import Iterator
from datetime import date
from math import ceil, floor
from typing import Any

from roster.planning.problem.scaling import minute_step
from roster.planning.snapshot.contents import Cells
from roster.planning.snapshot.period import RuleInForce, Snapshot
from roster.planning.snapshot.terms import Terms
from solver.vocabulary import OFF
from wards.models import Membership, StaffMember
from wards.periods import is_weekend
from wards.priorities import per_minute

Data = dict[str, Any]
# Each nurse's days under contract, and her minutes for them.
Targets = dict[StaffMember, tuple[dict[date, Terms], float]]

_DAYS_A_WEEK, _WORKING_DAYS_A_WEEK = 7, 5


def contracted_days(days: dict[date, Terms]) -> dict[date, Terms]:
    """Her home ward answers for a nurse's hours. Agency staff have no target."""
    return {day: terms for day, terms in days.items() if terms.kind == Membership.Kind.HOME}


def contracted_minutes(records: Snapshot, staff: StaffMember, days: dict[date, Terms], *, less_holidays: bool) -> float:
    """Leave that is credited with minutes counts as work. Any other takes its days out, as time paid back does."""
    leave, shares = records.leave[staff.nurse_id], {terms: float(terms.share) for terms in set(days.values())}
    due = [terms for day, terms in days.items() if day not in leave or leave[day].kind.minutes]
    weeks = sum(shares[terms] for terms in due) / _DAYS_A_WEEK
    if less_holidays and days:
        # As an office counts a month, which gives whole shifts. Leave takes its part of that.
        working = (terms for day, terms in days.items() if not is_weekend(day) and day not in records.holidays)
        weeks = sum(shares[terms] for terms in working) / _WORKING_DAYS_A_WEEK * len(due) / len(days)
    return max(0, weeks * records.ward.week_minutes - paid_back(records, staff, days))


def paid_back(records: Snapshot, staff: StaffMember, days: dict[date, Terms]) -> float:
    """Those days' part of what the roster aims to pay back of her time owed."""
    aim = records.paybacks.get(staff.pk)
    return aim * len(days) / len(contracted_days(records.member_days[staff.pk])) if aim and days else 0


def settled_minutes(records: Snapshot, staff: StaffMember, days: dict[date, Terms]) -> int:
    """What leave and other wards add to her hours on those days, whatever this roster holds."""
    minutes = {day: leave.minutes for day, leave in records.leave[staff.nurse_id].items()}
    minutes |= {day: shift.minutes for day, shift in records.elsewhere[staff.nurse_id].items()}
    return sum(each for day, each in minutes.items() if day in days)


def contracts(records: Snapshot) -> Iterator[tuple[RuleInForce, StaffMember, dict[date, Terms], float]]:
    """Each nurse that a rule of contracted hours is for, with her days under it and her minutes."""
    for rule in records.rules_of("contract"):
        for staff, concerned in records.concerned(rule):
            if days := contracted_days(concerned):
                less_holidays = rule.stored.parameters.get("holidays", False)
                yield rule, staff, days, contracted_minutes(records, staff, days, less_holidays=less_holidays)


def contract_targets(records: Snapshot) -> Targets:
    """By the rules of contracted hours. Of two that cover one day, the first holds."""
    targets: Targets = {}
    for _rule, staff, under_rule, contracted in contracts(records):
        days, minutes = targets.get(staff, ({}, 0))
        if not under_rule.keys() & days.keys():
            targets[staff] = (days | under_rule, minutes + contracted)
    return targets


def contract_of(records: Snapshot, staff: StaffMember, targets: Targets) -> tuple[dict[date, Terms], float]:
    """Where no rule sets a target, her hours a week still do."""
    if staff in targets:
        return targets[staff]
    days = contracted_days(records.member_days[staff.pk])
    return days, contracted_minutes(records, staff, days, less_holidays=False)


def minutes_toward(records: Snapshot, staff: StaffMember, days: dict[date, Terms], cells: Cells) -> int:
    """What those days count toward her contract."""
    leave = records.leave[staff.nurse_id]
    worked = (records.shift_types.get(cells.get((staff.nurse_id, day), OFF)) for day in days if day not in leave)
    return sum(each.shift.worked_minutes for each in worked if each) + settled_minutes(records, staff, days)


def hours_rule(records: Snapshot, staff: StaffMember, days: dict[date, Terms], target: float, leeway: float) -> Data:
    """Its limits are totals that her shifts can add up to: those within the leeway, or else the two nearest."""
    step, settled = minute_step(records), settled_minutes(records, staff, days)
    least, most = ceil((target - leeway - settled) / step - 1e-9), floor((target + leeway - settled) / step + 1e-9)
    least, most = (settled + step * max(0, steps) for steps in sorted((least, most)))
    rule = {"kind": "count", "unit": "minutes", "nurses": [staff.number], "min": least, "max": most, "planned": True}
    others = [day for day in records.member_days[staff.pk] if day not in days]
    return {**rule, "except": others}


def contract_rules(records: Snapshot) -> Iterator[tuple[RuleInForce, Data]]:
    for rule, staff, days, minutes in contracts(records):
        weight = rule.stored.weight and per_minute(rule.stored.weight, square=False)
        yield (
            rule,
            {**hours_rule(records, staff, days, minutes, 60 * rule.stored.parameters["hours"]), "weight": weight},
        )
