"""One of django-q2's named clusters, which ends as a whole when any of its processes dies."""

import logging
import os
import signal
import sys
from contextlib import suppress
from multiprocessing import active_children
from multiprocessing.process import BaseProcess
from time import monotonic, sleep
from typing import Any
from uuid import UUID, uuid4

import psutil
from django import db
from django.conf import settings
from django_q.brokers.orm import ORM
from django_q.cluster import Sentinel, get_mp_context
from django_q.conf import Conf

from roster.models.runs import WORKER_VARIABLE, Queue
from roster.site.processes.lifeline import TIDYING_SECONDS, adopt_orphans

# What django-q2 puts in the timer of a worker that has left after its last task, to make room for a new one.
_RECYCLED = -2

logger = logging.getLogger(__name__)


def cluster_option(queue: Queue, name: str) -> int:
    """Return one of django-q2's settings, as it is for that queue's cluster."""
    options: dict[str, Any] = settings.Q_CLUSTER
    return int(options["ALT_CLUSTERS"].get(queue, {}).get(name, options[name]))


class RunningCluster:
    """A cluster that starts at once. Its id is that of its `Worker` record."""

    def __init__(self, queue: Queue) -> None:
        self.queue = queue
        self.id = uuid4()
        self.started_at = monotonic()
        # A connection must not be shared with a fork.
        db.connections.close_all()
        self._process: BaseProcess = get_mp_context().Process(target=_guard_cluster, args=(queue, self.id))
        self._process.start()

    def is_alive(self) -> bool:
        """Return whether the cluster has not ended."""
        return self._process.is_alive()

    def ask_to_stop(self) -> None:
        """Send the cluster SIGTERM. This does not wait for it to end."""
        self._process.terminate()

    def wait_or_kill(self) -> None:
        """Wait for the cluster to end, and kill all its processes if it takes too long."""
        self._process.join(TIDYING_SECONDS)
        if self._process.is_alive():
            self.kill()

    def is_frozen(self) -> bool:
        """Return whether any of the cluster's processes has been suspended, and so would hold up its queue."""
        with suppress(psutil.NoSuchProcess):
            return any(process.status() == psutil.STATUS_STOPPED for process in self._processes())
        return False

    def kill(self) -> None:
        """Kill all of the cluster's processes."""
        for process in self._processes():
            with suppress(psutil.NoSuchProcess):
                process.kill()
        self._process.join()

    def _processes(self) -> list[psutil.Process]:
        sentinel = psutil.Process(self._process.pid)
        return [sentinel, *sentinel.children(recursive=True)]


def _guard_cluster(queue: Queue, cluster_id: UUID) -> None:
    """Be the sentinel of that queue's cluster, in this process."""
    os.environ[WORKER_VARIABLE] = str(cluster_id)
    os.environ["Q_CLUSTER_NAME"] = queue
    # django-q2 reads its settings once, on import. The clusters share one import, and so most of their memory.
    Conf.CLUSTER_NAME = queue.value
    Conf.WORKERS = cluster_option(queue, "workers")
    Conf.RECYCLE = cluster_option(queue, "recycle")
    context = get_mp_context()
    _AllOrNothingSentinel(context.Event(), context.Event(), cluster_id, _PatientBroker(queue.value))


class _PatientBroker(ORM):  # type: ignore[misc]
    """The queue in the database. After a failure django-q2's own would pause for ten seconds, and then end."""

    def dequeue(self) -> list[tuple[int, str]] | None:
        """Fetch the next task, if there is one and the database can be used. The keeper logs why it cannot."""
        try:
            tasks: list[tuple[int, str]] | None = super().dequeue()
        except db.Error:
            db.connection.close()
            sleep(Conf.POLL)
            return None
        return tasks


class _AllOrNothingSentinel(Sentinel):  # type: ignore[misc]
    """A sentinel that ends its cluster when a process dies, for the keeper to start a new one.

    django-q2 would replace only that process. But an idle worker holds the lock of the cluster's inner queue, and if
    it dies with that, no later worker is ever given a task.
    """

    def guard(self) -> None:
        """Watch the cluster's processes. Before this one leaves, end them and wait for them."""
        # A solve forks too.
        adopt_orphans()
        signal.signal(signal.SIGTERM, lambda _number, _frame: sys.exit())
        try:
            super().guard()
        finally:
            signal.signal(signal.SIGTERM, signal.SIG_IGN)
            for child in active_children():
                child.terminate()
            for child in active_children():
                child.join()
            while children := psutil.Process().children():
                psutil.wait_procs(children)

    def reincarnate(self, process: Any) -> None:
        """Replace a worker that has left in good order. End the cluster for any other death, or for a time-out."""
        if process in self.pool and process.timer.value == _RECYCLED:
            super().reincarnate(process)
            return
        # One that has timed out may be deep in native code.
        process.kill()
        logger.warning("A process of the %s cluster ended with status %s.", Conf.CLUSTER_NAME, process.exitcode)
        sys.exit(1)
