"""The limits on hours that reach far beyond one roster: an average week, and a month's overtime.

Each is a list of windows. The verdict adds up what was worked in them, and the solver gets what is left of each.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from datetime import date, timedelta
from itertools import accumulate
from math import floor, inf
from typing import NamedTuple, cast

from roster.days.leave_value import WORKING_DAYS_A_WEEK
from roster.models.consents import Consent
from roster.planning.problem.concessions import as_part_of, with_concessions
from roster.planning.problem.working_days import UNKNOWN_DAY, WorkingDay, WorkingDays, WorkingRow
from roster.planning.snapshot.period import Snapshot
from roster.planning.snapshot.rules import RuleInForce
from solver.vocabulary import AnyRule, CountRule
from wards.models import StaffMember
from wards.periods import Period, dates_from
from wards.presets import consent_terms
from wards.rule_kinds.working_time import AVERAGE, FEWEST_AVERAGED_WEEKS, OVERTIME

# A window that leaves more than this for each of the period's days cannot bind, and the solver is spared it.
_LONGEST_DAY_MINUTES = 13 * 60
_QUARTER_MONTHS = 3


class Window(NamedTuple):
    """Some of one nurse's days, and the most minutes that they may hold."""

    first: date
    last: date
    most: float
    # The consents that hold on its days, and the most with those.
    consents: list[Consent]
    most_with_consent: float
    # For an average: how many weeks it is over, without leave.
    weeks: float = 1


def average_windows(snapshot: Snapshot, rule: RuleInForce, staff: StaffMember, row: WorkingRow) -> Iterator[Window]:
    """Yield each window of the average that holds a day of the period, in order of their last days.

    It has the rule's weeks, or the whole weeks on record since the last unknown day or the end of an opt-out.
    """
    parameters = AVERAGE.parameters_of(rule.stored)
    full_length = 7 * parameters["weeks"]
    period = snapshot.period
    last_on_record = min(max(row, default=period.end), period.end + timedelta(full_length - 1))
    dates = dates_from(period.start - timedelta(full_length - 1), last_on_record)
    days = [row.get(day, UNKNOWN_DAY) for day in dates]
    leave_days_before = [0, *accumulate(day.is_working_day_of_leave for day in days)]
    given = snapshot.consents.given(rule.stored, staff.nurse_id)

    days_on_record = 0
    consents: list[Consent] = []
    for position, last in enumerate(dates):
        had_consent = bool(consents)
        consents = [consent for consent in given if consent.covers(last)]
        if had_consent and not consents:
            days_on_record = 0
        days_on_record = days_on_record + 1 if days[position].is_known else 0
        length = min(days_on_record, full_length)
        if last < period.start or not length or length % 7:
            continue
        start = position + 1 - length
        weeks = length / 7 - (leave_days_before[position + 1] - leave_days_before[start]) / WORKING_DAYS_A_WEEK
        if weeks >= FEWEST_AVERAGED_WEEKS and dates[start] <= period.end:
            most = round(60 * parameters["hours"] * weeks)
            yield Window(dates[start], last, most, consents, inf if consents else most, weeks)


def overtime_windows(snapshot: Snapshot, rule: RuleInForce, staff: StaffMember, row: WorkingRow) -> Iterator[Window]:
    """Yield each calendar month that holds a day of the period; and under consent, each such three months too."""
    period = snapshot.period
    most = 60 * OVERTIME.parameters_of(rule.stored)["hours"]
    loosened = cast(dict[str, float], consent_terms(rule.stored.provision).loosened)
    quarters = set()
    for month in snapshot.months:
        in_period = (max(month.start, period.start), min(month.end, period.end))
        consents = snapshot.consents.covering(rule.stored, staff.nurse_id, *in_period)
        yield Window(month.start, month.end, most, consents, 60 * loosened.get("hours", inf) if consents else most)
        if consents and "quarter" in loosened:
            quarters.add(_quarter_holding(month.start, counted_from=consents[0].since or date.min))
    for first, last in sorted(quarters):
        yield Window(first, last, 60 * loosened["quarter"], [], 60 * loosened["quarter"])


