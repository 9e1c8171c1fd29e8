"""The rival: the whole problem, soft rules and all, in OR-Tools CP-SAT with its default settings.

Each cell is a set of Booleans, each hard pattern a clause and each sum a linear constraint. A squared
miss is bounded from below by its chords, which is exact and suits the linear relaxation better than a product.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from time import monotonic

from ortools.sat.python import cp_model

from solver import Problem, Report, check
from solver.exact.sat import Expression, SatModel
from solver.model import build_model
from solver.primitives import Pattern, Sum
from solver.rows import to_roster

_MOST_CHORDS = 64


@dataclass(frozen=True)
class Result:
    # None if it found no legal roster.
    report: Report | None
    bound: float
    is_optimal: bool
    is_impossible: bool


def solve_with_cp_sat(problem: Problem, *, seconds: float, workers: int, seed: int = 0) -> Result:
    """As for the product, the seconds cover building the model."""
    began = monotonic()
    model = build_model(problem)
    sat, costs = SatModel(model.choices), []
    for pattern in model.patterns:
        if pattern.charge.hard:
            sat.require(pattern)
        else:
            costs += [pattern.cost * match for match in _matches(sat, pattern)]
    for bounded in model.sums:
        if bounded.charge.weight is None:
            sat.require(bounded)
        else:
            costs.append(bounded.charge.weight * _miss(sat, bounded))
    sat.model.minimize(sum(costs))

    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.random_seed = workers, seed
    solver.parameters.max_time_in_seconds = max(0, seconds - (monotonic() - began))
    status = solver.solve(sat.model)
    report = None
    if status in (cp_model.FEASIBLE, cp_model.OPTIMAL):
        unset = [[0] * model.days for _ in model.nurses]
        report = check(problem, to_roster(problem, sat.rows_from(solver, unset)))
    return Result(report, solver.best_objective_bound, status == cp_model.OPTIMAL, status == cp_model.INFEASIBLE)


def _matches(sat: SatModel, pattern: Pattern) -> Iterator[Expression]:
    """Each is tied to its cells only in the direction that the objective pushes against."""
    for literals in sat.placements(pattern.nurse, pattern.steps, pattern.starts):
        if len(literals) <= 1:
            yield literals[0] if literals else 1
            continue
        match = sat.model.new_bool_var("")
        if pattern.cost > 0:
            sat.model.add_bool_or([match, *(~literal for literal in literals)])
        else:
            sat.model.add_bool_and(literals).only_enforce_if(match)
        yield match


def _miss(sat: SatModel, bounded: Sum) -> Expression:
    short, over, largest = sat.shortfall_and_excess(bounded)
    if not bounded.charge.square:
        return short + over
    square = sat.model.new_int_var(0, 4 * largest**2, "")
    if largest > _MOST_CHORDS:
        sat.model.add_multiplication_equality(square, [short + over, short + over])
    else:
        for miss in range(largest):
            sat.model.add(square >= (2 * miss + 1) * (short + over) - miss * (miss + 1))
    return square
