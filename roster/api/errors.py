"""The one shape of every error."""

import logging
from collections.abc import Mapping
from typing import Any

from django.core.exceptions import PermissionDenied, RequestDataTooBig
from django.http import Http404
from django.utils.translation import gettext as _
from rest_framework import exceptions, serializers
from rest_framework.response import Response

from wards.errors import RefusedError

STATUSES = {
    400: "invalid",
    401: "unauthenticated",
    403: "forbidden",
    404: "not_found",
    405: "method_not_allowed",
    406: "not_acceptable",
    409: "refused",
    415: "unsupported_media_type",
    429: "throttled",
    500: "server_error",
}

logger = logging.getLogger(__name__)


class FaultSerializer(serializers.Serializer[Any]):
    code = serializers.ChoiceField(list(STATUSES.values()))
    message = serializers.CharField()
    details = serializers.DictField(
        child=serializers.ListField(child=serializers.CharField()), help_text="What is wrong with each field."
    )


class ErrorSerializer(serializers.Serializer[Any]):
    error = FaultSerializer()


def _error(
    status: int, message: str, details: Mapping[str, list[str]] | None = None, headers: dict[str, str] | None = None
) -> Response:
    return Response(
        {"error": {"code": STATUSES[status], "message": message, "details": details or {}}}, status, headers=headers
    )


def _lines(detail: Any) -> list[str]:
    parts = detail.values() if isinstance(detail, dict) else detail if isinstance(detail, list) else None
    return [str(detail)] if parts is None else [line for part in parts for line in _lines(part)]


def handle(error: Exception, context: dict[str, Any]) -> Response:
    if isinstance(error, RefusedError):
        return _error(409, str(error), {error.field: [str(error)]} if error.field else None)
    if isinstance(error, exceptions.ValidationError):
        details = (
            {str(name): _lines(each) for name, each in error.detail.items()} if isinstance(error.detail, dict) else {}
        )
        return _error(400, " ".join(f"{name}: {line}" for name, lines in details.items() for line in lines), details)
    for kind, ours in (
        (Http404, exceptions.NotFound),
        (PermissionDenied, exceptions.PermissionDenied),
        (RequestDataTooBig, exceptions.ParseError),
        (RecursionError, exceptions.ParseError),
    ):
        error = ours() if isinstance(error, kind) else error
    if not isinstance(error, exceptions.APIException):
        logger.error("An API request failed.", exc_info=error)
        return _error(500, _("Something went wrong. The server’s log has the details."))
    headers = {"WWW-Authenticate": getattr(error, "auth_header", ""), "Retry-After": getattr(error, "wait", "")}
    return _error(
        error.status_code, str(error.detail), headers={name: str(value) for name, value in headers.items() if value}
    )
