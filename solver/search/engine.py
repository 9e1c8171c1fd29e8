"""`solve`: run the stages on one model, check what they found, and explain it if it cannot be legal."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from time import monotonic
from typing import TYPE_CHECKING, Literal

from solver.model.checker import Report, check, rounded_cost
from solver.model.energy import build_model
from solver.model.rows import to_roster
from solver.problem import limits
from solver.problem.changes import Fix
from solver.problem.definition import Problem
from solver.problem.errors import InputError
from solver.problem.errors import gettext_noop as _
from solver.problem.parsing import parse_problem
from solver.search.explanation import Explanation
from solver.search.first_rows import OFF_CODE
from solver.search.state import Progress, Search, Stage

if TYPE_CHECKING:
    from solver.search.stages import SearchResult

Engine = Literal["full", "qubo"]

# The clock waits this long for the libraries to load. On a slower machine, the rest comes out of the search's time,
# up to this share of it.
_FREE_LOADING_SECONDS = 1.0
_MOST_LOADING_SHARE = 0.2

EXPLAIN_SECONDS = 45
# Of those seconds: the most for a proof that the search had no time for, and for the least broken roster.
_LATE_PROOF_SHARE = 0.3
_LEAST_BROKEN_SHARE = 0.25
# A late proof takes no more than this many times the search's own seconds. Whoever asked for a second did not expect
# to wait a minute, only to hear that nothing is known.
_LATE_PROOF_FACTOR = 2


@dataclass(frozen=True)
class Solution:
    """The best roster that `solve` found. It may break hard rules: see `report.legal`.

    Attributes
    ----------
    roster
        For each nurse's id, a code for each day of the period.
    report
        The checker's report on the roster: whether it is legal, what it costs and where it misses a rule.
    bound
        No legal roster costs less than this. With `looked_ahead`, that is said only of the rosters that get through
        the days ahead as well as this one does. None if the roster is not legal.
    explanation
        Why no legal roster exists. None unless that was proved.
    stages
        What each stage did, in the order in which they ran. A stage may run more than once.
    trace
        The search's progress, each time that the stage, or the best roster's cost or legality, changed.
    seconds
        How long the search and any explaining took, without the time to load the libraries.
    cancelled
        Whether `should_cancel` ended the search.
    looked_ahead
        Whether the roster gets through the problem's days ahead. False if the problem has no look-ahead.
    lookahead_dropped
        Whether the period was planned without the days ahead, because no legal way through them was found.
    lookahead_impossible
        Whether it was proved that no legal way through the days ahead exists.
    """

    roster: dict[str, list[str]]
    report: Report
    bound: float | None
    explanation: Explanation | None
    stages: tuple[Stage, ...]
    trace: tuple[Progress, ...]
    seconds: float
    cancelled: bool
    looked_ahead: bool
    lookahead_dropped: bool
    lookahead_impossible: bool

    @property
    def impossible(self) -> bool:
        """Whether it was proved that no legal roster exists. A search that only failed to find one does not count."""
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
    """Search for the cheapest legal roster, until the budget is spent or a roster is proved the best.

    All callbacks run on the calling thread.

    Parameters
    ----------
    problem
        The ward and period to plan, from `read_problem` or `parse_problem`.
    seconds
        The most time for the search. Explaining comes on top of it.
    moves
        A budget of moves, which paces the search in place of the clock. The same problem, seed, threads and moves
        give the same roster, as long as `seconds` is not reached first.
    seed
        The seed of every random draw, 0 or more.
    threads
        How many threads to search on. By default, one for each core that the process may use.
    engine
        "full" runs every stage. "qubo" runs only the first, PyQUBO and the sampler, and explains nothing.
    sampler
        The dotted path of a dimod sampler's class, or of a function that returns a sampler, to use in place of neal.
    explain_seconds
        The most extra time for finding out why, if nothing legal is found.
    apply_fix
        For a caller who builds its problems from records. Given a fix, it returns the problem as it would be after
        that fix, or None for a fix that the caller cannot offer. By default, the fix is applied to `problem` itself.
    on_progress
        Called with the search's `Progress`, five times a second at most.
    should_cancel
        Asked often. Once it returns True, the search ends with the best roster so far.

    Returns
    -------
    Solution
        The best roster found, even if it is not legal, with the checker's report on it.

    Raises
    ------
    InputError
        If an argument is out of range, or the sampler cannot be loaded.
    """
    if threads is None:
        threads = _default_threads()
    _check_arguments(seconds, moves, seed, threads, engine, explain_seconds)

    # The libraries behind these imports are slow to load, so nothing else imports them.
    loading_began = monotonic()
    from solver.search.qubo.sampling import load_sampler
    from solver.search.stages import run_stages

    loaded_sampler = load_sampler(sampler)
    if engine == "full":
        compile_kernels()
    search_seconds = _seconds_after_loading(seconds, monotonic() - loading_began)

    search = Search(search_seconds, moves, seed, threads, on_progress, should_cancel)
    result = run_stages(problem, search, loaded_sampler, qubo_only=engine == "qubo")
    explanation = None
    if engine == "full" and not result.is_legal and not search.is_cancelled():
        apply_fix = apply_fix or (lambda fix: fix.applied_to(problem))
        explanation = _explain_failure(result, search, explain_seconds, apply_fix)
    return _checked_solution(problem, result, search, explanation)


def _seconds_after_loading(seconds: float, loading_seconds: float) -> float:
    """Return the seconds that the search keeps, once it has paid for a slow loading of the libraries."""
    overrun = max(0, loading_seconds - _FREE_LOADING_SECONDS)
    return seconds - min(overrun, _MOST_LOADING_SHARE * seconds)


def _explain_failure(
    result: "SearchResult", search: Search, explain_seconds: float, apply_fix: Callable[[Fix], Problem | None]
) -> Explanation | None:
    """Return why no legal roster exists, or None if that cannot be proved.

    It leaves the best roster in `result`: the least broken, or a legal one that the exact model came upon.
    """
    from solver.search.exact.stage import run_exact_stage, run_explanation_stage, run_least_broken_stage
    from solver.search.stages import improve

    model = result.model
    deadline = search.elapsed + explain_seconds
    if result.impossibility is None and explain_seconds:
        proof_seconds = min(_LATE_PROOF_FACTOR * search.seconds, _LATE_PROOF_SHARE * explain_seconds)
        result.rows, result.impossibility = run_exact_stage(model, result.rows, search, proof_seconds)
    if result.impossibility is None:
        return None

    # With no time for explaining, the least broken roster gets what the search has left.
    least_broken_seconds = _LEAST_BROKEN_SHARE * explain_seconds if explain_seconds else search.seconds_for(1)
    result.rows, is_least_broken = run_least_broken_stage(model, result.rows, search, least_broken_seconds, improve)

    seconds_left = deadline - search.elapsed
    return run_explanation_stage(
        model, result.rows, result.impossibility, search, seconds_left, apply_fix, is_least_broken=is_least_broken
    )


def _checked_solution(
    problem: Problem, result: "SearchResult", search: Search, explanation: Explanation | None
) -> Solution:
    """Pass the best roster through the checker, and return it with the search's record."""
    roster = to_roster(problem, result.rows)
    report = check(problem, roster)
    # A preference that is law has its price on the days ahead too, and the bound includes that.
    cost_ahead = result.model.score(result.rows).cost - report.cost
    return Solution(
        roster=roster,
        report=report,
        bound=rounded_cost(search.bound - cost_ahead) if report.legal else None,
        explanation=explanation,
        stages=tuple(search.stages),
        trace=tuple(search.trace),
        seconds=round(search.elapsed, 3),
        cancelled=search.cancelled,
        looked_ahead=problem.lookahead > 0 and not result.lookahead_dropped,
        lookahead_dropped=result.lookahead_dropped,
        lookahead_impossible=result.lookahead_impossible,
    )


