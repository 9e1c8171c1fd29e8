"""The rival: the whole problem, soft rules and all, in OR-Tools CP-SAT with its default settings.

Each cell is a set of Booleans, each hard pattern a clause and each sum a linear constraint. A squared
miss is bounded from below by its chords, which is exact and suits the linear relaxation better than a product.
"""

from dataclasses import dataclass
from time import monotonic

from ortools.sat.python import cp_model

from solver import Problem, Report, check
from solver.model.energy import build_model
from solver.model.primitives import Primitive
from solver.model.rows import to_roster
from solver.search.exact.sat import SatModel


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
    sat = SatModel(model.choices)
    primitives: list[Primitive] = [*model.patterns, *model.sums]
    for primitive in primitives:
        if primitive.charge.hard:
            sat.require(primitive)
    sat.minimize(sat.cost(primitive) for primitive in primitives if not primitive.charge.hard)

    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.random_seed = workers, seed
    solver.parameters.max_time_in_seconds = max(0, seconds - (monotonic() - began))
    status = solver.solve(sat.model)
    report = None
    if status in (cp_model.FEASIBLE, cp_model.OPTIMAL):
        unset = [[0] * model.days for _ in model.nurses]
        report = check(problem, to_roster(problem, sat.rows_from(solver, unset)))
    return Result(report, solver.best_objective_bound, status == cp_model.OPTIMAL, status == cp_model.INFEASIBLE)
