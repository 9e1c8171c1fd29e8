"""What the API's views share: input that is read strictly, and lists in pages."""

import re
from collections.abc import Mapping
from datetime import date
from typing import Any, cast

from django.utils.translation import gettext as _
from rest_framework import serializers
from rest_framework.exceptions import NotFound
from rest_framework.pagination import PageNumberPagination
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.viewsets import GenericViewSet

from wards.access import visible_wards
from wards.errors import RefusedError
from wards.models import User, Ward
from wards.periods import USABLE_YEARS

_MOST_ON_A_PAGE, MOST_ID = 500, 2**53
# What each kind of field takes in JSON. The framework would read 5 as text, and "5" as a number.
_JSON_TYPES: dict[type, tuple[type, ...]] = {
    serializers.BooleanField: (bool,),
    serializers.IntegerField: (int, float),
    serializers.FloatField: (int, float),
    serializers.ListField: (list,),
    serializers.Field: (str,),
}


def _has_its_type(field: Any, value: object) -> bool:
    is_right = type(value) in next(types for kind, types in _JSON_TYPES.items() if isinstance(field, kind))
    return is_right and (not isinstance(value, list) or all(_has_its_type(field.child, each) for each in value))


class Input(serializers.Serializer[Any]):
    def to_internal_value(self, data: Any) -> Any:
        given = data.items() if isinstance(data, dict) else ()
        wrong = {
            name: [_("This is not of the right type.")]
            for name, value in given
            if name in self.fields and value is not None and not _has_its_type(self.fields[name], value)
        }
        wrong |= {name: [_("This key is unknown here.")] for name, _value in given if name not in self.fields}
        if wrong:
            raise serializers.ValidationError(wrong)
        return super().to_internal_value(data)


class Day(serializers.DateField):
    def to_internal_value(self, value: Any) -> date:
        if not re.fullmatch(r"[0-9]{4}-[0-9]{2}-[0-9]{2}", str(value)):
            self.fail("invalid", format="YYYY-MM-DD")
        day = super().to_internal_value(value)
        require_near(day)
        return day


def require_near(day: date) -> None:
    if day.year not in USABLE_YEARS:
        raise RefusedError(_("Check the year: it is %s.") % day.year)


def ward_field(**options: Any) -> serializers.SlugField:
    return serializers.SlugField(max_length=50, trim_whitespace=False, help_text="The ward's short name.", **options)


def text_field(most: int, **options: Any) -> serializers.CharField:
    return serializers.CharField(max_length=most, trim_whitespace=False, **options)


def id_field(**options: Any) -> serializers.IntegerField:
    return serializers.IntegerField(min_value=1, max_value=MOST_ID, **options)


class PageQuery(serializers.Serializer[Any]):
    page = serializers.IntegerField(min_value=1, required=False)
    page_size = serializers.IntegerField(min_value=1, max_value=_MOST_ON_A_PAGE, required=False)


class WardQuery(PageQuery):
    ward = ward_field(required=False)


class Paging(PageNumberPagination):
    page_size, page_size_query_param = 100, "page_size"


class Resource(GenericViewSet[Any]):
    """Its list holds what the account may see, so anything else is not found."""

    pagination_class = Paging
    query: type[PageQuery] = PageQuery
    # By parameter: the lookup that it filters with.
    filters: Mapping[str, str] = {}

    @property
    def user(self) -> User:
        return cast(User, self.request.user)

    def asked(self) -> dict[str, Any]:
        given = self.request.query_params
        if repeated := [name for name in map(str, self.query().get_fields()) if len(given.getlist(name)) > 1]:
            raise serializers.ValidationError({name: [_("Give it once.")] for name in repeated})
        return self.valid(self.query, given.dict())

    def valid(self, kind: type[serializers.Serializer[Any]], data: Any, **options: Any) -> dict[str, Any]:
        serializer = kind(data=data, **options)
        serializer.is_valid(raise_exception=True)
        return dict(serializer.validated_data)

    def visible_ward(self, slug: str) -> Ward:
        if ward := visible_wards(self.user).filter(slug=slug).first():
            return ward
        raise NotFound

    def listed(self, asked: dict[str, Any]) -> Any:
        return self.get_queryset().filter(
            **{self.filters[name]: value for name, value in asked.items() if name in self.filters}
        )

    def list(self, request: Request) -> Response:
        page = self.paginate_queryset(self.listed(self.asked()))
        return self.get_paginated_response(self.get_serializer(page, many=True).data)

    def shown(self, key: object, status: int = 200) -> Response:
        return Response(self.get_serializer(self.get_queryset().get(pk=key)).data, status)
