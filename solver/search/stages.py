"""The order of the stages. Importing this loads PyQUBO and numba; CP-SAT is loaded only when nothing legal is found."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from solver.model.energy import Model, build_model
from solver.model.rows import Rows
from solver.problem.definition import Problem
from solver.search.annealer.stage import run_annealer_stage
from solver.search.columns.stage import run_columns_stage
from solver.search.first_rows import first_rows
from solver.search.qubo.stage import run_qubo_stage
from solver.search.state import Search

if TYPE_CHECKING:
    from solver.search.exact.stage import Impossibility

# Shares of what is left of the budget. With nothing legal by then, each hands over to the next.
_LOOKAHEAD_SHARE = 0.6
_FIRST_LEGAL_SHARE = 0.45
_BEFORE_EXACT_SHARE = 0.35
_EXACT_SHARE = 0.5
_ROUNDINGS_BEFORE_EXACT = 6
# The annealer is quick to a legal roster if there is one: it gets a second, and another for each this many cells.
_CELLS_A_SECOND = 10_000


@dataclass
class Outcome:
    model: Model
    rows: Rows
    impossibility: "Impossibility | None" = None
    lookahead_dropped: bool = False
    lookahead_impossible: bool = False

    @property
    def is_legal(self) -> bool:
        return self.model.score(self.rows).legal


def run_stages(problem: Problem, search: Search, sampler: Any, *, qubo_only: bool) -> Outcome:
    model = build_model(problem, look_ahead=problem.lookahead > 0)
    with search.patient_for(_LOOKAHEAD_SHARE if problem.lookahead else 1):
        search.begin(model)
        outcome = Outcome(model, run_qubo_stage(model, first_rows(model), search, sampler, alone=qubo_only))
        if not qubo_only:
            outcome = _find(model, outcome.rows, search)
    if not problem.lookahead or outcome.is_legal:
        return outcome

    model, rows = build_model(problem), [row[: problem.days] for row in outcome.rows]
    search.begin(model)
    alone = (
        Outcome(model, run_qubo_stage(model, rows, search, sampler, alone=True))
        if qubo_only
        else _find(model, rows, search)
    )
    alone.lookahead_dropped, alone.lookahead_impossible = True, outcome.impossibility is not None
    return alone


def _find(model: Model, rows: Rows, search: Search) -> Outcome:
    enough = 1 + model.days * len(rows) / _CELLS_A_SECOND
    with search.patient_for(min(_FIRST_LEGAL_SHARE, enough / max(search.seconds_for(1), enough))):
        rows = run_annealer_stage(model, rows, search, until_legal=True)
    with search.patient_for(_BEFORE_EXACT_SHARE):
        rows = improve(model, rows, search, attempts_without_legal=_ROUNDINGS_BEFORE_EXACT)
    found = model.score(rows)
    if found.legal or search.must_stop(found):
        return Outcome(model, rows)

    from solver.search.exact.stage import run_exact_stage

    rows, impossibility = run_exact_stage(model, rows, search, search.seconds_for(_EXACT_SHARE))
    if impossibility is None:
        with search.patient_for(0.5):
            rows = improve(model, rows, search)
        if not model.score(rows).legal:
            rows = run_annealer_stage(model, rows, search)
    return Outcome(model, rows, impossibility)


def improve(model: Model, rows: Rows, search: Search, **options: float) -> Rows:
    """By column generation; or by the annealer, for rules that fit no automaton and wards too large for the time."""

    def is_finished() -> bool:
        found = model.score(rows)
        return search.is_proved(found) or search.must_stop(found)

    if is_finished():
        return rows
    if (rounded := run_columns_stage(model, rows, search, **options)) is not None:
        rows = rounded
        if is_finished() or not model.score(rows).legal:
            return rows
    return run_annealer_stage(model, rows, search)
