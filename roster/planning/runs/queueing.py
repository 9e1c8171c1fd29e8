"""Ask for a run, cancel it, claim it for a worker, and wait for it."""

import secrets
from collections import defaultdict
from collections.abc import Callable, Collection
from time import monotonic, sleep

from django.db import transaction
from django.db.models import F
from django.utils.translation import gettext as _
from django_q.tasks import async_task

from roster.models import audit
from roster.models.audit import account_of
from roster.models.rosters import Roster
from roster.models.runs import Queue, Run, is_struck_off, own_worker_id
from roster.planning.drafts.saving import roster_for
from roster.planning.problem.building import build_problem
from roster.planning.publishing.locks import lock_nurses
from roster.planning.snapshot.contents import CellKey
from roster.planning.snapshot.period import Snapshot
from wards.access import Actor, is_director, is_manager, require_manager
from wards.errors import RefusedError
from wards.models import StaffMember, Ward
from wards.models.wards import MOST_RUN_SECONDS
from wards.periods import Period

# Queued tasks hold this path, so it never changes.
TASK = "roster.planning.tasks.execute_run"

# Mending a draft may take minutes. The other urgent workers stay free for sick calls.
_MOST_DRAFTS_MENDED_AT_ONCE = 2
# A worker that was started a moment ago is given this long to show itself.
_WORKER_GRACE_SECONDS = 4
_POLL_SECONDS = 0.2
# So that a seed fits a signed 32-bit column.
_SEED_BITS = 31


class NoWorkerError(RefusedError):
    """No worker is alive to carry out a run."""


@transaction.atomic
def request_run(
    ward: Ward,
    period: Period,
    *,
    by: Actor,
    seconds: float | None = None,
    filled: Collection[CellKey] = (),
    is_for_comparing: bool = False,
    is_mending_draft: bool = False,
) -> Run:
    """Queue a run that generates the period's draft. If one is under way for the period already, return that one.

    The run leaves the `filled` cells as they are. With `is_for_comparing`, its result is kept beside the draft and does
    not replace it. With `is_mending_draft`, it changes only what it takes to make the draft legal.
    """
    if not is_director(by):
        require_manager(by, ward)
    if seconds is None:
        seconds = ward.run_seconds
    if not 0 < seconds <= MOST_RUN_SECONDS:
        raise RefusedError(_("The seconds must be above 0, and %(limit)s at most.") % {"limit": MOST_RUN_SECONDS})
    roster = roster_for(ward, period)
    under_way = Run.objects.active().plans().filter(roster=roster).first()
    if under_way:
        return under_way
    if not is_manager(by, ward) and (roster.current_draft() or roster.latest_version()):
        raise RefusedError(_("The ward has begun this roster, so only its manager can generate it again."))
    # Faulty records are refused here and now, and not a moment later by the worker.
    build_problem(Snapshot(ward, period))
    filled_days = defaultdict(list)
    for nurse, day in filled:
        filled_days[str(nurse)].append((day - period.start).days)
    run = Run(
        roster=roster,
        seconds=seconds,
        filled=filled_days or None,
        is_for_comparing=is_for_comparing,
        is_mending_draft=is_mending_draft,
    )
    return queue_run(run, by)


def queue_run(run: Run, by: Actor) -> Run:
    """Save a new run of any purpose, and give it to the queue. The caller has checked who may ask for it."""
    run.requested_by = account_of(by)
    run.seed = secrets.randbits(_SEED_BITS)
    run.revision = run.roster.revision
    run.save()
    audit("request_run", by, run.roster.ward, run=run.pk, period=run.roster.period.key)
    # The queue is a table in the same database, so the task is stored with the run or not at all.
    send_task(run.pk, run.queue)
    return run


def send_task(run_id: int, queue: Queue) -> None:
    """Give the queue the task that carries out that run."""
    async_task(TASK, run_id, cluster=queue.value)


@transaction.atomic
def cancel_run(run: Run, *, by: Actor) -> bool:
    """Cancel the run, and return False if it had ended already. The worker notices at its next report."""
    require_manager(by, run.roster.ward)
    cancelled = Run.objects.active().filter(pk=run.pk).update(state=Run.State.CANCELLED)
    if cancelled:
        audit("cancel_run", by, run.roster.ward, run=run.pk)
    return bool(cancelled)


@transaction.atomic
def claim_run(run_id: int) -> Run | None:
    """Take the run for this worker. Return None if it is not waiting, or has to go on waiting."""
    waiting = Run.objects.filter(pk=run_id, state=Run.State.QUEUED)
    run = waiting.select_related("roster__ward").first()
    if run is None or _must_wait(run) or is_struck_off():
        return None
    # The queue can deliver a task twice, even to two workers at once: only one of them wins this update.
    if not waiting.update(state=Run.State.RUNNING, attempts=F("attempts") + 1, worker_id=own_worker_id()):
        return None
    return Run.objects.select_related("roster__ward", "requested_by").get(pk=run_id)


def _must_wait(run: Run) -> bool:
    """Return whether the run has to wait for another, though a worker is free."""
    if run.is_mending_draft:
        being_mended = Run.objects.filter(state=Run.State.RUNNING, is_mending_draft=True)
        return being_mended.count() >= _MOST_DRAFTS_MENDED_AT_ONCE
    return run.purpose == Run.Purpose.PLAN and _must_wait_for_another_ward(run.roster)


def _must_wait_for_another_ward(roster: Roster) -> bool:
    """Return whether a ward that shares a nurse with this one is generating. Such wards take turns."""
    members = StaffMember.objects.between(roster.period.start, roster.period.end)
    own_nurses = members.filter(ward=roster.ward).values("nurse")
    sharing_wards = members.filter(nurse__in=own_nurses).exclude(ward=roster.ward).values("ward")
    # Without the lock, two workers could each find that the other's run has not begun.
    lock_nurses(roster.ward)
    return Run.objects.plans().filter(state=Run.State.RUNNING, roster__ward__in=sharing_wards).exists()


def _require_worker(run: Run) -> None:
    """Raise NoWorkerError unless a worker for the run is alive, or shows itself soon."""
    deadline = monotonic() + _WORKER_GRACE_SECONDS
    while not run.has_worker:
        if monotonic() > deadline:
            raise NoWorkerError(_("No worker is running. Start the server with the serve command, then try again."))
        sleep(_POLL_SECONDS)


def wait_for(run: Run, *, by: Actor, on_progress: Callable[[Run], None] | None = None) -> Run:
    """Return the run once it has ended. If the wait is interrupted or the workers are gone, the run is cancelled."""
    try:
        while True:
            run = Run.objects.without_large_fields().get(pk=run.pk)
            if not run.is_active:
                return run
            if on_progress:
                on_progress(run)
            _require_worker(run)
            sleep(_POLL_SECONDS)
    except BaseException:
        cancel_run(run, by=by)
        raise
