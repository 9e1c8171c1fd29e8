"""What the month's page says about its roster, beyond the grid: proofs, shortages and exceptions."""

from typing import Any

from roster.models import Draft, Run
from roster.planning import verdicts
from roster.planning.fixes import is_about
from roster.planning.grid import Grid
from roster.planning.records import Records
from roster.planning.wording import Voice
from solver import Problem, check_staffing


def findings(records: Records, problem: Problem, grid: Grid, draft: Draft | None, *, needs_run: bool) -> dict[str, Any]:
    voice = Voice(records.names)
    ours = [concession for concession in records.concessions if concession.first_day <= records.period.end]
    found: dict[str, Any] = {"concessions": [(each, verdicts.describe_concession(each)) for each in ours]}
    if draft and draft.based_on_id:
        grid.mark_changes(records.published)
    # What a run proved holds only for as long as the records are what they were.
    if draft and draft.run and is_about(draft.run, problem):
        found |= run_findings(draft.run)
        if explanation := draft.run.explanation:
            found["explanation"] = explanation
            found["conflict"] = [verdicts.describe_conflict(problem, item, voice) for item in explanation.conflict]
            found["fixes"] = [verdicts.describe_fix(problem, fix, voice) for fix in explanation.fixes]
    if needs_run:
        staffing = check_staffing(problem)
        found |= {"shortages": verdicts.describe_shortages(staffing, voice), "demand": staffing.demand}
    return found


def run_findings(run: Run) -> dict[str, str]:
    if run.cost is None or run.bound is None:
        return {}
    found = {"quality": verdicts.describe_quality(run.cost, run.bound, looked_ahead=run.looked_ahead)}
    if run.lookahead_dropped:
        found["lookahead_warning"] = verdicts.describe_dropped_lookahead(is_impossible=run.lookahead_impossible)
    return found
