"""Mend a roster by changing as few cells as can be."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from solver.model.checker import Miss, pattern_misses, sum_misses
from solver.model.energy import choices_under
from solver.model.primitives import Pattern, Primitive, Sum, bit_positions
from solver.model.rows import Matcher, Rows
from solver.model.timeline import Timeline
from solver.model.translation import translate
from solver.problem.definition import Problem
from solver.search.exact.sat import Expression, Limit, SatModel


class RepairSearch:
    def __init__(self, problem: Problem, rows: Rows, mend: Callable[[Miss], bool], spare: set[int]) -> None:
        self.rows, self._spare = rows, spare
        self._required: list[Primitive] = []
        self._to_mend: list[Primitive] = []
        self._soft: list[Primitive] = []
        matcher = Matcher(rows)
        for primitive in translate(Timeline(problem)):
            if not primitive.charge.hard:
                self._soft += primitive.in_whole_steps() if isinstance(primitive, Sum) else [primitive]
            elif isinstance(primitive, Sum):
                self._required += primitive.allowing(matcher.total(primitive)).in_whole_steps()
                self._to_mend += [primitive] * any(map(mend, sum_misses(problem, matcher, primitive)))
            else:
                matched = matcher.matches(primitive.nurse, primitive.steps, primitive.starts)
                self._required.append(primitive.from_starts(primitive.starts & ~matched))
                places = (primitive.from_starts(1 << start) for start in bit_positions(matched))
                self._to_mend += [place for place in places if any(map(mend, pattern_misses(problem, matcher, place)))]
        patterns = [primitive for primitive in self._required if isinstance(primitive, Pattern)]
        self._choices = choices_under(problem, problem.days, patterns)
        self.all_days, self.troubled_days = (1 << problem.days) - 1, 0
        for primitive in self._to_mend:
            self.troubled_days |= primitive.days

    def _changed(self, rows: Rows) -> list[int]:
        """The day of each changed cell."""
        return [
            day for old, new in zip(self.rows, rows, strict=True) for day in range(len(old)) if old[day] != new[day]
        ]

    def _weights(self) -> Iterator[tuple[Primitive, int]]:
        """Each is dearer than changing every cell, and cover is dearer by its rank."""
        cells = sum(map(len, self.rows))
        return ((primitive, (cells + 1) * max(1, primitive.charge.rank)) for primitive in self._to_mend)

    def _score(self, rows: Rows) -> int:
        matcher = Matcher(rows)
        unmended = sum(
            weight * (_shifts_out(each, matcher.total(each)) if isinstance(each, Sum) else matcher.is_missed(each))
            for each, weight in self._weights()
        )
        return unmended + len(self._changed(rows))

    def _model(self, days: int) -> tuple[SatModel, Expression, Expression]:
        """Only cells on `days` may differ from the roster's. Also gives the score, and the changes on spared days."""
        choices = [
            [codes if days >> day & 1 else 1 << row[day] for day, codes in enumerate(allowed)]
            for row, allowed in zip(self.rows, self._choices, strict=True)
        ]
        sat = SatModel(choices)
        for primitive in self._required:
            if primitive.days & days:
                sat.require(_within(primitive, days))
        unmended = []
        for primitive, weight in self._weights():
            if isinstance(primitive, Sum):
                short, over, largest = sat.shortfall_and_excess(primitive)
                shifts = sat.model.new_int_var(0, largest, "")
                sat.model.add(primitive.stride * shifts >= short + over)
                unmended.append(weight * shifts)
            else:
                unmended.append(weight * sat.matches(primitive))
        changes = [
            (day, sat.literal(nurse, day, ~(1 << row[day])))
            for nurse, row in enumerate(self.rows)
            for day in bit_positions(days)
        ]
        score = sat.sum([*unmended, *(change for _day, change in changes)])
        return sat, score, sat.sum(change for day, change in changes if day in self._spare)

    def with_fewest_changes(self, best: Rows, days: int, limit: Limit) -> tuple[Rows, bool]:
        """Rows that score less than `best`, or else `best`; and whether it was proved that none score less again."""
        if not self._score(best):
            return best, True
        sat, score, _spared = self._model(days)
        sat.model.add(score < self._score(best))
        sat.minimize([score])
        answer = sat.solve(self.rows, limit)
        return answer.rows or best, answer.is_optimal or answer.is_impossible

    def _spared_changes(self, rows: Rows) -> int:
        return sum(day in self._spare for day in self._changed(rows))

    def with_days_spared(self, best: Rows, limit: Limit) -> Rows:
        if not self._spared_changes(best):
            return best
        sat, score, spared = self._model(self.all_days)
        sat.model.add(score <= self._score(best))
        sat.model.add(spared < self._spared_changes(best))
        sat.minimize([spared])
        return sat.solve(self.rows, limit).rows or best

    def with_least_cost(self, best: Rows, limit: Limit) -> Rows:
        """Among repairs as good that change the same days, the one that suits wishes and preferences best."""
        days = sum(1 << day for day in set(self._changed(best)))
        if not days:
            return best
        sat, score, spared = self._model(days)
        sat.model.add(score <= self._score(best))
        sat.model.add(spared <= self._spared_changes(best))
        sat.minimize(sat.cost(_within(primitive, days)) for primitive in self._soft if primitive.days & days)
        return sat.solve(self.rows, limit).rows or best


def _shifts_out(bounded: Sum, total: int) -> int:
    """So that a miss in minutes weighs no more than one in nurses."""
    return -(-bounded.miss(total) // bounded.stride)


def _within(primitive: Primitive, days: int) -> Primitive:
    """Without the places of a pattern that lie wholly off those days."""
    if isinstance(primitive, Sum):
        return primitive
    touching = 0
    for offset in range(len(primitive.steps)):
        touching |= days >> offset
    return replace(primitive, starts=primitive.starts & touching)
