"""How large the QUBO is, and how it is cut into pieces that are small enough to build."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property, reduce
from operator import or_

from solver.model.energy import Model, Score, least_cost, score
from solver.model.primitives import Pattern, Sum
from solver.model.rows import Rows

# About half a second of PyQUBO. A larger model is annealed a group of nurses at a time.
PIECE_TERMS = 50_000
# Up to this much slack is counted in equal steps, which single flips cross easily. More is counted in binary.
_UNARY_SLACK = 8


@dataclass(frozen=True)
class Piece:
    """Some nurses, with every primitive that their cells can change."""

    nurses: tuple[int, ...]
    patterns: list[Pattern]
    sums: list[Sum]
    # True if it shares no rule with other nurses; if not, its QUBO depends on their rows.
    independent: bool
    terms: int

    def score(self, rows: Rows) -> Score:
        return score(self.patterns, self.sums, rows)

    @cached_property
    def least_cost(self) -> float:
        return least_cost(self.patterns)

    @cached_property
    def steepness(self) -> int:
        """About how much strain one cell can cause: 1 for counts of shifts, hundreds for unequal minutes."""
        return max((bounded.stride**2 for bounded in self.sums if bounded.charge.hard), default=1)


class Layout:
    """Which nurses each primitive ties together, and about how many terms it multiplies out to."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self._codes = [reduce(or_, (codes for codes in row if codes & codes - 1), 0) for row in model.choices]
        self._own_terms = [0] * len(model.nurses)
        self._patterns = defaultdict(list)
        for pattern in model.patterns:
            self._patterns[pattern.nurse].append(pattern)
            variables = sum(self._width(pattern.nurse, step) for step in pattern.steps) + (len(pattern.steps) - 1) // 2
            self._own_terms[pattern.nurse] += pattern.starts.bit_count() * _terms(variables)
        self._sums = [(bounded, *self._reach(bounded)) for bounded in model.sums]

    @property
    def cell_variables(self) -> int:
        return sum(codes.bit_count() - 1 for row in self.model.choices for codes in row)

    @cached_property
    def terms(self) -> int:
        """An estimate of the whole model's terms, counted before like ones are merged."""
        return self._estimate(self.model.nurses)

    def whole(self) -> Piece:
        return Piece(tuple(self.model.nurses), self.model.patterns, self.model.sums, True, self.terms)

    def pieces(self) -> list[Piece]:
        """Nurses who share no rule go apart; what is still too large is dealt into groups."""
        pieces = []
        for nurses in self._components():
            count = self._fewest_groups(nurses)
            pieces += [self._piece(nurses[first::count], independent=count == 1) for first in range(count)]
        return pieces

    def _fewest_groups(self, nurses: list[int]) -> int:
        counts = range(1, len(nurses))
        return 1 + bisect_left(counts, True, key=lambda count: self._estimate(nurses[::count]) <= PIECE_TERMS)

    def _piece(self, nurses: list[int], *, independent: bool) -> Piece:
        patterns = [pattern for nurse in nurses for pattern in self._patterns[nurse]]
        sums = [bounded for bounded, tied, _ in self._sums if not tied.isdisjoint(nurses)]
        return Piece(tuple(nurses), patterns, sums, independent, self._estimate(nurses))

    def _width(self, nurse: int, step: int) -> int:
        """How many variables say whether one of the nurse's cells has a code of the step."""
        codes = self._codes[nurse]
        return (codes & (~step if codes & -codes & step else step)).bit_count()

    def _reach(self, bounded: Sum) -> tuple[set[int], int]:
        """The nurses who can change the sum, and the variables in it."""
        tied, variables, largest = set(), 0, 0
        for part in bounded.parts:
            for nurse in part.nurses:
                if any(self._width(nurse, step) for step in part.steps):
                    tied.add(nurse)
                    variables += part.starts.bit_count() * max(1, self._width(nurse, part.steps[-1]))
                    largest += part.starts.bit_count() * abs(part.value)
        return tied, variables + len(slack_steps(min(bounded.most, largest) - max(bounded.least, 0), 1))

    def _estimate(self, nurses: Collection[int]) -> int:
        chosen = set(nurses)
        shared = (_terms(variables * len(tied & chosen) // len(tied)) for _, tied, variables in self._sums if tied)
        return sum(self._own_terms[nurse] for nurse in chosen) + sum(shared)

    def _components(self) -> list[list[int]]:
        component = {nurse: frozenset([nurse]) for nurse in self.model.nurses if self._codes[nurse]}
        for tied in {frozenset(tied) for _, tied, _ in self._sums if len(tied) > 1}:
            joined = frozenset().union(*{component[nurse] for nurse in tied})
            component.update(dict.fromkeys(joined, joined))
        return sorted(map(sorted, set(component.values())))


def _terms(variables: int) -> int:
    return variables * (variables + 1) // 2


def slack_steps(span: int, stride: int) -> list[int]:
    """The values of slack bits whose sums run from 0 to `span`, with no gap wider than `stride`."""
    steps: list[int] = []
    while (left := span - sum(steps)) > 0:
        steps.append(min(left, stride if span <= _UNARY_SLACK * stride else sum(steps) + stride))
    return steps
