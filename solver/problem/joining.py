"""Problems made from others, for judging a change that one period's problem cannot see whole."""

from collections.abc import Sequence
from datetime import date

from solver.problem.definition import MemberDates, NurseEntry, Problem
from solver.problem.fields import OFF
from solver.problem.rules import AnyRule, CoverRule, PairRule, RequestRule


def join_periods(problems: Sequence[Problem]) -> Problem:
    """Periods that follow one another, as one. Each keeps its own rules and totals. It is for checking, not solving."""
    if len(problems) == 1:
        return problems[0]
    first, last = problems[0], problems[-1]
    rules: list[AnyRule] = []
    parts: dict[str, list[tuple[Problem, NurseEntry]]] = {}
    for problem in problems:
        own: list[AnyRule] = list(problem.rules)
        for nurse in problem.nurses:
            parts.setdefault(nurse.id, []).append((problem, nurse))
            if nurse.shifts is not None:
                only = {"kind": "request", "name": "shifts", "nurses": (nurse.id,), "of": (OFF, *nurse.shifts)}
                own.append(RequestRule.model_validate(only))
        rules += [rule.model_copy(update=dates) for rule in own if (dates := _clipped(problem, rule.since, rule.until))]

    nurses = [
        NurseEntry.model_construct(
            id=key,
            history=hers[0][1].history if hers[0][0] is first else (),
            future=hers[-1][1].future if hers[-1][0] is last else (),
            away=tuple({away.on: away for _problem, nurse in hers for away in nurse.away}.values()),
            actual=tuple({each.on: each for _problem, nurse in hers for each in nurse.actual}.values()),
            member=tuple(dates for problem, nurse in hers for dates in _memberships(problem, nurse)),
        )
        for key, hers in parts.items()
    ]
    days = sum(problem.days for problem in problems)
    return Problem.model_construct(
        start=first.start,
        days=days,
        timezone=first.timezone,
        shifts=first.shifts,
        nurses=tuple(nurses),
        rules=tuple(rules),
    )


def _clipped(problem: Problem, since: date | None, until: date | None) -> dict[str, date] | None:
    first, last = max(problem.start, since or date.min), min(problem.dates[-1], until or date.max)
    return {"since": first, "until": last} if first <= last else None


def _memberships(problem: Problem, nurse: NurseEntry) -> list[MemberDates]:
    return [
        MemberDates(**dates, groups=(*nurse.groups, *each.groups))
        for each in ([MemberDates()] if nurse.member is None else nurse.member)
        if (dates := _clipped(problem, each.since, each.until))
    ]


def problem_of_one_nurse(problem: Problem, nurse: NurseEntry) -> Problem:
    """That nurse, perhaps changed, under her own hard rules."""
    rules = tuple(
        rule.model_copy(update={"nurses": (nurse.id,)}) if rule.nurses else rule
        for rule in problem.rules
        if rule.weight is None
        and not isinstance(rule, CoverRule | PairRule)
        and nurse.id in (rule.nurses or (nurse.id,))
    )
    return problem.model_copy(update={"nurses": (nurse,), "rules": rules})
