"""Slow down the guessing of passwords, without letting anyone lock others out.

Failures count against one name from one address, so a ward behind a shared address is never locked out as a whole.
A browser in which that account has logged in before has a count of its own, which nobody else can use up.
"""

import secrets
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils import timezone
from django.utils.crypto import salted_hmac

from roster.models.credentials import LoginAttempt
from wards.text import folded

WINDOW = timedelta(minutes=15)
_FROM_ONE_SOURCE, _FROM_ALL_ADDRESSES = 5, 50
_COOKIE_AGE = timedelta(days=400)


def _name_hash(username: str) -> str:
    return salted_hmac("log-in name", folded(username), algorithm="sha256").hexdigest()


def _cookie_name(name_hash: str) -> str:
    """One for each account, since a ward's computer has many users."""
    return f"known-{name_hash[:12]}"


def _attempt_of(request: HttpRequest, username: str) -> LoginAttempt:
    name_hash = _name_hash(username)
    browser = request.get_signed_cookie(_cookie_name(name_hash), None, salt=name_hash, max_age=_COOKIE_AGE)
    return LoginAttempt(
        name_hash=name_hash, source=browser or request.META.get("REMOTE_ADDR", "")[:64], is_known_browser=bool(browser)
    )


def may_try(request: HttpRequest, username: str) -> bool:
    """It is counted before the password is checked, so that guesses sent all at once are counted too."""
    attempt = _attempt_of(request, username)
    attempt.save()
    lately = LoginAttempt.objects.filter(name_hash=attempt.name_hash, at__gt=timezone.now() - WINDOW)
    is_allowed = lately.filter(source=attempt.source).count() <= _FROM_ONE_SOURCE
    is_allowed &= attempt.is_known_browser or lately.filter(is_known_browser=False).count() <= _FROM_ALL_ADDRESSES
    if not is_allowed:
        attempt.delete()
    return is_allowed


def note_success(request: HttpRequest, response: HttpResponse, username: str) -> None:
    """Also after a one-time link, which makes this browser a known one."""
    attempt = _attempt_of(request, username)
    LoginAttempt.objects.filter(name_hash=attempt.name_hash, source=attempt.source).delete()
    browser = attempt.source if attempt.is_known_browser else secrets.token_hex(16)
    options: dict[str, Any] = {
        "path": reverse("login"),
        "secure": settings.SESSION_COOKIE_SECURE,
        "httponly": True,
        "samesite": "Lax",
    }
    response.set_signed_cookie(
        _cookie_name(attempt.name_hash), browser, attempt.name_hash, max_age=_COOKIE_AGE, **options
    )


def forget_old_attempts() -> None:
    LoginAttempt.objects.filter(at__lt=timezone.now() - WINDOW).delete()
