"""`solve`: run the stages on one model, check what they found, and explain it if it cannot be legal."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from time import monotonic
from typing import TYPE_CHECKING, Literal

from solver.model.checker import Report, check, rounded_cost
from solver.model.rows import to_roster
from solver.problem import limits
from solver.problem.changes import Fix
from solver.problem.definition import Problem
from solver.problem.errors import InputError
from solver.problem.errors import gettext_noop as _
from solver.problem.parsing import parse_problem
from solver.search.explanation import Explanation
from solver.search.state import Progress, Search, Stage

if TYPE_CHECKING:
    from solver.search.stages import Outcome

Engine = Literal["full", "qubo"]

# The clock waits this long for the libraries to load. On a slower machine, the rest comes out of the search's time.
_LOADING_SECONDS, _LOADING_SHARE = 1.0, 0.2

EXPLAIN_SECONDS = 45
# Of those seconds: the most for a proof that the search had no time for, and for the least broken roster.
_LATE_PROOF_SHARE, _LEAST_BROKEN_SHARE = 0.3, 0.25


@dataclass(frozen=True)
class Solution:
    """The best roster found. It may break hard rules: see `report.legal`."""

    roster: dict[str, list[str]]
    report: Report
    # No legal roster costs less (that also gets through the look-ahead, unless that was dropped). None if not legal.
    bound: float | None
    # Only if it was proved that no legal roster exists.
    explanation: Explanation | None
    stages: tuple[Stage, ...]
    # The best roster's cost, each time it changed.
    trace: tuple[Progress, ...]
    seconds: float
    cancelled: bool
    # Whether it gets through the days ahead. The bound is then over the rosters that do.
    looked_ahead: bool
    # No legal way through the days ahead was found, so the period was planned without them; and whether none exists.
    lookahead_dropped: bool
    lookahead_impossible: bool

    @property
    def impossible(self) -> bool:
        return self.explanation is not None


def solve(
    problem: Problem,
    *,
    seconds: float = 10,
    moves: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    engine: Engine = "full",
    sampler: str | None = None,
    explain_seconds: float = EXPLAIN_SECONDS,
    apply_fix: Callable[[Fix], Problem | None] | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    should_cancel: Callable[[], bool] | None = None,
) -> Solution:
    """Search for the cheapest legal roster, for `seconds` at most, or until it is proved the best.

    With `moves`, the search is paced by that budget and not by the clock: the same problem, seed,
    threads and moves give the same roster, as long as `seconds` is not reached first. `sampler` is
    the dotted path of a dimod sampler to use in place of neal.

    If nothing legal is found, up to `explain_seconds` more go to finding out why. A caller who builds
    its problems from records can pass `apply_fix`, which gives the problem as it would be after a fix,
    or None for a fix that it cannot offer. All callbacks run on the calling thread.
    """
    threads = _default_threads() if threads is None else threads
    _check_arguments(seconds, moves, seed, threads, engine, explain_seconds)
    # These libraries are slow to load, so nothing else imports them.
    asked_at = monotonic()
    from solver.search.qubo.sampling import load_sampler
    from solver.search.stages import run_stages

    chosen_sampler = load_sampler(sampler)
    if engine == "full":
        compile_kernels()
    seconds -= min(max(0, monotonic() - asked_at - _LOADING_SECONDS), _LOADING_SHARE * seconds)
    search = Search(seconds, moves, seed, threads, on_progress, should_cancel)
    outcome = run_stages(problem, search, chosen_sampler, qubo_only=engine == "qubo")
    explanation = None
    if engine == "full" and not outcome.is_legal and not search.is_cancelled():
        explanation = _when_not_legal(
            outcome, search, explain_seconds, apply_fix or (lambda fix: fix.applied_to(problem))
        )

    roster = to_roster(problem, outcome.rows)
    report = check(problem, roster)
    return Solution(
        roster,
        report,
        rounded_cost(search.bound) if report.legal else None,
        explanation,
        tuple(search.stages),
        tuple(search.trace),
        round(search.elapsed, 3),
        search.cancelled,
        problem.lookahead > 0 and not outcome.lookahead_dropped,
        outcome.lookahead_dropped,
        outcome.lookahead_impossible,
    )


def _when_not_legal(
    outcome: "Outcome", search: Search, extra_seconds: float, apply_fix: Callable[[Fix], Problem | None]
) -> Explanation | None:
    """Leaves the best roster in the outcome: the least broken, or a legal one that the exact model came upon."""
    from solver.search.exact.stage import run_exact_stage, run_explanation_stage, run_least_broken_stage
    from solver.search.stages import improve

    model, asked_for, deadline = outcome.model, search.seconds, search.elapsed + extra_seconds
    if outcome.impossibility is None and extra_seconds:
        # Whoever asked for a second did not expect to wait a minute, only to hear that nothing is known.
        patience = min(2 * asked_for, _LATE_PROOF_SHARE * extra_seconds)
        outcome.rows, outcome.impossibility = run_exact_stage(model, outcome.rows, search, patience)
    if outcome.impossibility is None:
        return None
    seconds = _LEAST_BROKEN_SHARE * extra_seconds or search.seconds_for(1)
    outcome.rows, is_least = run_least_broken_stage(model, outcome.rows, search, seconds, improve)
    return run_explanation_stage(
        model,
        outcome.rows,
        outcome.impossibility,
        search,
        deadline - search.elapsed,
        apply_fix,
        is_least_broken=is_least,
    )


def compile_kernels() -> None:
    """Compile the kernels, or load them from numba's cache, so that no solve has to wait for that."""
    from solver.model.energy import build_model
    from solver.search.annealer.stage import run_annealer_stage
    from solver.search.columns.stage import run_columns_stage

    # Two nurses cannot cover three days, which only rounding finds out, and so every kernel gets its turn.
    shift = {"code": "D", "start": "08:00", "end": "16:00"}
    rules = [{"kind": "cover", "min": 1}, {"kind": "count", "max": 1}]
    ward = {"start": "2000-01-01", "days": 3, "shifts": [shift], "nurses": [{"id": "A"}, {"id": "B"}], "rules": rules}
    model, rows = build_model(parse_problem(ward)), [[0, 0, 0], [0, 0, 0]]
    run_annealer_stage(model, rows, Search(limits.SECONDS, moves=1, seed=0, threads=1))
    run_columns_stage(model, rows, Search(limits.SECONDS, moves=10**6, seed=0, threads=1), attempts_without_legal=1)


def _default_threads() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(cores, limits.THREADS)


def _check_arguments(
    seconds: float, moves: int | None, seed: int, threads: int, engine: str, explain_seconds: float
) -> None:
    if not 0 < seconds <= limits.SECONDS:
        raise InputError(_("The seconds must be above 0, and %(limit)s at most."), limit=limits.SECONDS)
    if not 0 <= explain_seconds <= limits.SECONDS:
        raise InputError(_("The seconds for explaining must be from 0 to %(limit)s."), limit=limits.SECONDS)
    if moves is not None and moves < 1:
        raise InputError(_("The moves must be 1 or more."))
    if seed < 0:
        raise InputError(_("The seed must be 0 or more."))
    if not 1 <= threads <= limits.THREADS:
        raise InputError(_("The threads must be from 1 to %(limit)s."), limit=limits.THREADS)
    if engine not in ("full", "qubo"):
        raise InputError(_('The engine must be "full" or "qubo".'))
