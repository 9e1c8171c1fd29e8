"""The rival: the whole problem, soft rules and all, in OR-Tools CP-SAT with its default settings.

Each cell is a set of Booleans, each hard pattern a clause and each sum a linear constraint. A squared
miss is bounded from below by its chords, which is exact and suits the linear relaxation better than a product.

python -m benchmarks.cp_sat FILE SECONDS WORKERS SEED prints the cost, or null if it found no legal roster.
"""

import json
import sys
from dataclasses import dataclass
from time import monotonic

from ortools.sat.python import cp_model

from solver import Problem, Report, check, read_problem
from solver.model.energy import build_model
from solver.model.primitives import Primitive
from solver.model.rows import to_roster
from solver.search.exact.sat import SatModel


@dataclass(frozen=True)
class CpSatResult:
    """What CP-SAT found and proved."""

    # None if it found no legal roster.
    report: Report | None
    bound: float
    is_optimal: bool
    is_impossible: bool


def solve_with_cp_sat(problem: Problem, *, seconds: float, workers: int, seed: int = 0) -> CpSatResult:
    """Solve the whole problem with CP-SAT. As for the product, the seconds cover building the model."""
    began = monotonic()
    model = build_model(problem)
    sat = SatModel(model.choices)
    primitives: list[Primitive] = [*model.patterns, *model.sums]
    for primitive in primitives:
        if primitive.charge.hard:
            sat.require(primitive)
    sat.minimize(sat.cost(primitive) for primitive in primitives if not primitive.charge.hard)

    solver = cp_model.CpSolver()
    solver.parameters.num_workers = workers
    solver.parameters.random_seed = seed
    solver.parameters.max_time_in_seconds = max(0, seconds - (monotonic() - began))
    status = solver.solve(sat.model)
    report = None
    if status in (cp_model.FEASIBLE, cp_model.OPTIMAL):
        all_off = [[0] * model.days for _nurse in model.nurses]
        report = check(problem, to_roster(problem, sat.rows_from(solver, all_off)))
    return CpSatResult(
        report,
        bound=solver.best_objective_bound,
        is_optimal=status == cp_model.OPTIMAL,
        is_impossible=status == cp_model.INFEASIBLE,
    )


def _print_cost(path: str, seconds: str, workers: str, seed: str) -> None:
    report = solve_with_cp_sat(read_problem(path), seconds=float(seconds), workers=int(workers), seed=int(seed)).report
    print(json.dumps(report.cost if report and report.legal else None))


if __name__ == "__main__":
    _print_cost(*sys.argv[1:])
