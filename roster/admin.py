"""What the administrator's pages leave out."""

from typing import Any

from django.contrib import admin
from django.contrib.admin.models import LogEntry
from django.db.models.signals import pre_save
from django.dispatch import receiver
from django_q.models import Failure, OrmQ, Schedule, Success

from roster.models import audit

# django-q2's pages can schedule any Python function, which is more than an administrator should be able to do.
admin.site.unregister([model for model in (Failure, OrmQ, Schedule, Success) if admin.site.is_registered(model)])


@receiver(pre_save, sender=LogEntry)
def _audit_the_edit(instance: LogEntry, **_signal: Any) -> None:
    """By kind and key, since a record's name would outlast its being made anonymous."""
    instance.object_repr = f"{instance.content_type.model if instance.content_type else ''} {instance.object_id}"
    account = {"account": int(instance.object_id or 0)} if instance.object_repr.startswith("user ") else {}
    audit("edit_record", instance.user, None, record=instance.object_repr, **account)
