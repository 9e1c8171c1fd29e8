"""The one energy that every stage minimises: the roster's cost, plus a weight on its strain.

Strain measures the misses of hard rules, and is zero exactly when the roster is legal.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from math import ceil, gcd, isfinite
from typing import NamedTuple

from solver.model.primitives import OFF_ONLY, Pattern, Primitive, Sum, bit_positions
from solver.model.rows import Matcher, Rows
from solver.model.timeline import Timeline
from solver.model.translation import translate
from solver.problem.definition import Problem

HARD_WEIGHT_FACTOR = 10
# Fractional weights do not add up exactly.
COST_TOLERANCE = 1e-6


class Score(NamedTuple):
    """Lower is better, field by field: when something must break, cover gives way before a nurse's own rules."""

    nurse_strain: int
    cover_strain: int
    cost: float

    @property
    def strain(self) -> int:
        return self.nurse_strain + self.cover_strain

    @property
    def legal(self) -> bool:
        return not self.strain


@dataclass(frozen=True)
class Model:
    problem: Problem
    # The period's days, and any planned ahead.
    days: int
    patterns: list[Pattern]
    sums: list[Sum]
    # The codes that each nurse may have on each day. A pinned cell has just one.
    choices: list[list[int]]

    @property
    def nurses(self) -> range:
        return range(len(self.choices))

    @cached_property
    def sums_by_owner(self) -> dict[int | None, list[Sum]]:
        """Each nurse's own sums; and under None, the shared ones."""
        sums: dict[int | None, list[Sum]] = {owner: [] for owner in (None, *self.nurses)}
        for bounded in self.sums:
            sums[bounded.owner].append(bounded)
        return sums

    @cached_property
    def weights(self) -> tuple[float, float]:
        """The lightest and the heaviest price of missing a soft rule by one shift."""
        weights = [abs(pattern.charge.weight or 0) for pattern in self.patterns]
        weights += [bounded.charge.cost(bounded.stride) for bounded in self.sums if bounded.parts]
        weights = [weight for weight in weights if weight] or [1]
        return min(weights), max(weights)

    @property
    def hard_weight(self) -> float:
        return HARD_WEIGHT_FACTOR * self.weights[1]

    def score(self, rows: Rows) -> Score:
        return score(self.patterns, self.sums, rows)

    def energy(self, rows: Rows) -> float:
        found = self.score(rows)
        return found.cost + self.hard_weight * found.strain

    @cached_property
    def least_cost(self) -> float:
        return least_cost(self.patterns)

    @cached_property
    def _cost_step(self) -> float:
        """Every cost is a multiple of this; 0 if the weights have more than three decimals."""
        prices = {pattern.cost for pattern in self.patterns} | {bounded.charge.cost(1) for bounded in self.sums}
        if any(abs(1000 * price - round(1000 * price)) > 1e-9 for price in prices):
            return 0
        return (gcd(*(round(1000 * price) for price in prices)) or 1000) / 1000

    def next_possible_cost(self, bound: float) -> float:
        """A lower bound, less what rounding errors may have added, and then raised to a cost that can occur."""
        if not isfinite(bound):
            return bound
        bound -= COST_TOLERANCE / 10 + 1e-10 * max(abs(bound), self.hard_weight * len(self.sums))
        return round(ceil(bound / self._cost_step) * self._cost_step, 3) if self._cost_step else bound


def least_cost(patterns: Iterable[Pattern]) -> float:
    """A cost that nothing beats: every reward earned, and nothing paid."""
    return sum(pattern.cost * pattern.starts.bit_count() for pattern in patterns if pattern.cost < 0)


def score(patterns: Iterable[Pattern], sums: Iterable[Sum], rows: Rows) -> Score:
    matcher = Matcher(rows)
    nurse_strain, cover_strain, cost = 0, 0, 0.0
    for pattern in patterns:
        matches = matcher.matches(pattern.nurse, pattern.steps, pattern.starts).bit_count()
        nurse_strain += matches * pattern.strain
        cost += matches * pattern.cost
    for bounded in sums:
        total = matcher.total(bounded)
        cost += bounded.charge.cost(bounded.miss(total))
        if bounded.charge.gives_way:
            cover_strain += bounded.strain(total)
        else:
            nurse_strain += bounded.strain(total)
    return Score(nurse_strain, cover_strain, cost)


def build_model(problem: Problem, *, look_ahead: bool = False) -> Model:
    primitives: list[Primitive] = list(translate(Timeline(problem)))
    days = problem.days
    if look_ahead:
        # The period is still judged as if nothing followed it, so the look-ahead can only add demands.
        primitives += translate(Timeline(problem, looking_ahead=True))
        days += problem.lookahead
    patterns = [primitive for primitive in primitives if isinstance(primitive, Pattern)]
    choices = choices_under(problem, days, patterns)
    sums = [
        bounded
        for primitive in primitives
        if isinstance(primitive, Sum) and primitive.charge.weight != 0
        for bounded in primitive.in_whole_steps()
    ]
    return Model(problem, days, _still_possible(patterns, choices), sums, choices)


def choices_under(problem: Problem, days: int, patterns: list[Pattern]) -> list[list[int]]:
    """Hard patterns of one step rule codes out of a cell, for as long as it has a code left."""
    choices = [[(1 << len(problem.codes)) - 1] * days for _ in problem.nurses]
    bans = [pattern for pattern in patterns if pattern.charge.hard and len(pattern.steps) == 1]
    # Where two clash, the one that leaves the nurse her day off wins: leave holds, and a pin on it gives way.
    for ban in sorted(bans, key=lambda pattern: pattern.steps[0] & OFF_ONLY):
        row = choices[ban.nurse]
        for day in bit_positions(ban.starts):
            row[day] = row[day] & ~ban.steps[0] or row[day]
    return choices


def _still_possible(patterns: list[Pattern], choices: list[list[int]]) -> list[Pattern]:
    open_days: dict[tuple[int, int], int] = {}
    kept = []
    for pattern in patterns:
        starts = pattern.starts
        for offset, step in enumerate(pattern.steps):
            if (pattern.nurse, step) not in open_days:
                row = choices[pattern.nurse]
                open_days[pattern.nurse, step] = sum(1 << day for day, codes in enumerate(row) if codes & step)
            starts &= open_days[pattern.nurse, step] >> offset
        if starts and (pattern.cost or pattern.strain):
            kept.append(pattern if starts == pattern.starts else pattern.from_starts(starts))
    return kept
