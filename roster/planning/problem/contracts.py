"""Contracted hours: each nurse's target for a period, and the rule that holds them to it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from math import ceil, floor
from typing import NamedTuple

from roster.days.day import EMPTY_DAY, NurseDay
from roster.days.leave_value import WORKING_DAYS_A_WEEK
from roster.planning.problem.concessions import under_rule
from roster.planning.problem.scaling import minute_step
from roster.planning.snapshot.contents import Cells
from roster.planning.snapshot.period import Snapshot
from roster.planning.snapshot.rules import RuleInForce
from roster.planning.snapshot.team import MemberDays
from solver.vocabulary import OFF, AnyRule, CountRule
from wards.models import StaffMember
from wards.periods import is_weekend
from wards.priorities import weight_per_minute
from wards.rule_kinds.hours import CONTRACT

_DAYS_A_WEEK = 7
# So that a limit which is a whole number of steps is not lost to a float's last digit.
_ROUNDING_SLACK = 1e-9


class Contract(NamedTuple):
    """What one nurse is to work in one period."""

    # The days under contract.
    days: MemberDays
    # The target for all those days together.
    minutes: float


class PlannedMinutes(NamedTuple):
    """What one of a nurse's days counts for."""

    # The ward's own shift and duties.
    work_here: int
    # With leave, and with work in other wards; and without planned overtime.
    total: int


Contracts = Mapping[StaffMember, Contract]


def contract_rules(snapshot: Snapshot, *, musts_only: bool = False) -> Iterator[AnyRule]:
    """Yield a count of minutes for each nurse whom a rule of contracted hours is for.

    With `musts_only`, a preference has none, unless it is law.
    """
    for rule in snapshot.rules.of_kind(CONTRACT):
        if musts_only and rule.stored.weight is not None and not rule.stored.is_law:
            continue
        weight = None if rule.stored.weight is None else weight_per_minute(rule.stored.weight, square=False)
        leeway = 60 * CONTRACT.parameters_of(rule.stored)["hours"]
        for staff, contract in _contracts_under(snapshot, rule, snapshot.team.members):
            count = hours_rule(snapshot, staff, contract, leeway=leeway, weight=weight)
            yield from under_rule(snapshot, rule, [count])


def contracts_under_rules(snapshot: Snapshot, only: Sequence[StaffMember] | None = None) -> dict[StaffMember, Contract]:
    """Return each nurse's contract by the rules of contracted hours. Of two that cover one day, the first holds.

    With `only`, it has just those staff members' contracts.
    """
    contracts: dict[StaffMember, Contract] = {}
    for rule in snapshot.rules.of_kind(CONTRACT):
        for staff, contract in _contracts_under(snapshot, rule, snapshot.team.members if only is None else only):
            earlier = contracts.get(staff, Contract({}, 0))
            if not contract.days.keys() & earlier.days.keys():
                contracts[staff] = Contract({**earlier.days, **contract.days}, earlier.minutes + contract.minutes)
    return contracts


def has_contracts_under_rules(snapshot: Snapshot) -> bool:
    """Return whether a rule of contracted hours gives any nurse a contract."""
    rules = snapshot.rules.of_kind(CONTRACT)
    return any(any(_contracts_under(snapshot, rule, snapshot.team.members)) for rule in rules)


def contract_of(snapshot: Snapshot, staff: StaffMember, contracts: Contracts) -> Contract:
    """Return the staff member's contract: the one among `contracts`, or failing that by their hours a week."""
    if staff in contracts:
        return contracts[staff]
    days = contracted_days(snapshot.team.days_of(staff))
    return Contract(days, _contracted_minutes(snapshot, staff, days, less_holidays=False))


def contracted_days(days: MemberDays) -> MemberDays:
    """Return those of the days on which this is the nurse's home ward. Guests and agency staff have no target."""
    return {day: terms for day, terms in days.items() if terms.is_home}


def minutes_paid_back(snapshot: Snapshot, staff: StaffMember, days: MemberDays) -> float:
    """Return those days' part of what the roster aims to pay back of the nurse's time owed."""
    aim = snapshot.paybacks.get(staff.pk)
    if not aim or not days:
        return 0
    return aim * len(days) / len(contracted_days(snapshot.team.days_of(staff)))


def minutes_away(snapshot: Snapshot, staff: StaffMember, days: MemberDays) -> int:
    """Return what leave, duties and other wards add to the nurse's hours on those days, whatever this roster holds."""
    nurse_days = snapshot.nurse_days.of(staff.nurse_id)
    days_away = snapshot.availability.days_away(staff.nurse_id)
    return sum(snapshot.normal_part(nurse_days[day].planned_minutes) for day in days_away if day in days)


def minutes_toward_contract(snapshot: Snapshot, staff: StaffMember, days: Iterable[date], cells: Cells) -> int:
    """Return what those days count toward the nurse's contract, in a roster with those cells."""
    nurse = staff.nurse_id
    codes = {day: cells.get((nurse, day), OFF) for day in days}
    return sum(planned.total for planned in planned_minutes(snapshot, staff, codes).values())


