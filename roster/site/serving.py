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

from roster.models.runs import Worker
from roster.notices import mail
from roster.planning.runs.processes import child_environment, command_line
from roster.planning.runs.workers import SERVER_VARIABLE
from solver.vocabulary import limits
from wards.errors import RefusedError

HOST = "127.0.0.1"
# For each web process.
_WEB_THREADS = 8
_MOST_CONNECTIONS = 500
_OBJECTS_BETWEEN_COLLECTIONS = 50_000
# How long a child process may take to stop before it is killed.
_STOP_SECONDS = 30
# The pause before a child process that has ended is started again.
_RESTART_SECONDS = 3
_SIGNAL_GAP_SECONDS = 0.3

logger = logging.getLogger(__name__)


def listen(port: int) -> socket.socket:
    """Take the port, and return its socket. Refuse a port that cannot be used.

    This comes before anything else is done. Requests wait on the socket until the server is ready.
    """
    try:
        return socket.create_server((HOST, port))
    except (OSError, OverflowError) as error:
        values = {"port": port, "cause": _short_cause(error)}
        raise RefusedError(_("Port %(port)s cannot be used: %(cause)s. Choose another with --port.") % values) from None


def _short_cause(error: Exception) -> str:
    """Return the error's message without its closing remark in brackets, or its full stop."""
    message = getattr(error, "strerror", None) or str(error)
    cause, _bracket, _remark = message.partition(" (")
    return cause.rstrip(".")


def _python_command(program: str) -> list[str]:
    """Return the command that runs a line of Python in a new process."""
    # -P: a folder in the working directory must not stand in for one of our packages.
    return [sys.executable, "-P", "-c", program]


def compile_solver() -> None:
    """Compile the solver's kernels in another process, since the web server should never load numba."""
    program = "from solver.toolkit import compile_kernels; compile_kernels()"
    subprocess.run(_python_command(program), env=child_environment(), check=True)


class _ChildProcess:
    """A process that starts at once, and is started again if it ends before it is told to."""

    def __init__(self, start: Callable[[], "subprocess.Popen[Any]"]) -> None:
        self._start = start
        self._is_wanted = True
        # Keeps a restart from slipping in between the request to stop and its signal.
        self._lock = Lock()
        self._process = self._start()
        Thread(target=self._restart_while_wanted, daemon=True).start()

    def _restart_while_wanted(self) -> None:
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
        """Send the process SIGTERM, and never start it again. This does not wait for it to end."""
        with self._lock:
            self._is_wanted = False
        # To the parent alone: a worker that is killed while idle stalls the whole cluster.
        self._process.terminate()

    def wait_or_kill(self) -> None:
        """Wait for the process to end, and kill it if it takes too long."""
        try:
            self._process.wait(_STOP_SECONDS)
        except subprocess.TimeoutExpired:
            self._process.kill()


def _start_cluster(variables: dict[str, str]) -> _ChildProcess:
    """Start one of the queue's clusters of workers, with those variables added to its environment."""
    # Django's checks import every page, which a worker never needs.
    command = command_line("qcluster", "--skip-checks")
    return _ChildProcess(partial(subprocess.Popen, command, env=child_environment() | variables))


@contextmanager
def run_workers() -> Iterator[None]:
    """Keep the workers running for the length of the block: a cluster for runs, and one for mail if any is sent."""
    # Tells this server's workers from those of another that uses the same database.
    server_id = uuid4().hex
    clusters = [_start_cluster({SERVER_VARIABLE: server_id})]
    if mail.can_mail():
        clusters.append(_start_cluster({"Q_CLUSTER_NAME": mail.CLUSTER}))
    try:
        yield
    finally:
        _stop_clusters(clusters, server_id)


def _stop_clusters(clusters: list[_ChildProcess], server_id: str) -> None:
    """Stop the clusters and wait for them, even if the database cannot be reached."""
    # A second Ctrl-C must not leave the workers behind.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    try:
        # The cluster waits for its task, so tell that task to put its run back in the queue.
        db.connection.close()
        Worker.objects.filter(server=server_id).update(stopping=True)
    finally:
        # Ctrl-C reaches the clusters too, and django-q2 fails if a second signal comes as it takes up the first.
        sleep(_SIGNAL_GAP_SECONDS)
        for cluster in clusters:
            cluster.ask_to_stop()
        for cluster in clusters:
            cluster.wait_or_kill()


def serve_pages(listening: socket.socket) -> None:
    """Answer requests on the socket until Ctrl-C.

    A Python process uses one core, so WARDROSTER_WEB_PROCESSES may ask for others to share the socket with this one.
    """
    extra_count = settings.WARDROSTER_WEB_PROCESSES - 1
    extra_processes = [_start_web_process(listening) for _number in range(extra_count)]
    try:
        _serve(listening)
    finally:
        for process in extra_processes:
            process.ask_to_stop()
            process.wait_or_kill()


def _start_web_process(listening: socket.socket) -> _ChildProcess:
    """Start a process that inherits the socket, and runs `help_to_serve` on it."""
    descriptor = listening.fileno()
    program = f"import django; django.setup(); from {__name__} import help_to_serve; help_to_serve({descriptor})"
    start = partial(
        subprocess.Popen,
        _python_command(program),
        env=child_environment(),
        stdin=subprocess.PIPE,
        pass_fds=[descriptor],
    )
    return _ChildProcess(start)


def help_to_serve(descriptor: int) -> None:
    """Answer requests as an extra web process, on the inherited socket, until the parent stops it or ends."""
    Thread(target=_end_with_parent, daemon=True).start()
    # Ctrl-C is for the parent, which then stops this process.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    _serve(socket.socket(fileno=descriptor))


def _end_with_parent() -> None:
    """Wait for the parent to end, then end this process, which must not outlive it and keep the port.

    The parent writes nothing to this process's input, which closes when the parent ends, even by SIGKILL.
    """
    os.read(sys.stdin.fileno(), 1)
    os.kill(os.getpid(), signal.SIGTERM)


def _serve(listening: socket.socket) -> None:
    """Run the web server in this process until it is interrupted."""
    application = get_wsgi_application()
    logging.getLogger("roster").setLevel(logging.INFO)
    _collect_garbage_less_often()
    server = create_server(
        application,
        sockets=[listening],
        threads=_WEB_THREADS,
        max_request_body_size=2 * limits.FILE_BYTES,
        connection_limit=_MOST_CONNECTIONS,
        **_proxy_options(),
    )
    server.run()


def _proxy_options() -> dict[str, object]:
    """Return the web server's options for standing behind a reverse proxy. There are none without WARDROSTER_URL."""
    if not settings.WARDROSTER_URL:
        return {}
    # Only the proxy on this computer can connect, so it is trusted to say who the client is.
    return {
        "trusted_proxy": HOST,
        "trusted_proxy_headers": {"x-forwarded-for"},
        "url_scheme": urlsplit(settings.WARDROSTER_URL).scheme,
    }


def _collect_garbage_less_often() -> None:
    """Make Python's garbage collector run seldom, and skip all that has been loaded so far.

    A grid makes many short-lived objects. By default, every few pages would pause to walk through all of Django.
    """
    # This imports every page's modules, so that they are frozen too.
    get_resolver().check()
    gc.collect()
    gc.freeze()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
