"""Run the exact model: to decide whether a legal roster exists, and if none does, to make the best of it."""

from collections.abc import Callable
from dataclasses import dataclass

from solver.model.energy import Model
from solver.model.rows import Rows
from solver.problem.changes import Fix
from solver.problem.definition import Problem
from solver.search.exact.explain import explain
from solver.search.exact.least_broken import forgiving, lower_shortfall, mend_own_rules, shortfall_model
from solver.search.exact.places import Place, Places
from solver.search.exact.proof import decide
from solver.search.exact.time_budget import Allowance
from solver.search.explanation import Explanation
from solver.search.state import Search

STAGE, LEAST_BROKEN_STAGE, EXPLANATION_STAGE = "exact", "least broken", "explanation"
# Each of what is left by then.
_OWN_RULES_SHARE, _SHORTFALL_SHARE, _EXACT_SHORTFALL_SHARE, _COST_SHARE = 0.3, 0.4, 0.4, 0.5


@dataclass(frozen=True)
class Impossibility:
    places: Places
    # These were proved unable to hold together.
    core: list[Place]


def run_exact_stage(model: Model, rows: Rows, search: Search, seconds: float) -> tuple[Rows, Impossibility | None]:
    """Returns a legal roster if it finds one, and otherwise `rows`."""
    began = search.elapsed
    places = Places(model.problem, look_ahead=model.days > model.problem.days)
    verdict = decide(places, rows, _allowance(STAGE, model, rows, search, seconds))
    rows = verdict.rows or rows
    search.finish_stage(STAGE, began, model.score(rows), impossible=verdict.core is not None)
    return rows, None if verdict.core is None else Impossibility(places, verdict.core)


def run_least_broken_stage(
    model: Model, rows: Rows, search: Search, seconds: float, improve: Callable[[Model, Rows, Search], Rows]
) -> tuple[Rows, bool]:
    """The nurses' own rules first, then cover, then cost. True if it was proved that no roster breaks less.

    Each step is a search of its own on a changed model, so this one stage stands for them in the record.
    """
    began = search.elapsed
    allowance = _allowance(LEAST_BROKEN_STAGE, model, rows, search, seconds)
    rows, is_least = mend_own_rules(model, rows, allowance.limit(_OWN_RULES_SHARE))

    shortfalls = shortfall_model(model, rows)
    inner = allowance.search(shortfalls, _SHORTFALL_SHARE)
    rows = improve(shortfalls, rows, inner)
    if not inner.is_proved(shortfalls.score(rows)):
        rows, is_proved = lower_shortfall(shortfalls, rows, allowance.limit(_EXACT_SHORTFALL_SHARE))
        is_least &= is_proved

    lenient = forgiving(model, rows)
    rows = improve(lenient, rows, allowance.search(lenient, _COST_SHARE))
    search.finish_stage(LEAST_BROKEN_STAGE, began, model.score(rows), is_least=is_least)
    return rows, is_least


def run_explanation_stage(
    model: Model,
    rows: Rows,
    impossibility: Impossibility,
    search: Search,
    seconds: float,
    apply_fix: Callable[[Fix], Problem | None],
    *,
    is_least_broken: bool,
) -> Explanation:
    began = search.elapsed
    allowance = _allowance(EXPLANATION_STAGE, model, rows, search, seconds)
    places, core = impossibility.places, impossibility.core
    explanation = explain(places, core, rows, allowance, apply_fix, is_least_broken=is_least_broken)
    search.finish_stage(EXPLANATION_STAGE, began, model.score(rows), fixes=len(explanation.fixes))
    return explanation


def _allowance(stage: str, model: Model, rows: Rows, search: Search, seconds: float) -> Allowance:
    found = model.score(rows)
    return Allowance(search, seconds, lambda: search.note(stage, found))
