"""What the OpenAPI document says of every operation."""

from typing import Any

from drf_spectacular.extensions import OpenApiAuthenticationExtension
from drf_spectacular.openapi import AutoSchema

from roster.api.base import StrictInput
from roster.api.errors import CODES_BY_STATUS, ErrorSerializer

_STATUSES_OF_EVERY_OPERATION = (400, 401, 403, 404, 409, 429, 503)


class Schema(AutoSchema):
    """The description of one operation, with what drf-spectacular cannot tell from the view by itself."""

    def _get_response_bodies(self, direction: Any = "response") -> dict[str, Any]:
        """Return the operation's answers by status, followed by the errors that any operation can give."""
        bodies: dict[str, Any] = super()._get_response_bodies(direction)
        error_schema = self.resolve_serializer(ErrorSerializer(), direction).ref
        content = {"application/json": {"schema": error_schema}}
        errors = {
            str(status): {"description": CODES_BY_STATUS[status], "content": content}
            for status in _STATUSES_OF_EVERY_OPERATION
        }
        return bodies | errors

    def _map_basic_serializer(self, serializer: Any, direction: Any) -> dict[str, Any]:
        """Return a serializer's schema. That of a request's body says that unknown keys are refused."""
        schema: dict[str, Any] = super()._map_basic_serializer(serializer, direction)  # type: ignore[no-untyped-call]
        if isinstance(serializer, StrictInput):
            return schema | {"additionalProperties": False}
        return schema

    def get_override_parameters(self) -> list[Any]:
        """Return the serializer of a list's parameters. No other operation has one."""
        query_class = getattr(self.view, "query_class", None)
        is_list = getattr(self.view, "action", "") == "list"
        if query_class and is_list:
            return [query_class]
        return []


class TokenScheme(OpenApiAuthenticationExtension):  # type: ignore[no-untyped-call]
    """The description of the API's tokens. Defining this class is enough for drf-spectacular to find it."""

    target_class = "roster.api.tokens.TokenAuthentication"
    name = "token"

    def get_security_definition(self, auto_schema: AutoSchema) -> dict[str, str]:
        """Return the scheme of a token that is sent as `Authorization: Bearer ...`."""
        return {"type": "http", "scheme": "bearer"}
