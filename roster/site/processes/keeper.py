"""Keep a cluster running for each queue, and give the database their signs of life."""

import gc
import logging
import os
import signal
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module
from time import monotonic, sleep

from django import db
from django.urls import get_resolver

from roster.models.runs import HEARTBEAT, Queue
from roster.planning.runs import recovery
from roster.site.processes.clusters import RunningCluster, cluster_option
from roster.site.processes.errands import SERVER_VARIABLE
from roster.site.processes.lifeline import end_forks_with_parents, end_with_parent
from solver.toolkit import load_solver
from wards.text import one_line

_POLL_SECONDS = 0.1
_SECONDS_BETWEEN_STARTS = 1
# Each look reads the list of all processes.
_SECONDS_BETWEEN_LOOKS_FOR_FROZEN = 3

logger = logging.getLogger(__name__)


def keep_clusters_for_server() -> None:
    """Keep every queue's cluster running for the `serve` that started this process, until that stops it or ends."""
    end_with_parent()
    # Ctrl-C is for the parent, which then stops this process.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    Keeper(list(Queue)).keep(stop_signals=[signal.SIGTERM])


class Keeper:
    """The parent of the clusters. It starts no threads but its lifeline, since it forks."""

    def __init__(self, queues: Sequence[Queue]) -> None:
        self._queues = queues
        self._clusters: list[RunningCluster] = []
        self._server = os.environ.get(SERVER_VARIABLE, "")
        self._watch = recovery.SilenceWatch()
        self._is_wanted = True
        self._next_beat = 0.0
        self._next_look_for_frozen = 0.0
        self._database_trouble = ""

    def keep(self, stop_signals: Sequence[signal.Signals], *, is_once: bool = False) -> None:
        """Run the clusters until one of those signals comes. With `is_once`, stop them as soon as they have begun."""
        logging.getLogger("roster").setLevel(logging.INFO)
        self._load_code()
        for number in stop_signals:
            signal.signal(number, self._take_stop_signal)
        end_forks_with_parents()
        try:
            self._clusters = [RunningCluster(queue) for queue in self._queues]
            while self._is_wanted and not is_once:
                if monotonic() >= self._next_look_for_frozen:
                    self._kill_frozen_clusters()
                self._replace_dead_clusters()
                if monotonic() >= self._next_beat:
                    self._next_beat = monotonic() + HEARTBEAT.total_seconds()
                    self._beat()
                sleep(_POLL_SECONDS)
        finally:
            self._stop()

    def _take_stop_signal(self, _number: int, _frame: object) -> None:
        self._is_wanted = False

    def _load_code(self) -> None:
        """Load all that a task needs. The forks then share it, and a new worker is ready at once."""
        import_module("roster.planning.tasks")
        # A notice links to a page.
        get_resolver().check()
        if any(queue != Queue.MAIL for queue in self._queues):
            load_solver()
        # Otherwise each fork's first collection would touch, and so copy, all of it.
        gc.collect()
        gc.freeze()

    def _kill_frozen_clusters(self) -> None:
        self._next_look_for_frozen = monotonic() + _SECONDS_BETWEEN_LOOKS_FOR_FROZEN
        for cluster in self._clusters:
            if cluster.is_frozen():
                cluster.kill()

    def _replace_dead_clusters(self) -> None:
        for index, cluster in enumerate(self._clusters):
            # A cluster that cannot start must not be tried without a pause.
            if cluster.is_alive() or monotonic() < cluster.started_at + _SECONDS_BETWEEN_STARTS:
                continue
            # A new one needs the database, so there is none until that can be used.
            with self._surviving_the_database():
                recovery.strike_off([cluster.id])
                logger.warning("The %s cluster is started again.", cluster.queue)
                self._clusters[index] = RunningCluster(cluster.queue)
                self._next_beat = 0.0

    def _beat(self) -> None:
        """Show that each cluster is alive, and look after the runs that any worker or queue has lost."""
        living = [cluster for cluster in self._clusters if cluster.is_alive()]
        with self._surviving_the_database():
            recovery.show_life({cluster.id: cluster.queue for cluster in living}, self._server)
            recovery.strike_off(self._watch.find_silent_workers())
            recovery.requeue_lost_runs()
            for cluster in living:
                recovery.resend_waiting_runs(cluster.id, cluster.queue, cluster_option(cluster.queue, "workers"))
            self._database_trouble = ""

    def _stop(self) -> None:
        """Stop the clusters, and put their runs back in the queue."""
        for cluster in self._clusters:
            cluster.ask_to_stop()
        for cluster in self._clusters:
            cluster.wait_or_kill()
        with self._surviving_the_database():
            recovery.give_back_runs([cluster.id for cluster in self._clusters])

    @contextmanager
    def _surviving_the_database(self) -> Iterator[None]:
        """Catch a failure of the database, and log it unless it is the same as the last."""
        try:
            yield
        except db.Error as error:
            trouble = one_line(str(error))
            if trouble != self._database_trouble:
                logger.warning("The workers cannot use the database: %s", trouble)
            self._database_trouble = trouble
            db.connection.close()
