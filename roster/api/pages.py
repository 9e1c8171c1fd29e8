"""The page that describes the API and tries it, and the page for an account's tokens."""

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
from wards.access import user_of


class TokenForm(forms.Form):
    name = forms.CharField(label=gettext_lazy("What it is for"), max_length=100)


@never_cache
@form_page
def tokens(request: HttpRequest) -> HttpResponse:
    user, form, made = user_of(request), TokenForm(posted_data(request, "make")), ""
    if (number := request.POST.get("revoke", "")).isdecimal():
        revoke_token(int(number), by=user)
        return redirect("tokens")
    if form.is_valid():
        with refusal_on(form):
            made = make_token(form.cleaned_data["name"], by=user)
    return render(
        request,
        "api/tokens.html",
        {"form": TokenForm() if made else form, "made": made, "tokens": user.api_tokens.all()},
    )


@require_safe
def browse(request: HttpRequest) -> HttpResponse:
    """Made from the OpenAPI document, so that the two cannot differ."""
    document = SchemaGenerator().get_schema(public=True)  # type: ignore[no-untyped-call]
    schemas = document["components"]["schemas"]

    def fields(part: dict[str, Any] | None) -> list[tuple[str, str, bool]]:
        reference = (part or {}).get("content", {}).get("application/json", {}).get("schema", {}).get("$ref", "")
        schema = schemas.get(reference.rpartition("/")[2], {})
        if results := schema.get("properties", {}).get("results"):
            schema = schemas[results["items"]["$ref"].rpartition("/")[2]]
        return [
            (name, each.get("format") or each.get("type", "object"), name in schema.get("required", ()))
            for name, each in schema.get("properties", {}).items()
        ]

    operations = [
        {
            "method": method.upper(),
            "address": address,
            "summary": operation["summary"],
            "query": [each for each in operation.get("parameters", ()) if each["in"] == "query"],
            "takes": fields(operation.get("requestBody")),
            "gives": fields(next(iter(operation["responses"].values()))),
        }
        for address, methods in document["paths"].items()
        for method, operation in methods.items()
    ]
    return render(request, "api/browse.html", {"operations": operations})


@extend_schema(exclude=True)
@api_view(["GET", "POST", "PUT", "PATCH", "DELETE"])
def unknown(request: Request, rest: str) -> Response:
    raise NotFound
