"""The two jobs that write a draft: generating a roster, and repairing the draft as it stands."""

from collections.abc import Mapping
from dataclasses import asdict
from functools import partial

from django.conf import settings
from django.db import transaction

from roster.models.runs import EXPLANATION_ADAPTER
from roster.planning.drafts.results import as_result, write_draft
from roster.planning.drafts.saving import lock_roster
from roster.planning.runs.attempts import Attempt
from roster.planning.runs.fixes import problem_after_fix
from roster.planning.runs.problems import problem_of_run
from roster.planning.snapshot.contents import Cells, working_contents
from roster.planning.snapshot.period import Snapshot
from solver import Problem, Progress, Report, check, format_problem, solve
from solver.toolkit import find_repair
from solver.vocabulary import OFF
from wards.errors import refuse_bad_input


def generate_roster(attempt: Attempt) -> None:
    """Solve the period, and make the result its draft."""
    run = attempt.run
    snapshot = Snapshot(run.roster.ward, run.roster.period)
    problem = problem_of_run(run, snapshot)
    attempt.update(ward_file=format_problem(problem))
    with refuse_bad_input():
        solution = solve(
            problem,
            seconds=run.seconds,
            seed=run.seed,
            threads=settings.WARDROSTER_THREADS,
            sampler=settings.WARDROSTER_SAMPLER,
            apply_fix=partial(problem_after_fix, run, problem),
            on_progress=partial(_report_progress, attempt),
            should_cancel=lambda: not attempt.is_wanted,
        )
    if solution.cancelled:
        return
    _finish(
        attempt,
        problem,
        as_result(snapshot, solution.roster),
        solution.report,
        stages=[asdict(stage) for stage in solution.stages],
        trace=[asdict(point) for point in solution.trace],
        looked_ahead=solution.looked_ahead,
        lookahead_dropped=solution.lookahead_dropped,
        lookahead_impossible=solution.lookahead_impossible,
        bound=solution.bound,
        explanation_data=EXPLANATION_ADAPTER.dump_python(solution.explanation, mode="json"),
    )


def repair_draft(attempt: Attempt) -> None:
    """Mend every broken rule of the draft that can be mended, with the fewest changes."""
    run = attempt.run
    snapshot = Snapshot(run.roster.ward, run.roster.period)
    cells = _without_impossible_shifts(snapshot, working_contents(run.roster).cells)
    problem = problem_of_run(run, snapshot)
    attempt.update(ward_file=format_problem(problem))
    repair = find_repair(problem, snapshot.solver_roster(cells), mend=lambda _miss: True, seconds=run.seconds)
    _finish(attempt, problem, as_result(snapshot, repair.roster), check(problem, repair.roster))


def _without_impossible_shifts(snapshot: Snapshot, cells: Cells) -> Cells:
    """Return the cells without the shifts of nurses who are away, and those that run into leave."""
    return {
        (staff.nurse_id, day): cells[staff.nurse_id, day]
        for staff in snapshot.team.members
        for day in snapshot.dates
        if cells.get((staff.nurse_id, day), OFF) != OFF
        and snapshot.availability.can_hold(staff, day, cells[staff.nurse_id, day])
    }


def _report_progress(attempt: Attempt, progress: Progress) -> None:
    """Store the solver's progress."""
    percent = int(100 * progress.fraction)
    attempt.update(percent=percent, stage=progress.stage, legal=progress.legal, cost=progress.cost)


@transaction.atomic
def _finish(
    attempt: Attempt, problem: Problem, result: Mapping[str, list[str]], report: Report, **details: object
) -> None:
    """Store the result, and make it the draft. If the draft or the records changed meanwhile, only offer it."""
    run = attempt.run
    roster = lock_roster(run.roster)
    snapshot = Snapshot(roster.ward, roster.period)
    is_unchanged = roster.revision == run.revision and problem_of_run(run, snapshot) == problem
    is_offered = not is_unchanged and not run.is_for_comparing
    run.result = result
    is_stored = attempt.finish(legal=report.legal, cost=report.cost, result=result, offered=is_offered, **details)
    if is_stored and is_unchanged and not run.is_for_comparing:
        write_draft(roster, run, snapshot)
