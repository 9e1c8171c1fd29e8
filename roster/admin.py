"""The administrator's pages for leave and wishes."""

from django.contrib import admin
from django_q.models import Failure, OrmQ, Schedule, Success

from roster.models import Leave, Wish
from wards.admin import KeptRecordAdmin

# django-q2's pages can schedule any Python function, which is more than an administrator should be able to do.
admin.site.unregister([model for model in (Failure, OrmQ, Schedule, Success) if admin.site.is_registered(model)])


@admin.register(Leave)
class LeaveAdmin(KeptRecordAdmin):
    list_display = ["nurse", "first_day", "last_day", "kind", "state"]
    list_filter = ["kind__ward", "state"]
    search_fields = ["nurse__name"]
    fixed_fields = ("nurse",)


@admin.register(Wish)
class WishAdmin(admin.ModelAdmin):  # type: ignore[type-arg]
    list_display = ["staff", "day", "codes", "avoid", "weight"]
    list_filter = ["staff__ward"]
    search_fields = ["staff__nurse__name"]
