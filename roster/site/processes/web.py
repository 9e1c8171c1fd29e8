"""The web server, in one process."""

import gc
import logging
import signal
import socket
from typing import Any
from urllib.parse import urlsplit

from django.conf import settings
from django.core.wsgi import get_wsgi_application
from django.urls import get_resolver, reverse
from waitress import create_server
from waitress.task import ThreadedTaskDispatcher

from roster.api.tokens import store_days_of_use
from roster.site.databases import connect_as_web_process
from roster.site.processes.errands import Errand, repeat_in_thread
from roster.site.processes.lifeline import end_with_parent
from solver.vocabulary import limits

HOST = "127.0.0.1"
_PAGE_THREADS = 8
_HEALTH_THREADS = 4
_MOST_CONNECTIONS = 500
_OBJECTS_BETWEEN_COLLECTIONS = 200_000
_SECONDS_BETWEEN_NOTES_OF_USE = 5


def help_to_serve(descriptor: int) -> None:
    """Answer requests as an extra web process, on the inherited socket, until the parent stops it or ends."""
    end_with_parent()
    # Ctrl-C is for the parent, which then stops this process.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    answer_requests(socket.socket(fileno=descriptor))


def answer_requests(listening: socket.socket) -> None:
    """Run the web server in this process until it is interrupted."""
    application = get_wsgi_application()
    logging.getLogger("roster").setLevel(logging.INFO)
    connect_as_web_process(_PAGE_THREADS)
    _collect_garbage_less_often()
    repeat_in_thread(Errand(store_days_of_use, _SECONDS_BETWEEN_NOTES_OF_USE))
    server = create_server(
        application,
        sockets=[listening],
        threads=_PAGE_THREADS,
        max_request_body_size=2 * limits.FILE_BYTES,
        connection_limit=_MOST_CONNECTIONS,
        **_proxy_options(),
    )
    server.task_dispatcher = _HealthFirstDispatcher(server.task_dispatcher)
    server.run()


class _HealthFirstDispatcher:
    """Gives the health check threads of its own, since a database that hangs takes up all the others."""

    def __init__(self, for_pages: ThreadedTaskDispatcher) -> None:
        self._for_pages = for_pages
        self._for_health = ThreadedTaskDispatcher()
        self._for_health.set_thread_count(_HEALTH_THREADS)
        self._health_path = reverse("health")

    def add_task(self, channel: Any) -> None:
        """Have a thread answer the first request that waits on that connection."""
        # A request that could not be read has no path.
        is_for_health = getattr(channel.requests[0], "path", "") == self._health_path
        dispatcher = self._for_health if is_for_health else self._for_pages
        dispatcher.add_task(channel)

    def shutdown(self) -> None:
        """Let the requests that are being answered finish."""
        self._for_pages.shutdown()
        self._for_health.shutdown()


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
