"""Turn pushes on and off in a person's browser."""

from cryptography.hazmat.primitives.asymmetric import ec
from django.db import transaction
from django.utils.http import urlsafe_base64_decode, urlsafe_base64_encode
from django.utils.translation import gettext as _

from roster.models import audit
from roster.models.outgoing import ENDPOINT_LENGTH, PushSubscription
from roster.notices.push.services import is_allowed, service_of
from wards.errors import RefusedError
from wards.models import User

# Beyond this, an account's oldest subscription makes room. Most such are of browsers that are long gone.
MOST_SUBSCRIPTIONS = 10
# As RFC 8291 has them.
_POINT_BYTES = 65
_AUTH_SECRET_BYTES = 16


@transaction.atomic
def subscribe(endpoint: str, public_key: str, auth_secret: str, *, by: User) -> PushSubscription:
    """Send the account's pushes to that browser too. Doing so again changes nothing.

    A browser has one subscription, so any other account's in the same browser ends.
    """
    host = service_of(endpoint)
    if not host or len(endpoint) > ENDPOINT_LENGTH:
        raise RefusedError(_("This browser gave an address for notifications that cannot be used."))
    if not is_allowed(endpoint):
        raise RefusedError(_("This browser’s notifications go through %s, which the server does not allow.") % host)
    keys = _read_keys(public_key, auth_secret)
    PushSubscription.objects.filter(endpoint=endpoint).exclude(user=by).delete()
    subscription, is_new = PushSubscription.objects.update_or_create(endpoint=endpoint, defaults={"user": by, **keys})
    if is_new:
        audit("subscribe_to_pushes", by, None)
        newest = by.push_subscriptions.reverse()[:MOST_SUBSCRIPTIONS]
        by.push_subscriptions.exclude(pk__in=[kept.pk for kept in newest]).delete()
    return subscription


def _read_keys(public_key: str, auth_secret: str) -> dict[str, str]:
    """Return the keys as they are stored. Refuse any with which no push could be encrypted."""
    refusal = RefusedError(_("This browser gave keys for notifications that cannot be used."))
    try:
        point = urlsafe_base64_decode(public_key)
        secret = urlsafe_base64_decode(auth_secret)
        ec.EllipticCurvePublicKey.from_encoded_point(ec.SECP256R1(), point)
    except ValueError:
        raise refusal from None
    if len(point) != _POINT_BYTES or len(secret) != _AUTH_SECRET_BYTES:
        raise refusal
    return {"public_key": urlsafe_base64_encode(point), "auth_secret": urlsafe_base64_encode(secret)}


@transaction.atomic
def unsubscribe(subscription_id: int | None = None, *, by: User) -> None:
    """End that one of the account's subscriptions, or without an id all of them."""
    subscriptions = by.push_subscriptions.all()
    if subscription_id is not None:
        subscriptions = subscriptions.filter(pk=subscription_id)
    deleted_count, _counts_by_model = subscriptions.delete()
    if deleted_count:
        audit("unsubscribe_from_pushes", by, None)
