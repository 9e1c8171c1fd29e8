"""The small changes to a problem that can be offered as fixes."""

from dataclasses import dataclass
from datetime import date
from itertools import count, islice
from typing import Literal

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
        """Negative for nurses too many."""
        cover = problem.rules[self.rule]
        assert isinstance(cover, CoverRule)
        return max(0, (cover.min or 0) - self.nurses) or (cover.max or 0) - self.nurses


@dataclass(frozen=True)
class AcceptCover:
    changes: tuple[CoverChange, ...]
    kind: Literal["accept_cover"] = "accept_cover"

    def applied_to(self, problem: Problem) -> Problem:
        accepted: dict[int, dict[date, int]] = {}
        for change in self.changes:
            accepted.setdefault(change.rule, {})[change.day] = change.nurses
        rules = [
            each
            for index, rule in enumerate(problem.rules)
            for each in with_accepted_cover(rule, accepted.get(index, {}))
        ]
        return problem.model_copy(update={"rules": tuple(rules)})


def with_accepted_cover(rule: AnyRule, nurses_by_day: dict[date, int]) -> list[AnyRule]:
    """A cover rule without those days, and a wider copy of it for each of them that it applied to."""
    if not isinstance(rule, CoverRule) or not nurses_by_day:
        return [rule]
    rules: list[AnyRule] = [rule.model_copy(update={"except_": (*rule.except_, *nurses_by_day)})]
    for day, nurses in nurses_by_day.items():
        if rule.applies_on(day):
            widened = {
                "min": rule.min and min(rule.min, nurses),
                "max": None if rule.max is None else max(rule.max, nurses),
            }
            rules.append(rule.model_copy(update={"on": (day,), **widened}))
    return rules


@dataclass(frozen=True)
class LeaveDay:
    nurse: str
    day: date
    # None if the day has to be taken in another period.
    to: date | None


@dataclass(frozen=True)
class MoveLeave:
    days: tuple[LeaveDay, ...]
    kind: Literal["move_leave"] = "move_leave"

    def applied_to(self, problem: Problem) -> Problem:
        moves = {(moved.nurse, moved.day): moved.to for moved in self.days}
        rules = list(problem.rules)
        for index, rule in enumerate(rules):
            if nurse := _leave_taker(rule):
                days = (moves.get((nurse, day), day) for day in _dates_of(rule))
                rules[index] = rule.model_copy(update={"on": tuple(filter(None, days))})
        nurses = []
        for each in problem.nurses:
            targets = [(away, moves.get((each.id, away.on), away.on)) for away in each.away]
            away_days = tuple(away.model_copy(update={"on": day}) for away, day in targets if day)
            nurses.append(each.model_copy(update={"away": away_days}))
        return problem.model_copy(update={"rules": tuple(rules), "nurses": tuple(nurses)})


def _leave_taker(rule: AnyRule) -> str | None:
    """The nurse, if the rule is leave: a hard request for one nurse to be off on plain dates."""
    if not isinstance(rule, RequestRule) or rule.weight is not None or rule.nurses is None or len(rule.nurses) != 1:
        return None
    is_off = rule.of == "work" if rule.avoid else rule.of in ("off", (OFF,))
    return rule.nurses[0] if is_off and rule.plain_dates is not None and not rule.pinned else None


def _dates_of(rule: AnyRule) -> list[date]:
    return (isinstance(rule, RequestRule) and rule.plain_dates) or []


def leave_days(problem: Problem) -> set[tuple[str, date]]:
    requested = {(nurse, day) for rule in problem.rules if (nurse := _leave_taker(rule)) for day in _dates_of(rule)}
    away = [(nurse.id, away) for nurse in problem.nurses for away in nurse.away]
    return requested | {(nurse, day.on) for nurse, day in away if day.role == "absence" and not day.pinned}


@dataclass(frozen=True)
class Borrow:
    """More nurses, who may work any shift on these days."""

    nurses: int
    days: tuple[date, ...]
    groups: tuple[str, ...]
    # The names of the cover rules that they are for.
    rules: tuple[str, ...]
    kind: Literal["borrow"] = "borrow"

    def applied_to(self, problem: Problem) -> Problem:
        member = tuple(MemberDates(since=day, until=day) for day in self.days)
        lent = [
            NurseEntry(id=key, groups=self.groups, member=member)
            for key in self.ids({nurse.id for nurse in problem.nurses})
        ]
        # She is there for a few days, so totals for a whole period are not meant for her.
        rules = [
            with_exemptions(rule, *(Exemption(nurse=nurse.id) for nurse in lent)) if is_period_total(rule) else rule
            for rule in problem.rules
        ]
        return problem.model_copy(update={"nurses": (*problem.nurses, *lent), "rules": tuple(rules)})

    def ids(self, taken: set[str]) -> list[str]:
        return list(islice((key for number in count(1) if (key := f"lent-{number}") not in taken), self.nurses))


@dataclass(frozen=True)
class Waiver:
    """On these days, this rule does not concern this nurse."""

    rule: int
    nurse: str
    first: date
    last: date


@dataclass(frozen=True)
class Exempt:
    """Some waivers; and perhaps some cover gives way too."""

    waivers: tuple[Waiver, ...]
    changes: tuple[CoverChange, ...] = ()
    kind: Literal["exempt"] = "exempt"

    def applied_to(self, problem: Problem) -> Problem:
        rules = list(problem.rules)
        for waiver in self.waivers:
            exemption = Exemption(nurse=waiver.nurse, since=waiver.first, until=waiver.last)
            rules[waiver.rule] = with_exemptions(rules[waiver.rule], exemption)
        return AcceptCover(self.changes).applied_to(problem.model_copy(update={"rules": tuple(rules)}))


def with_exemptions(rule: AnyRule, *exemptions: Exemption) -> AnyRule:
    return rule.model_copy(update={"exempt": (*rule.exempt, *exemptions)}) if exemptions else rule


def is_period_total(rule: AnyRule) -> bool:
    """Whether it is a count over the whole period that names no nurse."""
    return isinstance(rule, CountRule) and not rule.reach and rule.nurses is None


Fix = MoveLeave | AcceptCover | Borrow | Exempt
