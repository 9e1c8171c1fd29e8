"""Rosters: their published shifts, their drafts, and publishing."""

from typing import Any

from django.db.models import Max, Q, QuerySet
from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.exceptions import NotFound
from rest_framework.request import Request
from rest_framework.response import Response

from roster.api.base import (
    ID_PATTERN,
    LARGEST_INTEGER,
    Resource,
    StrictDateField,
    StrictInput,
    WardQuery,
    read_input,
    text_field,
)
from roster.models import Draft, Roster
from roster.planning.problem.building import build_problem, check_cells
from roster.planning.publishing.shown_shifts import standing_shifts
from roster.planning.publishing.versions import REASON_LENGTH, publish
from roster.planning.snapshot.contents import read_contents
from roster.planning.snapshot.period import Snapshot
from roster.planning.wording.misses import describe_miss
from roster.planning.wording.voice import Voice
from wards.access import managed_wards, require_manager, visible_wards


class RosterSerializer(serializers.Serializer[Any]):
    # One `Roster` without its shifts. `Rosters.get_queryset` adds the version.

    id = serializers.IntegerField()
    ward = serializers.CharField(source="ward.slug")
    first_day = serializers.DateField(source="start")
    last_day = serializers.DateField(source="period.end")
    version = serializers.IntegerField(allow_null=True, help_text="The latest that is published.")


class CellSerializer(serializers.Serializer[Any]):
    # One nurse's shift on one day. A draft's cell has no more than this.

    nurse_uuid = serializers.UUIDField(source="nurse_id")
    name = serializers.CharField(source="nurse.name")
    day = serializers.DateField()
    code = serializers.CharField()
    duty = serializers.CharField(help_text="charge, trainee or empty.")


class ShiftSerializer(CellSerializer):
    # A published cell, which also has its instants.

    starts_at = serializers.DateTimeField()
    ends_at = serializers.DateTimeField()


class PublishedRosterSerializer(RosterSerializer):
    # One `Roster` with its shifts, which `Rosters.retrieve` adds.

    shifts = ShiftSerializer(many=True, help_text="As published, without those that leave has freed a nurse from.")


class DraftSerializer(serializers.Serializer[Any]):
    # A roster's current draft, with its hard misses in words.

    revision = serializers.IntegerField(help_text="Publishing needs it.")
    broken = serializers.ListField(child=serializers.CharField())
    shifts = CellSerializer(many=True)


class PublicationSerializer(StrictInput):
    # The body that publishes a draft. Its revision shows that the caller has seen the draft as it is now.

    revision = serializers.IntegerField(min_value=0, max_value=LARGEST_INTEGER)
    reason = text_field(REASON_LENGTH, required=False, allow_blank=True, help_text="Needed if the draft breaks a rule.")


class RosterQuery(WardQuery):
    """The parameters of the list of rosters, which can leave out the earlier ones."""

    since = StrictDateField(required=False, help_text="Only those that begin on that day or later.")


@extend_schema_view(list=extend_schema(summary=_("The rosters that you may see")))
class Rosters(Resource):
    # /rosters/: list rosters, read one's published shifts or its draft, and publish the draft.

    queryset = Roster.objects.none()
    serializer_class = RosterSerializer
    query_class = RosterQuery
    lookup_value_regex = ID_PATTERN
    lookups_by_parameter = {"ward": "ward__slug", "since": "start__gte"}

    def get_queryset(self) -> QuerySet[Roster]:
        """Return the published rosters of the wards that the account may see, and every roster of those it manages."""
        rosters = Roster.objects.filter(ward__in=visible_wards(self.user)).annotate(version=Max("versions__number"))
        is_published = Q(version__isnull=False)
        is_managed = Q(ward__in=managed_wards(self.user))
        return rosters.filter(is_published | is_managed).select_related("ward").order_by("start", "ward")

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
        draft = roster.current_draft()
        if draft is None:
            raise NotFound(_("There is no draft to publish."))
        shifts = draft.cells.exclude(shift_type=None).select_related("nurse", "shift_type")
        answer = {
            "revision": roster.revision,
            "broken": _describe_hard_misses(roster, draft),
            "shifts": shifts.order_by("day", "nurse__name"),
        }
        return Response(DraftSerializer(answer).data)

    @extend_schema(summary=_("Publish the draft"), request=PublicationSerializer)
    @action(["post"], detail=True)
    def publication(self, request: Request, pk: str) -> Response:
        roster = self.get_object()
        data = read_input(PublicationSerializer, request.data)
        publish(roster, **data, by=self.user)
        return self.item_response(pk)


def _describe_hard_misses(roster: Roster, draft: Draft) -> list[str]:
    """Return a line for each hard miss of the roster's draft, by the ward's records as they are now."""
    snapshot = Snapshot(roster.ward, roster.period)
    problem = build_problem(snapshot)
    contents = read_contents(draft.cells.all())
    misses = check_cells(snapshot, problem, contents.cells).broken
    return [describe_miss(problem, miss, Voice(snapshot.team.names)) for miss in misses]
