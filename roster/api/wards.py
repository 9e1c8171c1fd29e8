"""Wards, their rules and their nurses."""

from collections.abc import Collection
from typing import Any

from django import forms
from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.exceptions import NotFound
from rest_framework.mixins import RetrieveModelMixin
from rest_framework.request import Request
from rest_framework.response import Response

from roster.api.base import Day, Input, Resource, WardQuery, text_field, ward_field
from roster.setup.actions.nurses import Newcomer, add_nurses, change_terms, leave_ward, update_nurse
from roster.setup.forms.nurses import NewcomerForm, PersonForm
from wards.access import managed_wards, nurse_of, places_of, require_manager, visible_wards
from wards.errors import RefusedError
from wards.models import Group, Membership, Rule, StaffMember, User, Ward
from wards.models.wards import MOST_WEEK_HOURS
from wards.sentences import sentence_of
from wards.sentences.form import priority_of_rule
from wards.words import Words


class ShiftTypeSerializer(serializers.Serializer[Any]):
    code = serializers.CharField()
    name = serializers.CharField()
    start = serializers.CharField(help_text="On the ward's clock.")
    end = serializers.CharField()
    next_day = serializers.BooleanField()
    minutes = serializers.IntegerField(source="shift.worked_minutes")
    retired = serializers.BooleanField()


class AbsenceKindSerializer(serializers.Serializer[Any]):
    code = serializers.CharField()
    name = serializers.CharField()
    retired = serializers.BooleanField()


class WardSerializer(serializers.Serializer[Any]):
    slug = serializers.CharField()
    name = serializers.CharField()
    timezone = serializers.CharField()
    cycle_days = serializers.IntegerField(allow_null=True, help_text="Null if it plans by calendar month.")
    retired = serializers.BooleanField()
    shift_types = ShiftTypeSerializer(many=True)
    absence_kinds = AbsenceKindSerializer(many=True)


@extend_schema_view(
    list=extend_schema(summary=_("The wards that you may see")), retrieve=extend_schema(summary=_("One ward"))
)
class Wards(RetrieveModelMixin, Resource):
    queryset, serializer_class, lookup_field, lookup_value_regex = (
        Ward.objects.none(),
        WardSerializer,
        "slug",
        "[-a-zA-Z0-9_]+",
    )

    def get_queryset(self) -> QuerySet[Ward]:
        return visible_wards(self.user).order_by("slug").prefetch_related("shift_types", "absence_kinds")


class RuleSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    ward = serializers.CharField(source="ward.slug")
    kind = serializers.CharField()
    sentence = serializers.SerializerMethodField()
    priority = serializers.SerializerMethodField()
    parameters = serializers.DictField()
    group = serializers.CharField(source="group.name", allow_null=True)
    nurses = serializers.PrimaryKeyRelatedField[Any](many=True, read_only=True, pk_field=serializers.IntegerField())
    since = serializers.DateField(allow_null=True)
    until = serializers.DateField(allow_null=True)
    active = serializers.BooleanField()

    def get_sentence(self, rule: Rule) -> str:
        return sentence_of(rule, Words(rule.ward))

    def get_priority(self, rule: Rule) -> str:
        return priority_of_rule(rule)


@extend_schema_view(list=extend_schema(summary=_("The rules of the wards that you manage")))
class Rules(Resource):
    queryset, serializer_class, query, filters = Rule.objects.none(), RuleSerializer, WardQuery, {"ward": "ward__slug"}

    def get_queryset(self) -> QuerySet[Rule]:
        return (
            Rule.objects.filter(ward__in=managed_wards(self.user))
            .select_related("ward", "group")
            .prefetch_related("nurses__nurse")
        )


class MembershipSerializer(serializers.Serializer[Any]):
    kind = serializers.ChoiceField(Membership.Kind.values)
    since = serializers.DateField(allow_null=True)
    until = serializers.DateField(allow_null=True)
    week_minutes = serializers.IntegerField(allow_null=True, help_text="Null for full time.")
    groups = serializers.SerializerMethodField()

    def get_groups(self, membership: Membership) -> list[str]:
        return [group.name for group in membership.groups.all()]


class NurseSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField(help_text="Of her place on this ward's list.")
    uuid = serializers.UUIDField(source="nurse_id", help_text="The same in all her wards.")
    ward = serializers.CharField(source="ward.slug")
    number = serializers.CharField()
    name = serializers.CharField(source="nurse.name")
    email = serializers.CharField(source="nurse.email")
    phone = serializers.CharField(source="nurse.phone")
    memberships = MembershipSerializer(many=True)


class PersonSerializer(Input):
    name = text_field(200)
    number = text_field(64, required=False)
    email = text_field(254, required=False, allow_blank=True)
    phone = text_field(32, required=False, allow_blank=True)