def _quarter_holding(month_start: date, counted_from: date) -> tuple[date, date]:
    """Return the first and last day of the three months that hold that month. One such begins with `counted_from`'s."""
    month_number = 12 * month_start.year + month_start.month - 1
    first_number = month_number - (month_start.month - counted_from.month) % _QUARTER_MONTHS
    first, day_after = (
        date(number // 12, number % 12 + 1, 1) for number in (first_number, first_number + _QUARTER_MONTHS)
    )
    return first, day_after - timedelta(1)


class RunningTotal:
    """One figure of a nurse's days, added up so that any window's total takes two look-ups."""

    def __init__(self, row: WorkingRow, figure: Callable[[WorkingDay], int]) -> None:
        self._first = min(row, default=date.min)
        dates = dates_from(self._first, max(row, default=date.min))
        self._totals = [0, *accumulate(figure(row.get(day, UNKNOWN_DAY)) for day in dates)]

    def between(self, first: date, last: date) -> int:
        """Return the total of the days from `first` to `last`."""
        return self._before((last - self._first).days + 1) - self._before((first - self._first).days)

    def _before(self, position: int) -> int:
        return self._totals[max(0, min(position, len(self._totals) - 1))]


class _LeftOver(NamedTuple):
    """What a window leaves for the period's days in it. The names are those of a count's keys."""

    since: date
    until: date
    max: int
    except_: tuple[date, ...]


def long_limit_rules(snapshot: Snapshot) -> Iterator[AnyRule]:
    """Yield the counts that keep the period within what its nurses' other days have left of each window."""
    days = WorkingDays(snapshot, snapshot.published_in_period)
    normal_minutes = snapshot.normal_minutes or inf
    plans_overtime = any(
        shift_type.shift.worked_minutes > normal_minutes for shift_type in snapshot.shift_types.values()
    )
    for rule in snapshot.rules.measured:
        if rule.kind is AVERAGE:
            count = CountRule(kind="count", unit="minutes", max=0)
            yield from _counts(snapshot, rule, count, days, _left_of_average)
        elif rule.kind is OVERTIME and plans_overtime:
            count = CountRule(kind="count", unit="minutes", max=0, planned=True, above=snapshot.normal_minutes)
            yield from _counts(snapshot, rule, count, days, _left_of_overtime)


def _counts(
    snapshot: Snapshot,
    rule: RuleInForce,
    count: CountRule,
    days: WorkingDays,
    left_over: Callable[[Snapshot, RuleInForce, StaffMember, WorkingRow], Iterator[_LeftOver]],
) -> Iterator[AnyRule]:
    """Yield the count once for each set of nurses who have the same left over."""
    numbers_by_left_over = defaultdict(list)
    for staff, days_concerned in snapshot.rules.staff_concerned(rule):
        least_by_days: dict[tuple[date, date], _LeftOver] = {}
        for left in left_over(snapshot, rule, staff, days.of(staff)):
            is_concerned = any(left.since <= day <= left.until for day in days_concerned)
            if is_concerned:
                least_by_days[left.since, left.until] = min(left, least_by_days.get((left.since, left.until), left))
        for left in least_by_days.values():
            numbers_by_left_over[left].append(staff.number)
    for left, numbers in numbers_by_left_over.items():
        own_count = count.model_copy(update={**left._asdict(), "nurses": tuple(numbers)})
        yield from with_concessions(snapshot, rule, as_part_of(rule, own_count))


def _left_of_average(snapshot: Snapshot, rule: RuleInForce, staff: StaffMember, row: WorkingRow) -> Iterator[_LeftOver]:
    minutes = RunningTotal(row, lambda day: day.minutes)
    leave = snapshot.availability.leave_of(staff.nurse_id)
    for window in average_windows(snapshot, rule, staff, row):
        since, until = _days_in_period(window, snapshot.period)
        left = window.most_with_consent - minutes.between(window.first, window.last) + minutes.between(since, until)
        if left < _LONGEST_DAY_MINUTES * ((until - since).days + 1):
            # A count takes leave for work.
            yield _LeftOver(since, until, max(0, floor(left)), tuple(day for day in leave if since <= day <= until))


def _left_of_overtime(
    snapshot: Snapshot, rule: RuleInForce, staff: StaffMember, row: WorkingRow
) -> Iterator[_LeftOver]:
    overtime = RunningTotal(row, lambda day: day.overtime)
    planned = RunningTotal(row, lambda day: day.planned_overtime)
    for window in overtime_windows(snapshot, rule, staff, row):
        since, until = _days_in_period(window, snapshot.period)
        left = window.most_with_consent - overtime.between(window.first, window.last) + planned.between(since, until)
        if left < inf:
            yield _LeftOver(since, until, max(0, floor(left)), ())


def _days_in_period(window: Window, period: Period) -> tuple[date, date]:
    return max(window.first, period.start), min(window.last, period.end)
