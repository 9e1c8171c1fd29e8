"""The page that describes the API and tries it, and the page for an account's tokens."""

from dataclasses import dataclass
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext_lazy
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.utils import extend_schema
from rest_framework.decorators import api_view
from rest_framework.exceptions import NotFound
from rest_framework.request import Request
from rest_framework.response import Response

from roster.api.tokens import make_token, revoke_token
from roster.web.forms import form_page, posted_data, refusal_on
from roster.web.lookups import read_id
from wards.access import user_of
from wards.names import NameCheckingForm


class TokenForm(NameCheckingForm, forms.Form):
    """The name of a new token, by which its owner tells it from their others."""

    name = forms.CharField(label=gettext_lazy("What it is for"), max_length=100)


@dataclass(frozen=True)
class BodyField:
    """One field in the JSON that an operation takes or gives."""

    name: str
    # Its format if it has one, such as "date", and otherwise its JSON type.
    type_name: str
    is_required: bool


@dataclass(frozen=True)
class QueryParameter:
    """One parameter that an operation takes after the question mark of its address."""

    name: str
    is_required: bool


@dataclass(frozen=True)
class ApiOperation:
    """One method at one address, as the page describes it."""

    method: str
    address: str
    summary: str
    query: list[QueryParameter]
    takes: list[BodyField]
    gives: list[BodyField]


@never_cache
@form_page
def tokens(request: HttpRequest) -> HttpResponse:
    """List the account's tokens, and make or revoke one. A new token is shown this once, so there is no redirect."""
    user = user_of(request)
    if id_to_revoke := request.POST.get("revoke"):
        revoke_token(read_id(id_to_revoke), by=user)
        return redirect("tokens")
    form = TokenForm(posted_data(request, "make"))
    new_token = ""
    if form.is_valid():
        with refusal_on(form):
            new_token = make_token(form.cleaned_data["name"], by=user)
    context = {
        "form": TokenForm() if new_token else form,
        "new_token": new_token,
        "tokens": user.api_tokens.all(),
    }
    return render(request, "api/tokens.html", context)


@require_safe
def browse(request: HttpRequest) -> HttpResponse:
    """Show every operation of the API. The page is made from the OpenAPI document, so that the two cannot differ."""
    document = SchemaGenerator().get_schema(public=True)  # type: ignore[no-untyped-call]
    schemas = document["components"]["schemas"]
    operations = []
    for address, operations_by_method in document["paths"].items():
        for method, operation in operations_by_method.items():
            # The answer to a success comes before the errors.
            success = next(iter(operation["responses"].values()))
            description = ApiOperation(
                method=method.upper(),
                address=address,
                summary=operation["summary"],
                query=_query_parameters(operation),
                takes=_body_fields(operation.get("requestBody", {}), schemas),
                gives=_body_fields(success, schemas),
            )
            operations.append(description)
    return render(request, "api/browse.html", {"operations": operations})


def _query_parameters(operation: dict[str, Any]) -> list[QueryParameter]:
    """Return the parameters of an operation of the OpenAPI document, without those that are part of its path."""
    return [
        QueryParameter(parameter["name"], is_required=parameter.get("required", False))
        for parameter in operation.get("parameters", ())
        if parameter["in"] == "query"
    ]


def _body_fields(body: dict[str, Any], schemas: dict[str, Any]) -> list[BodyField]:
    """Return the fields of a request or an answer of the OpenAPI document. For a list, return those of one item."""
    json_content = body.get("content", {}).get("application/json", {})
    schema = _referenced_schema(json_content.get("schema", {}), schemas)
    if results := schema.get("properties", {}).get("results"):
        schema = _referenced_schema(results["items"], schemas)
    required_names = schema.get("required", ())
    fields = []
    for name, field in schema.get("properties", {}).items():
        type_name = field.get("format") or field.get("type", "object")
        fields.append(BodyField(name, type_name, is_required=name in required_names))
    return fields


def _referenced_schema(reference: dict[str, str], schemas: dict[str, Any]) -> Any:
    """Return the schema that `{"$ref": "#/components/schemas/Name"}` points to, or without a reference an empty one."""
    name = reference.get("$ref", "").removeprefix("#/components/schemas/")
    return schemas.get(name, {})


@extend_schema(exclude=True)
@api_view(["GET", "POST", "PUT", "PATCH", "DELETE"])
def unknown(request: Request, rest: str) -> Response:
    # Answer an address that the API does not have with its own kind of error, and not with an HTML page.
    raise NotFound
