"""The queue of outgoing email, which `roster.notices.mail` fills and empties."""

from django.db import models
from django.utils import timezone

SUBJECT_LENGTH = 300


class Mail(models.Model):
    """One email that waits to be sent. It is deleted once it is sent, since it may hold a one-time link."""

    to = models.EmailField()
    subject = models.CharField(max_length=SUBJECT_LENGTH)
    body = models.TextField()
    attempts = models.PositiveSmallIntegerField(default=0)
    # When the next attempt to send it may be made.
    due_at = models.DateTimeField(default=timezone.now, db_index=True)

    def __str__(self) -> str:
        return self.subject
