"""Adjust Django's pages for the administrator: hide the task queue, audit every edit, and follow a membership's."""

from typing import Any

# This registers the pages that are taken away below. Django would import it only after this module.
import django_q.admin  # noqa: F401
from django.contrib import admin
from django.contrib.admin.models import LogEntry
from django.db.models.signals import pre_save
from django.dispatch import receiver
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django_q.models import Failure, OrmQ, Schedule, Success

from roster.days.reading import EARLIEST_DAY, LATEST_DAY
from roster.models import audit
from roster.planning.publishing.consequences import changing_days
from roster.web.forms import refusal_as_message
from wards.access import user_of
from wards.admin import StaffMemberAdmin
from wards.models import StaffMember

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


admin.site.unregister(StaffMember)


@admin.register(StaffMember)
class RosteredStaffAdmin(StaffMemberAdmin):
    """The pages for a staff member, on which a change to the memberships has its consequences as anywhere else."""

    def save_related(self, request: HttpRequest, form: Any, formsets: Any, change: bool) -> None:
        """Store the memberships, and tell the nurse and the ward of the shifts that go or come back."""
        nurse = form.instance.nurse
        with changing_days(nurse, EARLIEST_DAY, LATEST_DAY, ward=None, is_correction=True, by=user_of(request)):
            super().save_related(request, form, formsets, change)

    def changeform_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        """Show or save the page. A refusal stores nothing, and is shown on the page."""
        with refusal_as_message(request):
            return super().changeform_view(request, *args, **kwargs)
        return redirect(request.get_full_path())
