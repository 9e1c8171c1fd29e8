from collections.abc import Callable

from django.conf import settings
from django.contrib.auth import middleware
from django.http import HttpRequest, HttpResponseBase
from django.utils import translation
from django_htmx.http import HttpResponseClientRefresh

from roster.accounts.language import set_language
from wards.models import User


class LoginRequiredMiddleware(middleware.LoginRequiredMiddleware):
    """Every page needs a log-in unless it says otherwise."""

    def handle_no_permission(  # type: ignore[override]
        self, request: HttpRequest, view_func: Callable[..., HttpResponseBase]
    ) -> HttpResponseBase:
        # htmx would follow the redirect, and put the log-in page inside the page that it is updating.
        if request.headers.get("HX-Request"):
            return HttpResponseClientRefresh()
        return super().handle_no_permission(request, view_func)


def account_language(respond: Callable[[HttpRequest], HttpResponseBase]) -> Callable[[HttpRequest], HttpResponseBase]:
    """An account's language comes before the browser's. At first it is the browser's, so that her mail has one."""

    def with_language(request: HttpRequest) -> HttpResponseBase:
        if isinstance(user := request.user, User):
            if not user.language and "Accept-Language" in request.headers:
                set_language(translation.get_language_from_request(request), by=user)
            if user.language in dict(settings.LANGUAGES):
                translation.activate(user.language)
        return respond(request)

    return with_language
