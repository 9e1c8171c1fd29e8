"""The background task: anneal a run into the draft; or find a repair, or why a wish was refused."""

import logging
from dataclasses import asdict
from functools import partial
from time import monotonic

from django.conf import settings
from django.db import InterfaceError, OperationalError, connection, transaction
from django.db.models import F
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from roster.models import Run
from roster.models.runs import EXPLANATION
from roster.notices.telling import tell, tell_managers
from roster.planning.drafts.saving import lock_roster, write_draft
from roster.planning.runs.fixes import problem_after, problem_of
from roster.planning.runs.queueing import claim_run
from roster.planning.runs.repair import RosterToRepair
from roster.planning.runs.why_not import WishTrial
from roster.planning.runs.workers import pulse
from roster.planning.snapshot.contents import working_contents
from roster.planning.snapshot.period import Snapshot
from solver import Problem, Progress, Report, check, format_problem, solve
from solver.toolkit import find_repair
from solver.vocabulary import OFF
from wards.errors import RefusedError, refusing_bad_input
from wards.languages import language_of

logger = logging.getLogger(__name__)


def execute_run(run_id: int) -> None:
    with pulse.one_run_at_a_time:
        if not pulse.is_stopping() and (run := claim_run(run_id)):
            with pulse.working_on(run_id), translation.override(language_of(run.requested_by)):
                _attempt(run)


def _attempt(run: Run) -> None:
    attempt, began = _Attempt(run), monotonic()
    logger.info("Run %s (%s, %s) begins attempt %s.", run.pk, run.purpose, run.roster.ward.slug, run.attempts)
    try:
        attempt.carry_out()
    except RefusedError as refusal:
        attempt.update(state=Run.State.FAILED, error=str(refusal))
    except (OperationalError, InterfaceError) as error:
        # Its heartbeat now stops, so it is swept up and tried again.
        logger.warning("Run %s lost the database: %s", run.pk, error)
        connection.close()
    except BaseException:  # The queue's time-out is a SystemExit.
        logger.exception("Run %s failed.", run.pk)
        attempt.update(state=Run.State.FAILED, error=_("Something went wrong. The server’s log has the details."))
        raise
    logger.info("Run %s ends after %.1f s.", run.pk, monotonic() - began)


class _Attempt:
    def __init__(self, run: Run) -> None:
        self.run = run
        self.is_wanted = True

    def update(self, **values: object) -> bool:
        """Store values, unless the run was cancelled or handed to another worker meanwhile."""
        mine = Run.objects.filter(pk=self.run.pk, state=Run.State.RUNNING, attempts=self.run.attempts)
        self.is_wanted = bool(mine.update(heartbeat=timezone.now(), **values))
        return self.is_wanted

    def carry_out(self) -> None:
        steps = {Run.Purpose.PLAN: self._generate, Run.Purpose.REPAIR: self._repair, Run.Purpose.INQUIRY: self._inquire}
        (self._mend_draft if self.run.is_mending_draft else steps[Run.Purpose(self.run.purpose)])()

    def _inquire(self) -> None:
        inquiry = self.run.inquiry
        facts, exchange = WishTrial(inquiry).answer()
        with transaction.atomic():
            if self.update(state=Run.State.DONE, percent=100):
                inquiry.facts, inquiry.offer = asdict(facts), exchange.to_stored() if exchange else None
                inquiry.save()
                ward, nurse = inquiry.staff.ward, inquiry.staff.nurse
                tell([nurse], ward, "answered", day=inquiry.day, inquiry=inquiry.pk)
                if exchange:
                    tell_managers(ward, "free_wish", who=nurse.name, day=inquiry.day)

    def _repair(self) -> None:
        to_repair = RosterToRepair.read(self.run.roster)
        self.update(ward_file=format_problem(to_repair.problem_to_repair))
        repair = to_repair.find_repair(self.run.seconds)
        result = _by_nurse(to_repair.snapshot, repair.roster)
        self.update(state=Run.State.DONE, percent=100, result=result, is_fewest=repair.is_fewest)

    def _mend_draft(self) -> None:
        snapshot, cells = (
            Snapshot(self.run.roster.ward, self.run.roster.period),
            working_contents(self.run.roster).cells,
        )
        problem = problem_of(self.run, snapshot)
        possible = {
            (staff.nurse_id, day): code
            for staff in snapshot.team.members
            for day in snapshot.availability.days_of(staff)
            if not snapshot.availability.runs_into_leave(staff, day, code := cells.get((staff.nurse_id, day), OFF))
        }
        self.update(ward_file=format_problem(problem))
        rows = find_repair(
            problem, snapshot.solver_roster(possible), mend=lambda _miss: True, seconds=self.run.seconds
        ).roster
        self._finish(snapshot, problem, rows, check(problem, rows))

    def _generate(self) -> None:
        snapshot = Snapshot(self.run.roster.ward, self.run.roster.period)
        problem = problem_of(self.run, snapshot)
        self.update(ward_file=format_problem(problem))
        with refusing_bad_input():
            solution = solve(
                problem,
                seconds=self.run.seconds,
                seed=self.run.seed,
                threads=settings.WARDROSTER_THREADS,
                sampler=settings.WARDROSTER_SAMPLER,
                apply_fix=partial(problem_after, self.run, problem),
                on_progress=self._report,
                should_cancel=lambda: not self.is_wanted,
            )
        if not solution.cancelled:
            self._finish(
                snapshot,
                problem,
                solution.roster,
                solution.report,
                stages=[asdict(stage) for stage in solution.stages],
                trace=[asdict(point) for point in solution.trace],
                looked_ahead=solution.looked_ahead,
                lookahead_dropped=solution.lookahead_dropped,
                lookahead_impossible=solution.lookahead_impossible,
                bound=solution.bound,
                explanation_data=EXPLANATION.dump_python(solution.explanation, mode="json"),
            )

    def _report(self, progress: Progress) -> None:
        if pulse.is_stopping():
            # The server is shutting down, through no fault of this run: it starts again when a worker is back.
            self.update(state=Run.State.QUEUED, percent=0, attempts=F("attempts") - 1)
            self.is_wanted = False
        else:
            self.update(
                percent=int(100 * progress.fraction), stage=progress.stage, legal=progress.legal, cost=progress.cost
            )

    @transaction.atomic
    def _finish(
        self, snapshot: Snapshot, problem: Problem, rows: dict[str, list[str]], report: Report, **details: object
    ) -> None:
        roster = lock_roster(self.run.roster)
        now = Snapshot(roster.ward, roster.period)
        unchanged = roster.revision == self.run.revision and problem_of(self.run, now) == problem
        self.run.result, is_offered = _by_nurse(snapshot, rows), not unchanged and not self.run.is_for_comparing
        outcome = {"legal": report.legal, "cost": report.cost, "result": self.run.result, "offered": is_offered}
        stored = self.update(state=Run.State.DONE, percent=100, **outcome, **details)
        if stored and unchanged and not self.run.is_for_comparing:
            write_draft(roster, self.run, now)


def _by_nurse(snapshot: Snapshot, roster: dict[str, list[str]]) -> dict[str, list[str]]:
    return {str(staff.nurse_id): roster[staff.number] for staff in snapshot.team.members}
