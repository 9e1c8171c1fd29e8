"""The pages that need no log-in."""

from typing import Any

from django.contrib.auth import views as auth_views
from django.contrib.auth.decorators import login_not_required
from django.db import DatabaseError
from django.http import HttpRequest, HttpResponse
from django.views.decorators.http import require_safe
from rest_framework.renderers import JSONRenderer
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from roster.models import Worker
from roster.site.first_administrator import needs_administrator


class LoginView(auth_views.LoginView):
    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(needs_administrator=needs_administrator(), **kwargs)


class HealthView(APIView):  # type: ignore[misc]
    authentication_classes = permission_classes = ()
    renderer_classes = [JSONRenderer]

    def get(self, request: Request) -> Response:
        try:
            health = {"database": True, "workers": Worker.objects.alive().count()}
        except DatabaseError:
            health = {"database": False, "workers": 0}
        return Response(health, status=200 if all(health.values()) else 503)


@login_not_required
@require_safe
def robots(request: HttpRequest) -> HttpResponse:
    # Google Calendar obeys this file, and would not fetch a feed that it forbids.
    return HttpResponse("User-agent: *\nAllow: /feeds/\nDisallow: /\n", "text/plain")