class TermsSerializer(Input):
    since = Day(required=False, allow_null=True)
    kind = serializers.ChoiceField(Membership.Kind.values, required=False)
    week_minutes = serializers.IntegerField(
        min_value=60, max_value=60 * MOST_WEEK_HOURS, required=False, allow_null=True
    )
    groups = serializers.ListField(child=text_field(64), max_length=50, required=False)


class NewNurseSerializer(PersonSerializer, TermsSerializer):
    ward = ward_field()


class LeavingSerializer(Input):
    last_day = Day()


class NurseQuery(WardQuery):
    number = text_field(64, required=False)
    on = Day(required=False, help_text="Only those who are in the ward on that day.")


def staff_for(user: User) -> QuerySet[StaffMember]:
    """Those in the wards that she manages, and her own places."""
    nurse = nurse_of(user)
    own = [staff.pk for staff in places_of(nurse)] if nurse else []
    return StaffMember.objects.filter(Q(ward__in=managed_wards(user)) | Q(pk__in=own))


def _groups_named(ward: Ward, names: Collection[str]) -> QuerySet[Group]:
    groups = ward.groups.filter(name__in=names)
    if len(groups) < len(set(names)):
        raise NotFound(_("The ward has no such group."))
    return groups


def _checked(form: forms.Form) -> dict[str, Any]:
    """By the page's own form."""
    if not form.is_valid():
        name, errors = next(iter(form.errors.items()))
        raise RefusedError(str(errors[0]), name)
    return form.cleaned_data


@extend_schema_view(
    list=extend_schema(summary=_("The nurses of the wards that you manage, and yourself")),
    retrieve=extend_schema(summary=_("One nurse")),
)
class Nurses(RetrieveModelMixin, Resource):
    queryset, serializer_class, query = StaffMember.objects.none(), NurseSerializer, NurseQuery
    filters, lookup_value_regex = {"ward": "ward__slug", "number": "number"}, "[0-9]+"

    def get_queryset(self) -> QuerySet[StaffMember]:
        return staff_for(self.user).select_related("ward", "nurse").prefetch_related("memberships__groups")

    def listed(self, asked: dict[str, Any]) -> Any:
        staff = super().listed(asked)
        return staff.between(asked["on"], asked["on"]) if "on" in asked else staff

    @extend_schema(summary=_("Add a nurse"), request=NewNurseSerializer, responses={201: NurseSerializer})
    @transaction.atomic
    def create(self, request: Request) -> Response:
        data = self.valid(NewNurseSerializer, request.data)
        ward = self.visible_ward(data["ward"])
        require_manager(self.user, ward)
        _groups_named(ward, data.get("groups", ()))
        row = _checked(NewcomerForm({**data, "groups": ",".join(data.get("groups", ()))}))
        newcomer = Newcomer(row["name"], row["number"], row["groups"], data.get("week_minutes"), row["email"])
        (staff,) = add_nurses(
            ward, [newcomer], since=data.get("since"), kind=data.get("kind", Membership.Kind.HOME), by=self.user
        )
        self._update(staff, {"phone": data.get("phone", "")})
        return self.shown(staff.pk, 201)

    def _update(self, staff: StaffMember, changes: dict[str, Any]) -> None:
        update_nurse(staff, **_checked(PersonForm({**PersonForm(None, staff).initial, **changes}, staff)), by=self.user)

    @extend_schema(summary=_("Change her name, number or contact details"), request=PersonSerializer)
    def partial_update(self, request: Request, pk: str) -> Response:
        staff = self.get_object()
        require_manager(self.user, staff.ward)
        self._update(staff, self.valid(PersonSerializer, request.data, partial=True))
        return self.shown(pk)

    @extend_schema(summary=_("Change her hours or groups from a day on"), request=TermsSerializer)
    @action(["post"], detail=True)
    def terms(self, request: Request, pk: str) -> Response:
        staff, data = self.get_object(), self.valid(TermsSerializer, request.data)
        since = data.get("since") or staff.ward.today()
        now = staff.membership_on(since) or staff.memberships.last()
        groups = _groups_named(staff.ward, data["groups"]) if "groups" in data else now.groups.all()
        kept = {"kind": data.get("kind", now.kind), "week_minutes": data.get("week_minutes", now.week_minutes)}
        shift_types = None if now.works_any_shift else list(now.shift_types.all())
        change_terms(staff, since=since, **kept, groups=list(groups), shift_types=shift_types, by=self.user)
        return self.shown(pk)

    @extend_schema(summary=_("Set her last day"), request=LeavingSerializer)
    @action(["post"], detail=True)
    def leaving(self, request: Request, pk: str) -> Response:
        leave_ward(self.get_object(), **self.valid(LeavingSerializer, request.data), by=self.user)
        return self.shown(pk)
