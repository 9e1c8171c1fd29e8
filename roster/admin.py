"""Adjust Django's pages for the administrator: hide the task queue, and put every edit in the audit trail."""

from django.contrib import admin
from django.contrib.admin.models import LogEntry
from django.db.models.signals import pre_save
from django.dispatch import receiver
from django_q.models import Failure, OrmQ, Schedule, Success

from roster.models import audit

# django-q2's pages can schedule any Python function, which is more than an administrator should be able to do.
_QUEUE_MODELS = (Failure, OrmQ, Schedule, Success)
admin.site.unregister([model for model in _QUEUE_MODELS if admin.site.is_registered(model)])


@receiver(pre_save, sender=LogEntry)
def _audit_the_edit(instance: LogEntry, **_signal: object) -> None:
    """Put an administrator's edit in the audit trail, as Django is about to log it.

    Django's log and the trail both name the record by its model and id, since a record's own name would outlast its
    being made anonymous.
    """
    model_name = instance.content_type.model if instance.content_type else ""
    instance.object_repr = f"{model_name} {instance.object_id}"
    details: dict[str, str | int] = {"record": instance.object_repr}
    if model_name == "user":
        details["account"] = int(instance.object_id or 0)
    audit("edit_record", instance.user, None, **details)
