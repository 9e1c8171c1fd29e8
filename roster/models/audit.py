"""Who did what, and when."""

import logging

from django.core.serializers.json import DjangoJSONEncoder
from django.db import models, transaction
from django.utils import timezone

from wards.access import CONSOLE, Actor
from wards.models import User, Ward

logger = logging.getLogger(__name__)


class AuditEntry(models.Model):
    at = models.DateTimeField(default=timezone.now)
    # Empty for a command run on the server.
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    ward = models.ForeignKey(Ward, models.PROTECT, null=True, related_name="+")
    action = models.CharField(max_length=32)
    # Ids and dates, and never a private reason.
    details = models.JSONField(default=dict, encoder=DjangoJSONEncoder)

    class Meta:
        indexes = [models.Index(fields=["ward", "-id"])]

    def __str__(self) -> str:
        return f"{self.at}: {self.action}"


def account_of(actor: Actor) -> User | None:
    return None if actor == CONSOLE else actor


def audit(action: str, by: Actor, ward: Ward | None, **details: object) -> None:
    AuditEntry.objects.create(action=action, user=account_of(by), ward=ward, details=details)
    line = (
        "%s by %s in %s",
        action,
        "the console" if by == CONSOLE else f"account {by.pk}",
        ward.slug if ward else "no ward",
    )
    transaction.on_commit(lambda: logger.info(*line))
