"""Nurses and their terms. What the API calls a nurse is a staff member: a nurse's place on one ward's list."""

from collections.abc import Collection, Mapping
from typing import Any

from django import forms
from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.exceptions import NotFound
from rest_framework.mixins import RetrieveModelMixin
from rest_framework.request import Request
from rest_framework.response import Response

from roster.api.base import (
    ID_PATTERN,
    Resource,
    StrictDateField,
    StrictInput,
    WardQuery,
    read_input,
    text_field,
    ward_field,
)
from roster.setup.actions.nurses import Newcomer, add_nurses, change_terms, leave_ward, update_nurse
from roster.setup.forms.nurses import NewcomerForm, NurseDetailsForm
from wards.access import current_staff_members_of, managed_wards, nurse_of, require_manager
from wards.errors import RefusedError
from wards.models import Group, Membership, StaffMember, User, Ward
from wards.models.wards import MOST_WEEK_HOURS

_HOUR_MINUTES = 60
_STAFF_NUMBER_LENGTH = 64


class MembershipSerializer(serializers.Serializer[Any]):
    # One `Membership`: a staff member's terms over a stretch of days, with the groups by name.

    kind = serializers.ChoiceField(Membership.Kind.values)
    since = serializers.DateField(allow_null=True)
    until = serializers.DateField(allow_null=True)
    week_minutes = serializers.IntegerField(allow_null=True, help_text="Null for full time.")
    groups = serializers.SerializerMethodField()

    def get_groups(self, membership: Membership) -> list[str]:
        return [group.name for group in membership.groups.all()]


class NurseSerializer(serializers.Serializer[Any]):
    # One `StaffMember`, with the nurse's own details.

    id = serializers.IntegerField(help_text="Of her place on this ward's list.")
    uuid = serializers.UUIDField(source="nurse_id", help_text="The same in all her wards.")
    ward = serializers.CharField(source="ward.slug")
    number = serializers.CharField()
    name = serializers.CharField(source="nurse.name")
    email = serializers.CharField(source="nurse.email")
    phone = serializers.CharField(source="nurse.phone")
    memberships = MembershipSerializer(many=True)


class PersonSerializer(StrictInput):
    # The body that changes a nurse's name, staff number or contact details.

    name = text_field(max_length=200)
    number = text_field(max_length=_STAFF_NUMBER_LENGTH, required=False)
    email = text_field(max_length=254, required=False, allow_blank=True)
    phone = text_field(max_length=32, required=False, allow_blank=True)


class TermsSerializer(StrictInput):
    # The body that changes a staff member's terms from a day on, by default today. What it leaves out stays as it is.

    since = StrictDateField(required=False, allow_null=True)
    kind = serializers.ChoiceField(Membership.Kind.values, required=False)
    week_minutes = serializers.IntegerField(
        min_value=_HOUR_MINUTES, max_value=MOST_WEEK_HOURS * _HOUR_MINUTES, required=False, allow_null=True
    )
    groups = serializers.ListField(child=text_field(max_length=64), max_length=50, required=False)


class NewNurseSerializer(PersonSerializer, TermsSerializer):
    # The body that adds a nurse to a ward, with their first terms.

    ward = ward_field()


class LeavingSerializer(StrictInput):
    # The body that sets a staff member's last day in the ward.

    last_day = StrictDateField()


class NurseQuery(WardQuery):
    """The parameters of the list of nurses, which can also be narrowed to one staff number or one day."""

    number = text_field(max_length=_STAFF_NUMBER_LENGTH, required=False)
    on = StrictDateField(required=False, help_text="Only those who are in the ward on that day.")


def visible_staff(user: User) -> QuerySet[StaffMember]:
    """Return the staff members of the wards that the account manages, and its own places if it is a nurse's."""
    nurse = nurse_of(user)
    own_ids = [staff.pk for staff in current_staff_members_of(nurse)] if nurse else []
    return StaffMember.objects.filter(Q(ward__in=managed_wards(user)) | Q(pk__in=own_ids))