def compile_kernels() -> None:
    """Compile the kernels, or load them from numba's cache, so that no solve has to wait for that."""
    from solver.search.annealer.stage import run_annealer_stage
    from solver.search.columns.stage import run_columns_stage

    # Two nurses cannot cover three days, which only rounding finds out, and so every kernel gets its turn.
    ward = {
        "start": "2000-01-01",
        "days": 3,
        "shifts": [{"code": "D", "start": "08:00", "end": "16:00"}],
        "nurses": [{"id": "A"}, {"id": "B"}],
        "rules": [{"kind": "cover", "min": 1}, {"kind": "count", "max": 1}],
    }
    model = build_model(parse_problem(ward))
    rows = [[OFF_CODE] * model.days for _nurse in model.nurses]
    run_annealer_stage(model, rows, Search(limits.SECONDS, moves=1, seed=0, threads=1))
    run_columns_stage(model, rows, Search(limits.SECONDS, moves=10**6, seed=0, threads=1), attempts_without_legal=1)


def load_solver() -> None:
    """Load the kernels and every library of a solve or a repair, so that forks of this process share them."""
    compile_kernels()
    for module in ("stages", "exact.stage", "exact.repair", "qubo.builder", "qubo.sampling"):
        import_module(f"solver.search.{module}")


def _default_threads() -> int:
    """Return how many cores this process may use, up to the limit on threads."""
    if hasattr(os, "sched_getaffinity"):
        return min(len(os.sched_getaffinity(0)), limits.THREADS)
    return min(os.cpu_count() or 1, limits.THREADS)


def _check_arguments(
    seconds: float, moves: int | None, seed: int, threads: int, engine: str, explain_seconds: float
) -> None:
    """Refuse an argument of `solve` that is out of range, naming it."""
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
