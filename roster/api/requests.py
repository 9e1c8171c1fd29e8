"""What nurses ask for: wishes and leave."""

from copy import copy
from datetime import time
from functools import cached_property
from typing import Any
from uuid import UUID

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils.functional import SimpleLazyObject
from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.exceptions import ParseError, PermissionDenied, UnsupportedMediaType
from rest_framework.generics import get_object_or_404
from rest_framework.mixins import RetrieveModelMixin
from rest_framework.request import Request
from rest_framework.response import Response

from roster.absences.cancellations import ask_to_cancel, decide_cancellation
from roster.absences.entries import USUAL_TIMES, DutyTimes
from roster.absences.leave import change_leave, end_leave, enter_leave, prepare_entry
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
from roster.days.leave_value import counted_minutes, days_with, total_minutes
from roster.models.leave import Leave
from roster.models.wishes import Wish
from roster.wishes.actions import make_wish, star_wish, withdraw_wish
from solver.vocabulary import OFF
from wards.access import is_manager, managed_wards, require_manager
from wards.fields import MOST_HOURS, NOTE_LENGTH

# Of the code of a shift, or of a kind of leave.
_CODE_LENGTH = 16
_CLOCK_PATTERN = r"^([01][0-9]|2[0-3]):[0-5][0-9](:00)?$"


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
    minutes = serializers.SerializerMethodField(help_text="What it counts for, or would if it were approved now.")
    start = serializers.TimeField(source="duty_start", allow_null=True, help_text="A duty's, on the ward's clock.")
    end = serializers.TimeField(source="duty_end", allow_null=True)
    within_shift = serializers.BooleanField(source="is_within_shift")
    starts_at = serializers.DateTimeField(allow_null=True, help_text="If it is set, work before then stands.")
    cancel_asked_at = serializers.DateTimeField(allow_null=True, help_text="Set while a request to cancel it waits.")

    @cached_property
    def _approved_minutes(self) -> dict[UUID, int]:
        """The minutes of all the approved leave that is being written, which are read together."""
        written: Any = self.parent.instance if self.parent else [self.instance]
        return total_minutes(list(written))

    def get_minutes(self, leave: Leave) -> int:
        """Leave that is declined or withdrawn counts for nothing."""
        if leave.state == Leave.State.ASKED:
            valued = copy(leave)
            prepare_entry(valued)
            return sum(counted_minutes(valued, days_with(valued)).values())
        return self._approved_minutes.get(leave.pk, 0)

    def get_note(self, leave: Leave) -> str:
        """A manager's note is private from the nurse too."""
        return leave.note if leave.kind.ward_id in self.context["managed_ward_ids"] else ""


def _minutes_field() -> serializers.IntegerField:
    help_text = "What it counts for in all, in place of the rule's figure. Only a manager may give it."
    return serializers.IntegerField(required=False, min_value=0, max_value=60 * MOST_HOURS, help_text=help_text)


def _clock_field() -> serializers.RegexField:
    return serializers.RegexField(
        _CLOCK_PATTERN, required=False, help_text="A duty's, as 14:00. By default its kind's."
    )


class LeaveChangeSerializer(StrictInput):
    # The body that changes approved leave. What it leaves out stays as it is.
    kind = text_field(_CODE_LENGTH, help_text="The code of one of the ward's kinds of absence.")
    first_day = StrictDateField()
    last_day = StrictDateField()
    note = text_field(NOTE_LENGTH, required=False, allow_blank=True)
    start = _clock_field()
    end = _clock_field()
    within_shift = serializers.BooleanField(required=False, help_text="Whether a duty lies within a shift.")
    minutes = _minutes_field()
    is_correction = serializers.BooleanField(required=False, help_text="Needed to change closed days.")


class NewLeaveSerializer(LeaveChangeSerializer):
    # The body that asks for leave, or enters it.
    nurse = id_field()


def _take_times(data: dict[str, Any], unchanged: DutyTimes = USUAL_TIMES) -> DutyTimes:
    """Take a duty's times out of a body. Those that it leaves out are the `unchanged` ones."""
    return DutyTimes(
        start=time.fromisoformat(data.pop("start")) if "start" in data else unchanged.start,
        end=time.fromisoformat(data.pop("end")) if "end" in data else unchanged.end,
        is_within_shift=data.pop("within_shift", unchanged.is_within_shift),
    )


