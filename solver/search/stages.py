"""The order of the stages. Importing this loads PyQUBO and numba; CP-SAT is loaded only when nothing legal is found."""

from dataclasses import dataclass
from math import inf
from typing import TYPE_CHECKING

from solver.model.energy import Model, build_model
from solver.model.rows import Rows
from solver.problem.definition import Problem
from solver.search.annealer.stage import run_annealer_stage
from solver.search.columns.stage import run_columns_stage
from solver.search.first_rows import first_rows
from solver.search.qubo.sampling import Sampler
from solver.search.qubo.stage import run_qubo_stage
from solver.search.state import Search

if TYPE_CHECKING:
    from solver.search.exact.stage import Impossibility

# Shares of what is left of the budget. With nothing legal by then, each step hands over to the next.
_LOOKAHEAD_SHARE = 0.6
_FIRST_LEGAL_SHARE = 0.45
_BEFORE_EXACT_SHARE = 0.35
_EXACT_SHARE = 0.5
_AFTER_EXACT_SHARE = 0.5

_ROUNDINGS_BEFORE_EXACT = 6
# The annealer is quick to a legal roster if there is one: it gets a second, and another for each this many cells.
_CELLS_A_SECOND = 10_000


@dataclass
class SearchResult:
    """The best roster that the stages found, and what they learnt on the way."""

    # The model that `rows` is a roster of. It has the days ahead, unless those were dropped.
    model: Model
    rows: Rows
    # Only if it was proved that the model has no legal roster.
    impossibility: "Impossibility | None" = None
    # These two are as in `Solution`.
    lookahead_dropped: bool = False
    lookahead_impossible: bool = False

    @property
    def is_legal(self) -> bool:
        """Whether the roster keeps every hard rule of the model."""
        return self.model.score(self.rows).legal


def run_stages(problem: Problem, search: Search, sampler: Sampler, *, qubo_only: bool) -> SearchResult:
    """Run the stages in order. If nothing legal gets through the look-ahead, plan the period again without it."""
    model = build_model(problem, look_ahead=problem.lookahead > 0)
    with search.patient_for(_LOOKAHEAD_SHARE if problem.lookahead else 1):
        search.reset_bound(model)
        rows = run_qubo_stage(model, first_rows(model), search, sampler, is_only_stage=qubo_only)
        result = SearchResult(model, rows) if qubo_only else _run_later_stages(model, rows, search)
    if problem.lookahead and not result.is_legal:
        return _run_without_lookahead(problem, result, search, sampler, qubo_only=qubo_only)
    return result


def _run_without_lookahead(
    problem: Problem, with_lookahead: SearchResult, search: Search, sampler: Sampler, *, qubo_only: bool
) -> SearchResult:
    """Plan the period alone, beginning from the roster that did not get through the days ahead."""
    model = build_model(problem)
    rows = [row[: problem.days] for row in with_lookahead.rows]
    search.reset_bound(model)
    if qubo_only:
        result = SearchResult(model, run_qubo_stage(model, rows, search, sampler, is_only_stage=True))
    else:
        result = _run_later_stages(model, rows, search)
    result.lookahead_dropped = True
    result.lookahead_impossible = with_lookahead.impossibility is not None
    return result


def _run_later_stages(model: Model, rows: Rows, search: Search) -> SearchResult:
    """Anneal to a legal roster and improve it. Turn to the exact model only if nothing legal comes of that."""
    with search.patient_for(_share_for_first_legal(model, search)):
        rows = run_annealer_stage(model, rows, search, until_legal=True)
    with search.patient_for(_BEFORE_EXACT_SHARE):
        rows = improve(model, rows, search, attempts_without_legal=_ROUNDINGS_BEFORE_EXACT)
    score = model.score(rows)
    if score.legal or search.must_stop(score):
        return SearchResult(model, rows)
    return _prove_or_carry_on(model, rows, search)


def _share_for_first_legal(model: Model, search: Search) -> float:
    """Return the share of what is left that the annealer may take to reach a legal roster."""
    cells = model.days * len(model.nurses)
    enough_seconds = 1 + cells / _CELLS_A_SECOND
    enough_share = enough_seconds / max(search.seconds_for(1), enough_seconds)
    return min(_FIRST_LEGAL_SHARE, enough_share)


def _prove_or_carry_on(model: Model, rows: Rows, search: Search) -> SearchResult:
    """Ask the exact model whether a legal roster exists. Unless it proves that none does, search on."""
    from solver.search.exact.stage import run_exact_stage

    rows, impossibility = run_exact_stage(model, rows, search, search.seconds_for(_EXACT_SHARE))
    if impossibility is not None:
        return SearchResult(model, rows, impossibility)
    with search.patient_for(_AFTER_EXACT_SHARE):
        rows = improve(model, rows, search)
    if not model.score(rows).legal:
        rows = run_annealer_stage(model, rows, search)
    return SearchResult(model, rows)


def improve(model: Model, rows: Rows, search: Search, *, attempts_without_legal: float = inf) -> Rows:
    """Return the best roster that column generation reaches from `rows`.

    The annealer takes over for rules that fit no automaton, and for wards too large for the time.
    Column generation gives up after `attempts_without_legal` attempts, if it has nothing legal by then.
    """
    if _is_finished(model, rows, search):
        return rows
    rounded_rows = run_columns_stage(model, rows, search, attempts_without_legal=attempts_without_legal)
    if rounded_rows is not None:
        rows = rounded_rows
        if _is_finished(model, rows, search) or not model.score(rows).legal:
            return rows
    return run_annealer_stage(model, rows, search)


def _is_finished(model: Model, rows: Rows, search: Search) -> bool:
    """Return whether the roster is proved the best, or the search has to stop."""
    score = model.score(rows)
    return search.is_proved(score) or search.must_stop(score)
