"""Build a piece's QUBO with PyQUBO.

A cell takes one variable for each code it may have but the first, which is OFF unless she must work.
So a nurse with one shift takes one variable a day, as in the paper, and a pinned cell takes none.
"""

import json
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial, reduce
from itertools import combinations, islice
from typing import Any

from dimod import BinaryQuadraticModel
from pyqubo import Binary

from solver.model.energy import Model
from solver.model.primitives import Pattern, Sum, bit_positions, placements
from solver.model.rows import Rows
from solver.search.qubo import penalties
from solver.search.qubo.forking import in_child_process
from solver.search.qubo.penalties import Expression, add_up
from solver.search.qubo.pieces import Piece

# Two shifts in one cell could meet two covers at once, so that must cost more than both.
_ONE_SHIFT_FACTOR = 6
# Compiling a few penalties at a time keeps PyQUBO's memory small.
_PENALTIES_PER_COMPILE = 30


@dataclass(frozen=True)
class Qubo:
    model: Model
    bqm: BinaryQuadraticModel
    # The nurse, day and code of each cell variable. The other variables are auxiliary.
    cells: dict[str, tuple[int, int, int]]

    def decode(self, sample: Mapping[str, int], rows: Rows) -> Rows:
        """`rows`, with the sample's cells in place of theirs."""
        decoded = [list(row) for row in rows]
        for nurse, day, _ in self.cells.values():
            decoded[nurse][day] = next(bit_positions(self.model.choices[nurse][day]))
        for label, (nurse, day, code) in self.cells.items():
            if sample[label]:
                decoded[nurse][day] = code
        return decoded


def build_qubo(model: Model, piece: Piece, rows: Rows) -> Qubo:
    """The piece's share of the model's energy, with every other nurse held at her row."""
    builder = _Builder(model, piece, rows)
    bqm = BinaryQuadraticModel("BINARY")
    bqm.add_linear_from((label, 0) for label in builder.cells)
    remaining = builder.penalties()
    while batch := list(islice(remaining, _PENALTIES_PER_COMPILE)):
        _add_to(bqm, add_up(batch))
    return Qubo(model, bqm, builder.cells)


def build_qubo_apart(model: Model, piece: Piece, rows: Rows, must_stop: Callable[[], bool]) -> Qubo:
    """The same, in a child process: PyQUBO's `compile` never frees its memory, some 30 MB for each piece."""

    def build() -> tuple[Any, dict[str, tuple[int, int, int]]]:
        qubo = build_qubo(model, piece, rows)
        # Pickling the model itself would sort its variables.
        return tuple(qubo.bqm.to_numpy_vectors(sort_labels=False, return_labels=True)), qubo.cells

    (linear, quadratic, offset, labels), cells = in_child_process(build, must_stop)
    bqm = BinaryQuadraticModel.from_numpy_vectors(linear, quadratic, offset, "BINARY", variable_order=labels)
    return Qubo(model, bqm, cells)


def _add_to(bqm: BinaryQuadraticModel, energy: Expression) -> None:
    if isinstance(energy, int | float):
        bqm.offset += energy
        return
    terms, offset = energy.compile().to_qubo()
    bqm.offset += offset
    # PyQUBO's order is arbitrary, and a seeded sampler's result depends on the order of the variables.
    bqm.add_linear_from((label, 0) for label in sorted({label for pair in terms for label in pair}))
    bqm.add_linear_from((left, bias) for (left, right), bias in terms.items() if left == right)
    bqm.add_quadratic_from((left, right, bias) for (left, right), bias in terms.items() if left != right)


class _Builder:
    def __init__(self, model: Model, piece: Piece, rows: Rows) -> None:
        self.model, self.piece, self.rows = model, piece, rows
        self.cells: dict[str, tuple[int, int, int]] = {}
        self._bits: dict[tuple[int, int], dict[int, Expression]] = {}
        self._literals: dict[tuple[int, int, int], Expression] = {}
        self._auxiliary_count = 0
        problem = model.problem
        for nurse in piece.nurses:
            for day, codes in enumerate(model.choices[nurse]):
                self._bits[nurse, day] = {}
                for code in list(bit_positions(codes))[1:]:
                    cell = [problem.nurses[nurse].id, str(problem.date_of(day)), problem.codes[code]]
                    label = "x" + json.dumps(cell, ensure_ascii=False)
                    self.cells[label] = (nurse, day, code)
                    self._bits[nurse, day][code] = Binary(label)

    def penalties(self) -> Iterator[Expression]:
        for bits in self._bits.values():
            if len(bits) > 1:
                doubles = add_up([left * right for left, right in combinations(bits.values(), 2)])
                yield _ONE_SHIFT_FACTOR * self.piece.steepness * self.model.hard_weight * doubles
        for pattern in self.piece.patterns:
            yield from self._pattern(pattern)
        for bounded in self.piece.sums:
            yield from self._sum(bounded)

    def _new_bit(self) -> Expression:
        self._auxiliary_count += 1
        return Binary(f"aux[{self._auxiliary_count}]")

    def _literal(self, nurse: int, day: int, step: int) -> Expression:
        """1 if the cell has one of the step's codes, else 0: a bool where that is settled already."""
        if (nurse, day) not in self._bits:
            return bool(step >> self.rows[nurse][day] & 1)
        if (nurse, day, step) not in self._literals:
            codes = self.model.choices[nurse][day]
            by_default = bool(codes & -codes & step)
            others = [bit for code, bit in self._bits[nurse, day].items() if bool(step >> code & 1) != by_default]
            literal = by_default if not others else 1 - add_up(others) if by_default else add_up(others)
            self._literals[nurse, day, step] = literal
        return self._literals[nurse, day, step]

    def _pattern(self, pattern: Pattern) -> Iterator[Expression]:
        weight = pattern.cost + self.model.hard_weight * pattern.strain
        for literals in placements(self._literal, pattern.nurse, pattern.steps, pattern.starts):
            yield penalties.all_of(literals, weight, self._new_bit)

    def _sum(self, bounded: Sum) -> Iterator[Expression]:
        settled, terms = 0, []
        for part in bounded.parts:
            for nurse in part.nurses:
                for literals in placements(self._literal, nurse, part.steps, part.starts):
                    if literals:
                        terms.append((part.value, literals))
                    else:
                        settled += part.value
        lowest = settled + sum(min(0, value) for value, _ in terms)
        reach = range(lowest, lowest + sum(abs(value) for value, _ in terms) + 1)
        price = partial(self._price, bounded)
        if not terms or not (bounded.miss(reach[0]) or bounded.miss(reach[-1])):
            yield price(settled)
            return

        # The penalty is convex, so a false product gains no more than one stride does at either end.
        gain = max(
            price(reach[0] - bounded.stride) - price(reach[0]), price(reach[-1] + bounded.stride) - price(reach[-1])
        )
        ties: list[Expression] = []

        def product(left: Expression, right: Expression) -> Expression:
            bit = self._new_bit()
            ties.append(gain * penalties.is_product(bit, left, right))
            return bit

        total = settled + add_up([value * reduce(product, literals) for value, literals in terms])
        yield from ties
        limits = (bounded.least, bounded.most, reach, self._new_bit)
        if bounded.charge.hard:
            yield self.model.hard_weight * penalties.strain(total, *limits)
        else:
            form = penalties.squared_miss if bounded.charge.square else penalties.linear_miss
            yield bounded.charge.weight * form(total, *limits)

    def _price(self, bounded: Sum, total: int) -> float:
        return bounded.charge.cost(bounded.miss(total)) + self.model.hard_weight * bounded.strain(total)
