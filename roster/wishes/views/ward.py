"""A ward's wishes, for its manager: the window, who has asked for what, and wishes that can still be granted."""

from collections import Counter
from datetime import timedelta

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from roster.models.wishes import Inquiry
from roster.planning.publishing.exchanges import Exchange
from roster.web.context import period_navigation
from roster.web.forms import form_page, posted_data, refusal_as_message, refusal_on
from roster.web.lookups import managed_ward, period_or_404
from roster.wishes.actions import USUAL_STARS
from roster.wishes.forms import WindowForm
from roster.wishes.overview import WishOverview
from roster.wishes.why_not import open_offers, settle_offer
from roster.wishes.windows import open_window, period_to_wish_for, window_for
from wards.access import user_of
from wards.models import Ward
from wards.periods import Period

_USUAL_ALLOWANCE = 5
# A proposed deadline lies this long before the period, but leaves nurses at least a few days.
_USUAL_LEAD = timedelta(days=15)
_LEAST_TIME = timedelta(days=3)


def _proposed_window(ward: Ward, period: Period) -> dict[str, object]:
    """Return the window form's first values: the period's own window, or one like the ward's last."""
    window = window_for(ward, period)
    if window:
        return {"deadline": window.deadline, "allowance": window.allowance, "stars": window.stars}
    last = ward.wish_windows.last()
    return {
        "deadline": max(period.start - _USUAL_LEAD, ward.today() + _LEAST_TIME),
        "allowance": last.allowance if last else _USUAL_ALLOWANCE,
        "stars": last.stars if last else USUAL_STARS,
    }


@form_page
def ward_wishes(request: HttpRequest, slug: str, key: str = "") -> HttpResponse:
    """Show who has asked for what in a period, and open or change its window."""
    ward = managed_ward(request, slug)
    period = period_or_404(ward, key) if key else period_to_wish_for(ward)
    form = WindowForm(posted_data(request), initial=_proposed_window(ward, period))
    if form.is_valid():
        with refusal_on(form):
            open_window(ward, period, **form.cleaned_data, by=user_of(request))
            messages.success(request, _("Wishes for %s are open.") % period)
            return redirect("period-wishes", slug, period.key)
    overview = WishOverview(ward, period)
    snapshot = overview.snapshot
    made = Counter(wish.staff_id for wish in snapshot.wishes)
    standing = Counter(wish.staff_id for wish in snapshot.standing_wishes)
    context = {
        "ward": ward,
        "form": form,
        "window": window_for(ward, period),
        "has_windows": ward.wish_windows.exists(),
        "is_published": overview.is_published,
        "days": overview.days(),
        "nurses": [(staff, made[staff.pk], standing[staff.pk]) for staff in snapshot.team.members],
        "offers": [
            (inquiry, overview.in_words(inquiry), Exchange.from_stored(inquiry.offer or ()).changes_by_nurse(ward))
            for inquiry in open_offers(ward)
        ],
    }
    return render(request, "wishes/ward.html", context | period_navigation(ward, period))


@require_POST
def settle(request: HttpRequest, slug: str, number: int) -> HttpResponse:
    """Grant a wish that costs nothing, or turn it down."""
    inquiry = get_object_or_404(Inquiry, pk=number, staff__ward=managed_ward(request, slug))
    with refusal_as_message(request):
        settle_offer(inquiry, grant="grant" in request.POST, by=user_of(request))
        if "grant" in request.POST:
            messages.success(request, _("The wish is granted, and the change is published."))
            return redirect("told", slug, inquiry.run.roster.period.key)
    return redirect("ward-wishes", slug)