@extend_schema_view(
    list=extend_schema(summary=_("The nurses of the wards that you manage, and yourself")),
    retrieve=extend_schema(summary=_("One nurse")),
)
class Nurses(RetrieveModelMixin, Resource):
    # /nurses/: list staff members, add one, and change one's details, terms or last day.

    queryset = StaffMember.objects.none()
    serializer_class = NurseSerializer
    query_class = NurseQuery
    lookup_value_regex = ID_PATTERN
    lookups_by_parameter = {"ward": "ward__slug", "number": "number"}

    def get_queryset(self) -> QuerySet[StaffMember]:
        """Return the staff members that the account may see, with all that the serializer reads of them."""
        return visible_staff(self.user).select_related("ward", "nurse").prefetch_related("memberships__groups")

    def items_for(self, query: Mapping[str, Any]) -> Any:
        """Return the staff members that the parameters ask for. `on` is applied here, since no one lookup says it."""
        staff = super().items_for(query)
        if "on" in query:
            return staff.between(query["on"], query["on"])
        return staff

    @extend_schema(summary=_("Add a nurse"), request=NewNurseSerializer, responses={201: NurseSerializer})
    @transaction.atomic
    def create(self, request: Request) -> Response:
        data = read_input(NewNurseSerializer, request.data)
        ward = self.visible_ward(data["ward"])
        require_manager(self.user, ward)
        group_names = data.get("groups", ())
        # `add_nurses` would make a group that the ward does not have, and the API refuses one instead.
        _require_groups(ward, group_names)
        # The groups are not the form's to check, since their names are stored already.
        form = NewcomerForm({**data, "groups": ""})
        _require_valid(form)
        newcomer = Newcomer(
            name=form.cleaned_data["name"],
            number=form.cleaned_data["number"],
            groups=group_names,
            week_minutes=data.get("week_minutes"),
            email=form.cleaned_data["email"],
        )
        kind = data.get("kind", Membership.Kind.HOME)
        (staff,) = add_nurses(ward, [newcomer], since=data.get("since"), kind=kind, by=self.user)
        # A newcomer has no phone number, so that takes a second step.
        self._change_details(staff, {"phone": data.get("phone", "")})
        return self.item_response(staff.pk, status.HTTP_201_CREATED)

    def _change_details(self, staff: StaffMember, changes: Mapping[str, str]) -> None:
        """Change those of the nurse's name, staff number, email and phone that are given, and keep the others."""
        present_details = NurseDetailsForm(None, staff).initial
        form = NurseDetailsForm({**present_details, **changes}, staff)
        _require_valid(form)
        update_nurse(staff, **form.cleaned_data, by=self.user)

    @extend_schema(summary=_("Change her name, number or contact details"), request=PersonSerializer)
    def partial_update(self, request: Request, pk: str) -> Response:
        staff = self.get_object()
        require_manager(self.user, staff.ward)
        changes = read_input(PersonSerializer, request.data, partial=True)
        self._change_details(staff, changes)
        return self.item_response(pk)

    @extend_schema(summary=_("Change her hours or groups from a day on"), request=TermsSerializer)
    @action(["post"], detail=True)
    def terms(self, request: Request, pk: str) -> Response:
        staff = self.get_object()
        data = read_input(TermsSerializer, request.data)
        since = data.get("since") or staff.ward.today()
        # What the body leaves out is kept from the terms of that day, or without any from the latest.
        old_terms = staff.membership_on(since) or staff.memberships.last()
        groups = _require_groups(staff.ward, data["groups"]) if "groups" in data else old_terms.groups.all()
        shift_types = None if old_terms.works_any_shift else list(old_terms.shift_types.all())
        change_terms(
            staff,
            since=since,
            kind=data.get("kind", old_terms.kind),
            week_minutes=data.get("week_minutes", old_terms.week_minutes),
            groups=list(groups),
            shift_types=shift_types,
            by=self.user,
        )
        return self.item_response(pk)

    @extend_schema(summary=_("Set her last day"), request=LeavingSerializer)
    @action(["post"], detail=True)
    def leaving(self, request: Request, pk: str) -> Response:
        staff = self.get_object()
        data = read_input(LeavingSerializer, request.data)
        leave_ward(staff, data["last_day"], by=self.user)
        return self.item_response(pk)


def _require_groups(ward: Ward, names: Collection[str]) -> QuerySet[Group]:
    """Return the ward's groups of those names. If it lacks any of them, the request ends as not found."""
    groups = ward.groups.filter(name__in=names)
    if len(groups) < len(set(names)):
        raise NotFound(_("The ward has no such group."))
    return groups


def _require_valid(form: forms.Form) -> None:
    """Refuse with the first error of a page's form, so that the API takes just what the page does."""
    if not form.is_valid():
        field_name, errors = next(iter(form.errors.items()))
        raise RefusedError(str(errors[0]), field_name)
