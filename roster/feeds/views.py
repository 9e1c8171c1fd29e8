from hashlib import sha256

from django.conf import settings
from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.cache import get_conditional_response
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST, require_safe

from roster.accounts.links import site_address
from roster.feeds.actions import feed_of, reset_feed
from roster.feeds.ical import calendar_of
from roster.models import Feed
from wards.access import user_of


@login_not_required
@require_safe
def feed(request: HttpRequest, token: str) -> HttpResponseBase:
    """Calendars cannot log in, so the address is the secret. It dies with the nurse's account."""
    body = calendar_of(get_object_or_404(Feed, token=token, nurse__user__is_active=True).nurse)
    etag = f'"{sha256(body).hexdigest()}"'
    # No Last-Modified header: removing a shift changes the body, and leaves no later date in it.
    headers = {"ETag": etag, "Cache-Control": "private, no-cache", "X-Robots-Tag": "noindex"}
    response = HttpResponse(body, "text/calendar; charset=utf-8", headers=headers)
    return get_conditional_response(request, etag=etag, response=response) or response


@never_cache
@require_safe
def subscribe(request: HttpRequest) -> HttpResponse:
    path = reverse("feed", args=[feed_of(user_of(request)).token])
    address = site_address(request) + path
    context = {
        "address": address,
        "webcal": "webcal:" + address.partition(":")[2],
        "is_local": not settings.WARDROSTER_URL,
    }
    return render(request, "nurse/calendar.html", context)


@require_POST
def reset(request: HttpRequest) -> HttpResponse:
    reset_feed(by=user_of(request))
    messages.success(request, _("The old address no longer works. Subscribe again with the new one."))
    return redirect("my-calendar")