class WithdrawalSerializer(serializers.Serializer[Any]):
    # It only describes the body, since a released program may send any.

    is_correction = serializers.BooleanField(required=False, help_text="Needed to change closed days.")


def _says_correction(request: Request) -> bool:
    """Return whether a withdrawal's body has `is_correction`. Any other body is ignored, even one that is no JSON."""
    try:
        body = request.data
    except (ParseError, UnsupportedMediaType):
        return False
    return isinstance(body, dict) and body.get("is_correction") is True


class CancellationDecisionSerializer(StrictInput):
    # The body that grants or declines a request to cancel leave.
    approve = serializers.BooleanField()
    answer = text_field(NOTE_LENGTH, required=False, allow_blank=True)


class DecisionSerializer(CancellationDecisionSerializer):
    # The body that approves or declines a request for leave.
    minutes = _minutes_field()


class LeaveQuery(DaysQuery):
    """The parameters of the list of leave, which can also be narrowed to one state."""

    state = serializers.ChoiceField(Leave.State.values, required=False)


@extend_schema_view(
    list=extend_schema(summary=_("Your leave, and that entered in the wards that you manage")),
    retrieve=extend_schema(summary=_("One stretch of leave")),
)
class Leaves(RetrieveModelMixin, Resource):
    # /leave/: list leave and duties, ask for them or enter them, decide on them, change and withdraw them.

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
        times = _take_times(data)
        if is_manager(self.user, staff.ward):
            leave = enter_leave(staff, kind, **data, times=times, by=self.user)
        elif "minutes" in data or data.pop("is_correction", False):
            raise PermissionDenied
        else:
            leave = ask_for_leave(staff, kind, **data, times=times, by=self.user)
        return self.item_response(leave.pk, status.HTTP_201_CREATED)

    @extend_schema(summary=_("Change approved leave"), request=LeaveChangeSerializer)
    def partial_update(self, request: Request, pk: str) -> Response:
        leave = self.get_object()
        require_manager(self.user, leave.kind.ward)
        data = read_input(LeaveChangeSerializer, request.data, partial=True)
        kind = leave.kind
        code = data.pop("kind", kind.code)
        if code != kind.code:
            kind = get_object_or_404(kind.ward.absence_kinds.all(), code=code, retired=False)
        own_times = DutyTimes(leave.duty_start, leave.duty_end, leave.is_within_shift)
        times = _take_times(data, own_times if kind == leave.kind else USUAL_TIMES)
        unchanged = {"first_day": leave.first_day, "last_day": leave.last_day, "note": leave.note}
        change_leave(leave, kind, **unchanged | data, times=times, by=self.user)
        return self.item_response(pk)

    @extend_schema(summary=_("Ask to cancel your approved leave"), request=None)
    @action(["post"], detail=True)
    def cancellation(self, request: Request, pk: str) -> Response:
        ask_to_cancel(self.get_object(), by=self.user)
        return self.item_response(pk)

    @extend_schema(summary=_("Grant or decline a request to cancel"), request=CancellationDecisionSerializer)
    @action(["post"], detail=True, url_path="cancellation/decision")
    def cancellation_decision(self, request: Request, pk: str) -> Response:
        leave = self.get_object()
        require_manager(self.user, leave.kind.ward)
        decide_cancellation(leave, **read_input(CancellationDecisionSerializer, request.data), by=self.user)
        return self.item_response(pk)

    @extend_schema(summary=_("Approve or decline a request"), request=DecisionSerializer)
    @action(["post"], detail=True)
    def decision(self, request: Request, pk: str) -> Response:
        leave = self.get_object()
        data = read_input(DecisionSerializer, request.data)
        decide_leave(leave, **data, by=self.user)
        return self.item_response(pk)

    @extend_schema(summary=_("Withdraw your request; or as a manager, approved leave"), request=WithdrawalSerializer)
    @action(["post"], detail=True)
    def withdrawal(self, request: Request, pk: str) -> Response:
        leave = self.get_object()
        if leave.state == Leave.State.APPROVED and is_manager(self.user, leave.kind.ward):
            end_leave(leave, leave.kind.ward, is_correction=_says_correction(request), by=self.user)
        else:
            withdraw_request(leave, by=self.user)
        return self.item_response(pk)
