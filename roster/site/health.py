"""Find out, in bounded time, whether the site can do its work, and if not why."""

import shutil
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass
from threading import Lock, Thread

from django import db
from django.conf import settings
from django.db import connection, transaction
from django.utils.translation import gettext as _

from roster.models.runs import Queue, Worker
from roster.site.databases import connect_apart
from roster.web.database_trouble import DatabaseTrouble, trouble_behind
from wards.text import join_list

# With less than this free, SQLite's next checkpoint or PostgreSQL's next file is likely to fail.
_FULL_DISK_BYTES = 2 * 2**20
_ANSWER_SECONDS = 2
_LOCK_WAIT_SECONDS = 1


@dataclass(frozen=True)
class Health:
    """What one look at the database, the disk and the workers has found."""

    trouble: DatabaseTrouble | None = None
    # The queue of each cluster that is alive.
    served_queues: tuple[str, ...] = ()

    @property
    def cause(self) -> str:
        """Why the site cannot do all its work, or "" if it can. Workers are blamed only when nothing else is wrong."""
        if self.trouble:
            return self.trouble.words
        unserved = [str(queue.label) for queue in Queue if queue not in self.served_queues]
        return _("No worker is running for: %s.") % join_list(unserved) if unserved else ""


_starting = Lock()
_latest_look: "Future[Health] | None" = None


def check_health() -> Health:
    """Return the site's health within about two seconds, even if the database hangs."""
    global _latest_look
    # While one look hangs, no other is begun: each would take a thread and a connection.
    with _starting:
        if _latest_look is None or _latest_look.done():
            _latest_look = Future()
            Thread(target=_look_from_thread, args=[_latest_look], daemon=True).start()
        look = _latest_look
    try:
        health = look.result(_ANSWER_SECONDS)
    except TimeoutError:
        health = Health(DatabaseTrouble.SILENT)
    # A full disk comes first, since it is what stops a database.
    return Health(DatabaseTrouble.FULL, health.served_queues) if _is_disk_full() else health


def _is_disk_full() -> bool:
    # An installation on PostgreSQL may have no data folder.
    with suppress(FileNotFoundError):
        return shutil.disk_usage(settings.DATA_DIR).free < _FULL_DISK_BYTES
    return False


def _look_from_thread(look: "Future[Health]") -> None:
    try:
        # The pool may be taken up by pages, and would hide why a connection cannot be made.
        connect_apart(_LOCK_WAIT_SECONDS)
        try:
            health = _look_at_database()
        finally:
            connection.close()
    except db.Error as error:
        look.set_result(Health(trouble_behind(error) or DatabaseTrouble.SILENT))
    except Exception as error:
        look.set_exception(error)
    else:
        look.set_result(health)


def _look_at_database() -> Health:
    served_queues = tuple(Worker.objects.alive().values_list("queue", flat=True))
    if set(served_queues) != set(Queue):
        # Workers that are alive seem dead if they cannot write.
        _try_to_lock_workers()
    return Health(served_queues=served_queues)


def _try_to_lock_workers() -> None:
    """Take the locks that a heartbeat needs, and write nothing. Raise the database's error if it cannot be done."""
    with transaction.atomic():
        if connection.vendor == "postgresql":
            connection.cursor().execute(f"SET LOCAL lock_timeout = '{_LOCK_WAIT_SECONDS}s'")
        list(Worker.objects.select_for_update().values_list("pk"))
