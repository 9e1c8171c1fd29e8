"""The audit trail: who did what, and when."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from django.core.serializers.json import DjangoJSONEncoder
from django.db import models, transaction
from django.utils import timezone

from wards.access import CONSOLE, Actor
from wards.models import User, Ward

logger = logging.getLogger(__name__)

_entry_ids: ContextVar[list[int]] = ContextVar("entry_ids")


class AuditEntry(models.Model):
    """One action in the audit trail, such as publishing a roster or entering leave."""

    at = models.DateTimeField(default=timezone.now)
    # Empty for a command run on the server.
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    # Empty for an action that concerns no one ward.
    ward = models.ForeignKey(Ward, models.PROTECT, null=True, related_name="+")
    action = models.CharField(max_length=32)
    # Ids and dates, and never a private reason.
    details = models.JSONField(default=dict, encoder=DjangoJSONEncoder)

    class Meta:
        indexes = [models.Index(fields=["ward", "-id"])]

    def __str__(self) -> str:
        return f"{self.at}: {self.action}"


def account_of(actor: Actor) -> User | None:
    """Return the account to store as the author of an action, or None for a command run on the server."""
    return None if actor == CONSOLE else actor


def audit(action: str, by: Actor, ward: Ward | None, **details: object) -> None:
    """Store an action in the audit trail, and log it once its transaction commits.

    `details` are ids and dates, and never a private reason.
    """
    entry = AuditEntry.objects.create(action=action, user=account_of(by), ward=ward, details=details)
    _entry_ids.get([]).append(entry.pk)
    who = "the console" if by == CONSOLE else f"account {by.pk}"
    where = ward.slug if ward else "no ward"
    transaction.on_commit(lambda: logger.info("%s by %s in %s", action, who, where))


@contextmanager
def entries_made() -> Iterator[list[int]]:
    """Give a list that gains the id of each entry that this thread makes in the block, even one that is rolled back."""
    entry_ids: list[int] = []
    token = _entry_ids.set(entry_ids)
    try:
        yield entry_ids
    finally:
        _entry_ids.reset(token)
