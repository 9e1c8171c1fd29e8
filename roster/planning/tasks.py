"""The background task: anneal a run into the draft; or find a repair, or why a wish was refused."""

import logging
from dataclasses import asdict
from functools import partial

from django.conf import settings
from django.db import transaction
from django.db.models import F
from django.utils import timezone
from django.utils.translation import gettext as _

from roster.models import Run
from roster.models.runs import EXPLANATION
from roster.notices.telling import tell, tell_managers
from roster.planning.drafts import locked, write_draft
from roster.planning.fixes import problem_after, problem_of
from roster.planning.inquiries import Trying
from roster.planning.mending import Mending
from roster.planning.records import Records
from roster.planning.workers import pulse
from solver import Problem, Progress, Solution, format_problem, solve
from wards.errors import RefusedError, refusing_bad_input

logger = logging.getLogger(__name__)


def execute_run(run_id: int) -> None:
    if pulse.is_stopping():
        return
    # The queue can deliver a task twice, even to two workers at once: only one of them wins this update.
    waiting = Run.objects.filter(pk=run_id, state=Run.State.QUEUED)
    if not waiting.update(state=Run.State.RUNNING, attempts=F("attempts") + 1, heartbeat=timezone.now()):
        return
    attempt = _Attempt(Run.objects.select_related("roster__ward").get(pk=run_id))
    pulse.run_id = run_id
    try:
        attempt.carry_out()
    except RefusedError as refusal:
        attempt.update(state=Run.State.FAILED, error=str(refusal))
    except BaseException:  # The queue's time-out is a SystemExit.
        logger.exception("Run %s failed.", run_id)
        attempt.update(state=Run.State.FAILED, error=_("Something went wrong. The server’s log has the details."))
        raise
    finally:
        pulse.run_id = None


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
        steps[Run.Purpose(self.run.purpose)]()

    def _inquire(self) -> None:
        inquiry = self.run.inquiry
        facts, exchange = Trying(inquiry).answer()
        with transaction.atomic():
            if self.update(state=Run.State.DONE, percent=100):
                inquiry.facts, inquiry.offer = asdict(facts), exchange.stored() if exchange else None
                inquiry.save()
                ward, nurse = inquiry.staff.ward, inquiry.staff.nurse
                tell([nurse], ward, "answered", day=inquiry.day, inquiry=inquiry.pk)
                if exchange:
                    tell_managers(ward, "free_wish", who=nurse.name, day=inquiry.day)

    def _repair(self) -> None:
        # OR-Tools is slow to load, so it waits until it is needed.
        from solver.exact.repair import repair

        mending = Mending(self.run.roster)
        records, problem = mending.records, mending.problem_to_repair()
        self.update(ward_file=format_problem(problem))
        repaired = repair(
            problem,
            records.solver_roster(mending.baseline),
            mend=mending.is_to_mend,
            spare=mending.spared_days,
            seconds=self.run.seconds,
        )
        result = _by_nurse(records, repaired.roster)
        self.update(state=Run.State.DONE, percent=100, result=result, is_fewest=repaired.is_fewest)

    def _generate(self) -> None:
        records = Records(self.run.roster.ward, self.run.roster.period)
        problem = problem_of(self.run, records)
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
            self._finish(records, problem, solution)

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
    def _finish(self, records: Records, problem: Problem, solution: Solution) -> None:
        roster = locked(self.run.roster)
        now = Records(roster.ward, roster.period)
        unchanged = roster.revision == self.run.revision and problem_of(self.run, now) == problem
        self.run.result = _by_nurse(records, solution.roster)
        stored = self.update(
            state=Run.State.DONE,
            percent=100,
            legal=solution.report.legal,
            cost=solution.report.cost,
            result=self.run.result,
            stages=[asdict(stage) for stage in solution.stages],
            trace=[asdict(point) for point in solution.trace],
            looked_ahead=solution.looked_ahead,
            lookahead_dropped=solution.lookahead_dropped,
            lookahead_impossible=solution.lookahead_impossible,
            bound=solution.bound,
            explanation_data=EXPLANATION.dump_python(solution.explanation, mode="json"),
            offered=not unchanged and not self.run.is_for_comparing,
        )
        if stored and unchanged and not self.run.is_for_comparing:
            write_draft(roster, self.run, now)


def _by_nurse(records: Records, roster: dict[str, list[str]]) -> dict[str, list[str]]:
    return {str(staff.nurse_id): roster[staff.number] for staff in records.staff}
