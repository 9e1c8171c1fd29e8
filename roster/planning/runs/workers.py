"""Each queue worker's heartbeat: a thread that shows that it is alive, and looks after dropped runs."""

import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from multiprocessing.util import Finalize
from threading import Event, Lock, Thread
from time import monotonic
from uuid import uuid4

from django import db
from django.utils import timezone
from django.utils.module_loading import import_string

from roster.models.runs import HEARTBEAT, Run, Worker
from roster.planning.runs.queueing import TASK, resend_forgotten_run, sweep_runs
from solver.toolkit import compile_kernels

# `serve` passes its workers a name for itself in this variable, so that it can stop its own and no others.
SERVER_VARIABLE = "WARDROSTER_SERVER_ID"
# A run that has waited this long beside an idle worker will never be handed out.
_STALL = timedelta(seconds=25)
_FORGET_WORKERS_AFTER = timedelta(days=1)
_NICENESS = 15

logger = logging.getLogger(__name__)


class Pulse:
    """What this process, if it is a worker, is doing."""

    def __init__(self) -> None:
        self.worker_id = uuid4()
        self.run_id: int | None = None
        self.one_run_at_a_time = Lock()
        self._ended = Event()
        self._idle_since = monotonic()
        self._rescuer: Thread | None = None

    @contextmanager
    def working_on(self, run_id: int) -> Iterator[None]:
        """Keep that run's heartbeat going for the length of the block."""
        self.run_id = run_id
        try:
            yield
        finally:
            self.run_id = None
            self._idle_since = monotonic()

    def start(self) -> None:
        """Make this process a worker, with a thread that beats until the process ends."""
        # Workers are forked, and must not share their parent's id.
        self.worker_id = uuid4()
        self._idle_since = monotonic()
        thread = Thread(target=self._keep_beating, daemon=True)
        thread.start()
        # A forked process skips atexit, but does run multiprocessing's finalisers.
        Finalize(None, self._end, args=[thread], exitpriority=0)

    def is_stopping(self) -> bool:
        """Return whether the server has asked this worker to stop."""
        return Worker.objects.filter(pk=self.worker_id, stopping=True).exists()

    def beat(self) -> None:
        """Show that this worker and its run are alive, and look after runs that have been dropped."""
        now = timezone.now()
        server = os.environ.get(SERVER_VARIABLE, "")
        Worker.objects.update_or_create(pk=self.worker_id, defaults={"heartbeat": now, "server": server})
        Worker.objects.filter(heartbeat__lt=now - _FORGET_WORKERS_AFTER).delete()
        sweep_runs()
        # Read once, since the worker's own thread may end the run meanwhile.
        run_id = self.run_id
        if run_id is None:
            resend_forgotten_run()
            self._rescue_stalled_run()
        else:
            Run.objects.filter(pk=run_id, state=Run.State.RUNNING).update(heartbeat=now)

    def _rescue_stalled_run(self) -> None:
        """Carry out a stalled run without the queue. A cluster whose idle worker was killed hands out no more tasks."""
        has_been_idle_long = monotonic() - self._idle_since >= _STALL.seconds
        is_rescuing = self._rescuer is not None and self._rescuer.is_alive()
        if is_rescuing or not has_been_idle_long:
            return
        stalled = Run.objects.filter(state=Run.State.QUEUED, requested_at__lt=timezone.now() - _STALL)
        run_id = stalled.values_list("pk", flat=True).first()
        if run_id:
            self._rescuer = Thread(target=_execute_and_disconnect, args=[run_id], daemon=True)
            self._rescuer.start()

    def _keep_beating(self) -> None:
        # The first beat comes at once.
        pause = 0.0
        while not self._ended.wait(pause):
            pause = HEARTBEAT.total_seconds()
            try:
                self.beat()
            except db.Error as error:
                logger.warning("The worker's heartbeat could not be stored: %s", error)
                db.connection.close()

    def _end(self, beating: Thread) -> None:
        """Stop beating, wait for any rescued run, and take this worker off the list."""
        self._ended.set()
        beating.join()
        if self._rescuer:
            self._rescuer.join()
        Worker.objects.filter(pk=self.worker_id).delete()


def _execute_and_disconnect(run_id: int) -> None:
    """Do the queue's task in this thread, and close the connection that the thread opened."""
    try:
        import_string(TASK)(run_id)
    finally:
        db.connection.close()


pulse = Pulse()


def start_solving() -> None:
    """Prepare a new worker process of the solver's queue."""
    # A run uses every core, and pages should not wait for it.
    if hasattr(os, "nice"):
        os.nice(_NICENESS)
    pulse.start()
    compile_kernels()
