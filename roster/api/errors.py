"""Answer every error in one shape: `{"error": {"code": ..., "message": ..., "details": ...}}`."""

import logging
from collections.abc import Mapping
from typing import Any

from django.core.exceptions import PermissionDenied, RequestDataTooBig
from django.http import Http404
from django.utils.translation import gettext as _
from rest_framework import exceptions, serializers, status
from rest_framework.response import Response

from roster.web.database_trouble import RETRY_SECONDS, trouble_behind
from wards.errors import RefusedError

# The word that an error's body has for each HTTP status.
CODES_BY_STATUS = {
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
    503: "unavailable",
}

logger = logging.getLogger(__name__)


class FaultSerializer(serializers.Serializer[Any]):
    # What went wrong: a code for programs, and words for people.

    code = serializers.ChoiceField(list(CODES_BY_STATUS.values()))
    message = serializers.CharField()
    details = serializers.DictField(
        child=serializers.ListField(child=serializers.CharField()), help_text="What is wrong with each field."
    )


class ErrorSerializer(serializers.Serializer[Any]):
    # The body of every error. It only describes that for the OpenAPI document, and `_error_response` writes it.

    error = FaultSerializer()


def exception_response(error: Exception, context: dict[str, Any]) -> Response:
    """Return the answer to any exception that a view raises. The settings name this as the framework's handler."""
    if isinstance(error, RefusedError):
        return _refusal_response(error)
    if isinstance(error, exceptions.ValidationError):
        return _invalid_input_response(error)
    if trouble := trouble_behind(error):
        return _error_response(
            status.HTTP_503_SERVICE_UNAVAILABLE, trouble.words, headers={"Retry-After": RETRY_SECONDS}
        )
    api_error = _as_api_exception(error)
    if api_error is None:
        logger.error("An API request failed.", exc_info=error)
        message = _("Something went wrong. The server’s log has the details.")
        return _error_response(status.HTTP_500_INTERNAL_SERVER_ERROR, message)
    return _error_response(api_error.status_code, str(api_error.detail), headers=_headers_for(api_error))


def _refusal_response(refusal: RefusedError) -> Response:
    """Return the answer to a well-formed request that an action has refused."""
    details = {}
    if refusal.field:
        details[refusal.field] = [str(refusal)]
    return _error_response(status.HTTP_409_CONFLICT, str(refusal), details)


def _invalid_input_response(error: exceptions.ValidationError) -> Response:
    """Return the answer to invalid input. Its message says all that its details do, in one line."""
    details = {}
    if isinstance(error.detail, dict):
        details = {str(name): _flat_messages(detail) for name, detail in error.detail.items()}
    sentences = []
    for name, messages in details.items():
        sentences += [f"{name}: {message}" for message in messages]
    return _error_response(status.HTTP_400_BAD_REQUEST, " ".join(sentences), details)


def _flat_messages(detail: object) -> list[str]:
    """Return every message in one field's errors, which the framework nests in lists and dicts."""
    if isinstance(detail, dict):
        return _flat_messages(list(detail.values()))
    if isinstance(detail, list):
        messages = []
        for part in detail:
            messages += _flat_messages(part)
        return messages
    return [str(detail)]


def _as_api_exception(error: Exception) -> exceptions.APIException | None:
    """Return the framework's own exception for the error, or None if the error is a fault of the server."""
    if isinstance(error, Http404):
        return exceptions.NotFound()
    if isinstance(error, PermissionDenied):
        return exceptions.PermissionDenied()
    # JSON that is nested too deeply ends in a RecursionError.
    if isinstance(error, RequestDataTooBig | RecursionError):
        return exceptions.ParseError()
    if isinstance(error, exceptions.APIException):
        return error
    return None


def _headers_for(error: exceptions.APIException) -> dict[str, str]:
    """Return the headers that tell the caller how to authenticate or how long to wait, where the error says so."""
    headers = {}
    if scheme := getattr(error, "auth_header", None):
        headers["WWW-Authenticate"] = str(scheme)
    if seconds := getattr(error, "wait", None):
        headers["Retry-After"] = str(seconds)
    return headers


def _error_response(
    status_code: int,
    message: str,
    details: Mapping[str, list[str]] | None = None,
    headers: dict[str, str] | None = None,
) -> Response:
    fault = {"code": CODES_BY_STATUS[status_code], "message": message, "details": details or {}}
    return Response({"error": fault}, status_code, headers=headers)
