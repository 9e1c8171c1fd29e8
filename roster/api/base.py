"""What the API's views share: input that is read strictly, and lists in pages."""

import re
from collections.abc import Mapping
from datetime import date
from typing import Any, cast

from django.utils.translation import gettext as _
from rest_framework import serializers, status
from rest_framework.exceptions import NotFound
from rest_framework.pagination import PageNumberPagination
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.viewsets import GenericViewSet

from wards.access import visible_wards
from wards.errors import RefusedError
from wards.models import User, Ward
from wards.periods import USABLE_YEARS

# Up to here, a program that reads JSON numbers as floats still has every whole number exactly.
LARGEST_INTEGER = 2**53
# What an id looks like in an address.
ID_PATTERN = "[0-9]+"
DATE_PATTERN = "[0-9]{4}-[0-9]{2}-[0-9]{2}"

_DEFAULT_PAGE_SIZE = 100
_LARGEST_PAGE_SIZE = 500
_SLUG_LENGTH = 50


def _json_types_of(field: object) -> tuple[type, ...]:
    """Return the types of the JSON values that a serializer's field takes."""
    if isinstance(field, serializers.BooleanField):
        return (bool,)
    if isinstance(field, serializers.IntegerField | serializers.FloatField):
        return (int, float)
    if isinstance(field, serializers.ListField):
        return (list,)
    return (str,)


def _has_right_type(field: Any, value: object) -> bool:
    """Return whether the value, and each item if it is a list, is of a JSON type that the field takes."""
    # Not `isinstance`, to which True is a number.
    if type(value) not in _json_types_of(field):
        return False
    if isinstance(value, list):
        return all(_has_right_type(field.child, item) for item in value)
    return True


class StrictInput(serializers.Serializer[Any]):
    # The base of every request's body. Left to itself, the framework would pass over an unknown key, and would read 5
    # as text and "5" as a number.

    def to_internal_value(self, data: Any) -> Any:
        """Refuse values of the wrong JSON type and unknown keys. Then read the body as the framework does."""
        # The framework itself refuses a body that is not an object.
        if isinstance(data, dict):
            self._require_right_types_and_keys(data)
        return super().to_internal_value(data)

    def _require_right_types_and_keys(self, body: dict[str, Any]) -> None:
        wrong_types = {}
        unknown_keys = {}
        for name, value in body.items():
            if name not in self.fields:
                unknown_keys[name] = [_("This key is unknown here.")]
            elif value is not None and not _has_right_type(self.fields[name], value):
                wrong_types[name] = [_("This is not of the right type.")]
        errors = wrong_types | unknown_keys
        if errors:
            raise serializers.ValidationError(errors)


class StrictDateField(serializers.DateField):
    """A date that is written exactly as YYYY-MM-DD, in a year that the application can use."""

    def to_internal_value(self, value: Any) -> date:
        """Return the date, and refuse the looser spellings that the framework would take."""
        if not re.fullmatch(DATE_PATTERN, str(value)):
            self.fail("invalid", format="YYYY-MM-DD")
        day = super().to_internal_value(value)
        require_usable_year(day)
        return day


def require_usable_year(day: date) -> None:
    """Refuse a day in a year that the application cannot plan for."""
    if day.year not in USABLE_YEARS:
        raise RefusedError(_("Check the year: it is %s.") % day.year)


def ward_field(*, required: bool = True) -> serializers.SlugField:
    """Return a field that names a ward by its slug."""
    return serializers.SlugField(
        max_length=_SLUG_LENGTH, trim_whitespace=False, help_text="The ward's short name.", required=required
    )


def text_field(max_length: int, **options: Any) -> serializers.CharField:
    """Return a field for text that is taken as it is sent, with any spaces around it."""
    return serializers.CharField(max_length=max_length, trim_whitespace=False, **options)


def id_field(*, required: bool = True) -> serializers.IntegerField:
    """Return a field for a record's id, which refuses a number that no record can have."""
    return serializers.IntegerField(min_value=1, max_value=LARGEST_INTEGER, required=required)


def read_input(serializer_class: type[serializers.Serializer[Any]], data: Any, *, partial: bool = False) -> Any:
    """Return the values that the serializer reads from the data, by name. Invalid data ends the request with 400.

    With `partial`, any field may be left out.
    """
    serializer = serializer_class(data=data, partial=partial)
    serializer.is_valid(raise_exception=True)
    return serializer.validated_data


class PageQuery(serializers.Serializer[Any]):
    """The parameters that every list takes in its address."""

    page = serializers.IntegerField(min_value=1, required=False)
    page_size = serializers.IntegerField(min_value=1, max_value=_LARGEST_PAGE_SIZE, required=False)


class WardQuery(PageQuery):
    """The parameters of a list that can be narrowed to one ward."""

    ward = ward_field(required=False)


class ListPagination(PageNumberPagination):
    """Numbered pages, whose size the caller may choose."""

    page_size = _DEFAULT_PAGE_SIZE
    page_size_query_param = "page_size"


class Resource(GenericViewSet[Any]):
    """Its list holds what the account may see, so anything else is not found."""

    # This is the base of every view. A subclass says in `get_queryset` what the account may see. Its `queryset` is
    # empty, and only tells the OpenAPI document which model it serves.

    pagination_class = ListPagination
    # Reads the parameters of the list.
    query_class: type[PageQuery] = PageQuery
    # For each parameter that filters the list: the ORM lookup that it filters with.
    lookups_by_parameter: Mapping[str, str] = {}

    @property
    def user(self) -> User:
        """The caller's account. The framework has turned an anonymous caller away already."""
        return cast(User, self.request.user)

    def visible_ward(self, slug: str) -> Ward:
        """Return the ward with that slug. One that the account may not see is not found."""
        ward = visible_wards(self.user).filter(slug=slug).first()
        if ward is None:
            raise NotFound
        return ward

    def list(self, request: Request) -> Response:
        # Answer with one page of the items that the parameters ask for.
        items = self.items_for(self._read_query())
        page = self.paginate_queryset(items)
        return self.get_paginated_response(self.get_serializer(page, many=True).data)

    def items_for(self, query: Mapping[str, Any]) -> Any:
        """Return all the items of the list for those valid parameters, as a queryset or as a sequence."""
        lookups = {}
        for name, value in query.items():
            if name in self.lookups_by_parameter:
                lookups[self.lookups_by_parameter[name]] = value
        return self.get_queryset().filter(**lookups)

    def _read_query(self) -> Any:
        """Return the list's valid parameters by name. Refuse one that is given twice, and pass over unknown ones."""
        parameters = self.request.query_params
        repeated = {}
        for name in self.query_class().get_fields():
            if len(parameters.getlist(str(name))) > 1:
                repeated[str(name)] = [_("Give it once.")]
        if repeated:
            raise serializers.ValidationError(repeated)
        return read_input(self.query_class, parameters.dict())

    def item_response(self, pk: object, status_code: int = status.HTTP_200_OK) -> Response:
        """Return an answer with that item as it is stored now, after an action has made or changed it."""
        item = self.get_queryset().get(pk=pk)
        return Response(self.get_serializer(item).data, status_code)
