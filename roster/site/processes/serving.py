"""What `serve` starts beside its own web server: the keeper of the workers, and further web processes."""

import logging
import os
import signal
import socket
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from threading import Lock, Thread
from time import monotonic, sleep
from typing import Any
from uuid import uuid4

from django import db
from django.conf import settings
from django.core.management import CommandError
from django.utils.translation import gettext as _

from roster.models.runs import Queue, Worker
from roster.planning.runs.processes import child_environment
from roster.planning.runs.recovery import strike_off
from roster.site.processes import keeper, lifeline, web
from roster.site.processes.errands import SERVER_VARIABLE
from solver.toolkit import compile_kernels
from wards.errors import RefusedError

# How long a child process may take to stop before it is killed.
_STOP_SECONDS = 30
# A child process that ends is started again at once, but not sooner than this after its last start.
_SECONDS_BETWEEN_STARTS = 3
_POLL_SECONDS = 0.1

logger = logging.getLogger(__name__)


def listen(port: int) -> socket.socket:
    """Take the port, and return its socket. Refuse a port that cannot be used.

    This comes before anything else is done. Requests wait on the socket until the server is ready.
    """
    try:
        return socket.create_server((web.HOST, port))
    except (OSError, OverflowError) as error:
        values = {"port": port, "cause": _short_cause(error)}
        raise RefusedError(_("Port %(port)s cannot be used: %(cause)s. Choose another with --port.") % values) from None


def _short_cause(error: Exception) -> str:
    """Return the error's message without its closing remark in brackets, or its full stop."""
    message = getattr(error, "strerror", None) or str(error)
    cause, _bracket, _remark = message.partition(" (")
    return cause.rstrip(".")


def _start_python(program: str, variables: dict[str, str], **options: Any) -> "subprocess.Popen[bytes]":
    """Start a new process on a line of Python, with those variables added to its environment."""
    environment = child_environment() | variables | {lifeline.PARENT_VARIABLE: str(os.getpid())}
    # -P: a folder in the working directory must not stand in for one of our packages.
    return subprocess.Popen([sys.executable, "-P", "-c", program], env=environment, **options)


def _program_calling(function: Callable[..., None], *arguments: int) -> str:
    """Return a line of Python that sets Django up, and calls the function."""
    name = function.__name__
    return f"import django; django.setup(); from {function.__module__} import {name}; {name}(*{arguments})"


def compile_solver() -> None:
    """Compile the solver's kernels in a process of their own, which takes the compiler's memory with it when done."""
    program = (
        f"from {lifeline.__name__} import end_with_parent; end_with_parent(); "
        f"from {compile_kernels.__module__} import compile_kernels; compile_kernels()"
    )
    if _start_python(program, {}).wait():
        raise CommandError(_("The solver could not be prepared."))


class _ChildProcess:
    """A process that starts at once, and is started again if it ends before it is told to."""

    def __init__(self, start: Callable[[], "subprocess.Popen[bytes]"], on_end: Callable[[], None] | None = None):
        self._start = start
        self._on_end = on_end
        self._is_wanted = True
        self.has_ended_once = False
        # Keeps a restart from slipping in between the request to stop and its signal.
        self._lock = Lock()
        self._process = self._start()
        Thread(target=self._restart_while_wanted, daemon=True).start()

    def _restart_while_wanted(self) -> None:
        while self._is_wanted:
            earliest_restart = monotonic() + _SECONDS_BETWEEN_STARTS
            status = self._process.wait()
            self.has_ended_once = True
            if self._on_end and self._is_wanted:
                self._on_end()
            sleep(max(0, earliest_restart - monotonic()))
            with self._lock:
                if self._is_wanted:
                    logger.warning("Process %s ended with status %s, and is started again.", self._process.pid, status)
                    self._process = self._start()

    def stop(self) -> None:
        """Send the process SIGTERM, and wait for it to end. Kill it if that takes too long."""
        with self._lock:
            self._is_wanted = False
        self._process.terminate()
        try:
            self._process.wait(_STOP_SECONDS)
        except subprocess.TimeoutExpired:
            self._process.kill()


@contextmanager
def run_workers() -> Iterator[None]:
    """Keep a cluster of workers running for each queue, for the length of the block. That begins once they are up."""
    # Tells this server's workers from those of another that uses the same database.
    server_id = uuid4().hex
    start = partial(_start_python, _program_calling(keeper.keep_clusters_for_server), {SERVER_VARIABLE: server_id})
    keeper_process = _ChildProcess(start, on_end=partial(_strike_off_workers, server_id))
    try:
        while Worker.objects.filter(server=server_id).count() < len(Queue):
            if keeper_process.has_ended_once:
                raise CommandError(_("The workers did not start."))
            sleep(_POLL_SECONDS)
        yield
    finally:
        # A second Ctrl-C must not cut this short.
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        signal.signal(signal.SIGTERM, signal.SIG_IGN)
        keeper_process.stop()


def _strike_off_workers(server_id: str) -> None:
    """Take the workers of a keeper that has died off the list. If that fails, their silence is noticed later."""
    with suppress(db.Error):
        strike_off(list(Worker.objects.filter(server=server_id).values_list("pk", flat=True)))
    db.connection.close()


def serve_pages(listening: socket.socket) -> None:
    """Answer requests on the socket until Ctrl-C.

    A Python process uses one core, so WARDROSTER_WEB_PROCESSES may ask for others to share the socket with this one.
    """
    descriptor = listening.fileno()
    start = partial(_start_python, _program_calling(web.help_to_serve, descriptor), {}, pass_fds=[descriptor])
    extra_processes = [_ChildProcess(start) for _number in range(settings.WARDROSTER_WEB_PROCESSES - 1)]
    try:
        web.answer_requests(listening)
    finally:
        for process in extra_processes:
            process.stop()
