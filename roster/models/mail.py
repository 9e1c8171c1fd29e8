"""Mail that waits to be sent. It is deleted once it is, since it may hold a one-time link."""

from django.db import models
from django.utils import timezone


class Mail(models.Model):
    to = models.EmailField()
    subject = models.CharField(max_length=300)
    body = models.TextField()
    attempts = models.PositiveSmallIntegerField(default=0)
    due_at = models.DateTimeField(default=timezone.now, db_index=True)

    def __str__(self) -> str:
        return self.subject