def planned_minutes(snapshot: Snapshot, staff: StaffMember, codes: Mapping[date, str]) -> dict[date, PlannedMinutes]:
    """Return what each of the nurse's days counts for if it holds that code. A draft is laid over the days so."""
    ward_id = snapshot.ward.pk
    nurse_days = snapshot.nurse_days.of(staff.nurse_id)
    days_away = snapshot.availability.days_away(staff.nurse_id)
    unusual_days = snapshot.availability.unusual_days_of(staff.nurse_id)
    by_code = {OFF: PlannedMinutes(0, 0)}
    for code, shift_type in snapshot.shift_types.items():
        worked_minutes = shift_type.shift.worked_minutes
        by_code[code] = PlannedMinutes(worked_minutes, snapshot.normal_part(worked_minutes))

    minutes = {}
    for day, code in codes.items():
        nurse_day = nurse_days.get(day, EMPTY_DAY)
        shift = nurse_day.shift
        # Most days count the same whether or not they are as published.
        if day not in unusual_days and (shift is None or shift.span.minutes == by_code[shift.code].work_here):
            minutes[day] = by_code[code]
            continue

        cell = nurse_day.cell_in(ward_id)
        is_as_published = (
            cell is not None and cell.code == code and (cell.shift is None or snapshot.keeps_times_on(day))
        )
        lost = nurse_day.lost_in(ward_id) if nurse_day.lost_shifts else None
        has_no_shift_of_its_own = code == OFF or (lost is not None and lost.shift.code == code)
        if is_as_published or day in days_away or (has_no_shift_of_its_own and nurse_day.absence):
            minutes[day] = _as_it_stands(snapshot, nurse_day)
        else:
            minutes[day] = by_code[OFF if has_no_shift_of_its_own else code]
    return minutes


def _as_it_stands(snapshot: Snapshot, day: NurseDay) -> PlannedMinutes:
    ward_id = snapshot.ward.pk
    shift = day.shift_in(ward_id)
    shift_minutes = shift.span.minutes if shift else 0
    own_duty_minutes = day.duty_minutes if any(duty.kind.ward_id == ward_id for duty in day.duties) else 0
    return PlannedMinutes(shift_minutes + own_duty_minutes, snapshot.normal_part(day.planned_minutes))


def hours_rule(
    snapshot: Snapshot,
    staff: StaffMember,
    contract: Contract,
    *,
    weight: float | None,
    leeway: float = 0,
    square: bool = False,
) -> CountRule:
    """Return the count that holds the nurse's planned minutes to the contract, give or take `leeway` minutes.

    Its limits are totals that the ward's shifts can add up to: those within the leeway, or else the two nearest.
    """
    step = minute_step(snapshot, up_to=snapshot.normal_minutes)
    away = minutes_away(snapshot, staff, contract.days)
    lowest_steps = ceil((contract.minutes - leeway - away) / step - _ROUNDING_SLACK)
    highest_steps = floor((contract.minutes + leeway - away) / step + _ROUNDING_SLACK)
    # With no whole step within the leeway the two have crossed, and are the nearest on either side.
    least_steps = max(0, min(lowest_steps, highest_steps))
    most_steps = max(0, lowest_steps, highest_steps)
    count = CountRule(
        kind="count",
        unit="minutes",
        planned=True,
        up_to=snapshot.normal_minutes,
        nurses=(staff.number,),
        min=away + step * least_steps,
        max=away + step * most_steps,
        weight=weight,
        square=square,
    )
    return count.except_on(day for day in snapshot.team.days_of(staff) if day not in contract.days)


def _contracts_under(
    snapshot: Snapshot, rule: RuleInForce, members: Iterable[StaffMember]
) -> Iterator[tuple[StaffMember, Contract]]:
    """Yield each of the members whom a rule of contracted hours is for, with the contract under it."""
    less_holidays = CONTRACT.parameters_of(rule.stored).get("holidays", False)
    for staff in members:
        days = contracted_days(snapshot.rules.days_concerned(rule, staff))
        if days:
            yield staff, Contract(days, _contracted_minutes(snapshot, staff, days, less_holidays=less_holidays))


def _contracted_minutes(snapshot: Snapshot, staff: StaffMember, days: MemberDays, *, less_holidays: bool) -> float:
    """Return the nurse's target for those days.

    Leave counts as work, by its value. A kind that counts as rest has none, and takes its days out instead.
    """
    leave = snapshot.availability.leave_of(staff.nurse_id)
    shares = {terms: float(terms.share) for terms in set(days.values())}
    due_days = [day for day in days if day not in leave or not leave[day].kind.is_rest]
    if less_holidays and days:
        # As an office counts a month, which gives whole shifts. Leave takes its part of that.
        working_days = [day for day in days if not is_weekend(day) and day not in snapshot.holidays]
        weeks = sum(shares[days[day]] for day in working_days) / WORKING_DAYS_A_WEEK * len(due_days) / len(days)
    else:
        weeks = sum(shares[days[day]] for day in due_days) / _DAYS_A_WEEK
    return max(0, weeks * snapshot.ward.week_minutes - minutes_paid_back(snapshot, staff, days))
