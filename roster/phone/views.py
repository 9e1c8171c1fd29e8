"""Serve the web app's parts, and take its subscriptions."""

from http import HTTPStatus

from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import LogoutView
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.template.loader import render_to_string
from django.templatetags.static import static
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.cache import cache_control, never_cache
from django.views.decorators.http import require_POST, require_safe

from roster.accounts.own_browser import remember_subscription, subscription_here
from roster.my_shifts.month import shown_duty
from roster.notices.push.subscriptions import subscribe, unsubscribe
from roster.planning.publishing.shown_shifts import coming_days, coming_shifts
from roster.web.sent_forms import harmless_twice
from wards.access import require_nurse, user_of
from wards.errors import RefusedError

_MOST_OFFLINE_SHIFTS = 45
# `--accent` in the stylesheet.
_ACCENT = "#11636b"
_ICON_SIZES = (192, 512)


@login_not_required
@require_safe
def manifest(request: HttpRequest) -> HttpResponse:
    """Tell a browser how to install the site as an app."""
    icons = [
        {"src": static(f"phone/icon-{size}.png"), "sizes": f"{size}x{size}", "type": "image/png", "purpose": purpose}
        for size in _ICON_SIZES
        for purpose in ("any", "maskable")
    ]
    description = {
        "name": "Wardroster",
        "short_name": "Wardroster",
        "start_url": reverse("home"),
        "scope": reverse("home"),
        "display": "standalone",
        "theme_color": _ACCENT,
        "background_color": "#ffffff",
        "icons": icons,
    }
    return JsonResponse(description, content_type="application/manifest+json")


@login_not_required
@cache_control(no_cache=True)
@require_safe
def service_worker(request: HttpRequest) -> HttpResponse:
    """Serve the script that shows pushes, and the offline copy."""
    return HttpResponse(render_to_string("phone/service-worker.js"), "text/javascript; charset=utf-8")


# The browser's own cache must not hold it, since logging out does not clear that everywhere.
@never_cache
@require_safe
def offline_shifts(request: HttpRequest) -> HttpResponse:
    """Give the page that a nurse's phone keeps for when there is no signal. It names no colleague, and no leave."""
    nurse = require_nurse(user_of(request))
    now = nurse.now()
    days = coming_days(nurse)
    duties = [duty for day in days.of(nurse.pk).values() for duty in day.duties if duty.span.end > now]
    shifts = coming_shifts(days, now, _MOST_OFFLINE_SHIFTS + 1)
    context = {
        "nurse": nurse,
        "fetched_at": now.replace(tzinfo=None),
        "shifts": shifts[:_MOST_OFFLINE_SHIFTS],
        "has_more_shifts": len(shifts) > _MOST_OFFLINE_SHIFTS,
        "duties": [shown_duty(duty) for duty in duties],
    }
    return render(request, "phone/offline.html", context)


@require_POST
def turn_pushes_on(request: HttpRequest) -> HttpResponse:
    """Store the subscription that the page's script has got from the browser."""
    endpoint, public_key, auth_secret = (request.POST.get(name, "") for name in ("endpoint", "p256dh", "auth"))
    try:
        subscription = subscribe(endpoint, public_key, auth_secret, by=user_of(request))
    except RefusedError as refusal:
        return JsonResponse({"refusal": str(refusal)}, status=HTTPStatus.BAD_REQUEST)
    response = JsonResponse({})
    remember_subscription(response, subscription)
    return response


@require_POST
def turn_pushes_off(request: HttpRequest) -> HttpResponse:
    """End the pushes to this browser, or with `everywhere` to all of the account's."""
    if "everywhere" in request.POST:
        unsubscribe(by=user_of(request))
        messages.success(request, _("Notifications are off in all your browsers."))
    else:
        _end_own_subscription(request)
        messages.success(request, _("Notifications are off in this browser."))
    return redirect("my-account")


def _end_own_subscription(request: HttpRequest) -> None:
    if subscription := subscription_here(request):
        unsubscribe(subscription.pk, by=user_of(request))


@harmless_twice
@login_not_required
@require_POST
def log_out(request: HttpRequest) -> HttpResponse:
    """Log out, end this browser's pushes, and have it forget the offline copy."""
    _end_own_subscription(request)
    response = LogoutView.as_view()(request)
    assert isinstance(response, HttpResponse)
    # The log-in page's script does the same, for browsers that do not know this header.
    response["Clear-Site-Data"] = '"storage"'
    return response
