"""Each queue worker's heartbeat: a thread that shows that it is alive, and looks after dropped runs."""

import logging
import os
from datetime import timedelta
from multiprocessing.util import Finalize
from threading import Event, Thread
from uuid import uuid4

from django.db import DatabaseError, close_old_connections
from django.utils import timezone

from roster.models import Run, Worker
from roster.models.runs import HEARTBEAT
from roster.planning.runs import resend_forgotten_run, sweep_runs
from solver.engine import compile_kernels

# `serve` passes its workers a name for itself in this variable, so that it can stop its own and no others.
SERVER_VARIABLE = "WARDROSTER_SERVER_ID"

logger = logging.getLogger(__name__)


class Pulse:
    """What this process, if it is a worker, is doing."""

    def __init__(self) -> None:
        self.worker_id = uuid4()
        self.run_id: int | None = None
        self._ended = Event()

    def start(self) -> None:
        # Workers are forked, and must not share their parent's id.
        self.worker_id = uuid4()
        self.beat()
        thread = Thread(target=self._keep_beating, daemon=True)
        thread.start()
        # A forked process skips atexit, but does run multiprocessing's finalisers.
        Finalize(None, self._end, args=[thread], exitpriority=0)

    def is_stopping(self) -> bool:
        return Worker.objects.filter(pk=self.worker_id, stopping=True).exists()

    def beat(self) -> None:
        now = timezone.now()
        server = os.environ.get(SERVER_VARIABLE, "")
        Worker.objects.update_or_create(pk=self.worker_id, defaults={"heartbeat": now, "server": server})
        Worker.objects.filter(heartbeat__lt=now - timedelta(days=1)).delete()
        sweep_runs()
        if (run_id := self.run_id) is None:
            resend_forgotten_run()
        else:
            Run.objects.filter(pk=run_id, state=Run.State.RUNNING).update(heartbeat=now)

    def _keep_beating(self) -> None:
        while not self._ended.wait(HEARTBEAT.total_seconds()):
            try:
                self.beat()
            except DatabaseError:
                logger.exception("The worker's heartbeat could not be stored.")
                close_old_connections()

    def _end(self, thread: Thread) -> None:
        self._ended.set()
        thread.join()
        Worker.objects.filter(pk=self.worker_id).delete()


pulse = Pulse()


def start_solving() -> None:
    pulse.start()
    compile_kernels()
