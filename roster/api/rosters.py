"""Rosters, runs and publishing."""

from typing import Any

from django.db.models import Max, Q, QuerySet
from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.exceptions import NotFound
from rest_framework.mixins import RetrieveModelMixin
from rest_framework.request import Request
from rest_framework.response import Response

from roster.api.base import MOST_ID, Day, Input, Resource, WardQuery, text_field, ward_field
from roster.models import Roster, Run
from roster.planning.problem.building import build_problem, check_cells
from roster.planning.publishing.shown_shifts import standing_shifts
from roster.planning.publishing.versions import REASON_LENGTH, publish
from roster.planning.runs.queueing import cancel_run, request_run, sweep_runs
from roster.planning.snapshot.contents import read_contents
from roster.planning.snapshot.period import Snapshot
from roster.planning.wording.misses import describe_miss
from roster.planning.wording.voice import Voice
from wards.access import is_director, managed_wards, require_manager, visible_wards
from wards.models import Ward
from wards.models.wards import MOST_RUN_SECONDS


class RosterSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    ward = serializers.CharField(source="ward.slug")
    first_day = serializers.DateField(source="start")
    last_day = serializers.DateField(source="period.end")
    version = serializers.IntegerField(allow_null=True, help_text="The latest that is published.")


class CellSerializer(serializers.Serializer[Any]):
    nurse_uuid = serializers.UUIDField(source="nurse_id")
    name = serializers.CharField(source="nurse.name")
    day = serializers.DateField()
    code = serializers.CharField()
    duty = serializers.CharField(help_text="charge, trainee or empty.")


class ShiftSerializer(CellSerializer):
    starts_at = serializers.DateTimeField()
    ends_at = serializers.DateTimeField()


class PublishedRosterSerializer(RosterSerializer):
    shifts = ShiftSerializer(many=True, help_text="As published, without those that leave has freed a nurse from.")


class DraftSerializer(serializers.Serializer[Any]):
    revision = serializers.IntegerField(help_text="Publishing needs it.")
    broken = serializers.ListField(child=serializers.CharField())
    shifts = CellSerializer(many=True)


class PublicationSerializer(Input):
    revision = serializers.IntegerField(min_value=0, max_value=MOST_ID)
    reason = text_field(REASON_LENGTH, required=False, allow_blank=True, help_text="Needed if the draft breaks a rule.")


class RosterQuery(WardQuery):
    since = Day(required=False, help_text="Only those that begin on that day or later.")


@extend_schema_view(list=extend_schema(summary=_("The rosters that you may see")))
class Rosters(Resource):
    queryset, serializer_class, query, lookup_value_regex = (
        Roster.objects.none(),
        RosterSerializer,
        RosterQuery,
        "[0-9]+",
    )
    filters = {"ward": "ward__slug", "since": "start__gte"}

    def get_queryset(self) -> QuerySet[Roster]:
        rosters = Roster.objects.filter(ward__in=visible_wards(self.user)).annotate(version=Max("versions__number"))
        return (
            rosters.filter(Q(version__isnull=False) | Q(ward__in=managed_wards(self.user)))
            .select_related("ward")
            .order_by("start", "ward")
        )

    @extend_schema(summary=_("A roster’s published shifts"), responses=PublishedRosterSerializer)
    def retrieve(self, request: Request, pk: str) -> Response:
        roster = self.get_object()
        roster.shifts = standing_shifts().filter(ward=roster.ward, day__range=(roster.start, roster.period.end))
        return Response(PublishedRosterSerializer(roster).data)

    @extend_schema(summary=_("The draft, with what it breaks"), responses=DraftSerializer)
    @action(["get"], detail=True)
    def draft(self, request: Request, pk: str) -> Response:
        roster = self.get_object()
        require_manager(self.user, roster.ward)
        if (draft := roster.current_draft()) is None:
            raise NotFound(_("There is no draft to publish."))
        snapshot = Snapshot(roster.ward, roster.period)
        problem = build_problem(snapshot)
        broken = [
            describe_miss(problem, miss, Voice(snapshot.team.names))
            for miss in check_cells(snapshot, problem, read_contents(draft.cells.all()).cells).broken
        ]
        shifts = (
            draft.cells.exclude(shift_type=None).select_related("nurse", "shift_type").order_by("day", "nurse__name")
        )
        return Response(DraftSerializer({"revision": roster.revision, "broken": broken, "shifts": shifts}).data)

    @extend_schema(summary=_("Publish the draft"), request=PublicationSerializer)
    @action(["post"], detail=True)
    def publication(self, request: Request, pk: str) -> Response:
        publish(self.get_object(), **self.valid(PublicationSerializer, request.data), by=self.user)
        return self.shown(pk)


class RunSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    ward = serializers.CharField(source="roster.ward.slug")
    roster = serializers.IntegerField(source="roster_id")
    state = serializers.ChoiceField(Run.State.values)
    percent = serializers.IntegerField()
    legal = serializers.BooleanField()
    offered = serializers.BooleanField(help_text="The records changed meanwhile, so its result is not the draft.")
    error = serializers.CharField(source="fault")
    requested_at = serializers.DateTimeField()


class NewRunSerializer(Input):
    ward = ward_field()
    day = Day(help_text="Any day of the roster.")
    seconds = serializers.FloatField(min_value=1, max_value=MOST_RUN_SECONDS, required=False)


class RunQuery(WardQuery):
    state = serializers.ChoiceField(Run.State.values, required=False)


@extend_schema_view(
    list=extend_schema(summary=_("The runs of the wards that you manage")), retrieve=extend_schema(summary=_("One run"))
)
class Runs(RetrieveModelMixin, Resource):
    queryset, serializer_class, query, lookup_value_regex = Run.objects.none(), RunSerializer, RunQuery, "[0-9]+"
    filters = {"ward": "roster__ward__slug", "state": "state"}

    def get_queryset(self) -> QuerySet[Run]:
        sweep_runs()
        wards = Ward.objects.all() if is_director(self.user) else managed_wards(self.user)
        return Run.objects.brief().plans().filter(roster__ward__in=wards).select_related("roster__ward")

    @extend_schema(summary=_("Queue a run"), request=NewRunSerializer, responses={201: RunSerializer})
    def create(self, request: Request) -> Response:
        data = self.valid(NewRunSerializer, request.data)
        ward = self.visible_ward(data["ward"])
        return self.shown(
            request_run(ward, ward.period_of(data["day"]), seconds=data.get("seconds"), by=self.user).pk, 201
        )

    @extend_schema(summary=_("Cancel a run"), request=None)
    @action(["post"], detail=True)
    def cancellation(self, request: Request, pk: str) -> Response:
        cancel_run(self.get_object(), by=self.user)
        return self.shown(pk)
