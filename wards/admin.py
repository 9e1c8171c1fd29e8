"""The administrator's pages for accounts, wards and people."""

from itertools import combinations
from typing import Any

from django import forms
from django.contrib import admin, auth
from django.contrib.auth.admin import UserAdmin
from django.core.exceptions import ValidationError
from django.db.models import Model, QuerySet
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from wards.defaults import add_absence_kinds
from wards.models import Membership, Nurse, Role, StaffMember, User, Ward

admin.site.site_header = admin.site.site_title = _("Wardroster records")
admin.site.index_title = _("Records")
admin.site.unregister(auth.models.Group)


def refuse_other_wards(form: forms.BaseForm, ward_id: int | None) -> None:
    for field, value in list(form.cleaned_data.items()):
        chosen = value if isinstance(value, QuerySet) else [value]
        if ward_id and any(getattr(record, "ward_id", ward_id) != ward_id for record in chosen):
            form.add_error(field, _("This belongs to another ward."))


class KeptRecordAdmin(admin.ModelAdmin):  # type: ignore[type-arg]
    """People and published work are retired, never deleted. `fixed_fields` are what other records rely on."""

    fixed_fields: tuple[str, ...] = ()

    def has_delete_permission(self, request: HttpRequest, obj: Model | None = None) -> bool:
        return False

    def get_readonly_fields(self, request: HttpRequest, obj: Model | None = None) -> tuple[str, ...]:
        return self.fixed_fields if obj else ()


class RoleInline(admin.StackedInline):  # type: ignore[type-arg]
    model = Role
    extra = 1


@admin.register(User)
class AccountAdmin(KeptRecordAdmin, UserAdmin):  # type: ignore[type-arg]
    fieldsets = [(None, {"fields": ["username", "password", "email", "is_active", "is_director", "is_superuser"]})]
    list_display = ["username", "nurse", "is_director", "is_superuser", "is_active"]
    list_filter = ["is_superuser", "is_active"]
    inlines = [RoleInline]


@admin.register(Ward)
class WardAdmin(KeptRecordAdmin):
    list_display = ["name", "slug", "timezone", "retired"]
    prepopulated_fields = {"slug": ["name"]}
    # Changing the period would make new rosters overlap old ones.
    fixed_fields = ("cycle_days", "cycle_start")
    inlines = [RoleInline]

    def save_model(self, request: HttpRequest, obj: Ward, form: Any, change: bool) -> None:
        super().save_model(request, obj, form, change)
        if not change:
            add_absence_kinds(obj)


@admin.register(Nurse)
class NurseAdmin(KeptRecordAdmin):
    list_display = ["name", "user"]
    list_filter = ["staff__ward"]
    search_fields = ["name", "staff__number"]


class MembershipForm(forms.ModelForm):  # type: ignore[type-arg]
    def has_changed(self) -> bool:
        # A new staff member's first membership is wanted even when all its defaults stand.
        return super().has_changed() or not self.empty_permitted


class MembershipFormSet(forms.BaseInlineFormSet):  # type: ignore[type-arg]
    def clean(self) -> None:
        super().clean()
        filled = [form for form in self.forms if form.is_valid() and form.cleaned_data]
        for form in filled:
            refuse_other_wards(form, self.instance.ward_id)
            if form.cleaned_data.get("works_any_shift") and form.cleaned_data.get("shift_types"):
                form.add_error("works_any_shift", _("Switch this off to limit her to the chosen shifts."))
        if any(
            one.instance.overlaps(other.instance.since, other.instance.until) for one, other in combinations(filled, 2)
        ):
            raise ValidationError(_("Two memberships overlap. End the first before the second begins."))


class MembershipInline(admin.StackedInline):  # type: ignore[type-arg]
    model = Membership
    form = MembershipForm
    formset = MembershipFormSet
    min_num = 1
    extra = 0
    can_delete = False


@admin.register(StaffMember)
class StaffMemberAdmin(KeptRecordAdmin):
    list_display = ["number", "nurse", "ward"]
    list_filter = ["ward"]
    search_fields = ["number", "nurse__name"]
    fixed_fields = ("ward", "nurse")
    inlines = [MembershipInline]
