import gc
import os
from datetime import date, datetime, time

import pytest
from django.core.cache import cache
from django.db import connection
from django.db.models import QuerySet
from django.test.client import ClientHandler

from solver.search.engine import compile_kernels
from tests.mail_server import MailServer
from tests.postgres import Postgres, programs
from wards.models import Ward


@pytest.fixture
def set_today(monkeypatch):
    """By default to its last minute, on each ward's own clock."""
    return lambda day, at=time(23, 59): monkeypatch.setattr(
        Ward, "now", lambda ward: datetime.combine(day, at, ward.zone)
    )


@pytest.fixture
def database(db, set_today):
    """An empty database, a fortnight before the sample wards begin."""
    set_today(date(2027, 2, 15))


@pytest.fixture
def mail_server(settings):
    """Not started yet."""
    server = MailServer()
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    settings.EMAIL_HOST, settings.EMAIL_PORT, settings.DEFAULT_FROM_EMAIL = (
        "127.0.0.1",
        server.port,
        "roster@example.org",
    )
    yield server
    server.stop()


@pytest.fixture(scope="session")
def postgres():
    if not programs() and not os.environ.get("CI"):
        pytest.skip("PostgreSQL is not installed.")
    with Postgres() as server:
        yield server


def pytest_addoption(parser):
    parser.addoption("--database-only", action="store_true", help="only the tests that use Django's test database")
    parser.addoption("--first-seed", action="store_true", help="each seeded test once, with seed 0")
    parser.addoption("--life-minutes", type=float, default=0, help="how long the state machine of a ward's life runs")
    parser.addoption("--life-seed", type=int, default=100, help="the first seed of that long run")


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(config, items):
    # The longest first, so that no worker is left alone with them at the end.
    items.sort(key=lambda item: "end_to_end" not in item.nodeid)
    # As the server does: Django's own objects need not be walked through again and again.
    gc.freeze()
    gc.set_threshold(50_000)
    if config.getoption("--database-only"):
        items[:] = [item for item in items if {"db", "transactional_db"} & set(item.fixturenames)]
    if config.getoption("--first-seed"):
        items[:] = [item for item in items if not (hasattr(item, "callspec") and item.callspec.params.get("seed"))]


def pytest_sessionstart(session):
    """Once, so that the workers do not each compile the solver."""
    if not hasattr(session.config, "workerinput") and getattr(session.config.option, "numprocesses", None):
        compile_kernels()


@pytest.fixture(autouse=True)
def _unthrottled():
    cache.clear()


@pytest.fixture(autouse=True)
def _locks_are_taken_in_a_transaction(monkeypatch):
    """PostgreSQL refuses any other, but SQLite and a test's own transaction would both hide that."""
    select_for_update = QuerySet.select_for_update

    def checked(*arguments, **options):
        assert any(not block._from_testcase for block in connection.atomic_blocks)
        return select_for_update(*arguments, **options)

    monkeypatch.setattr(QuerySet, "select_for_update", checked)


@pytest.fixture(autouse=True)
def _no_get_writes(monkeypatch):
    """Every GET of every test. On SQLite a transaction takes the writer's lock, so to begin one counts as writing."""
    handle = ClientHandler.__call__

    def checked(handler, environ):
        statements = []

        def note(execute, sql, *rest):
            statements.append(sql)
            return execute(sql, *rest)

        with connection.execute_wrapper(note):
            response = handle(handler, environ)
        if environ["REQUEST_METHOD"] in ("GET", "HEAD"):
            assert [sql for sql in statements if not sql.lstrip("( ").startswith("SELECT")] == []
        return response

    monkeypatch.setattr(ClientHandler, "__call__", checked)
