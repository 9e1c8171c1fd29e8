"""Slow down the guessing of passwords, without letting anyone lock others out.

Failures count against one name from one address, so a ward behind a shared address is never locked out as a whole.
A browser in which that account has logged in before has a count of its own, which nobody else can use up.
"""

import secrets
from datetime import timedelta

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils import timezone
from django.utils.crypto import salted_hmac

from roster.models.credentials import LoginAttempt
from wards.text import fold_text

# How long a failure counts.
WINDOW = timedelta(minutes=15)
# Attempts at one name within the window. A source is a known browser, or else a network address.
_MOST_FROM_ONE_SOURCE = 5
_MOST_FROM_ALL_ADDRESSES = 50

_COOKIE_AGE = timedelta(days=400)
_HASH_DIGITS_IN_COOKIE_NAME = 12
_BROWSER_ID_BYTES = 16
# All that `LoginAttempt.source` can hold.
_SOURCE_LENGTH = 64


def _name_hash(username: str) -> str:
    """Return what is stored in place of a user name. It is the same for any letter case or spacing."""
    return salted_hmac("log-in name", fold_text(username), algorithm="sha256").hexdigest()


def _cookie_name(name_hash: str) -> str:
    """Return the name of the cookie that marks a known browser: one for each account, since wards share computers."""
    return f"known-{name_hash[:_HASH_DIGITS_IN_COOKIE_NAME]}"


def _attempt_of(request: HttpRequest, username: str) -> LoginAttempt:
    """Return an unsaved record of this request as an attempt to log in under that name."""
    name_hash = _name_hash(username)
    browser_id = request.get_signed_cookie(_cookie_name(name_hash), default=None, salt=name_hash, max_age=_COOKIE_AGE)
    if browser_id:
        return LoginAttempt(name_hash=name_hash, source=browser_id, is_known_browser=True)
    address = request.META.get("REMOTE_ADDR", "")[:_SOURCE_LENGTH]
    return LoginAttempt(name_hash=name_hash, source=address, is_known_browser=False)


def admit_attempt(request: HttpRequest, username: str) -> bool:
    """Count an attempt to log in, and return whether its password may be checked.

    It is counted before the password is checked, so that guesses sent all at once are counted too. An attempt that is
    turned away is taken off the count again, and so does not lengthen the wait.
    """
    attempt = _attempt_of(request, username)
    attempt.save()
    if _is_within_limits(attempt):
        return True
    attempt.delete()
    return False


def _is_within_limits(attempt: LoginAttempt) -> bool:
    """Return whether the recent attempts at this name, the stored one included, are few enough."""
    recent = LoginAttempt.objects.filter(name_hash=attempt.name_hash, at__gt=timezone.now() - WINDOW)
    if recent.filter(source=attempt.source).count() > _MOST_FROM_ONE_SOURCE:
        return False
    if attempt.is_known_browser:
        return True
    return recent.filter(is_known_browser=False).count() <= _MOST_FROM_ALL_ADDRESSES


def note_success(request: HttpRequest, response: HttpResponse, username: str) -> None:
    """Forget this source's failures at the name, and set the cookie that makes this browser a known one.

    It is called after a log-in, and also after an invitation's link has set a password.
    """
    attempt = _attempt_of(request, username)
    LoginAttempt.objects.filter(name_hash=attempt.name_hash, source=attempt.source).delete()
    browser_id = attempt.source if attempt.is_known_browser else secrets.token_hex(_BROWSER_ID_BYTES)
    response.set_signed_cookie(
        _cookie_name(attempt.name_hash),
        browser_id,
        salt=attempt.name_hash,
        max_age=_COOKIE_AGE,
        path=reverse("login"),
        secure=settings.SESSION_COOKIE_SECURE,
        httponly=True,
        samesite="Lax",
    )


def forget_old_attempts() -> None:
    """Delete the attempts that are too old to count."""
    LoginAttempt.objects.filter(at__lt=timezone.now() - WINDOW).delete()
