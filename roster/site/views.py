"""The pages that need no log-in."""

import logging
from typing import Any

from django import db
from django.contrib.auth import views as auth_views
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import AuthenticationForm
from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.urls import reverse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from roster.accounts.throttling import WINDOW, may_try, note_success
from roster.models import Worker
from roster.site.first_administrator import needs_administrator

logger = logging.getLogger(__name__)


class LoginView(auth_views.LoginView):
    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(needs_administrator=needs_administrator(), **kwargs)

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if may_try(request, request.POST.get("username", "")):
            return super().post(request, *args, **kwargs)
        logger.warning("Too many failed log-ins for one account from %s.", request.META.get("REMOTE_ADDR"))
        context = self.get_context_data(form=self.get_form_class()(request), minutes=WINDOW.seconds // 60)
        return self.render_to_response(context, status=429)

    def form_valid(self, form: AuthenticationForm) -> HttpResponse:
        note_success(self.request, response := super().form_valid(form), form.get_user().username)
        return response


@login_not_required
@never_cache
@require_safe
def health(request: HttpRequest) -> HttpResponse:
    try:
        state = {"database": True, "workers": Worker.objects.alive().count()}
    except db.Error:
        state = {"database": False, "workers": 0}
    return JsonResponse(state, status=200 if all(state.values()) else 503)


@login_not_required
def admin_login(request: HttpRequest) -> HttpResponse:
    """Django's admin has a log-in page of its own, which would not be throttled."""
    if request.user.is_authenticated:
        raise PermissionDenied
    return redirect_to_login(reverse("admin:index"))


@login_not_required
@require_safe
def robots(request: HttpRequest) -> HttpResponse:
    # Google Calendar obeys this file, and would not fetch a feed that it forbids.
    return HttpResponse("User-agent: *\nAllow: /feeds/\nDisallow: /\n", "text/plain")
