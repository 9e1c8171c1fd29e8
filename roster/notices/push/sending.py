"""Hand the waiting pushes to their push services."""

import json
from datetime import timedelta
from email.utils import parseaddr
from http import HTTPStatus
from urllib.parse import urlsplit

from django.conf import settings
from django.urls import reverse
from django.utils import timezone, translation
from django.utils.translation import gettext_noop

from roster.models.outgoing import Push, PushSubscription
from roster.models.upkeep import PUSH_JOB, report_job
from roster.notices.push.keys import make_push_key
from roster.notices.push.services import is_allowed, service_of
from roster.notices.push.topics import Topic
from roster.notices.retrying import NotSentError, send_due
from wards.languages import language_of
from wards.models import User

# How long we try, and how long the service keeps a push for a phone that is off. The notice itself stays.
LIFETIME = timedelta(days=2)
_TIMEOUT_SECONDS = 10


def send_due_pushes() -> None:
    """Try once to send each push that is due."""
    send_due(Push, _hand_to_service)


def _hand_to_service(push: Push) -> None:
    """Post the push. Raise NotSentError unless it went, or is no longer wanted."""
    # These are slow to load, and only the mail worker needs them.
    from pywebpush import WebPushException, webpush
    from requests import RequestException, Session

    subscription = PushSubscription.objects.filter(pk=push.subscription_id, user__is_active=True).first()
    if subscription is None or push.queued_at < timezone.now() - LIFETIME:
        return
    host = service_of(subscription.endpoint)
    # The administrator's list may have changed since the browser subscribed.
    if not is_allowed(subscription.endpoint):
        raise NotSentError(gettext_noop("The push service is not in WARDROSTER_PUSH_HOSTS."), host)
    keys = {"p256dh": subscription.public_key, "auth": subscription.auth_secret}
    try:
        with Session() as session:
            # A redirect could lead to any host.
            session.max_redirects = 0
            webpush(
                {"endpoint": subscription.endpoint, "keys": keys},
                _content_of(Topic(push.topic), subscription.user),
                vapid_private_key=make_push_key().private,
                vapid_claims={"sub": _contact()},
                timeout=_TIMEOUT_SECONDS,
                ttl=int(LIFETIME.total_seconds()),
                # Otherwise a sleeping phone may not be woken for it.
                headers={"Urgency": "high"},
                requests_session=session,
            )
    except WebPushException as error:
        if error.status_code not in (HTTPStatus.NOT_FOUND, HTTPStatus.GONE):
            raise NotSentError(gettext_noop("The push service refuses."), f"{host}: {error.status_code}") from None
        # The browser has ended its subscription.
        subscription.delete()
    except RequestException as error:
        # Not the error's own words, which hold the subscription's whole address.
        detail = f"{host}: {type(error).__name__}"
        raise NotSentError(gettext_noop("The connection to the push service fails."), detail) from None
    else:
        report_job(PUSH_JOB)


def _content_of(topic: Topic, reader: User) -> str:
    """Return the JSON that the service worker shows."""
    with translation.override(language_of(reader)):
        line = topic.line
    return json.dumps({"topic": topic, "text": line, "address": reverse("notices")})


def _contact() -> str:
    """Return whom a push service can turn to about this sender, as RFC 8292 asks."""
    _name, sender = parseaddr(settings.DEFAULT_FROM_EMAIL)
    host = urlsplit(settings.WARDROSTER_URL).hostname or ""
    # py-vapid takes no port, and no host without a dot but this one.
    if "." in host:
        return f"https://{host}"
    _user, _at, domain = sender.rpartition("@")
    return f"mailto:{sender}" if "." in domain else "https://localhost"
