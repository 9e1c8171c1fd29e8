from hashlib import sha256
from typing import Any

from django.conf import settings
from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.cache import get_conditional_response
from django.utils.http import urlencode
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST, require_safe

from roster.accounts.links import site_address
from roster.feeds.actions import feed_of, reset_feed, set_feed_options, ward_feed_of
from roster.feeds.forms import OptionsForm
from roster.feeds.nurse import calendar_of
from roster.feeds.ward import calendar_of_ward
from roster.models import Feed, WardFeed
from roster.web.downloads import download_response
from roster.web.forms import form_page, posted_data
from roster.web.lookups import managed_ward
from wards.access import is_manager, places_of, user_of


@login_not_required
@require_safe
def feed(request: HttpRequest, token: str) -> HttpResponseBase:
    """Calendars cannot log in, so the address is the secret. It dies with her account, or when she leaves."""
    found = get_object_or_404(Feed.objects.select_related("nurse__user"), token=token, nurse__user__is_active=True)
    if not places_of(found.nurse):
        raise Http404
    return _served(request, calendar_of(found))


@login_not_required
@require_safe
def ward_feed(request: HttpRequest, token: str) -> HttpResponseBase:
    found = get_object_or_404(WardFeed, token=token)
    if not is_manager(found.user, found.ward):
        raise Http404
    return _served(request, calendar_of_ward(found.ward, found.user))


def _served(request: HttpRequest, body: bytes) -> HttpResponseBase:
    etag = f'"{sha256(body).hexdigest()}"'
    # No Last-Modified header: removing a shift changes the body, and leaves no later date in it.
    headers = {"ETag": etag, "Cache-Control": "private, no-cache", "X-Robots-Tag": "noindex"}
    response = HttpResponse(body, "text/calendar; charset=utf-8", headers=headers)
    return get_conditional_response(request, etag=etag, response=response) or response


def _links(request: HttpRequest, path: str, name: str) -> dict[str, Any]:
    address = site_address(request) + path
    webcal, outlook = "webcal:" + address.partition(":")[2], urlencode({"url": address, "name": name})
    return {
        "address": address,
        "webcal": webcal,
        "google": "https://calendar.google.com/calendar/r?" + urlencode({"cid": webcal}),
        "outlook": f"https://outlook.live.com/calendar/0/addfromweb?{outlook}",
        "work_outlook": f"https://outlook.office.com/calendar/0/addfromweb?{outlook}",
        "is_local": not settings.WARDROSTER_URL,
    }


@never_cache
@form_page
def subscribe(request: HttpRequest) -> HttpResponse:
    hers = feed_of(user_of(request))
    form = OptionsForm(posted_data(request), initial={name: getattr(hers, name) for name in OptionsForm.base_fields})
    if form.is_valid():
        set_feed_options(**form.cleaned_data, by=user_of(request))
        messages.success(request, _("Saved. Your calendar shows it when it next looks."))
        return redirect("my-calendar")
    links = _links(request, reverse("feed", args=[hers.token]), _("My shifts"))
    return render(request, "nurse/calendar.html", {"form": form, "has_left": not places_of(hers.nurse), **links})


@never_cache
@require_safe
def my_calendar_file(request: HttpRequest) -> HttpResponse:
    return download_response(calendar_of(feed_of(user_of(request))), "shifts.ics", "text/calendar")


@never_cache
@require_safe
def subscribe_to_ward(request: HttpRequest, slug: str) -> HttpResponse:
    ward = managed_ward(request, slug)
    path = reverse("ward-feed", args=[ward_feed_of(user_of(request), ward).token])
    return render(request, "setup/calendar.html", {"ward": ward, **_links(request, path, ward.name)})


@require_POST
def reset(request: HttpRequest, slug: str = "") -> HttpResponse:
    reset_feed(managed_ward(request, slug) if slug else None, by=user_of(request))
    messages.success(request, _("The old address no longer works. Subscribe again with the new one."))
    return redirect("ward-calendar", slug) if slug else redirect("my-calendar")
