from datetime import date, datetime, time

import pytest

from tests.mail_server import MailServer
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
