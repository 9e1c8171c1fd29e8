"""What a period offers each nurse and asks of each shift, before anything is chosen."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from datetime import date

from solver.model.energy import choices_under
from solver.model.masks import days_in
from solver.model.primitives import Pattern
from solver.model.timeline import Timeline
from solver.model.translation import translate
from solver.problem.definition import Problem
from solver.problem.fields import OFF
from solver.problem.rules import CoverRule, RequestRule


class Openings:
    """The codes that are open to each nurse on each day, and the fewest nurses that the cover asks for.

    Only hard requests (leave and pins) and the nurse's own entry close a cell to a code. `ignoring` holds the ids of
    requests to leave out.
    """

    def __init__(self, problem: Problem, *, ignoring: Collection[str] = ()) -> None:
        hard_requests = [rule for rule in problem.rules if isinstance(rule, RequestRule) and rule.weight is None]
        kept_requests = tuple(rule for rule in hard_requests if rule.id not in ignoring)
        self._problem = problem
        self._timeline = Timeline(problem.model_copy(update={"rules": kept_requests}))
        patterns = [primitive for primitive in translate(self._timeline) if isinstance(primitive, Pattern)]
        self._choices = choices_under(problem, problem.days, patterns)

    def open_dates(self, nurse: str, codes: Collection[str]) -> set[date]:
        """Return the dates on which the nurse with that id may have one of those codes."""
        wanted = self._timeline.symbols.select(tuple(codes))
        choices = self._choices[self._timeline.nurses_by_id[nurse].index]
        return {day for day, allowed in zip(self._problem.dates, choices, strict=True) if allowed & wanted}

    def least_cover(self) -> dict[tuple[date, str], int]:
        """Return, by date and code, the most that any one cover rule for that shift alone asks for, hard or soft."""
        least: dict[tuple[date, str], int] = defaultdict(int)
        for cover, nurses in self._cover_minimums():
            if isinstance(cover.of, tuple) and len(cover.of) == 1:
                code = cover.of[0]
                for day in self._dates_of(cover):
                    least[day, code] = max(least[day, code], nurses)
        return least

    def least_on_duty(self) -> Counter[date]:
        """Return, by date, the fewest nurses that the cover asks for on all the shifts together."""
        least = Counter[date]()
        for (day, _code), nurses in self.least_cover().items():
            least[day] += nurses
        # One cover of several shifts may ask for more than the single shifts add up to.
        for cover, nurses in self._cover_minimums():
            if cover.of != "off" and OFF not in cover.of:
                for day in self._dates_of(cover):
                    least[day] = max(least[day], nurses)
        return least

    def _cover_minimums(self) -> Iterator[tuple[CoverRule, int]]:
        """Yield each cover rule that asks for any nurses, with how many."""
        for rule in self._problem.rules:
            if isinstance(rule, CoverRule) and rule.min:
                yield rule, rule.min

    def _dates_of(self, cover: CoverRule) -> list[date]:
        days = self._timeline.days_in_force(cover) & self._timeline.chosen_days(cover)
        return [self._problem.dates[day] for day in days_in(days)]
