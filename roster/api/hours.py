"""Hours for payroll, and who is on duty."""

import re
from datetime import UTC, datetime, timedelta
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers

from roster.api.base import Day, PageQuery, Resource, WardQuery, require_near, ward_field
from roster.hours.payroll import COLUMNS, Line, payroll
from roster.worked.days import days_around
from wards.access import visible_wards
from wards.models import ShiftType, StaffMember

_INSTANT = r"[0-9]{4}-[0-9]{2}-[0-9]{2}T[0-9]{2}:[0-9]{2}:[0-9]{2}(\.[0-9]+)?(Z|[+-][0-9]{2}:[0-9]{2})"


class HoursQuery(PageQuery):
    ward = ward_field()
    first_day = Day()
    last_day = Day()


class HoursSerializer(serializers.Serializer[Any]):
    number = serializers.CharField()
    name = serializers.CharField()
    adjustment_for = serializers.DateField(source="corrects", allow_null=True)
    minutes = serializers.SerializerMethodField(help_text="By the columns of the payroll export.")

    def get_minutes(self, line: Line) -> dict[str, int]:
        return {**dict.fromkeys(COLUMNS, 0), **line.minutes}


@extend_schema_view(list=extend_schema(summary=_("A ward’s hours for payroll")))
class Hours(Resource):
    serializer_class, query = HoursSerializer, HoursQuery

    def listed(self, asked: dict[str, Any]) -> Any:
        return payroll(self.visible_ward(asked["ward"]), asked["first_day"], asked["last_day"], by=self.user)


class Instant(serializers.DateTimeField):
    def to_internal_value(self, value: Any) -> datetime:
        try:
            instant = datetime.fromisoformat(value.upper()) if re.fullmatch(_INSTANT, value, re.IGNORECASE) else None
        except ValueError:
            instant = None
        if instant is None:
            self.fail("invalid", format="2027-03-01T08:00:00+08:00")
        require_near(instant.date())
        return instant


class OnDutyQuery(WardQuery):
    at = Instant(required=False, help_text="With its offset from UTC. By default, now.")


class OnDutySerializer(serializers.Serializer[Any]):
    ward = serializers.CharField(source="staff.ward.slug")
    nurse_uuid = serializers.UUIDField(source="staff.nurse_id")
    name = serializers.CharField(source="staff.nurse.name")
    code = serializers.CharField(allow_null=True, help_text="Null for overtime.")
    starts_at = serializers.DateTimeField(source="span.start")
    ends_at = serializers.DateTimeField(source="span.end")


@extend_schema_view(list=extend_schema(summary=_("Who is on duty at an instant, by the real times")))
class OnDuty(Resource):
    serializer_class, query = OnDutySerializer, OnDutyQuery

    def listed(self, asked: dict[str, Any]) -> Any:
        wards = visible_wards(self.user).filter(**({"slug": asked["ward"]} if "ward" in asked else {}))
        at, staff = asked.get("at") or timezone.now(), StaffMember.objects.filter(ward__in=wards)
        codes, members = (
            dict(ShiftType.objects.filter(ward__in=wards).values_list("pk", "code")),
            staff.select_related("ward", "nurse").in_bulk(),
        )
        day = at.astimezone(UTC).date()
        return [
            {
                "staff": members[key],
                "span": span,
                "code": codes.get(worked.shift_type or 0) if span in worked.on_shift else None,
            }
            for (key, _day), worked in sorted(days_around(staff, day - timedelta(1), day).items())
            for span in worked.work
            if span.start <= at < span.end
        ]
