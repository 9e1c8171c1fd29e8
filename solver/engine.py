"""`solve`: run the stages in turn on one model, and check what they found."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from solver import limits
from solver.checker import Report, check
from solver.errors import InputError
from solver.errors import gettext_noop as _
from solver.first_rows import first_rows
from solver.model import Model, build_model
from solver.parsing import parse_problem
from solver.problem import Problem
from solver.rows import Rows, to_roster
from solver.search import Progress, Search, Stage

Engine = Literal["full", "qubo"]
StageRunner = Callable[[Model, Rows, Search], Rows]

# With nothing legal after this share of the budget, the rest goes to the period alone.
_LOOKAHEAD_PATIENCE = 0.6


@dataclass(frozen=True)
class Solution:
    """The best roster found. It may break hard rules: see `report.legal`."""

    roster: dict[str, list[str]]
    report: Report
    stages: tuple[Stage, ...]
    # The best roster's cost, each time it changed.
    trace: tuple[Progress, ...]
    seconds: float
    cancelled: bool
    # True if no legal way through the days ahead was found, so that the period was planned without them.
    lookahead_dropped: bool


def solve(
    problem: Problem,
    *,
    seconds: float = 10,
    moves: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    engine: Engine = "full",
    sampler: str | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    should_cancel: Callable[[], bool] | None = None,
) -> Solution:
    """Search for the cheapest legal roster, for `seconds` at most.

    With `moves`, the search is paced by that budget and not by the clock: the same problem, seed,
    threads and moves give the same roster, as long as `seconds` is not reached first. `sampler` is
    the dotted path of a dimod sampler to use in place of neal. Both callbacks run on the calling thread.
    """
    threads = _default_threads() if threads is None else threads
    _check_arguments(seconds, moves, seed, threads, engine)
    stages = _load_stages(engine, sampler)
    search = Search(seconds, moves, seed, threads, on_progress, should_cancel)

    def run(model: Model, rows: Rows) -> Rows:
        for stage in stages:
            rows = stage(model, rows, search)
        return rows

    model = build_model(problem, look_ahead=problem.lookahead > 0)
    search.patience = _LOOKAHEAD_PATIENCE if problem.lookahead else 1.0
    rows = run(model, first_rows(model))
    dropped = problem.lookahead > 0 and not model.score(rows).legal
    if dropped and not search.cancelled:
        search.patience = 1.0
        rows = run(build_model(problem), [row[: problem.days] for row in rows])

    roster = to_roster(problem, rows)
    report = check(problem, roster)
    elapsed = round(search.elapsed, 3)
    return Solution(roster, report, tuple(search.stages), tuple(search.trace), elapsed, search.cancelled, dropped)


def _load_stages(engine: Engine, sampler_path: str | None) -> list[StageRunner]:
    """The stages, in order. Their libraries are slow to load, so nothing else imports them, and the clock waits."""
    from solver.qubo.sampling import load_sampler
    from solver.qubo.stage import run_qubo_stage

    sampler = load_sampler(sampler_path)
    stages: list[StageRunner] = [
        lambda model, rows, search: run_qubo_stage(model, rows, search, sampler, alone=engine == "qubo")
    ]
    if engine == "full":
        from solver.annealer.stage import run_annealer_stage

        compile_kernels()
        stages.append(run_annealer_stage)
    return stages


def compile_kernels() -> None:
    """Compile the annealer, or load it from numba's cache, so that no solve has to wait for that."""
    from solver.annealer.stage import run_annealer_stage

    shift = {"code": "D", "start": "08:00", "end": "16:00"}
    rule = {"kind": "cover", "min": 2}
    ward = {"start": "2000-01-01", "days": 1, "shifts": [shift], "nurses": [{"id": "A"}], "rules": [rule]}
    run_annealer_stage(build_model(parse_problem(ward)), [[0]], Search(limits.SECONDS, moves=1, seed=0, threads=1))


def _default_threads() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(cores, limits.THREADS)


def _check_arguments(seconds: float, moves: int | None, seed: int, threads: int, engine: str) -> None:
    if not 0 < seconds <= limits.SECONDS:
        raise InputError(_("The seconds must be above 0, and %(limit)s at most."), limit=limits.SECONDS)
    if moves is not None and moves < 1:
        raise InputError(_("The moves must be 1 or more."))
    if seed < 0:
        raise InputError(_("The seed must be 0 or more."))
    if not 1 <= threads <= limits.THREADS:
        raise InputError(_("The threads must be from 1 to %(limit)s."), limit=limits.THREADS)
    if engine not in ("full", "qubo"):
        raise InputError(_('The engine must be "full" or "qubo".'))
