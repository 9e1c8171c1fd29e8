"""Wishes and leave."""

from typing import Any

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils.functional import SimpleLazyObject
from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.generics import get_object_or_404
from rest_framework.mixins import RetrieveModelMixin
from rest_framework.request import Request
from rest_framework.response import Response

from roster.absences.leave import end_leave, enter_leave
from roster.absences.requests import ask_for_leave, decide_leave, withdraw_request
from roster.api.base import Day, Input, Resource, WardQuery, id_field, text_field
from roster.api.wards import staff_for
from roster.models import Leave, Wish
from roster.wishes.actions import make_wish, star_wish, withdraw_wish
from solver.vocabulary import OFF
from wards.access import is_manager, managed_wards
from wards.fields import NOTE_LENGTH


class DaysQuery(WardQuery):
    nurse = id_field(required=False)
    first_day = Day(required=False)
    last_day = Day(required=False)


class WishSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    nurse = serializers.IntegerField(source="staff_id")
    day = serializers.DateField()
    codes = serializers.ListField(child=serializers.CharField())
    avoid = serializers.BooleanField()
    starred = serializers.BooleanField()


class NewWishSerializer(Input):
    nurse = id_field()
    day = Day()
    code = text_field(16, default=OFF, help_text="A shift's, or OFF.")
    avoid = serializers.BooleanField(default=False)
    starred = serializers.BooleanField(default=False)


@extend_schema_view(list=extend_schema(summary=_("Your wishes, and those in the wards that you manage")))
class Wishes(Resource):
    queryset, serializer_class, query, lookup_value_regex = Wish.objects.none(), WishSerializer, DaysQuery, "[0-9]+"
    filters = {"ward": "staff__ward__slug", "nurse": "staff", "first_day": "day__gte", "last_day": "day__lte"}

    def get_queryset(self) -> QuerySet[Wish]:
        return Wish.objects.filter(staff__in=staff_for(self.user))

    @extend_schema(summary=_("Make a wish"), request=NewWishSerializer, responses={201: WishSerializer})
    @transaction.atomic
    def create(self, request: Request) -> Response:
        data = self.valid(NewWishSerializer, request.data)
        staff = get_object_or_404(staff_for(self.user), pk=data["nurse"])
        wish = make_wish(staff, data["day"], data["code"], avoid=data["avoid"], by=self.user)
        star_wish(staff, wish.day, starred=data["starred"], by=self.user)
        return self.shown(wish.pk, 201)

    @extend_schema(summary=_("Withdraw the wish"))
    def destroy(self, request: Request, pk: str) -> Response:
        wish = self.get_object()
        withdraw_wish(wish.staff, wish.day, by=self.user)
        return Response(status=204)


class LeaveSerializer(serializers.Serializer[Any]):
    id = serializers.UUIDField()
    nurse_uuid = serializers.UUIDField(source="nurse_id")
    ward = serializers.CharField(source="kind.ward.slug")
    kind = serializers.CharField(source="kind.code")
    first_day = serializers.DateField()
    last_day = serializers.DateField()
    state = serializers.ChoiceField(Leave.State.values)
    note = serializers.SerializerMethodField()
    answer = serializers.CharField()

    def get_note(self, leave: Leave) -> str:
        """A manager's note is private from the nurse too."""
        return leave.note if leave.kind.ward_id in self.context["managed"] else ""


class NewLeaveSerializer(Input):
    nurse = id_field()
    kind = text_field(16, help_text="The code of one of the ward's kinds of absence.")
    first_day = Day()
    last_day = Day()
    note = text_field(NOTE_LENGTH, required=False, allow_blank=True)


class DecisionSerializer(Input):
    approve = serializers.BooleanField()
    answer = text_field(NOTE_LENGTH, required=False, allow_blank=True)


class LeaveQuery(DaysQuery):
    state = serializers.ChoiceField(Leave.State.values, required=False)


@extend_schema_view(
    list=extend_schema(summary=_("Your leave, and that entered in the wards that you manage")),
    retrieve=extend_schema(summary=_("One stretch of leave")),
)
class Leaves(RetrieveModelMixin, Resource):
    queryset, serializer_class, query = Leave.objects.none(), LeaveSerializer, LeaveQuery
    filters = {
        "ward": "kind__ward__slug",
        "nurse": "nurse__staff",
        "first_day": "last_day__gte",
        "last_day": "first_day__lte",
        "state": "state",
    }

    def get_queryset(self) -> QuerySet[Leave]:
        return Leave.objects.filter(
            Q(kind__ward__in=managed_wards(self.user)) | Q(nurse__user=self.user)
        ).select_related("kind__ward")

    def get_serializer_context(self) -> dict[str, Any]:
        return {"managed": SimpleLazyObject(lambda: set(managed_wards(self.user).values_list("pk", flat=True)))}

    @extend_schema(
        summary=_("Ask for leave; or as a manager, enter it as approved"),
        request=NewLeaveSerializer,
        responses={201: LeaveSerializer},
    )
    def create(self, request: Request) -> Response:
        data = self.valid(NewLeaveSerializer, request.data)
        staff = get_object_or_404(staff_for(self.user), pk=data.pop("nurse"))
        kind = get_object_or_404(staff.ward.absence_kinds.all(), code=data.pop("kind"), retired=False)
        store = enter_leave if is_manager(self.user, staff.ward) else ask_for_leave
        return self.shown(store(staff, kind, **data, by=self.user).pk, 201)

    @extend_schema(summary=_("Approve or decline a request"), request=DecisionSerializer)
    @action(["post"], detail=True)
    def decision(self, request: Request, pk: str) -> Response:
        decide_leave(self.get_object(), **self.valid(DecisionSerializer, request.data), by=self.user)
        return self.shown(pk)

    @extend_schema(summary=_("Withdraw your request; or as a manager, approved leave"), request=None)
    @action(["post"], detail=True)
    def withdrawal(self, request: Request, pk: str) -> Response:
        leave = self.get_object()
        if leave.state == Leave.State.APPROVED and is_manager(self.user, leave.kind.ward):
            end_leave(leave, leave.kind.ward, by=self.user)
        else:
            withdraw_request(leave, by=self.user)
        return self.shown(pk)
