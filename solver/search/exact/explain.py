"""Put an impossible period into facts: the smallest conflict, and changes that were tried and worked."""

from collections.abc import Callable

from solver.model.checker import check
from solver.model.energy import build_model
from solver.model.rows import Rows, to_roster
from solver.problem.changes import Fix, MoveLeave
from solver.problem.definition import Problem
from solver.search.annealer.stage import run_annealer_stage
from solver.search.exact.conflict import conflict_items, smallest_conflict
from solver.search.exact.fixes import ideas
from solver.search.exact.places import Place, Places
from solver.search.exact.sat import within
from solver.search.exact.time_budget import Allowance
from solver.search.explanation import Explanation

MOST_FIXES = 3
_SMALL_WARD_PLACES = 1000
_CONFLICT_SHARE = 0.75
# A fix is first checked by the annealer, and then exactly.
_FIX_SHARE, _ANNEALER_SHARE = 0.2, 0.4


def explain(
    places: Places,
    core: list[Place],
    rows: Rows,
    allowance: Allowance,
    apply_fix: Callable[[Fix], Problem | None],
    *,
    is_least_broken: bool,
) -> Explanation:
    # The first proof looked at a few days alone. A small ward can afford to seek the plainest conflict among all.
    core = places.all if len(places.all) <= _SMALL_WARD_PLACES else core
    conflict, is_smallest = smallest_conflict(places, core, rows, allowance.part(_CONFLICT_SHARE))
    fixes: list[Fix] = []
    tried: set[Fix] = set()
    for idea in ideas(places, conflict, rows, allowance):
        for fix in idea.fixes:
            if fix in fixes:
                break
            if fix not in tried and not allowance.is_over():
                tried.add(fix)
                changed = apply_fix(fix)
                if changed and _has_legal_roster(
                    changed, to_roster(places.problem, idea.rows), allowance.part(_FIX_SHARE)
                ):
                    fixes.append(fix)
                    break
        if len(fixes) == MOST_FIXES or allowance.is_over():
            break
    # Moving leave costs the ward nothing, so it comes first.
    fixes.sort(key=lambda fix: not isinstance(fix, MoveLeave))
    return Explanation(conflict_items(places, conflict), is_smallest, tuple(fixes), is_least_broken)


def _has_legal_roster(problem: Problem, near: dict[str, list[str]], allowance: Allowance) -> bool:
    model = build_model(problem)
    start = [
        [problem.codes.index(code) for code in near.get(nurse.id, ["OFF"] * problem.days)] for nurse in problem.nurses
    ]
    rows = run_annealer_stage(
        model, within(start, model.choices), allowance.search(model, _ANNEALER_SHARE), until_legal=True
    )
    if not model.score(rows).legal and not allowance.is_over():
        places = Places(problem)
        rows = places.can_hold(places.all, rows, allowance.limit(1)).rows or rows
    return check(problem, to_roster(problem, rows)).legal
