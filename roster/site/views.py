"""The pages that need no log-in, and the answers to requests that reach no view."""

import logging
from http import HTTPStatus
from typing import Any

from django.conf import settings
from django.contrib.auth import views as auth_views
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import AuthenticationForm
from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied, RequestDataTooBig, TooManyFieldsSent, TooManyFilesSent
from django.http import HttpRequest, HttpResponse, HttpResponseBadRequest, JsonResponse
from django.shortcuts import redirect
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views import defaults
from django.views.csrf import csrf_failure
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from roster.accounts.throttling import WINDOW, admit_attempt, note_success
from roster.models.runs import Queue
from roster.site.first_administrator import needs_administrator
from roster.site.health import check_health

logger = logging.getLogger(__name__)


class ThrottledLoginView(auth_views.LoginView):
    """The log-in page, which stops checking passwords for a while after too many wrong ones."""

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        """Tell the template, too, whether the first administrator is yet to be made."""
        return super().get_context_data(needs_administrator=needs_administrator(), **kwargs)

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        """Check the password if the attempt is admitted. Otherwise say how long to wait."""
        if admit_attempt(request, request.POST.get("username", "")):
            return super().post(request, *args, **kwargs)
        logger.warning("Too many failed log-ins for one account from %s.", request.META.get("REMOTE_ADDR"))
        # A form that held the posted data would check the password as it was shown.
        empty_form = self.get_form_class()(request)
        context = self.get_context_data(form=empty_form, minutes=WINDOW.seconds // 60)
        return self.render_to_response(context, status=HTTPStatus.TOO_MANY_REQUESTS)

    def form_valid(self, form: AuthenticationForm) -> HttpResponse:
        """Log the account in, and remember this browser as one that it has used."""
        response = super().form_valid(form)
        note_success(self.request, response, form.get_user().username)
        return response


def refuse_stale_form(request: HttpRequest, reason: str = "") -> HttpResponse:
    """Answer a form whose CSRF token is wrong. A second press of "Log in" is such a form, and simply leads on."""
    is_log_in = request.path == reverse("login")
    if is_log_in and request.user.is_authenticated and request.POST.get("username") == request.user.get_username():
        view = ThrottledLoginView()
        view.setup(request)
        return redirect(view.get_success_url())
    return csrf_failure(request, reason)


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    """Answer a request that Django refuses to read, with the limit that it has passed if that is why."""
    if isinstance(exception, TooManyFieldsSent):
        cause = _("The form has more fields than the limit of %s.") % settings.DATA_UPLOAD_MAX_NUMBER_FIELDS
    elif isinstance(exception, TooManyFilesSent):
        cause = _("The form has more files than the limit of %s.") % settings.DATA_UPLOAD_MAX_NUMBER_FILES
    elif isinstance(exception, RequestDataTooBig):
        cause = _("The body is larger than the limit of %(limit)s bytes.") % {
            "limit": settings.DATA_UPLOAD_MAX_MEMORY_SIZE
        }
    else:
        return defaults.bad_request(request, exception)
    # Without the request, which cannot be read.
    return HttpResponseBadRequest(render_to_string("too_large.html", {"cause": cause}))


@login_not_required
@never_cache
@require_safe
def health(request: HttpRequest) -> HttpResponse:
    """Tell a monitor whether the database can be used, and how many clusters solve. A 503 also gives its cause."""
    found = check_health()
    facts: dict[str, object] = {"database": found.trouble is None, "workers": found.served_queues.count(Queue.RUNS)}
    if found.cause:
        return JsonResponse(facts | {"cause": found.cause}, status=HTTPStatus.SERVICE_UNAVAILABLE)
    return JsonResponse(facts)


@login_not_required
def admin_login(request: HttpRequest) -> HttpResponse:
    """Send a visitor to our log-in page, since the one that Django's admin has would not be throttled.

    The admin also sends here whoever is logged in and is no administrator. They are refused.
    """
    if request.user.is_authenticated:
        raise PermissionDenied
    return redirect_to_login(reverse("admin:index"))


@login_not_required
@require_safe
def robots(request: HttpRequest) -> HttpResponse:
    """Ask crawlers to keep away from everything but the calendar feeds."""
    # Google Calendar obeys this file, and would not fetch a feed that it forbids.
    return HttpResponse("User-agent: *\nAllow: /feeds/\nDisallow: /\n", "text/plain")
