"""Build a piece's QUBO with PyQUBO.

A cell takes one variable for each code it may have but the first, which is OFF unless the nurse must work.
So a nurse with one shift takes one variable a day, as in the paper, and a pinned cell takes none.
"""

import json
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from itertools import islice
from typing import Any, NamedTuple

from dimod import BinaryQuadraticModel
from pyqubo import Binary

from solver.model.energy import Model
from solver.model.masks import bit_positions
from solver.model.primitives import Pattern, Sum, deciding_literals
from solver.model.rows import Rows
from solver.search.first_rows import first_code
from solver.search.qubo import penalties
from solver.search.qubo.forking import in_child_process
from solver.search.qubo.penalties import Expression, add_up
from solver.search.qubo.pieces import QuboPiece, has_default_code

# Two shifts in one cell could meet two covers at once, so that must cost more than both.
_ONE_SHIFT_FACTOR = 6
# Compiling a few penalties at a time keeps PyQUBO's memory small.
_PENALTIES_PER_COMPILE = 30


class CellVariable(NamedTuple):
    """What a variable means when it is set: this nurse has this code on this day."""

    nurse: int
    day: int
    code: int


@dataclass(frozen=True)
class Qubo:
    """A piece's energy as a binary quadratic model, with what is needed to read a roster from a sample."""

    model: Model
    bqm: BinaryQuadraticModel
    # By label. The other variables are auxiliary.
    cells: dict[str, CellVariable]

    def decode(self, sample: Mapping[str, int], rows: Rows) -> Rows:
        """Return a copy of `rows`, with the piece's cells as the sample has them."""
        decoded = [list(row) for row in rows]
        for nurse, day, _code in self.cells.values():
            decoded[nurse][day] = first_code(self.model.choices[nurse][day])
        for label, (nurse, day, code) in self.cells.items():
            if sample[label]:
                decoded[nurse][day] = code
        return decoded


def build_qubo(model: Model, piece: QuboPiece, rows: Rows) -> Qubo:
    """Build the piece's share of the model's energy, with the cells of every other nurse held as in `rows`."""
    builder = _PenaltyBuilder(model, piece, rows)
    bqm = BinaryQuadraticModel("BINARY")
    bqm.add_linear_from((label, 0) for label in builder.cells)
    remaining = builder.all_penalties()
    while batch := list(islice(remaining, _PENALTIES_PER_COMPILE)):
        _compile_into(bqm, add_up(batch))
    return Qubo(model, bqm, builder.cells)


def build_qubo_in_child(model: Model, piece: QuboPiece, rows: Rows, must_stop: Callable[[], bool]) -> Qubo:
    """Do `build_qubo` in a child process. Raises StoppedError if `must_stop` ends it.

    PyQUBO's `compile` never frees its memory, some 30 MB for each piece.
    """

    def build_vectors() -> tuple[Any, dict[str, CellVariable]]:
        qubo = build_qubo(model, piece, rows)
        # Pickling the model itself would sort its variables.
        vectors = qubo.bqm.to_numpy_vectors(sort_labels=False, return_labels=True)
        return tuple(vectors), qubo.cells

    vectors, cells = in_child_process(build_vectors, must_stop)
    linear, quadratic, offset, labels = vectors
    bqm = BinaryQuadraticModel.from_numpy_vectors(linear, quadratic, offset, "BINARY", variable_order=labels)
    return Qubo(model, bqm, cells)


def _compile_into(bqm: BinaryQuadraticModel, energy: Expression) -> None:
    """Multiply an expression out, and add its terms to `bqm`."""
    if isinstance(energy, int | float):
        bqm.offset += energy
        return
    terms, offset = energy.compile().to_qubo()
    bqm.offset += offset
    # PyQUBO's order is arbitrary, and a seeded sampler's result depends on the order of the variables.
    labels = sorted({label for pair in terms for label in pair})
    bqm.add_linear_from((label, 0) for label in labels)
    bqm.add_linear_from((left, bias) for (left, right), bias in terms.items() if left == right)
    bqm.add_quadratic_from((left, right, bias) for (left, right), bias in terms.items() if left != right)


class _Addend(NamedTuple):
    """What one placement adds to a sum: `value`, if all the literals are 1."""

    value: int
    literals: list[Expression]


