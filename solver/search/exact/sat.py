"""Primitives as a CP-SAT model. Only the cells that they mention get variables."""

from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

from solver.model.masks import bit_positions
from solver.model.primitives import Pattern, Primitive, Sum, deciding_literals
from solver.model.rows import Rows
from solver.search.first_rows import with_allowed_codes

# A CP-SAT literal or expression, or a plain number.
Expression = Any

_POLL_SECONDS = 0.05
# With fewer workers than this, CP-SAT leaves out the methods that find a first solution.
_PORTFOLIO_WORKERS = 4
# A model of fewer constraints is solved sooner than it is presolved.
_CONSTRAINTS_WORTH_PRESOLVING = 5000
# Far above CP-SAT's default, so that the first linear relaxation is not cut short.
_ROOT_LP_ITERATIONS = 100_000
# The square of a miss that can be larger than this is a product, and not a chord for each value.
_MOST_CHORDS = 64


@dataclass(frozen=True)
class SatLimit:
    """What one solve may use, and how it is stopped early."""

    seconds: float
    threads: int
    # Asked now and then, on the calling thread.
    must_stop: Callable[[], bool]
    # Count the seconds in CP-SAT's units of work, so that the answer repeats.
    repeatable: bool = False


@dataclass(frozen=True)
class SatAnswer:
    """What one solve found: a roster, or a proof that there is none, or neither if the time ran out first."""

    rows: Rows | None = None
    is_impossible: bool = False
    is_optimal: bool = False
    # Of the numbers that `SatModel.assume` gave, those of primitives that are enough to make it impossible.
    assumptions: frozenset[int] = frozenset()


class MissVariables(NamedTuple):
    """Two variables that are at least a sum's miss on each side, and the largest that either can be."""

    short: Expression
    over: Expression
    largest: int


