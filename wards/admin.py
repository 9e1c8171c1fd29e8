"""The administrator's pages for accounts, wards and people."""

from itertools import combinations
from typing import Any

from django import forms
from django.contrib import admin, auth
from django.contrib.auth.admin import UserAdmin
from django.contrib.auth.forms import AdminUserCreationForm, UserChangeForm
from django.core.exceptions import ValidationError
from django.db.models import Model, QuerySet
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from wards.defaults import add_absence_kinds
from wards.formsets import LimitedRecordsFormSet
from wards.models import Membership, Nurse, Role, StaffMember, User, Ward
from wards.names import NameCheckingForm

admin.site.site_title = _("Wardroster records")
admin.site.site_header = admin.site.site_title
admin.site.index_title = _("Records")
# Rights come from roles, so Django's groups of permissions are not used.
admin.site.unregister(auth.models.Group)


class RecordForm(NameCheckingForm, forms.ModelForm):  # type: ignore[type-arg]
    """The form of a ward, a nurse or a staff member."""


class AccountAddingForm(NameCheckingForm, AdminUserCreationForm):  # type: ignore[type-arg]
    """The form of a new account."""


class AccountChangingForm(NameCheckingForm, UserChangeForm):  # type: ignore[type-arg]
    """The form of an account that exists."""


class InlineFormSet(LimitedRecordsFormSet, forms.BaseInlineFormSet):  # type: ignore[type-arg]
    """The rows of records that belong to the page's own."""


class KeptRecordAdmin(admin.ModelAdmin):  # type: ignore[type-arg]
    """The base of pages for records that cannot be deleted: people and published work are retired instead."""

    form: type[forms.ModelForm] = RecordForm  # type: ignore[type-arg]
    # Fields that other records rely on, and that are therefore set only when the record is added.
    fixed_fields: tuple[str, ...] = ()

    def has_delete_permission(self, request: HttpRequest, obj: Model | None = None) -> bool:
        """Let nobody delete the record, not even an administrator."""
        return False

    def lookup_allowed(self, lookup: str, value: str, request: HttpRequest) -> bool:
        """Refuse an address that filters by a range. No page links to one, and Django fails on a bound that is huge."""
        is_range = lookup.endswith(("__range", "__gt", "__gte", "__lt", "__lte"))
        return not is_range and super().lookup_allowed(lookup, value, request)

    def get_readonly_fields(self, request: HttpRequest, obj: Model | None = None) -> tuple[str, ...]:
        """Return `fixed_fields` for a record that exists, and no fields for one that is being added."""
        return self.fixed_fields if obj else ()


class RoleInline(admin.StackedInline):  # type: ignore[type-arg]
    """The roles of an account or of a ward, on its own page."""

    model = Role
    formset = InlineFormSet
    extra = 1


@admin.register(User)
class AccountAdmin(KeptRecordAdmin, UserAdmin):  # type: ignore[type-arg]
    """The pages for accounts, with our flags and roles in place of Django's permissions."""

    form = AccountChangingForm
    add_form = AccountAddingForm
    fieldsets = [(None, {"fields": ["username", "password", "email", "is_active", "is_director", "is_superuser"]})]
    list_display = ["username", "nurse", "is_director", "is_superuser", "is_active"]
    list_filter = ["is_superuser", "is_active"]
    inlines = [RoleInline]


@admin.register(Ward)
class WardAdmin(KeptRecordAdmin):
    """The pages for a ward's settings, managers and deputies."""

    list_display = ["name", "slug", "timezone", "retired"]
    prepopulated_fields = {"slug": ["name"]}
    # Changing the period would make new rosters overlap old ones.
    fixed_fields = ("cycle_days", "cycle_start")
    inlines = [RoleInline]

    def save_model(self, request: HttpRequest, obj: Ward, form: Any, change: bool) -> None:
        """Store the ward, and give a new one the kinds of absence that every ward begins with."""
        super().save_model(request, obj, form, change)
        if not change:
            add_absence_kinds(obj)


@admin.register(Nurse)
class NurseAdmin(KeptRecordAdmin):
    """The pages for a nurse's name, contact details and account."""

    list_display = ["name", "user"]
    list_filter = ["staff__ward"]
    search_fields = ["name", "staff__number"]


class MembershipForm(forms.ModelForm):  # type: ignore[type-arg]
    """One membership on a staff member's page."""

    def has_changed(self) -> bool:
        """Count a required form as changed, so that a first membership is stored even when all its defaults stand."""
        return super().has_changed() or not self.empty_permitted


class MembershipFormSet(InlineFormSet):
    """All of one staff member's memberships, checked together."""

    def clean(self) -> None:
        """Refuse another ward's groups and shifts, a choice of shifts that would be ignored, and overlapping dates."""
        super().clean()
        filled_forms = [form for form in self.forms if form.is_valid() and form.cleaned_data]
        for form in filled_forms:
            _refuse_other_wards(form, self.instance.ward_id)
            if form.cleaned_data.get("works_any_shift") and form.cleaned_data.get("shift_types"):
                form.add_error("works_any_shift", _("Switch this off to limit her to the chosen shifts."))
        memberships = [form.instance for form in filled_forms]
        for first, second in combinations(memberships, 2):
            if first.overlaps(second.since, second.until):
                raise ValidationError(_("Two memberships overlap. End the first before the second begins."))


def _refuse_other_wards(form: forms.BaseForm, ward_id: int | None) -> None:
    """Put an error on each field in which a record of another ward was chosen."""
    if not ward_id:
        return
    # A copy, since adding an error removes the field from the cleaned data.
    for field, value in list(form.cleaned_data.items()):
        chosen = value if isinstance(value, QuerySet) else [value]
        if any(hasattr(record, "ward_id") and record.ward_id != ward_id for record in chosen):
            form.add_error(field, _("This belongs to another ward."))


class MembershipInline(admin.StackedInline):  # type: ignore[type-arg]
    """The memberships on a staff member's page. There is at least one, and none can be deleted."""

    model = Membership
    form = MembershipForm
    formset = MembershipFormSet
    min_num = 1
    extra = 0
    can_delete = False


@admin.register(StaffMember)
class StaffMemberAdmin(KeptRecordAdmin):
    """The pages for a nurse's place on a ward's list: the staff number and the memberships."""

    list_display = ["number", "nurse", "ward"]
    list_filter = ["ward"]
    search_fields = ["number", "nurse__name"]
    fixed_fields = ("ward", "nurse")
    inlines = [MembershipInline]