class _PenaltyBuilder:
    """The maker of a piece's variables, and of a PyQUBO expression for each of its primitives."""

    def __init__(self, model: Model, piece: QuboPiece, rows: Rows) -> None:
        self._model = model
        self._piece = piece
        self._rows = rows
        self.cells: dict[str, CellVariable] = {}
        # By nurse and day, and then by code. Only the piece's nurses are in it.
        self._bits: dict[tuple[int, int], dict[int, Expression]] = {}
        # By nurse, day and step.
        self._literals: dict[tuple[int, int, int], Expression] = {}
        self._auxiliary_count = 0
        for nurse in piece.nurses:
            for day in range(model.days):
                self._add_cell(nurse, day)

    def _add_cell(self, nurse: int, day: int) -> None:
        """Make a variable for each code that the cell may have, but the first."""
        problem = self._model.problem
        codes = list(bit_positions(self._model.choices[nurse][day]))
        self._bits[nurse, day] = {}
        for code in codes[1:]:
            names = [problem.nurses[nurse].id, str(problem.date_of(day)), problem.codes[code]]
            label = "x" + json.dumps(names, ensure_ascii=False)
            self.cells[label] = CellVariable(nurse, day, code)
            self._bits[nurse, day][code] = Binary(label)

    def all_penalties(self) -> Iterator[Expression]:
        """Yield the expressions that add up to the piece's energy."""
        yield from self._one_shift_penalties()
        for pattern in self._piece.patterns:
            yield from self._pattern_penalties(pattern)
        for bounded in self._piece.sums:
            yield from self._sum_penalties(bounded)

    def _one_shift_penalties(self) -> Iterator[Expression]:
        """Yield, for each cell that has several variables, a penalty on setting any two of them."""
        weight = _ONE_SHIFT_FACTOR * self._piece.steepness * self._model.hard_weight
        for bits in self._bits.values():
            if len(bits) > 1:
                yield weight * add_up(penalties.products_of_pairs(list(bits.values())))

    def _pattern_penalties(self, pattern: Pattern) -> Iterator[Expression]:
        """Yield a penalty for each start from which the pattern can still match."""
        weight = pattern.cost + self._model.hard_weight * pattern.strain
        for literals in deciding_literals(self._literal, pattern.nurse, pattern.steps, pattern.starts):
            yield penalties.all_of(literals, weight, self._new_bit)

    def _sum_penalties(self, bounded: Sum) -> Iterator[Expression]:
        """Yield the penalties that tie the sum's products to their cells, and then the penalty on its total."""
        fixed_total, addends = self._addends(bounded)
        lowest = fixed_total + sum(addend.value for addend in addends if addend.value < 0)
        highest = fixed_total + sum(addend.value for addend in addends if addend.value > 0)
        can_be_missed = bounded.miss(lowest) > 0 or bounded.miss(highest) > 0
        if not addends or not can_be_missed:
            yield self._energy_at(bounded, fixed_total)
            return

        # The penalty is convex, so a false product gains no more than one stride does at either end.
        gain_below = self._energy_at(bounded, lowest - bounded.stride) - self._energy_at(bounded, lowest)
        gain_above = self._energy_at(bounded, highest + bounded.stride) - self._energy_at(bounded, highest)
        tie_weight = max(gain_below, gain_above)

        # The total is going to be squared, so each product in it is replaced by a bit, a factor at a time.
        terms = []
        for value, literals in addends:
            product = literals[0]
            for literal in literals[1:]:
                bit = self._new_bit()
                yield tie_weight * penalties.unless_product(bit, product, literal)
                product = bit
            terms.append(value * product)
        yield self._total_penalty(bounded, fixed_total + add_up(terms), range(lowest, highest + 1))

    def _addends(self, bounded: Sum) -> tuple[int, list[_Addend]]:
        """Return what the sum holds whatever the piece's cells are, and the addends that depend on those cells."""
        fixed_total = 0
        addends = []
        for part in bounded.parts:
            for nurse in part.nurses:
                for literals in deciding_literals(self._literal, nurse, part.steps, part.starts):
                    if literals:
                        addends.append(_Addend(part.value, literals))
                    else:
                        fixed_total += part.value
        return fixed_total, addends

    def _total_penalty(self, bounded: Sum, total: Expression, reach: range) -> Expression:
        """Return the penalty on the sum's total, in the form that suits a hard, a squared or a linear sum."""
        charge = bounded.charge
        if charge.hard:
            return self._model.hard_weight * penalties.strain(total, bounded.least, bounded.most, reach, self._new_bit)
        form = penalties.squared_miss if charge.square else penalties.linear_miss
        return charge.weight * form(total, bounded.least, bounded.most, reach, self._new_bit)

    def _energy_at(self, bounded: Sum, total: int) -> float:
        """Return what the sum adds to the energy when it has this total."""
        return bounded.charge.cost(bounded.miss(total)) + self._model.hard_weight * bounded.strain(total)

    def _literal(self, nurse: int, day: int, step: int) -> Expression:
        """Return what is 1 if the cell has one of the step's codes, and else 0: a bool if no variable decides that."""
        if (nurse, day) not in self._bits:
            return bool(step >> self._rows[nurse][day] & 1)
        if (nurse, day, step) not in self._literals:
            self._literals[nurse, day, step] = self._new_literal(nurse, day, step)
        return self._literals[nurse, day, step]

    def _new_literal(self, nurse: int, day: int, step: int) -> Expression:
        bits = self._bits[nurse, day]
        if has_default_code(step, self._model.choices[nurse][day]):
            bits_outside = [bit for code, bit in bits.items() if not step >> code & 1]
            return 1 - add_up(bits_outside) if bits_outside else True
        bits_inside = [bit for code, bit in bits.items() if step >> code & 1]
        return add_up(bits_inside) if bits_inside else False

    def _new_bit(self) -> Expression:
        """Make an auxiliary variable."""
        self._auxiliary_count += 1
        return Binary(f"aux[{self._auxiliary_count}]")