class SatModel:
    """A CP-SAT model of a roster's cells. `choices` has the mask of the codes that each nurse may have on each day."""

    def __init__(self, choices: list[list[int]]) -> None:
        self.model = cp_model.CpModel()
        self._choices = choices
        # By nurse and day, and then by code.
        self._cells: dict[tuple[int, int], dict[int, Expression]] = {}
        # By nurse, day and mask of codes.
        self._literals: dict[tuple[int, int, int], Expression] = {}

    def literal(self, nurse: int, day: int, step: int) -> Expression:
        """Return what is true if the cell has one of the step's codes: a bool if the cell's choices decide that."""
        codes = self._choices[nurse][day]
        inside = codes & step
        outside = codes & ~step
        if not inside or not outside:
            return bool(inside)
        bits = self._cell_bits(nurse, day)
        if inside.bit_count() == 1:
            return bits[inside.bit_length() - 1]
        if outside.bit_count() == 1:
            return ~bits[outside.bit_length() - 1]
        if (nurse, day, inside) not in self._literals:
            is_inside = self.model.new_bool_var("")
            bits_inside = [bits[code] for code in bit_positions(inside)]
            self.model.add_exactly_one([~is_inside, *bits_inside])
            self._literals[nurse, day, inside] = is_inside
        return self._literals[nurse, day, inside]

    def require(self, primitive: Primitive, only_if: Sequence[Expression] = ()) -> None:
        """Forbid any miss of the primitive; with `only_if`, just when all those literals are true."""
        if isinstance(primitive, Pattern):
            for literals in deciding_literals(self.literal, primitive.nurse, primitive.steps, primitive.starts):
                self.model.add_bool_or([~literal for literal in (*literals, *only_if)])
        else:
            total, _reach = self._total(primitive)
            self.model.add_linear_constraint(total, primitive.least, primitive.most).only_enforce_if(only_if)

    def assume(self, primitive: Primitive) -> int:
        """Require the primitive, and return the number that `Answer.assumptions` will hold if a proof needs it."""
        switch = self.model.new_bool_var("")
        self.require(primitive, [switch])
        self.model.add_assumption(switch)
        return switch.index

    def matches(self, pattern: Pattern) -> Expression:
        """Return the number of starts from which the pattern matches."""
        possible = deciding_literals(self.literal, pattern.nurse, pattern.steps, pattern.starts)
        return cp_model.LinearExpr.sum([self._all_of(literals) for literals in possible])

    def shortfall_and_excess(self, bounded: Sum) -> MissVariables:
        """Let the sum be missed, and return variables that are at least its miss on each side."""
        total, reach = self._total(bounded)
        can_be_negative = any(part.value < 0 for part in bounded.parts)
        lowest = -reach if can_be_negative else 0
        most_short = max(0, bounded.least - lowest)
        most_over = max(0, reach - bounded.most)
        short = self.model.new_int_var(0, most_short, "")
        over = self.model.new_int_var(0, most_over, "")
        self.model.add_linear_constraint(total + short - over, bounded.least, bounded.most)
        return MissVariables(short, over, max(most_short, most_over))

    def cost(self, primitive: Primitive) -> Expression:
        """Return what a soft primitive costs, tied to its cells only on the side that minimising pushes against."""
        if isinstance(primitive, Sum):
            return (primitive.charge.weight or 0) * self._charged_miss(primitive)
        return primitive.cost * self._charged_matches(primitive)

    def sum(self, terms: Iterable[Expression]) -> Expression:
        """Return the terms' sum as a CP-SAT expression, even if they are all plain numbers."""
        # CP-SAT takes a sum of plain numbers for a float, and refuses that as an objective.
        return cp_model.LinearExpr.sum([*terms, self.model.new_constant(0)])

    def minimize(self, terms: Iterable[Expression]) -> None:
        """Make the terms' sum the objective."""
        self.model.minimize(self.sum(terms))

    def solve(self, near: Rows, limit: SatLimit, *, portfolio: bool = False) -> SatAnswer:
        """Solve the model within the limit. Cells that nothing mentions keep their codes from `near`.

        By default one worker follows the linear relaxation, which is the quickest way to a proof. With `portfolio`,
        CP-SAT's own mix of methods runs, which is better at finding a roster, and begins from `near`.
        """
        # With one worker, a hint only keeps it from following the linear relaxation.
        if portfolio:
            self._hint(near)
        solver = _new_solver(self.model, limit, portfolio=portfolio)
        status = _run_solver(solver, self.model, limit.must_stop)
        if status == cp_model.MODEL_INVALID:
            raise RuntimeError(self.model.validate())
        if status == cp_model.INFEASIBLE:
            return SatAnswer(
                is_impossible=True, assumptions=frozenset(solver.sufficient_assumptions_for_infeasibility())
            )
        if status in (cp_model.FEASIBLE, cp_model.OPTIMAL):
            return SatAnswer(self.rows_from(solver, near), is_optimal=status == cp_model.OPTIMAL)
        return SatAnswer()

    def rows_from(self, solver: cp_model.CpSolver, near: Rows) -> Rows:
        """Return the roster that the solver found. A cell with no variable keeps its code from `near`, if it may."""
        rows = [list(row) for row in near]
        for (nurse, day), bits in self._cells.items():
            rows[nurse][day] = next(code for code, bit in bits.items() if solver.boolean_value(bit))
        return with_allowed_codes(rows, self._choices)

    def _cell_bits(self, nurse: int, day: int) -> dict[int, Expression]:
        """Return a literal for each code that the cell may have. Exactly one of them is true."""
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

    def _hint(self, near: Rows) -> None:
        """Tell CP-SAT to begin from this roster."""
        for (nurse, day), bits in self._cells.items():
            codes = list(bits)
            if len(codes) == 2:
                # The two literals are one variable, which may be hinted only once.
                codes = codes[1:]
            for code in codes:
                self.model.add_hint(bits[code], near[nurse][day] == code)

    def _all_of(self, literals: list[Expression], *, when_all: bool = True, only_when_all: bool = True) -> Expression:
        """Return what is 1 when all the literals are true, and only then. Either half of that may be left out."""
        if not literals:
            return 1
        if len(literals) == 1:
            return literals[0]
        conjunction = self.model.new_bool_var("")
        if when_all:
            self.model.add_bool_or([conjunction, *(~literal for literal in literals)])
        if only_when_all:
            self.model.add_bool_and(literals).only_enforce_if(conjunction)
        return conjunction

    def _total(self, bounded: Sum) -> tuple[Expression, int]:
        """Return the sum's total, and how far from zero it can be."""
        terms = []
        values = []
        for part in bounded.parts:
            for nurse in part.nurses:
                for literals in deciding_literals(self.literal, nurse, part.steps, part.starts):
                    terms.append(self._all_of(literals))
                    values.append(part.value)
        reach = sum(abs(value) for value in values)
        return cp_model.LinearExpr.weighted_sum(terms, values), reach

    def _charged_matches(self, pattern: Pattern) -> Expression:
        """Return a count that is at least the matches of a pattern that costs, or at most those of one that rewards."""
        is_reward = pattern.cost <= 0
        possible = deciding_literals(self.literal, pattern.nurse, pattern.steps, pattern.starts)
        matches = [self._all_of(literals, when_all=not is_reward, only_when_all=is_reward) for literals in possible]
        return cp_model.LinearExpr.sum(matches)

    def _charged_miss(self, bounded: Sum) -> Expression:
        """Return what is at least the sum's miss, or at least its square if the rule is squared."""
        short, over, largest = self.shortfall_and_excess(bounded)
        if not bounded.charge.square:
            return short + over
        square = self.model.new_int_var(0, (2 * largest) ** 2, "")
        if largest > _MOST_CHORDS:
            self.model.add_multiplication_equality(square, [short + over, short + over])
            return square
        # The square is bounded from below by its chords, which is exact and suits the linear relaxation.
        for miss in range(largest):
            self.model.add(square >= (2 * miss + 1) * (short + over) - miss * (miss + 1))
        return square


