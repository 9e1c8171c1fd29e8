"""Runs of the solver: queue one, follow it, and cancel it."""

from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.mixins import RetrieveModelMixin
from rest_framework.request import Request
from rest_framework.response import Response

from roster.api.base import ID_PATTERN, Resource, StrictDateField, StrictInput, WardQuery, read_input, ward_field
from roster.models.runs import Run
from roster.planning.runs.queueing import cancel_run, request_run
from wards.access import is_director, managed_wards
from wards.models import Ward
from wards.models.wards import MOST_RUN_SECONDS


class RunSerializer(serializers.Serializer[Any]):
    # One `Run` and how far it has come, without its result.

    id = serializers.IntegerField()
    ward = serializers.CharField(source="roster.ward.slug")
    roster = serializers.IntegerField(source="roster_id")
    state = serializers.ChoiceField(Run.State.values)
    percent = serializers.IntegerField()
    legal = serializers.BooleanField()
    offered = serializers.BooleanField(help_text="The records changed meanwhile, so its result is not the draft.")
    error = serializers.CharField(source="error_text")
    requested_at = serializers.DateTimeField()


class NewRunSerializer(StrictInput):
    # The body that queues a run for one period of one ward.

    ward = ward_field()
    day = StrictDateField(help_text="Any day of the roster.")
    seconds = serializers.FloatField(min_value=1, max_value=MOST_RUN_SECONDS, required=False)


class RunQuery(WardQuery):
    """The parameters of the list of runs, which can also be narrowed to one state."""

    state = serializers.ChoiceField(Run.State.values, required=False)


@extend_schema_view(
    list=extend_schema(summary=_("The runs of the wards that you manage")),
    retrieve=extend_schema(summary=_("One run")),
)
class Runs(RetrieveModelMixin, Resource):
    # /runs/: the runs that plan a roster. Repairs and other runs are not listed.

    queryset = Run.objects.none()
    serializer_class = RunSerializer
    query_class = RunQuery
    lookup_value_regex = ID_PATTERN
    lookups_by_parameter = {"ward": "roster__ward__slug", "state": "state"}

    def get_queryset(self) -> QuerySet[Run]:
        """Return the runs of the wards that the account manages, or for a director those of every ward."""
        wards = Ward.objects.all() if is_director(self.user) else managed_wards(self.user)
        return Run.objects.without_large_fields().plans().filter(roster__ward__in=wards).select_related("roster__ward")

    @extend_schema(summary=_("Queue a run"), request=NewRunSerializer, responses={201: RunSerializer})
    def create(self, request: Request) -> Response:
        data = read_input(NewRunSerializer, request.data)
        ward = self.visible_ward(data["ward"])
        run = request_run(ward, ward.period_of(data["day"]), seconds=data.get("seconds"), by=self.user)
        return self.item_response(run.pk, status.HTTP_201_CREATED)

    @extend_schema(summary=_("Cancel a run"), request=None)
    @action(["post"], detail=True)
    def cancellation(self, request: Request, pk: str) -> Response:
        cancel_run(self.get_object(), by=self.user)
        return self.item_response(pk)
