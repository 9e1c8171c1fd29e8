"""Problems made from others, for judging a change that one period's problem cannot see whole."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from solver.problem.definition import MemberDates, NurseEntry, Problem
from solver.problem.fields import OFF
from solver.problem.rules import AnyRule, CoverRule, PairRule, RequestRule


class _NurseInPeriod(NamedTuple):
    problem: Problem
    entry: NurseEntry


def join_periods(problems: Sequence[Problem]) -> Problem:
    """Return periods that follow one another as one problem, in which each keeps its own rules and totals.

    It is for checking, not solving: it is not validated, and may be beyond the limits.
    """
    if len(problems) == 1:
        return problems[0]

    rules: list[AnyRule] = []
    periods_by_nurse: dict[str, list[_NurseInPeriod]] = defaultdict(list)
    for problem in problems:
        rules += _rules_within_period(problem)
        for nurse in problem.nurses:
            periods_by_nurse[nurse.id].append(_NurseInPeriod(problem, nurse))

    first = problems[0]
    return Problem.model_construct(
        start=first.start,
        days=sum(problem.days for problem in problems),
        timezone=first.timezone,
        shifts=first.shifts,
        nurses=tuple(_join_nurse(periods, problems) for periods in periods_by_nurse.values()),
        rules=tuple(rules),
    )


def _rules_within_period(problem: Problem) -> list[AnyRule]:
    """Return the problem's rules, each dated so that it judges this period alone."""
    rules: list[AnyRule] = list(problem.rules)
    # The shifts that a nurse may work can differ between periods, and only a rule can say that with dates.
    for nurse in problem.nurses:
        if nurse.shifts is not None:
            own_shifts = {"kind": "request", "name": "shifts", "nurses": (nurse.id,), "of": (OFF, *nurse.shifts)}
            rules.append(RequestRule.model_validate(own_shifts))

    dated_rules = []
    for rule in rules:
        since, until = _clip_to_period(problem, rule.since, rule.until)
        if since <= until:
            dated_rules.append(rule.model_copy(update={"since": since, "until": until}))
    return dated_rules


def _join_nurse(periods: Sequence[_NurseInPeriod], problems: Sequence[Problem]) -> NurseEntry:
    """Return one entry for a nurse's entries in several of the problems. Where two tell of a date, the later wins."""
    earliest = periods[0]
    latest = periods[-1]
    away_by_date = {away.on: away for period in periods for away in period.entry.away}
    actual_by_date = {actual.on: actual for period in periods for actual in period.entry.actual}
    member = [dates for period in periods for dates in _member_dates_within_period(period.problem, period.entry)]
    return NurseEntry.model_construct(
        id=earliest.entry.id,
        # A history has no dates of its own, so it is right only if its period comes first. Likewise a future.
        history=earliest.entry.history if earliest.problem is problems[0] else (),
        future=latest.entry.future if latest.problem is problems[-1] else (),
        away=tuple(away_by_date.values()),
        actual=tuple(actual_by_date.values()),
        member=tuple(member),
    )


def _member_dates_within_period(problem: Problem, nurse: NurseEntry) -> list[MemberDates]:
    """Return when the nurse is in the ward during this period, with all their groups on those dates."""
    member = (MemberDates(),) if nurse.member is None else nurse.member
    within = []
    for dates in member:
        since, until = _clip_to_period(problem, dates.since, dates.until)
        if since <= until:
            within.append(MemberDates(since=since, until=until, groups=(*nurse.groups, *dates.groups)))
    return within


def _clip_to_period(problem: Problem, since: date | None, until: date | None) -> tuple[date, date]:
    """Return the first and last of those dates within the period. If there are none, the first is after the last."""
    first = max(problem.start, since or date.min)
    last = min(problem.dates[-1], until or date.max)
    return first, last


def problem_of_one_nurse(problem: Problem, nurse: NurseEntry) -> Problem:
    """Return the problem of that nurse alone, under their own hard rules. The entry may be a changed one."""
    rules: list[AnyRule] = []
    for rule in problem.rules:
        if rule.weight is not None or isinstance(rule, CoverRule | PairRule):
            continue
        if not rule.nurses:
            rules.append(rule)
        elif nurse.id in rule.nurses:
            rules.append(rule.model_copy(update={"nurses": (nurse.id,)}))
    return problem.model_copy(update={"nurses": (nurse,), "rules": tuple(rules)})
