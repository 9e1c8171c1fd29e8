"""What a period offers each nurse and asks of each shift, before anything is chosen."""

from collections import Counter, defaultdict
from collections.abc import Collection
from datetime import date

from solver.model.energy import choices_under
from solver.model.primitives import Pattern
from solver.model.timeline import Timeline, days_in
from solver.model.translation import translate
from solver.problem.definition import Problem
from solver.problem.fields import OFF
from solver.problem.rules import CoverRule, RequestRule


class Openings:
    """`ignoring` holds the ids of rules to leave out."""

    def __init__(self, problem: Problem, *, ignoring: Collection[str] = ()) -> None:
        bans = (rule for rule in problem.rules if isinstance(rule, RequestRule) and rule.weight is None)
        kept = tuple(rule for rule in bans if rule.id not in ignoring)
        self._problem, self._timeline = problem, Timeline(problem.model_copy(update={"rules": kept}))
        patterns = [primitive for primitive in translate(self._timeline) if isinstance(primitive, Pattern)]
        self._choices = choices_under(problem, problem.days, patterns)

    def days(self, nurse: str, codes: Collection[str]) -> set[date]:
        """The days on which she may have one of those codes."""
        wanted, row = self._timeline.select(tuple(codes)), self._choices[self._timeline.line_of(nurse).index]
        return {day for day, allowed in zip(self._problem.dates, row, strict=True) if allowed & wanted}

    def least_cover(self) -> dict[tuple[date, str], int]:
        """By date and code: the most that any one cover rule for that shift alone asks for."""
        least: dict[tuple[date, str], int] = defaultdict(int)
        for rule in self._problem.rules:
            if isinstance(rule, CoverRule) and rule.min and not isinstance(rule.of, str) and len(rule.of) == 1:
                for day in self._days_of(rule):
                    least[day, rule.of[0]] = max(least[day, rule.of[0]], rule.min)
        return least

    def least_on_duty(self) -> Counter[date]:
        """On all of a date's shifts together."""
        least = Counter[date]()
        for (day, _code), nurses in self.least_cover().items():
            least[day] += nurses
        for rule in self._problem.rules:
            if isinstance(rule, CoverRule) and rule.min and rule.of != "off" and OFF not in rule.of:
                least |= Counter(dict.fromkeys(self._days_of(rule), rule.min))
        return least

    def _days_of(self, rule: CoverRule) -> list[date]:
        days = days_in(self._timeline.in_force(rule) & self._timeline.applies(rule))
        return [self._problem.dates[day] for day in days]
