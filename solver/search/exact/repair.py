"""The exact model behind `find_repair`: a legal change that mends the most, with the fewest changed cells."""

from collections.abc import Callable, Iterator
from math import ceil
from typing import NamedTuple

from solver.model.checker import Miss, misses_of
from solver.model.energy import choices_under
from solver.model.legality import tolerating
from solver.model.masks import bit_positions
from solver.model.primitives import Pattern, Primitive, Sum
from solver.model.rows import Matcher, Rows
from solver.model.timeline import Timeline
from solver.model.translation import translate
from solver.problem.definition import Problem
from solver.search.exact.sat import Expression, SatLimit, SatModel, choices_on_free_days


class _RepairModel(NamedTuple):
    """A CP-SAT model of the legal changes, with the two figures that the search lowers."""

    sat: SatModel
    # What is left unmended, weighed, plus the number of changed cells.
    score: Expression
    changes_on_spared_days: Expression


class RepairSearch:
    """The steps of one repair. Each takes the best rows so far, and returns rows that are no worse.

    Sets of days are masks, as in the primitives.
    """

    def __init__(self, problem: Problem, rows: Rows, mend: Callable[[Miss], bool], spared_days: set[int]) -> None:
        self._original = rows
        self._spared_days = spared_days
        self._required: list[Primitive] = []
        self._to_mend: list[Primitive] = []
        self._soft: list[Primitive] = []
        matcher = Matcher(rows)
        for primitive in translate(Timeline(problem)):
            if not primitive.charge.hard:
                self._soft += _in_whole_steps(primitive)
                continue
            self._required += _in_whole_steps(tolerating(primitive, matcher))
            for place in _single_places(primitive, matcher):
                if any(map(mend, misses_of(problem, matcher, place))):
                    self._to_mend.append(place)
        required_patterns = [primitive for primitive in self._required if isinstance(primitive, Pattern)]
        self._choices = choices_under(problem, problem.days, required_patterns)
        self.all_days = (1 << problem.days) - 1
        self.troubled_days = 0
        for primitive in self._to_mend:
            self.troubled_days |= primitive.days

    def with_fewest_changes(self, best: Rows, days: int, limit: SatLimit) -> tuple[Rows, bool]:
        """Look for rows that score less than `best`, and differ from the original only on `days`.

        Return them, or else `best`; and whether it was proved that none score less again.
        """
        best_score = self._score(best)
        if not best_score:
            return best, True
        sat, score, _spared = self._build_model(days)
        sat.model.add(score < best_score)
        sat.minimize([score])
        answer = sat.solve(self._original, limit)
        return answer.rows or best, answer.is_optimal or answer.is_impossible

    def with_days_spared(self, best: Rows, limit: SatLimit) -> Rows:
        """Return, among repairs as good as `best`, one that changes the fewest cells on the spared days."""
        best_spared = self._changes_on_spared_days(best)
        if not best_spared:
            return best
        sat, score, spared = self._build_model(self.all_days)
        sat.model.add(score <= self._score(best))
        sat.model.add(spared < best_spared)
        sat.minimize([spared])
        return sat.solve(self._original, limit).rows or best

    def with_least_cost(self, best: Rows, limit: SatLimit) -> Rows:
        """Return, among repairs as good that change the same days, the one that suits wishes and preferences best."""
        days = sum(1 << day for day in set(self._days_of_changes(best)))
        if not days:
            return best
        sat, score, spared = self._build_model(days)
        sat.model.add(score <= self._score(best))
        sat.model.add(spared <= self._changes_on_spared_days(best))
        sat.minimize(sat.cost(_touching(primitive, days)) for primitive in self._soft if primitive.days & days)
        return sat.solve(self._original, limit).rows or best

    def _days_of_changes(self, rows: Rows) -> list[int]:
        """Return the day of each cell that differs from the original."""
        days = []
        for old_row, new_row in zip(self._original, rows, strict=True):
            days += [day for day, code in enumerate(new_row) if code != old_row[day]]
        return days

    def _changes_on_spared_days(self, rows: Rows) -> int:
        return sum(day in self._spared_days for day in self._days_of_changes(rows))

    def _weighted_places(self) -> Iterator[tuple[Primitive, int]]:
        """Yield each place to mend with its weight. Each outweighs changing every cell, and cover by its rank."""
        cells = sum(map(len, self._original))
        for place in self._to_mend:
            yield place, (cells + 1) * max(1, place.charge.rank)

    def _score(self, rows: Rows) -> int:
        """Return what a model's `score` would be for those rows."""
        matcher = Matcher(rows)
        score = len(self._days_of_changes(rows))
        for place, weight in self._weighted_places():
            if isinstance(place, Sum):
                # In shifts, so that a miss in minutes weighs no more than one in nurses.
                score += weight * ceil(place.miss(matcher.total(place)) / place.stride)
            elif matcher.is_missed(place):
                score += weight
        return score

    def _build_model(self, days: int) -> _RepairModel:
        """Return a model of the legal changes to cells on `days`."""
        sat = SatModel(choices_on_free_days(self._choices, self._original, days))
        for primitive in self._required:
            if primitive.days & days:
                sat.require(_touching(primitive, days))
        unmended = [weight * _amount_unmended(sat, place) for place, weight in self._weighted_places()]
        changes = []
        spared_changes = []
        for nurse, row in enumerate(self._original):
            for day in bit_positions(days):
                other_codes = ~(1 << row[day])
                is_changed = sat.literal(nurse, day, other_codes)
                changes.append(is_changed)
                if day in self._spared_days:
                    spared_changes.append(is_changed)
        return _RepairModel(sat, sat.sum([*unmended, *changes]), sat.sum(spared_changes))


def _in_whole_steps(primitive: Primitive) -> list[Primitive]:
    """Return the primitive in the coarsest unit that keeps it exact. A pattern has no unit."""
    return list(primitive.in_coarsest_unit()) if isinstance(primitive, Sum) else [primitive]


def _single_places(primitive: Primitive, matcher: Matcher) -> list[Primitive]:
    """Return a sum as it is, and a pattern once for each start from which the roster matches it."""
    if isinstance(primitive, Sum):
        return [primitive]
    missed_starts = matcher.matches(primitive.nurse, primitive.steps, primitive.starts)
    return [primitive.with_starts(1 << start) for start in bit_positions(missed_starts)]


def _amount_unmended(sat: SatModel, place: Primitive) -> Expression:
    """Return how much of one place is still missed: the shifts that a sum is out by, or 1 if a pattern matches."""
    if isinstance(place, Pattern):
        return sat.matches(place)
    short, over, largest = sat.shortfall_and_excess(place)
    shifts = sat.model.new_int_var(0, largest, "")
    sat.model.add(place.stride * shifts >= short + over)
    return shifts


def _touching(primitive: Primitive, days: int) -> Primitive:
    """Return the primitive without those places of a pattern that lie wholly off the days."""
    if isinstance(primitive, Sum):
        return primitive
    starts_that_touch = 0
    for offset in range(len(primitive.steps)):
        starts_that_touch |= days >> offset
    return primitive.with_starts(primitive.starts & starts_that_touch)
