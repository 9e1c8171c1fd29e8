"""The queues of outgoing email and pushes, which `roster.notices` fills and empties."""

from django.db import models
from django.utils import timezone

from wards.models import User

SUBJECT_LENGTH = 300
ENDPOINT_LENGTH = 2000


class Outgoing(models.Model):
    """A message that waits to be sent, and how the attempts at it have gone."""

    queued_at = models.DateTimeField(default=timezone.now)
    attempts = models.PositiveSmallIntegerField(default=0)
    # When the next attempt to send it may be made.
    due_at = models.DateTimeField(default=timezone.now, db_index=True)
    # The `Worker` that is sending it now, or died doing so.
    claimed_by = models.UUIDField(null=True)
    # Why the last attempt failed: a message that the catalogues hold, and the other side's own words.
    cause = models.TextField(blank=True)
    detail = models.TextField(blank=True)

    class Meta:
        abstract = True


class Mail(Outgoing):
    """One email that waits to be sent. It is deleted once it is sent, since it may hold a one-time link."""

    to = models.EmailField()
    subject = models.CharField(max_length=SUBJECT_LENGTH)
    body = models.TextField()

    def __str__(self) -> str:
        return self.subject


class PushKey(models.Model):
    """The installation's one key for signing pushes. A phone's subscription holds only for the key that it saw."""

    # Both in URL-safe Base64: the secret number, and the uncompressed point that browsers are given.
    private = models.CharField(max_length=64)
    public = models.CharField(max_length=128)

    def __str__(self) -> str:
        return self.public


class PushSubscription(models.Model):
    """One browser in which a person has asked for pushes."""

    user = models.ForeignKey(User, models.CASCADE, related_name="push_subscriptions")
    # The browser's address at its maker's push service.
    endpoint = models.CharField(max_length=ENDPOINT_LENGTH, unique=True)
    # What a push is encrypted with, so that only this browser can read it.
    public_key = models.CharField(max_length=128)
    auth_secret = models.CharField(max_length=32)
    made_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{self.user} ({self.pk})"


class Push(Outgoing):
    """One push that waits to be sent to one browser. It holds nothing of the notice but its topic."""

    # No constraint: a subscription that ends at the wrong moment must not make a publication fail.
    subscription = models.ForeignKey(PushSubscription, models.CASCADE, related_name="pushes", db_constraint=False)
    # `roster.notices.push.topics` lists them.
    topic = models.CharField(max_length=16)

    def __str__(self) -> str:
        return f"{self.subscription}: {self.topic}"
