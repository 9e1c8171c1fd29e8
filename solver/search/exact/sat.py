"""Primitives as a CP-SAT model. Only the cells that they mention get variables."""

from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from typing import Any

from ortools.sat.python import cp_model

from solver.model.primitives import Pattern, Primitive, Sum, bit_positions, placements
from solver.model.rows import Rows

# A CP-SAT literal or expression, or a plain number.
Expression = Any

_POLL_SECONDS = 0.05
# With fewer workers than this, CP-SAT leaves out the methods that find a first solution.
_PORTFOLIO_WORKERS = 4
# Constraints. A smaller model is solved sooner than it is presolved.
_WORTH_PRESOLVING = 5000
_MOST_CHORDS = 64


@dataclass(frozen=True)
class Limit:
    seconds: float
    threads: int
    # Asked now and then, on the calling thread.
    must_stop: Callable[[], bool]
    # Count the seconds in CP-SAT's units of work, so that the answer repeats.
    repeatable: bool = False


@dataclass(frozen=True)
class Answer:
    # Neither of these, if the time ran out first.
    rows: Rows | None = None
    is_impossible: bool = False
    is_optimal: bool = False
    # Those that are enough to make it impossible.
    assumptions: frozenset[int] = frozenset()


class SatModel:
    def __init__(self, choices: list[list[int]]) -> None:
        self.model = cp_model.CpModel()
        self._choices = choices
        self._cells: dict[tuple[int, int], dict[int, Expression]] = {}
        self._literals: dict[tuple[int, int, int], Expression] = {}

    def _cell(self, nurse: int, day: int) -> dict[int, Expression]:
        if (nurse, day) not in self._cells:
            codes = list(bit_positions(self._choices[nurse][day]))
            if len(codes) == 2:
                bit = self.model.new_bool_var("")
                bits = [~bit, bit]
            else:
                bits = [self.model.new_bool_var("") for _ in codes]
                self.model.add_exactly_one(bits)
            self._cells[nurse, day] = dict(zip(codes, bits, strict=True))
        return self._cells[nurse, day]

    def literal(self, nurse: int, day: int, step: int) -> Expression:
        """True if the cell has one of the step's codes: a bool where that is settled already."""
        inside, outside = self._choices[nurse][day] & step, self._choices[nurse][day] & ~step
        if not inside or not outside:
            return bool(inside)
        bits = self._cell(nurse, day)
        if inside.bit_count() == 1:
            return bits[inside.bit_length() - 1]
        if outside.bit_count() == 1:
            return ~bits[outside.bit_length() - 1]
        if (nurse, day, inside) not in self._literals:
            either = self._literals[nurse, day, inside] = self.model.new_bool_var("")
            self.model.add_exactly_one([~either, *(bits[code] for code in bit_positions(inside))])
        return self._literals[nurse, day, inside]

    def _all_of(self, literals: list[Expression]) -> Expression:
        if len(literals) <= 1:
            return literals[0] if literals else 1
        conjunction = self.model.new_bool_var("")
        self.model.add_bool_or([conjunction, *(~literal for literal in literals)])
        self.model.add_bool_and(literals).only_enforce_if(conjunction)
        return conjunction

    def _total(self, bounded: Sum) -> tuple[Expression, int]:
        """The total, and how far from zero it can be."""
        terms, values = [], []
        for part in bounded.parts:
            for nurse in part.nurses:
                for literals in placements(self.literal, nurse, part.steps, part.starts):
                    terms.append(self._all_of(literals))
                    values.append(part.value)
        return cp_model.LinearExpr.weighted_sum(terms, values), sum(map(abs, values))

    def require(self, primitive: Primitive, only_if: Sequence[Expression] = ()) -> None:
        if isinstance(primitive, Pattern):
            for literals in placements(self.literal, primitive.nurse, primitive.steps, primitive.starts):
                self.model.add_bool_or([~literal for literal in (*literals, *only_if)])
        else:
            total = self._total(primitive)[0]
            self.model.add_linear_constraint(total, primitive.least, primitive.most).only_enforce_if(only_if)

    def assume(self, primitive: Primitive) -> int:
        """Require it, in such a way that `Answer.assumptions` tells whether a proof needed it."""
        switch = self.model.new_bool_var("")
        self.require(primitive, [switch])
        self.model.add_assumption(switch)
        return switch.index

    def matches(self, pattern: Pattern) -> Expression:
        possible = placements(self.literal, pattern.nurse, pattern.steps, pattern.starts)
        return cp_model.LinearExpr.sum([self._all_of(literals) for literals in possible])

    def shortfall_and_excess(self, bounded: Sum) -> tuple[Expression, Expression, int]:
        """Two variables that are at least the sum's miss on each side, and the largest that either can be."""
        total, reach = self._total(bounded)
        lowest = -reach if any(part.value < 0 for part in bounded.parts) else 0
        most_short, most_over = max(0, bounded.least - lowest), max(0, reach - bounded.most)
        short = self.model.new_int_var(0, most_short, "")
        over = self.model.new_int_var(0, most_over, "")
        self.model.add_linear_constraint(total + short - over, bounded.least, bounded.most)
        return short, over, max(most_short, most_over)

    def cost(self, primitive: Primitive) -> Expression:
        """What a soft primitive costs, tied to its cells only in the direction that minimising pushes against."""
        if isinstance(primitive, Sum):
            return (primitive.charge.weight or 0) * self._miss(primitive)
        matches = []
        for literals in placements(self.literal, primitive.nurse, primitive.steps, primitive.starts):
            if len(literals) <= 1:
                matches.append(literals[0] if literals else 1)
                continue
            matches.append(match := self.model.new_bool_var(""))
            if primitive.cost > 0:
                self.model.add_bool_or([match, *(~literal for literal in literals)])
            else:
                self.model.add_bool_and(literals).only_enforce_if(match)
        return primitive.cost * cp_model.LinearExpr.sum(matches)

    def _miss(self, bounded: Sum) -> Expression:
        """A square is bounded from below by its chords, which is exact and suits the linear relaxation."""
        short, over, largest = self.shortfall_and_excess(bounded)
        if not bounded.charge.square:
            return short + over
        square = self.model.new_int_var(0, 4 * largest**2, "")
        if largest > _MOST_CHORDS:
            self.model.add_multiplication_equality(square, [short + over, short + over])
        else:
            for miss in range(largest):
                self.model.add(square >= (2 * miss + 1) * (short + over) - miss * (miss + 1))
        return square

    def sum(self, terms: Iterable[Expression]) -> Expression:
        # CP-SAT takes a sum of plain numbers for a float, and refuses that as an objective.
        return cp_model.LinearExpr.sum([*terms, self.model.new_constant(0)])

    def minimize(self, terms: Iterable[Expression]) -> None:
        self.model.minimize(self.sum(terms))

    def solve(self, near: Rows, limit: Limit, *, portfolio: bool = False) -> Answer:
        """Cells that nothing mentions keep their codes from `near`, which is also where a portfolio begins."""
        # With one worker, a hint only keeps it from following the linear relaxation.
        for (nurse, day), bits in self._cells.items() if portfolio else ():
            for code, bit in list(bits.items())[len(bits) == 2 :]:
                self.model.add_hint(bit, near[nurse][day] == code)
        solver = self._solver(limit, portfolio)
        with ThreadPoolExecutor(1) as pool:
            running = pool.submit(solver.solve, self.model)
            try:
                while not wait([running], _POLL_SECONDS).done:
                    if limit.must_stop():
                        solver.stop_search()
            finally:
                solver.stop_search()
        status = running.result()
        if status == cp_model.MODEL_INVALID:
            raise RuntimeError(self.model.validate())
        if status not in (cp_model.FEASIBLE, cp_model.OPTIMAL):
            is_impossible = status == cp_model.INFEASIBLE
            needed = solver.sufficient_assumptions_for_infeasibility() if is_impossible else ()
            return Answer(is_impossible=is_impossible, assumptions=frozenset(needed))
        return Answer(self.rows_from(solver, near), is_optimal=status == cp_model.OPTIMAL)

    def rows_from(self, solver: cp_model.CpSolver, near: Rows) -> Rows:
        rows = [list(row) for row in near]
        for (nurse, day), bits in self._cells.items():
            rows[nurse][day] = next(code for code, bit in bits.items() if solver.boolean_value(bit))
        return within(rows, self._choices)

    def _solver(self, limit: Limit, portfolio: bool) -> cp_model.CpSolver:
        solver = cp_model.CpSolver()
        options = solver.parameters
        options.catch_sigint_signal = False
        if limit.repeatable:
            options.max_deterministic_time = max(limit.seconds, 0)
        else:
            options.max_time_in_seconds = max(limit.seconds, 0)
        if portfolio:
            options.num_workers, options.interleave_search = max(limit.threads, _PORTFOLIO_WORKERS), limit.repeatable
        else:
            # Head counts are what make a period impossible, and the whole linear relaxation sees those at once.
            # One worker that has it answers ten times sooner than CP-SAT's own mix of methods.
            options.num_workers, options.linearization_level, options.add_lp_constraints_lazily = 1, 2, False
            options.cp_model_presolve = len(self.model.proto.constraints) > _WORTH_PRESOLVING
            options.root_lp_iterations, options.symmetry_level, options.cp_model_probing_level = 100_000, 0, 0
        return solver


def within(rows: Rows, choices: list[list[int]]) -> Rows:
    """The rows, with any code that a cell may not have replaced by one that it may."""
    return [
        [code if codes >> code & 1 else next(bit_positions(codes)) for code, codes in zip(row, allowed, strict=True)]
        for row, allowed in zip(rows, choices, strict=True)
    ]
