"""What nurses ask for: wishes and leave."""

from typing import Any

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils.functional import SimpleLazyObject
from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.generics import get_object_or_404
from rest_framework.mixins import RetrieveModelMixin
from rest_framework.request import Request
from rest_framework.response import Response

from roster.absences.leave import end_leave, enter_leave
from roster.absences.requests import ask_for_leave, decide_leave, withdraw_request
from roster.api.base import (
    ID_PATTERN,
    Resource,
    StrictDateField,
    StrictInput,
    WardQuery,
    id_field,
    read_input,
    text_field,
)
from roster.api.nurses import visible_staff
from roster.models import Leave, Wish
from roster.wishes.actions import make_wish, star_wish, withdraw_wish
from solver.vocabulary import OFF
from wards.access import is_manager, managed_wards
from wards.fields import NOTE_LENGTH

# Of the code of a shift, or of a kind of leave.
_CODE_LENGTH = 16


class DaysQuery(WardQuery):
    """The parameters of a list that can be narrowed to one staff member, and to a range of days."""

    nurse = id_field(required=False)
    first_day = StrictDateField(required=False)
    last_day = StrictDateField(required=False)


class WishSerializer(serializers.Serializer[Any]):
    # One stored `Wish`.

    id = serializers.IntegerField()
    nurse = serializers.IntegerField(source="staff_id")
    day = serializers.DateField()
    codes = serializers.ListField(child=serializers.CharField())
    avoid = serializers.BooleanField()
    starred = serializers.BooleanField()


class NewWishSerializer(StrictInput):
    # The body that makes a wish, by default for a day off.

    nurse = id_field()
    day = StrictDateField()
    code = text_field(_CODE_LENGTH, default=OFF, help_text="A shift's, or OFF.")
    avoid = serializers.BooleanField(default=False)
    starred = serializers.BooleanField(default=False)


@extend_schema_view(list=extend_schema(summary=_("Your wishes, and those in the wards that you manage")))
class Wishes(Resource):
    # /wishes/: list wishes, make one, and withdraw one.

    queryset = Wish.objects.none()
    serializer_class = WishSerializer
    query_class = DaysQuery
    lookup_value_regex = ID_PATTERN
    lookups_by_parameter = {
        "ward": "staff__ward__slug",
        "nurse": "staff",
        "first_day": "day__gte",
        "last_day": "day__lte",
    }

    def get_queryset(self) -> QuerySet[Wish]:
        """Return the account's own wishes, and those in the wards that it manages."""
        return Wish.objects.filter(staff__in=visible_staff(self.user))

    @extend_schema(summary=_("Make a wish"), request=NewWishSerializer, responses={201: WishSerializer})
    @transaction.atomic
    def create(self, request: Request) -> Response:
        # One transaction, so that a refused star leaves no wish behind.
        data = read_input(NewWishSerializer, request.data)
        staff = get_object_or_404(visible_staff(self.user), pk=data["nurse"])
        wish = make_wish(staff, data["day"], data["code"], avoid=data["avoid"], by=self.user)
        star_wish(staff, wish.day, starred=data["starred"], by=self.user)
        return self.item_response(wish.pk, status.HTTP_201_CREATED)

    @extend_schema(summary=_("Withdraw the wish"))
    def destroy(self, request: Request, pk: str) -> Response:
        wish = self.get_object()
        withdraw_wish(wish.staff, wish.day, by=self.user)
        return Response(status=status.HTTP_204_NO_CONTENT)


class LeaveSerializer(serializers.Serializer[Any]):
    # One stored `Leave`. Its note is shown only to the managers of its ward.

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
        return leave.note if leave.kind.ward_id in self.context["managed_ward_ids"] else ""


class NewLeaveSerializer(StrictInput):
    # The body that asks for leave, or enters it.

    nurse = id_field()
    kind = text_field(_CODE_LENGTH, help_text="The code of one of the ward's kinds of absence.")
    first_day = StrictDateField()
    last_day = StrictDateField()
    note = text_field(NOTE_LENGTH, required=False, allow_blank=True)


class DecisionSerializer(StrictInput):
    # The body that approves or declines a request for leave.

    approve = serializers.BooleanField()
    answer = text_field(NOTE_LENGTH, required=False, allow_blank=True)


class LeaveQuery(DaysQuery):
    """The parameters of the list of leave, which can also be narrowed to one state."""

    state = serializers.ChoiceField(Leave.State.values, required=False)


@extend_schema_view(
    list=extend_schema(summary=_("Your leave, and that entered in the wards that you manage")),
    retrieve=extend_schema(summary=_("One stretch of leave")),
)
class Leaves(RetrieveModelMixin, Resource):
    # /leave/: list leave, ask for it or enter it, decide on it, and withdraw it.

    queryset = Leave.objects.none()
    serializer_class = LeaveSerializer
    query_class = LeaveQuery
    lookups_by_parameter = {
        "ward": "kind__ward__slug",
        "nurse": "nurse__staff",
        # These two cross, so that all leave is found that touches the range.
        "first_day": "last_day__gte",
        "last_day": "first_day__lte",
        "state": "state",
    }

    def get_queryset(self) -> QuerySet[Leave]:
        """Return the account's own leave, and the leave that was entered in the wards that it manages."""
        is_managed = Q(kind__ward__in=managed_wards(self.user))
        is_own = Q(nurse__user=self.user)
        return Leave.objects.filter(is_managed | is_own).select_related("kind__ward")

    def get_serializer_context(self) -> dict[str, Any]:
        """Tell the serializer whose notes it may show."""
        # Lazy, because the OpenAPI document is made from this view too, and without an account.
        return {"managed_ward_ids": SimpleLazyObject(self._managed_ward_ids)}

    def _managed_ward_ids(self) -> set[int]:
        return set(managed_wards(self.user).values_list("pk", flat=True))

    @extend_schema(
        summary=_("Ask for leave; or as a manager, enter it as approved"),
        request=NewLeaveSerializer,
        responses={201: LeaveSerializer},
    )
    def create(self, request: Request) -> Response:
        data = read_input(NewLeaveSerializer, request.data)
        staff = get_object_or_404(visible_staff(self.user), pk=data.pop("nurse"))
        kind = get_object_or_404(staff.ward.absence_kinds.all(), code=data.pop("kind"), retired=False)
        # What is left of the data are the days and the note.
        if is_manager(self.user, staff.ward):
            leave = enter_leave(staff, kind, **data, by=self.user)
        else:
            leave = ask_for_leave(staff, kind, **data, by=self.user)
        return self.item_response(leave.pk, status.HTTP_201_CREATED)

    @extend_schema(summary=_("Approve or decline a request"), request=DecisionSerializer)
    @action(["post"], detail=True)
    def decision(self, request: Request, pk: str) -> Response:
        leave = self.get_object()
        data = read_input(DecisionSerializer, request.data)
        decide_leave(leave, **data, by=self.user)
        return self.item_response(pk)

    @extend_schema(summary=_("Withdraw your request; or as a manager, approved leave"), request=None)
    @action(["post"], detail=True)
    def withdrawal(self, request: Request, pk: str) -> Response:
        leave = self.get_object()
        if leave.state == Leave.State.APPROVED and is_manager(self.user, leave.kind.ward):
            end_leave(leave, leave.kind.ward, by=self.user)
        else:
            withdraw_request(leave, by=self.user)
        return self.item_response(pk)
