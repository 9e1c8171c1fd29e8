"""Put an impossible period into facts: the smallest conflict, and changes that were tried and worked."""

from collections.abc import Callable, Iterable

from solver.model.checker import check
from solver.model.energy import build_model
from solver.model.rows import Rows, to_roster
from solver.problem.changes import Fix, MoveLeave
from solver.problem.definition import Problem
from solver.problem.fields import OFF
from solver.search.annealer.stage import run_annealer_stage
from solver.search.exact.conflict import smallest_conflict
from solver.search.exact.conflict_items import conflict_items
from solver.search.exact.fixes import FixIdea, fix_ideas
from solver.search.exact.places import HardRules, Place
from solver.search.exact.time_budget import TimeBudget
from solver.search.explanation import Explanation
from solver.search.first_rows import with_allowed_codes

MOST_FIXES = 3
_SMALL_WARD_PLACES = 1000
# Shares of the time that is left: for the conflict, and then for trying each fix.
_CONFLICT_SHARE = 0.75
_FIX_SHARE = 0.2
# A fix is first tried by the annealer, for this share of the fix's time, and then exactly.
_ANNEALER_SHARE = 0.4


def explain(
    hard_rules: HardRules,
    core: list[Place],
    rows: Rows,
    budget: TimeBudget,
    apply_fix: Callable[[Fix], Problem | None],
    *,
    is_least_broken: bool,
) -> Explanation:
    """Shrink `core`, places that cannot all hold, to a conflict, and find fixes. `rows` is the least broken roster."""
    if len(hard_rules.places) <= _SMALL_WARD_PLACES:
        # The first proof looked at a few days alone. A small ward can afford to seek the plainest conflict among all.
        core = hard_rules.places
    conflict, is_smallest = smallest_conflict(hard_rules, core, rows, budget.part(_CONFLICT_SHARE))
    ideas = fix_ideas(hard_rules, conflict, rows, budget)
    fixes = _working_fixes(hard_rules.problem, ideas, budget, apply_fix)
    # Moving leave costs the ward nothing, so it comes first.
    fixes.sort(key=lambda fix: 0 if isinstance(fix, MoveLeave) else 1)
    return Explanation(conflict_items(hard_rules.problem, conflict), is_smallest, tuple(fixes), is_least_broken)


def _working_fixes(
    problem: Problem, ideas: Iterable[FixIdea], budget: TimeBudget, apply_fix: Callable[[Fix], Problem | None]
) -> list[Fix]:
    """Return the first alternative of each idea that gives a legal roster, until there are enough or the time is up."""
    working: list[Fix] = []
    tried: set[Fix] = set()
    for idea in ideas:
        for fix in idea.alternatives:
            if fix in working:
                break
            if fix in tried or budget.is_over():
                continue
            tried.add(fix)
            changed = apply_fix(fix)
            if changed and _has_legal_roster(changed, to_roster(problem, idea.rows), budget.part(_FIX_SHARE)):
                working.append(fix)
                break
        if len(working) == MOST_FIXES or budget.is_over():
            break
    return working


def _has_legal_roster(problem: Problem, near: dict[str, list[str]], budget: TimeBudget) -> bool:
    """Return whether a search from the roster `near` reaches, in time, one that the checker calls legal."""
    model = build_model(problem)
    rows = with_allowed_codes(_rows_for(problem, near), model.choices)
    rows = run_annealer_stage(model, rows, budget.side_search(model, _ANNEALER_SHARE), until_legal=True)
    if not model.score(rows).legal and not budget.is_over():
        hard_rules = HardRules(problem)
        answer = hard_rules.solve_exactly(hard_rules.places, rows, budget.sat_limit(1))
        rows = answer.rows or rows
    return check(problem, to_roster(problem, rows)).legal


def _rows_for(problem: Problem, roster: dict[str, list[str]]) -> Rows:
    """Return a roster from before a fix as rows of the changed problem. A nurse whom the fix adds is off throughout."""
    rows = []
    for nurse in problem.nurses:
        codes = roster.get(nurse.id, [OFF] * problem.days)
        rows.append([problem.codes.index(code) for code in codes])
    return rows
