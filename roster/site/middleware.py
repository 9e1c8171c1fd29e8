"""What every request passes through: the need to log in, and the account's language."""

from collections.abc import Callable

from django.contrib.auth import middleware
from django.http import HttpRequest, HttpResponseBase
from django.utils import translation
from django_htmx.http import HttpResponseClientRefresh

from roster.accounts.language import set_language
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


def account_language_middleware(respond: _Responder) -> _Responder:
    """Return middleware that answers in the account's language, which comes before the browser's."""

    def respond_in_account_language(request: HttpRequest) -> HttpResponseBase:
        if isinstance(request.user, User):
            _activate_account_language(request, request.user)
        return respond(request)

    return respond_in_account_language


def _activate_account_language(request: HttpRequest, user: User) -> None:
    """Switch to the account's language. An account that has none takes the browser's, so that its mail has one."""
    if not user.language and "Accept-Language" in request.headers:
        set_language(translation.get_language_from_request(request), by=user)
    if is_offered_language(user.language):
        translation.activate(user.language)
