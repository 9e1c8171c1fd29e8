"""What a few changed cells would do to a roster, without checking all of it again."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date

from solver.model.checker import Miss, pattern_misses, rounded_cost, sum_misses
from solver.model.primitives import Pattern, Sum, bit_positions
from solver.model.rows import Matcher, to_rows
from solver.model.timeline import Timeline
from solver.model.translation import translate
from solver.problem.definition import Problem, Roster

# The new code of each changed cell, by the nurse's id and the date.
Changes = Mapping[tuple[str, date], str]


@dataclass(frozen=True)
class ChangeEffect:
    # The hard misses that the change adds or enlarges. Real rosters carry accepted ones, which do not count.
    worsened: tuple[Miss, ...]
    # The hard misses that it removes or shrinks, as they were before.
    eased: tuple[Miss, ...]
    # What it adds to the cost.
    cost: float

    @property
    def legal(self) -> bool:
        return not self.worsened


class ChangeChecker:
    def __init__(self, problem: Problem, roster: Roster) -> None:
        self._problem = problem
        self._before, self._after = Matcher(to_rows(problem, roster)), Matcher(to_rows(problem, roster))
        self._nurses = {nurse.id: index for index, nurse in enumerate(problem.nurses)}
        self._patterns: dict[int, list[Pattern]] = defaultdict(list)
        self._sums: list[Sum] = []
        # By nurse: the number and the days of each sum that she is in.
        self._sums_of: dict[int, list[tuple[int, int]]] = defaultdict(list)
        self._totals: dict[int, int] = {}
        for primitive in translate(Timeline(problem)):
            if isinstance(primitive, Pattern):
                self._patterns[primitive.nurse].append(primitive)
                continue
            entry = (len(self._sums), primitive.days)
            self._sums.append(primitive)
            for nurse in {nurse for part in primitive.parts for nurse in part.nurses}:
                self._sums_of[nurse].append(entry)

    def of(self, changes: Changes) -> ChangeEffect:
        worsened: list[Miss] = []
        eased: list[Miss] = []
        cost = 0.0
        with self._changed(changes) as days_by_nurse:
            for pattern in (pattern for nurse in days_by_nurse for pattern in self._patterns[nurse]):
                old = self._before.matches(pattern.nurse, pattern.steps, pattern.starts)
                new = self._after.matches(pattern.nurse, pattern.steps, pattern.starts)
                if old != new and pattern.charge.hard:
                    worsened += pattern_misses(self._problem, self._after, pattern.from_starts(new & ~old))
                    eased += pattern_misses(self._problem, self._before, pattern.from_starts(old & ~new))
                cost += pattern.cost * (new.bit_count() - old.bit_count())
            for bounded, old, new in self._sum_misses(days_by_nurse):
                if bounded.charge.hard and new > old:
                    worsened += sum_misses(self._problem, self._after, bounded)
                elif bounded.charge.hard and new < old:
                    eased += sum_misses(self._problem, self._before, bounded)
                cost += bounded.charge.cost(new) - bounded.charge.cost(old)
        return ChangeEffect(tuple(worsened), tuple(eased), rounded_cost(cost))

    @contextmanager
    def _changed(self, changes: Changes) -> Iterator[dict[int, int]]:
        """Gives each changed nurse's changed days."""
        days: dict[int, int] = defaultdict(int)
        for (key, when), code in changes.items():
            nurse, day = self._nurses[key], self._problem.day_of(when)
            self._after.change(nurse, day, self._problem.codes.index(code))
            days[nurse] |= 1 << day
        try:
            yield days
        finally:
            for nurse, changed in days.items():
                for day in bit_positions(changed):
                    self._after.change(nurse, day, self._before.rows[nurse][day])

    def _sum_misses(self, days_by_nurse: dict[int, int]) -> Iterator[tuple[Sum, int, int]]:
        """Each sum that the change touches, with its miss before and after."""
        touched = {
            number
            for nurse, changed in days_by_nurse.items()
            for number, days in self._sums_of[nurse]
            if days & changed
        }
        for number in sorted(touched):
            bounded = self._sums[number]
            if number not in self._totals:
                self._totals[number] = self._before.total(bounded)
            total = self._totals[number]
            moved = self._after.total(bounded, among=days_by_nurse) - self._before.total(bounded, among=days_by_nurse)
            yield bounded, bounded.miss(total), bounded.miss(total + moved)
