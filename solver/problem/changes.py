"""The small changes to a problem that can be offered as fixes.

Each fix is plain data, whose `applied_to` returns the changed problem. A `rule` here is a position in `problem.rules`.
"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Literal, NamedTuple

from solver.problem.definition import MemberDates, NurseEntry, Problem
from solver.problem.fields import OFF
from solver.problem.rules import AnyRule, CountRule, CoverRule, Exemption, RequestRule


@dataclass(frozen=True)
class CoverChange:
    """On this day, this cover rule also accepts this many nurses."""

    rule: int
    day: date
    nurses: int

    def shortfall(self, problem: Problem) -> int:
        """Return how many nurses short of the cover's range this is. It is negative for nurses too many."""
        cover = problem.rules[self.rule]
        assert isinstance(cover, CoverRule)
        if cover.min is not None and self.nurses < cover.min:
            return cover.min - self.nurses
        return (cover.max or 0) - self.nurses


@dataclass(frozen=True)
class AcceptCover:
    """The fix that accepts too few nurses, or too many, on some days."""

    changes: tuple[CoverChange, ...]
    kind: Literal["accept_cover"] = "accept_cover"

    def applied_to(self, problem: Problem) -> Problem:
        """Return the problem with those covers widened. That adds rules, so later rules change their positions."""
        accepted_by_rule: dict[int, dict[date, int]] = defaultdict(dict)
        for change in self.changes:
            accepted_by_rule[change.rule][change.day] = change.nurses
        rules: list[AnyRule] = []
        for index, rule in enumerate(problem.rules):
            rules += with_accepted_cover(rule, accepted_by_rule.get(index, {}))
        return problem.model_copy(update={"rules": tuple(rules)})


def with_accepted_cover(rule: AnyRule, nurses_by_day: dict[date, int]) -> list[AnyRule]:
    """Return a cover rule without those days, and a wider copy of it for each of them that it applied to.

    A rule of any other kind comes back alone and unchanged.
    """
    if not isinstance(rule, CoverRule) or not nurses_by_day:
        return [rule]
    rules: list[AnyRule] = [rule.except_on(nurses_by_day.keys())]
    for day, nurses in nurses_by_day.items():
        if rule.applies_on(day):
            least = None if rule.min is None else min(rule.min, nurses)
            most = None if rule.max is None else max(rule.max, nurses)
            rules.append(rule.model_copy(update={"on": (day,), "min": least, "max": most}))
    return rules


@dataclass(frozen=True)
class LeaveDay:
    """One day of a nurse's leave, and the date that it moves to."""

    nurse: str
    day: date
    # None if the day has to be taken in another period.
    to: date | None


# By a nurse's id and a date: the date that it moves to, or None if it leaves the period.
_Moves = Mapping[tuple[str, date], date | None]


@dataclass(frozen=True)
class MoveLeave:
    """The fix that moves some days of leave."""

    days: tuple[LeaveDay, ...]
    kind: Literal["move_leave"] = "move_leave"

    def applied_to(self, problem: Problem) -> Problem:
        """Return the problem with the days moved, whether they are written as requests or as days away."""
        moves = {(moved.nurse, moved.day): moved.to for moved in self.days}
        rules = tuple(_with_requested_days_moved(rule, moves) for rule in problem.rules)
        nurses = tuple(_with_away_days_moved(nurse, moves) for nurse in problem.nurses)
        return problem.model_copy(update={"rules": rules, "nurses": nurses})


def _with_requested_days_moved(rule: AnyRule, moves: _Moves) -> AnyRule:
    leave = _requested_leave(rule)
    if leave is None:
        return rule
    new_dates = [moves.get((leave.nurse, day), day) for day in leave.dates]
    return rule.model_copy(update={"on": tuple(day for day in new_dates if day is not None)})


def _with_away_days_moved(nurse: NurseEntry, moves: _Moves) -> NurseEntry:
    away_days = []
    for away in nurse.away:
        new_date = moves.get((nurse.id, away.on), away.on)
        if new_date is not None:
            away_days.append(away.model_copy(update={"on": new_date}))
    return nurse.model_copy(update={"away": tuple(away_days)})


class _RequestedLeave(NamedTuple):
    nurse: str
    dates: list[date]


