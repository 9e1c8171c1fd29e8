"""The one way in which a lost run comes back. Each keeper of workers takes these steps at every heartbeat.

A run is lost when it is running and its worker is not on the list. A worker is struck off when its keeper sees it die,
or when another keeper has counted too many of its own beats without one of that worker's. No step reads a clock.
"""

import logging
from collections.abc import Collection, Mapping
from typing import NamedTuple
from uuid import UUID

from django.db import transaction
from django.db.models import F
from django.db.models.functions import Now
from django.utils.translation import gettext_noop
from django_q.brokers import get_broker
from django_q.models import OrmQ

from roster.models.runs import SILENT_BEATS, Queue, Run, Worker
from roster.planning.runs.queueing import send_task

MOST_ATTEMPTS = 2

logger = logging.getLogger(__name__)


@transaction.atomic
def show_life(queues_by_worker: Mapping[UUID, Queue], server: str) -> None:
    """Count a beat for each of those workers. One that is not on the list is put there."""
    for worker_id, queue in queues_by_worker.items():
        if not Worker.objects.filter(pk=worker_id).update(beats=F("beats") + 1, heartbeat=Now()):
            Worker.objects.create(pk=worker_id, queue=queue, server=server, heartbeat=Now())


class _Sighting(NamedTuple):
    """A worker's count of beats, and how many looks in a row have found it unchanged."""

    beats: int
    unchanged_looks: int


class SilenceWatch:
    """Finds the workers that have stopped beating.

    Its owner looks only after a beat of its own has been stored. So a database that is down or locked for everyone
    makes nobody seem dead.
    """

    def __init__(self) -> None:
        self._sightings: dict[UUID, _Sighting] = {}

    def find_silent_workers(self) -> list[UUID]:
        """Look at the list once more, and return those whose count has stood still for `SILENT_BEATS` looks."""
        earlier_sightings = self._sightings
        self._sightings = {}
        for worker_id, beats in Worker.objects.values_list("pk", "beats"):
            earlier = earlier_sightings.get(worker_id)
            unchanged_looks = earlier.unchanged_looks + 1 if earlier and earlier.beats == beats else 0
            self._sightings[worker_id] = _Sighting(beats, unchanged_looks)
        silent = [worker_id for worker_id, seen in self._sightings.items() if seen.unchanged_looks >= SILENT_BEATS]
        for worker_id in silent:
            logger.warning("Worker %s has fallen silent.", worker_id)
        return silent


def strike_off(worker_ids: Collection[UUID]) -> None:
    """Take dead workers off the list. Their runs are then lost.

    So are the tasks that they had fetched, which were the oldest. The rest are dropped too, so that all are sent again
    in their order.
    """
    if worker_ids:
        dead = Worker.objects.filter(pk__in=worker_ids)
        with transaction.atomic():
            OrmQ.objects.filter(key__in=dead.values("queue")).delete()
            dead.delete()


def requeue_lost_runs() -> None:
    """Queue each lost run again, or fail it if it has been lost too often."""
    lost = Run.objects.filter(state=Run.State.RUNNING).without_listed_worker()
    run_ids = list(lost.values_list("pk", flat=True))
    if run_ids:
        logger.warning("These runs have lost their worker: %s.", run_ids)
        lost.filter(attempts__lt=MOST_ATTEMPTS).update(state=Run.State.QUEUED, percent=0)
        lost.filter(attempts__gte=MOST_ATTEMPTS).update(
            state=Run.State.FAILED, error=gettext_noop("The worker stopped twice during this run.")
        )


@transaction.atomic
def give_back_runs(worker_ids: Collection[UUID]) -> None:
    """Strike off workers that were told to stop, and queue their runs again. That costs a run no attempt."""
    theirs = Run.objects.filter(state=Run.State.RUNNING, worker_id__in=worker_ids)
    theirs.update(state=Run.State.QUEUED, percent=0, attempts=F("attempts") - 1)
    strike_off(worker_ids)


def resend_waiting_runs(worker_id: UUID, queue: Queue, places: int) -> None:
    """Send the tasks of the queue's waiting runs again, if that worker has a free place and the queue offers no task.

    A task is lost with the cluster that had fetched it, with a change of the secret key, or until the clock is back at
    the time when it was sent. One that arrives twice does no harm.
    """
    run_ids = list(Run.objects.filter(state=Run.State.QUEUED).in_queue(queue).values_list("pk", flat=True))
    if not run_ids:
        return
    is_busy = Run.objects.filter(state=Run.State.RUNNING, worker_id=worker_id).count() >= places
    if not is_busy and not get_broker(queue.value).queue_size():
        for run_id in run_ids:
            send_task(run_id, queue)
