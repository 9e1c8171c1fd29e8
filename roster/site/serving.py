"""The processes behind `serve`: the web server here, and a cluster of workers beside it."""

import signal
import socket
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from uuid import uuid4

from django.core.wsgi import get_wsgi_application
from django.utils.translation import gettext as _
from waitress import create_server

from roster.models import Worker
from roster.planning.processes import command_line, environment
from roster.planning.workers import SERVER_VARIABLE
from solver import limits
from wards.errors import RefusedError

HOST = "127.0.0.1"
_WEB_THREADS = 8
_STOP_SECONDS = 30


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
    program = "from solver.engine import compile_kernels; compile_kernels()"
    subprocess.run([sys.executable, "-P", "-c", program], env=environment(), check=True)


@contextmanager
def workers() -> Iterator[None]:
    server = uuid4().hex
    cluster = subprocess.Popen(command_line("qcluster"), env={**environment(), SERVER_VARIABLE: server})
    try:
        yield
    finally:
        # A second Ctrl-C must not leave the workers behind.
        for impatient in (signal.SIGINT, signal.SIGTERM):
            signal.signal(impatient, signal.SIG_IGN)
        try:
            # The cluster waits for its task, so tell that task to put its run back in the queue.
            Worker.objects.filter(server=server).update(stopping=True)
        finally:
            # To the parent alone: a worker that is killed while idle stalls the whole cluster.
            cluster.terminate()
            try:
                cluster.wait(_STOP_SECONDS)
            except subprocess.TimeoutExpired:
                cluster.kill()


def serve_pages(listening: socket.socket) -> None:
    """Returns on Ctrl-C."""
    application = get_wsgi_application()
    largest_upload = 2 * limits.FILE_BYTES
    create_server(application, sockets=[listening], threads=_WEB_THREADS, max_request_body_size=largest_upload).run()
