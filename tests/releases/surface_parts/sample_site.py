"""The sample database's pages, as its people see them while its rosters still lie ahead."""

from contextlib import contextmanager
from datetime import UTC, datetime
from unittest.mock import patch

from django.apps import apps
from django.db import transaction
from django.test import Client, override_settings

WARD = "/wards/w/"
# The day on which sample.py planned the ward, a fortnight before its first roster.
_PLANNING_TIME = datetime(2027, 2, 15, 12, tzinfo=UTC)


def clock_at(instant):
    """Return a context in which Django's clock stands at the instant."""
    return patch("django.utils.timezone.now", return_value=instant)


@contextmanager
def sample_site():
    """Stop the clock and name a mail server for the block, and roll back whatever it stores.

    Mail is only queued: no worker runs, so the server is never contacted.
    """
    with (
        clock_at(_PLANNING_TIME),
        override_settings(EMAIL_HOST="mail.invalid", ALLOWED_HOSTS=["testserver"]),
        transaction.atomic(),
    ):
        yield
        transaction.set_rollback(True)


def records(model_label):
    """Return the manager of a model such as "wards.Ward". Models keep their labels, since migrations name them."""
    return apps.get_model(model_label)._default_manager


def logged_in(username):
    """Return a browser of one of the sample's accounts: "manager", or the nurses "w-A" and "w-B"."""
    client = Client()
    client.force_login(records("wards.User").get(username=username))
    return client
