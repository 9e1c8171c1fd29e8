"""What every request passes through: the account's language, the need to log in, and the guard against doubles."""

from collections.abc import Callable

from django import db
from django.contrib.auth import middleware
from django.http import HttpRequest, HttpResponseBase
from django.urls import reverse
from django.utils import translation
from django_htmx.http import HttpResponseClientRefresh

from roster.accounts.language import adopt_browsers_language
from roster.web.database_trouble import try_again_page
from roster.web.sent_forms import carry_out_once, needs_guarding
from wards.languages import is_offered_language
from wards.models import User

_Responder = Callable[[HttpRequest], HttpResponseBase]


class LoginRequiredMiddleware(middleware.LoginRequiredMiddleware):
    """The guard that makes every page need a log-in, unless its view is marked `login_not_required`."""

    def handle_no_permission(  # type: ignore[override]
        self, request: HttpRequest, view_func: Callable[..., HttpResponseBase]
    ) -> HttpResponseBase:
        """Send the visitor to the log-in page; or if htmx made the request, have it reload the whole page."""
        # htmx would follow the redirect, and put the log-in page inside the page that it is updating.
        if request.headers.get("HX-Request"):
            return HttpResponseClientRefresh()
        return super().handle_no_permission(request, view_func)


class _DatabaseMiddleware:
    """Middleware that uses the database. If that is in trouble, here or in a view, it answers "try again"."""

    def __init__(self, respond: _Responder) -> None:
        self.respond = respond

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        try:
            return self.answer(request)
        except db.Error as error:
            page = try_again_page(request, error)
            if page is None:
                raise
            return page

    def answer(self, request: HttpRequest) -> HttpResponseBase:
        """Do this middleware's own work around `self.respond`."""
        raise NotImplementedError

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponseBase | None:
        """Answer in the view's place, if its error is the database's trouble."""
        return try_again_page(request, error)


class AccountLanguageMiddleware(_DatabaseMiddleware):
    """Answers in the account's language, which comes before the browser's."""

    def answer(self, request: HttpRequest) -> HttpResponseBase:
        """Switch to that language, and pass the request on."""
        # Finding the account asks the database, which the health check must not wait for.
        if request.path != reverse("health") and isinstance(request.user, User):
            if request.method == "POST":
                adopt_browsers_language(request, request.user)
            if is_offered_language(request.user.language):
                translation.activate(request.user.language)
        return self.respond(request)


class SentOnceMiddleware(_DatabaseMiddleware):
    """Carries each form out once, however often it is sent."""

    def answer(self, request: HttpRequest) -> HttpResponseBase:
        """Pass the request on, unless it is a form that has been carried out already."""
        if needs_guarding(request):
            return carry_out_once(request, self.respond)
        return self.respond(request)
