"""The processes behind `serve`: the web server here, and clusters of workers beside it."""

import gc
import logging
import os
import signal
import socket
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from threading import Lock, Thread
from time import sleep
from typing import Any
from urllib.parse import urlsplit
from uuid import uuid4

from django import db
from django.conf import settings
from django.core.wsgi import get_wsgi_application
from django.urls import get_resolver
from django.utils.translation import gettext as _
from waitress import create_server

from roster.models import Worker
from roster.notices import mail
from roster.planning.runs.processes import child_environment, command_line
from roster.planning.runs.workers import SERVER_VARIABLE
from solver.vocabulary import limits
from wards.errors import RefusedError

HOST = "127.0.0.1"
_WEB_THREADS, _CONNECTIONS = 8, 500
_OBJECTS_BETWEEN_COLLECTIONS = 50_000
_STOP_SECONDS, _RESTART_SECONDS = 30, 3

logger = logging.getLogger(__name__)


def listen(port: int) -> socket.socket:
    """Take the port before anything else is done. Requests wait on it until the server is ready."""
    try:
        return socket.create_server((HOST, port))
    except (OSError, OverflowError) as error:
        cause = getattr(error, "strerror", None) or str(error)
        values = {"port": port, "cause": cause.partition(" (")[0].rstrip(".")}
        raise RefusedError(_("Port %(port)s cannot be used: %(cause)s. Choose another with --port.") % values) from None


def compile_solver() -> None:
    """In another process, since the web server should never load numba."""
    program = "from solver.toolkit import compile_kernels; compile_kernels()"
    subprocess.run([sys.executable, "-P", "-c", program], env=child_environment(), check=True)


class _Child:
    """A process that is started again if it ends before it is told to."""

    def __init__(self, start: Callable[[], "subprocess.Popen[Any]"]) -> None:
        self._start = start
        self._is_wanted, self._lock = True, Lock()
        self._process = self._start()
        Thread(target=self._watch, daemon=True).start()

    def _watch(self) -> None:
        while self._is_wanted:
            self._process.wait()
            # Ctrl-C reaches the cluster too, a moment before we say that it is no longer wanted.
            sleep(_RESTART_SECONDS)
            with self._lock:
                if self._is_wanted:
                    logger.warning(
                        "%s ended with status %s, and is started again.", self._process.args, self._process.returncode
                    )
                    self._process = self._start()

    def ask_to_stop(self) -> None:
        with self._lock:
            self._is_wanted = False
        # To the parent alone: a worker that is killed while idle stalls the whole cluster.
        self._process.terminate()

    def wait(self) -> None:
        try:
            self._process.wait(_STOP_SECONDS)
        except subprocess.TimeoutExpired:
            self._process.kill()


def _cluster(**variables: str) -> _Child:
    # Django's checks import every page, which a worker never needs.
    command = command_line("qcluster", "--skip-checks")
    return _Child(partial(subprocess.Popen, command, env=child_environment() | variables))


@contextmanager
def workers() -> Iterator[None]:
    server = uuid4().hex
    clusters = [_cluster(**{SERVER_VARIABLE: server})]
    if mail.can_mail():
        clusters.append(_cluster(Q_CLUSTER_NAME=mail.CLUSTER))
    try:
        yield
    finally:
        # A second Ctrl-C must not leave the workers behind.
        for impatient in (signal.SIGINT, signal.SIGTERM):
            signal.signal(impatient, signal.SIG_IGN)
        try:
            # The cluster waits for its task, so tell that task to put its run back in the queue.
            db.connection.close()
            Worker.objects.filter(server=server).update(stopping=True)
        finally:
            for cluster in clusters:
                cluster.ask_to_stop()
            for cluster in clusters:
                cluster.wait()


def serve_pages(listening: socket.socket) -> None:
    """Returns on Ctrl-C. A Python process uses one core, so others may share the socket."""
    program = (
        f"import django; django.setup(); from {__name__} import help_to_serve; help_to_serve({listening.fileno()})"
    )
    options: dict[str, Any] = {"env": child_environment(), "stdin": subprocess.PIPE, "pass_fds": [listening.fileno()]}
    start = partial(subprocess.Popen, [sys.executable, "-P", "-c", program], **options)
    others = [_Child(start) for _number in range(1, settings.WARDROSTER_WEB_PROCESSES)]
    try:
        _serve(listening)
    finally:
        for each in others:
            each.ask_to_stop()
            each.wait()


def help_to_serve(descriptor: int) -> None:
    """Its input closes when its parent ends, even by SIGKILL. It must not outlive it and keep the port."""

    def end_with_parent() -> None:
        os.read(sys.stdin.fileno(), 1)
        os.kill(os.getpid(), signal.SIGTERM)

    Thread(target=end_with_parent, daemon=True).start()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    _serve(socket.socket(fileno=descriptor))


def _serve(listening: socket.socket) -> None:
    application = get_wsgi_application()
    logging.getLogger("roster").setLevel(logging.INFO)
    _calm_the_collector()
    options: dict[str, Any] = {
        "threads": _WEB_THREADS,
        "max_request_body_size": 2 * limits.FILE_BYTES,
        "connection_limit": _CONNECTIONS,
    }
    if settings.WARDROSTER_URL:
        # Only the proxy on this computer can connect, so it is trusted to say who the client is.
        options |= {
            "trusted_proxy": HOST,
            "trusted_proxy_headers": {"x-forwarded-for"},
            "url_scheme": urlsplit(settings.WARDROSTER_URL).scheme,
        }
    create_server(application, sockets=[listening], **options).run()


def _calm_the_collector() -> None:
    """A grid makes many short-lived objects. By default, every few pages would pause to walk through all of Django."""
    get_resolver().check()
    gc.collect()
    gc.freeze()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
