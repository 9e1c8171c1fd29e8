"""Serve the feeds to calendars, and show people how to subscribe."""

from hashlib import sha256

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
from roster.feeds.forms import FeedOptionsForm
from roster.feeds.nurse import calendar_of
from roster.feeds.ward import calendar_of_ward
from roster.models.feeds import Feed, WardFeed
from roster.web.downloads import download_response
from roster.web.forms import form_page, posted_data
from roster.web.lookups import managed_ward
from wards.access import current_staff_members_of, is_manager, user_of


@login_not_required
@require_safe
def nurse_feed(request: HttpRequest, token: str) -> HttpResponseBase:
    """Serve a nurse's feed to a calendar.

    Calendars cannot log in, so the address is the secret. It dies with the nurse's account, or when the nurse leaves.
    """
    feed = get_object_or_404(Feed.objects.select_related("nurse__user"), token=token, nurse__user__is_active=True)
    if not current_staff_members_of(feed.nurse):
        raise Http404
    return _calendar_response(request, calendar_of(feed))


@login_not_required
@require_safe
def ward_feed(request: HttpRequest, token: str) -> HttpResponseBase:
    """Serve a ward's feed to a calendar, for as long as the address's owner manages that ward."""
    feed = get_object_or_404(WardFeed, token=token)
    if not is_manager(feed.user, feed.ward):
        raise Http404
    return _calendar_response(request, calendar_of_ward(feed.ward, feed.user))


def _calendar_response(request: HttpRequest, body: bytes) -> HttpResponseBase:
    """Return the body with its hash as the ETag, or "not modified" to a calendar that has this body already."""
    etag = f'"{sha256(body).hexdigest()}"'
    # No Last-Modified header: removing a shift changes the body, and leaves no later date in it.
    headers = {"ETag": etag, "Cache-Control": "private, no-cache", "X-Robots-Tag": "noindex"}
    response = HttpResponse(body, "text/calendar; charset=utf-8", headers=headers)
    return get_conditional_response(request, etag=etag, response=response) or response


@never_cache
@form_page
def subscribe_to_own_shifts(request: HttpRequest) -> HttpResponse:
    """Show a nurse the links to their feed, and let them set its options."""
    user = user_of(request)
    feed = feed_of(user)
    stored_options = {name: getattr(feed, name) for name in FeedOptionsForm.base_fields}
    form = FeedOptionsForm(posted_data(request), initial=stored_options)
    if form.is_valid():
        set_feed_options(**form.cleaned_data, by=user)
        messages.success(request, _("Saved. Your calendar shows it when it next looks."))
        return redirect("my-calendar")
    links = _subscription_context(request, reverse("feed", args=[feed.token]), _("My shifts")) if feed.pk else {}
    return render(
        request, "nurse/calendar.html", {"form": form, "has_left": not current_staff_members_of(feed.nurse), **links}
    )


@never_cache
@require_safe
def my_calendar_file(request: HttpRequest) -> HttpResponse:
    """Give a nurse their calendar as a file. Unlike the feed, this still works after the nurse has left."""
    feed = feed_of(user_of(request))
    return download_response(calendar_of(feed), "shifts.ics", "text/calendar")


@never_cache
@require_safe
def subscribe_to_ward(request: HttpRequest, slug: str) -> HttpResponse:
    """Show a manager the links to their own feed of the ward."""
    ward = managed_ward(request, slug)
    feed = ward_feed_of(user_of(request), ward)
    links = _subscription_context(request, reverse("ward-feed", args=[feed.token]), ward.name) if feed.pk else {}
    return render(request, "setup/calendar.html", {"ward": ward, **links})


def _subscription_context(request: HttpRequest, feed_path: str, calendar_name: str) -> dict[str, object]:
    """Return the context of `parts/subscribe.html`: the feed's full address, and a link for each common calendar."""
    address = site_address(request) + feed_path
    _scheme, _colon, after_scheme = address.partition(":")
    webcal_address = f"webcal:{after_scheme}"
    google_query = urlencode({"cid": webcal_address})
    outlook_query = urlencode({"url": address, "name": calendar_name})
    return {
        "address": address,
        "webcal": webcal_address,
        "google": f"https://calendar.google.com/calendar/r?{google_query}",
        "outlook": f"https://outlook.live.com/calendar/0/addfromweb?{outlook_query}",
        "work_outlook": f"https://outlook.office.com/calendar/0/addfromweb?{outlook_query}",
        "is_local": not settings.WARDROSTER_URL,
    }


@require_POST
def replace_address(request: HttpRequest, slug: str = "") -> HttpResponse:
    """Give a new address to the manager's feed of the ward with that slug, or without one to the nurse's own feed."""
    ward = managed_ward(request, slug) if slug else None
    if reset_feed(ward, by=user_of(request)):
        messages.success(request, _("The old address no longer works. Subscribe again with the new one."))
    if ward:
        return redirect("ward-calendar", slug)
    return redirect("my-calendar")
