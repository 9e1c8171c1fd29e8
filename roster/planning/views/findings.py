"""What the month's page says about its roster, beyond the grid: proofs, shortages and exceptions."""

from typing import Any

from roster.models import Draft, Run
from roster.planning.drafts.results import filled_cells
from roster.planning.problem.variants import problem_to_generate
from roster.planning.runs.problems import run_solved
from roster.planning.snapshot.contents import Cells
from roster.planning.snapshot.period import Snapshot
from roster.planning.wording import proofs as verdicts
from roster.planning.wording.fixes import describe_concession, describe_fix
from roster.planning.wording.voice import Voice
from solver import Problem, check_staffing


def agreed_exceptions(snapshot: Snapshot) -> dict[str, Any]:
    titles = {rule.stored.pk: rule.title for rule in snapshot.rules.own}
    ours = [each for each in snapshot.concessions if each.first_day <= snapshot.period.end and each.rule_id in titles]
    return {"concessions": [(each, describe_concession(each, titles[each.rule_id])) for each in ours]}


def proofs(snapshot: Snapshot, problem: Problem, cells: Cells, draft: Draft | None) -> dict[str, Any]:
    """What a run proved holds only for as long as the draft and the records are what they were."""
    if draft is None or draft.run is None:
        return {}
    problem, voice = problem_to_generate(snapshot, problem, cells, filled_cells(draft.run)), Voice(snapshot.team.names)
    if not run_solved(draft.run, problem):
        return {}
    found: dict[str, Any] = dict(run_findings(draft.run))
    if explanation := draft.run.explanation:
        found["explanation"] = explanation
        found["conflict"] = [verdicts.describe_conflict(problem, item, voice) for item in explanation.conflict]
        found["fixes"] = [describe_fix(problem, fix, voice) for fix in explanation.fixes]
    return found


def head_count(snapshot: Snapshot, problem: Problem) -> dict[str, Any]:
    staffing = check_staffing(problem)
    return {"shortages": verdicts.describe_shortages(staffing, Voice(snapshot.team.names)), "demand": staffing.demand}


def run_findings(run: Run) -> dict[str, str]:
    if run.cost is None or run.bound is None:
        return {}
    found = {"quality": verdicts.describe_quality(run.cost, run.bound, looked_ahead=run.looked_ahead)}
    if run.lookahead_dropped:
        found["lookahead_warning"] = verdicts.describe_dropped_lookahead(is_impossible=run.lookahead_impossible)
    return found