def _new_solver(model: cp_model.CpModel, limit: SatLimit, *, portfolio: bool) -> cp_model.CpSolver:
    """Return a solver that is set up for the model and the limit."""
    solver = cp_model.CpSolver()
    options = solver.parameters
    options.catch_sigint_signal = False
    if limit.repeatable:
        options.max_deterministic_time = max(limit.seconds, 0)
    else:
        options.max_time_in_seconds = max(limit.seconds, 0)
    if portfolio:
        options.num_workers = max(limit.threads, _PORTFOLIO_WORKERS)
        options.interleave_search = limit.repeatable
        return solver

    # Head counts are what make a period impossible, and the whole linear relaxation sees those at once.
    # One worker that has it answers ten times sooner than CP-SAT's own mix of methods.
    options.num_workers = 1
    options.linearization_level = 2
    options.add_lp_constraints_lazily = False
    options.root_lp_iterations = _ROOT_LP_ITERATIONS
    options.cp_model_presolve = len(model.proto.constraints) > _CONSTRAINTS_WORTH_PRESOLVING
    options.symmetry_level = 0
    options.cp_model_probing_level = 0
    return solver


def _run_solver(
    solver: cp_model.CpSolver, model: cp_model.CpModel, must_stop: Callable[[], bool]
) -> cp_model.CpSolverStatus:
    """Solve on another thread, so that this one can go on asking `must_stop`, and return CP-SAT's status."""
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(solver.solve, model)
        try:
            while not wait([running], _POLL_SECONDS).done:
                if must_stop():
                    solver.stop_search()
        finally:
            # After an exception, the pool would otherwise wait for the whole solve.
            solver.stop_search()
    return running.result()


def choices_on_free_days(choices: list[list[int]], rows: Rows, free_days: int) -> list[list[int]]:
    """Return the choices, with each cell outside the mask `free_days` held at its code in `rows`."""
    narrowed = []
    for nurse_choices, row in zip(choices, rows, strict=True):
        narrowed.append([codes if free_days >> day & 1 else 1 << row[day] for day, codes in enumerate(nurse_choices)])
    return narrowed