def _requested_leave(rule: AnyRule) -> _RequestedLeave | None:
    """Return the nurse and dates if the rule is leave: a hard, unpinned request for one nurse to be off on dates."""
    if not isinstance(rule, RequestRule) or rule.weight is not None or rule.pinned:
        return None
    if rule.nurses is None or len(rule.nurses) != 1:
        return None
    dates = rule.plain_dates
    if dates is None or not _asks_for_days_off(rule):
        return None
    return _RequestedLeave(rule.nurses[0], dates)


def _asks_for_days_off(request: RequestRule) -> bool:
    if request.avoid:
        return request.of == "work"
    return request.of in ("off", (OFF,))


def leave_days(problem: Problem) -> set[tuple[str, date]]:
    """Return each day of leave that a fix could move, as the nurse's id and the date."""
    requested: set[tuple[str, date]] = set()
    for rule in problem.rules:
        leave = _requested_leave(rule)
        if leave is not None:
            requested.update((leave.nurse, day) for day in leave.dates)

    absent = set()
    for nurse in problem.nurses:
        for away in nurse.away:
            if away.role == "absence" and not away.pinned:
                absent.add((nurse.id, away.on))
    return requested | absent


@dataclass(frozen=True)
class BorrowNurses:
    """The fix that brings in more nurses, who may work any shift on these days."""

    nurses: int
    days: tuple[date, ...]
    groups: tuple[str, ...]
    # The names of the cover rules that they are for.
    rules: tuple[str, ...]
    kind: Literal["borrow"] = "borrow"

    def applied_to(self, problem: Problem) -> Problem:
        """Return the problem with the borrowed nurses listed after the ward's own."""
        member = tuple(MemberDates(since=day, until=day) for day in self.days)
        new_ids = self.ids(taken={nurse.id for nurse in problem.nurses})
        borrowed = [NurseEntry(id=nurse_id, groups=self.groups, member=member) for nurse_id in new_ids]

        # A borrowed nurse is there for a few days, so totals for a whole period are not meant for them.
        exemptions = [Exemption(nurse=nurse_id) for nurse_id in new_ids]
        rules = [with_exemptions(rule, *exemptions) if is_period_total(rule) else rule for rule in problem.rules]
        return problem.model_copy(update={"nurses": (*problem.nurses, *borrowed), "rules": tuple(rules)})

    def ids(self, taken: set[str]) -> list[str]:
        """Return an id for each borrowed nurse: "lent-1", "lent-2" and so on, leaving out those that are taken."""
        ids: list[str] = []
        number = 0
        while len(ids) < self.nurses:
            number += 1
            nurse_id = f"lent-{number}"
            if nurse_id not in taken:
                ids.append(nurse_id)
        return ids


@dataclass(frozen=True)
class Waiver:
    """On these days, this rule does not concern this nurse."""

    rule: int
    nurse: str
    first: date
    last: date


@dataclass(frozen=True)
class WaiveRules:
    """The fix that waives some nurses' own rules on some days. Some cover may give way too."""

    waivers: tuple[Waiver, ...]
    changes: tuple[CoverChange, ...] = ()
    kind: Literal["exempt"] = "exempt"

    def applied_to(self, problem: Problem) -> Problem:
        """Return the problem with an exemption for each waiver, and with the covers widened."""
        rules = list(problem.rules)
        for waiver in self.waivers:
            exemption = Exemption(nurse=waiver.nurse, since=waiver.first, until=waiver.last)
            rules[waiver.rule] = with_exemptions(rules[waiver.rule], exemption)
        # Cover comes last, since widening it changes the rules' positions.
        with_waivers = problem.model_copy(update={"rules": tuple(rules)})
        return AcceptCover(self.changes).applied_to(with_waivers)


def with_exemptions(rule: AnyRule, *exemptions: Exemption) -> AnyRule:
    """Return the rule with these exemptions added to its own."""
    if not exemptions:
        return rule
    return rule.model_copy(update={"exempt": (*rule.exempt, *exemptions)})


def is_period_total(rule: AnyRule) -> bool:
    """Return whether the rule is a count over the whole period that names no nurse."""
    return isinstance(rule, CountRule) and not rule.reach and rule.nurses is None


Fix = MoveLeave | AcceptCover | BorrowNurses | WaiveRules
