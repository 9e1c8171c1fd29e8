"""What the site asks of its database at the start, and how a web process connects to it."""

from copy import deepcopy
from typing import Any

from django.conf import settings
from django.db import DEFAULT_DB_ALIAS, connection, connections
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.backends.signals import connection_created
from django.db.utils import load_backend
from django.utils.translation import gettext as _

from roster.site.environment import SettingError

# How long a request waits for a lock or for a connection, before its sender is told to try again.
PAGE_WAIT_SECONDS = 10
# For all web processes together. With the workers of three machines, that stays within PostgreSQL's default of 100.
_WEB_CONNECTIONS = 36
# A pool gives back a connection that nothing has used for this long.
_IDLE_SECONDS = 60


def require_utf8(**_signal: object) -> None:
    """Refuse a PostgreSQL database in any encoding but UTF-8. It would seem to work, until a name that it lacks."""
    if connection.vendor != "postgresql":
        return
    with connection.cursor() as cursor:
        cursor.execute("SHOW server_encoding")
        (encoding,) = cursor.fetchone()
    if encoding != "UTF8":
        message = _(
            "The database’s encoding is %s, and must be UTF-8. Make a new one with "
            "“createdb --encoding UTF8 --template template0”. The backup and restore commands move any records there."
        )
        raise SettingError(message % encoding)


def pool_size(threads: int) -> int:
    """Return how many connections each web process may have, if it has that many threads."""
    share = _WEB_CONNECTIONS // settings.WARDROSTER_WEB_PROCESSES
    return max(1, min(share, threads))


def connect_as_web_process(threads: int) -> None:
    """Have this process wait only briefly for locks, and share a pool of PostgreSQL's connections among its threads.

    Workers have no pool, since a pool does not survive a fork.
    """
    connection.close()
    database = connections.settings[DEFAULT_DB_ALIAS]
    if connection.vendor == "sqlite":
        database["OPTIONS"]["timeout"] = PAGE_WAIT_SECONDS
        return
    database["CONN_MAX_AGE"] = 0
    database["OPTIONS"]["pool"] = {
        "min_size": 0,
        "max_size": pool_size(threads),
        "timeout": PAGE_WAIT_SECONDS,
        "max_idle": _IDLE_SECONDS,
        # The pool's pauses between attempts double, and would go on long after the database is back.
        "reconnect_timeout": 2,
    }
    connection_created.connect(_limit_waiting_for_locks)


def _limit_waiting_for_locks(connection: BaseDatabaseWrapper, **_signal: object) -> None:
    # Not an option of the connection, which PgBouncer would refuse.
    with connection.cursor() as cursor:
        cursor.execute(f"SET lock_timeout = '{PAGE_WAIT_SECONDS}s'")


def connect_apart(wait_seconds: float) -> None:
    """Give this thread a connection outside any pool, which waits that long at most for SQLite's lock."""
    database: dict[str, Any] = deepcopy(connections.settings[DEFAULT_DB_ALIAS])
    database["OPTIONS"].pop("pool", None)
    if connection.vendor == "sqlite":
        database["OPTIONS"]["timeout"] = wait_seconds
    connections[DEFAULT_DB_ALIAS] = load_backend(database["ENGINE"]).DatabaseWrapper(database, DEFAULT_DB_ALIAS)
