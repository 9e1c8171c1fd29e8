"""How large the QUBO is, and how it is cut into pieces that are small enough to build.

A *group* here is any set of nurses who are annealed together while the others stand still, not a group of the ward's.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from solver.model.energy import Model, Score, least_cost, score
from solver.model.primitives import Pattern, Sum
from solver.model.rows import Rows

# About half a second of PyQUBO. A larger model is annealed a group of nurses at a time.
PIECE_TERMS = 50_000
# Up to this much slack is counted in equal steps, which single flips cross easily. More is counted in binary.
_UNARY_SLACK = 8


@dataclass(frozen=True)
class QuboPiece:
    """The part of a model that makes one QUBO: some nurses, with every primitive that their cells can change."""

    nurses: tuple[int, ...]
    patterns: list[Pattern]
    sums: list[Sum]
    # True if it shares no rule with other nurses; if not, its QUBO depends on their rows.
    is_independent: bool
    # An estimate, counted before like terms are merged.
    terms: int

    def score(self, rows: Rows) -> Score:
        """Return the roster's score under this piece's primitives alone."""
        return score(self.patterns, self.sums, rows)

    @cached_property
    def least_cost(self) -> float:
        """A cost that no roster of the piece beats: every reward earned, and nothing paid."""
        return least_cost(self.patterns)

    @cached_property
    def steepness(self) -> int:
        """About how much strain one cell can cause: 1 for counts of shifts, hundreds for unequal minutes."""
        return max((bounded.stride**2 for bounded in self.sums if bounded.charge.hard), default=1)


class _SizedSum(NamedTuple):
    """A sum, with the nurses who can change it and about how many variables it has, slack included."""

    bounded: Sum
    nurses: set[int]
    variables: int


class QuboLayout:
    """Which nurses each primitive ties together, and about how many terms it multiplies out to."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self._open_codes = [_codes_of_open_cells(nurse_choices) for nurse_choices in model.choices]
        self._patterns_by_nurse: dict[int, list[Pattern]] = defaultdict(list)
        self._pattern_terms_by_nurse = [0] * len(model.nurses)
        for pattern in model.patterns:
            self._patterns_by_nurse[pattern.nurse].append(pattern)
            self._pattern_terms_by_nurse[pattern.nurse] += self._pattern_terms(pattern)
        self._sums = [self._sized_sum(bounded) for bounded in model.sums]

    @property
    def cell_variables(self) -> int:
        """How many variables stand for cells: one for each code that a cell may have, but the first."""
        return sum(codes.bit_count() - 1 for nurse_choices in self.model.choices for codes in nurse_choices)

    @cached_property
    def terms(self) -> int:
        """An estimate of the whole model's terms, counted before like ones are merged."""
        return self._estimate_terms(self.model.nurses)

    def whole(self) -> QuboPiece:
        """Return the whole model as one piece, however large it is."""
        model = self.model
        return QuboPiece(tuple(model.nurses), model.patterns, model.sums, is_independent=True, terms=self.terms)

    def pieces(self) -> list[QuboPiece]:
        """Cut the model into pieces. Nurses who share no rule go apart, and what is still too large goes in groups."""
        pieces = []
        for nurses in self._connected_nurses():
            group_count = self._fewest_groups(nurses)
            for first in range(group_count):
                # The nurses are dealt out in turn, like cards.
                pieces.append(self._piece(nurses[first::group_count], is_independent=group_count == 1))
        return pieces

    def _connected_nurses(self) -> list[list[int]]:
        """Return the sets of nurses whom sums tie together, directly or not. A nurse with no open cell is in none."""
        set_of_nurse = {nurse: frozenset([nurse]) for nurse in self.model.nurses if self._open_codes[nurse]}
        ties = {frozenset(sized.nurses) for sized in self._sums if len(sized.nurses) > 1}
        for tied_nurses in ties:
            tied_sets = {set_of_nurse[nurse] for nurse in tied_nurses}
            joined = frozenset().union(*tied_sets)
            for nurse in joined:
                set_of_nurse[nurse] = joined
        return sorted(sorted(nurses) for nurses in set(set_of_nurse.values()))

    def _fewest_groups(self, nurses: list[int]) -> int:
        """Return how many groups the nurses must be dealt into for each to fit: at worst, one for each nurse."""

        def first_group_fits(group_count: int) -> bool:
            return self._estimate_terms(nurses[::group_count]) <= PIECE_TERMS

        # More groups are smaller ones, so a binary search finds the first count that fits.
        group_counts = range(1, len(nurses))
        return group_counts.start + bisect_left(group_counts, True, key=first_group_fits)

    def _piece(self, nurses: list[int], *, is_independent: bool) -> QuboPiece:
        patterns = [pattern for nurse in nurses for pattern in self._patterns_by_nurse[nurse]]
        sums = [sized.bounded for sized in self._sums if not sized.nurses.isdisjoint(nurses)]
        return QuboPiece(tuple(nurses), patterns, sums, is_independent, self._estimate_terms(nurses))

    def _estimate_terms(self, nurses: Collection[int]) -> int:
        """Estimate the terms of these nurses' QUBO. Each nurse is taken to have an equal share of a sum's variables."""
        chosen = set(nurses)
        terms = sum(self._pattern_terms_by_nurse[nurse] for nurse in chosen)
        for sized in self._sums:
            if sized.nurses:
                variables = sized.variables * len(sized.nurses & chosen) // len(sized.nurses)
                terms += _terms_of_square(variables)
        return terms

    def _pattern_terms(self, pattern: Pattern) -> int:
        """Estimate the terms of a pattern, over all its starts."""
        cell_variables = sum(self._step_variables(pattern.nurse, step) for step in pattern.steps)
        variables = cell_variables + product_bits(len(pattern.steps))
        return pattern.starts.bit_count() * _terms_of_square(variables)

    def _sized_sum(self, bounded: Sum) -> _SizedSum:
        """Work out which nurses can change the sum, and count the variables in it."""
        nurses = set()
        cell_variables = 0
        largest_total = 0
        for part in bounded.parts:
            start_count = part.starts.bit_count()
            for nurse in part.nurses:
                if any(self._step_variables(nurse, step) for step in part.steps):
                    nurses.add(nurse)
                    cell_variables += start_count * max(1, self._step_variables(nurse, part.steps[-1]))
                    largest_total += start_count * abs(part.value)
        slack = min(bounded.most, largest_total) - max(bounded.least, 0)
        return _SizedSum(bounded, nurses, cell_variables + len(slack_steps(slack, 1)))

    def _step_variables(self, nurse: int, step: int) -> int:
        """Return how many variables say whether one of the nurse's cells has a code of the step."""
        codes = self._open_codes[nurse]
        if has_default_code(step, codes):
            return (codes & ~step).bit_count()
        return (codes & step).bit_count()


def _codes_of_open_cells(nurse_choices: list[int]) -> int:
    """Return the mask of the codes that a nurse may have on the days where there is a choice."""
    open_codes = 0
    for codes in nurse_choices:
        if codes.bit_count() > 1:
            open_codes |= codes
    return open_codes


def _terms_of_square(variables: int) -> int:
    """Return how many terms the square of a sum of this many variables has."""
    return variables * (variables + 1) // 2


def has_default_code(step: int, codes: int) -> bool:
    """Return whether the step holds the first of a cell's codes, which has no variable.

    If so, the cell matches the step when none of the variables of the codes outside the step is set.
    """
    lowest_bit = codes & -codes
    return bool(step & lowest_bit)


def product_bits(factors: int) -> int:
    """Return how many auxiliary bits make a product quadratic: one for every two factors beyond the first."""
    return (factors - 1) // 2


def slack_steps(span: int, stride: int) -> list[int]:
    """Return the values of slack bits whose sums run from 0 to `span`, with no gap wider than `stride`."""
    is_unary = span <= _UNARY_SLACK * stride
    steps = []
    reached = 0
    while reached < span:
        full_step = stride if is_unary else reached + stride
        step = min(full_step, span - reached)
        steps.append(step)
        reached += step
    return steps
