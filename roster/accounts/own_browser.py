"""Which subscription to pushes is that of the browser that asks."""

from django.conf import settings
from django.http import HttpRequest, HttpResponse

from roster.models.outgoing import PushSubscription
from wards.models import User

# A cookie, since a subscription outlasts a session.
_COOKIE = "push_subscription"
# No browser keeps a cookie for longer.
_COOKIE_SECONDS = 400 * 24 * 60 * 60


def subscription_here(request: HttpRequest) -> PushSubscription | None:
    """Return the logged-in account's subscription in this browser, if it has one."""
    subscription_id = request.get_signed_cookie(_COOKIE, default=None)
    if subscription_id is None or not isinstance(request.user, User):
        return None
    return request.user.push_subscriptions.filter(pk=subscription_id).first()


def remember_subscription(response: HttpResponse, subscription: PushSubscription) -> None:
    """Have the browser say from now on that this subscription is its own."""
    response.set_signed_cookie(
        _COOKIE,
        str(subscription.pk),
        max_age=_COOKIE_SECONDS,
        secure=settings.SESSION_COOKIE_SECURE,
        httponly=True,
        samesite="Lax",
    )
