"""The first page: each ward's months, and what needs attention."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_safe

from roster.site.status import status_parts
from roster.site.ward_cards import build_card
from roster.web.lookups import ward_for_deputy
from wards.access import (
    is_administrator,
    is_director,
    is_manager,
    managed_ward_ids,
    may_add_wards,
    nurse_of,
    user_of,
    wards_with_any_role,
)

# Finding the gaps takes a check of the roster. The cards after these are fetched as they come into view.
_CARDS_AT_ONCE = 4


@require_safe
def home(request: HttpRequest) -> HttpResponse:
    """Show a card for each ward in which the person has a role. Send a nurse or director with none to their page."""
    user = user_of(request)
    wards = list(wards_with_any_role(user).filter(retired=False))
    if not wards and not is_administrator(user):
        if nurse_of(user):
            return redirect("my-shifts")
        if is_director(user):
            return redirect("hospital")
    managed_ids = managed_ward_ids(user)
    context = {
        "cards": [build_card(ward, for_manager=ward.pk in managed_ids) for ward in wards[:_CARDS_AT_ONCE]],
        "later_wards": wards[_CARDS_AT_ONCE:],
        "may_add_wards": may_add_wards(user),
        "troubled_parts": [part.title for part in status_parts() if part.troubles] if is_administrator(user) else [],
    }
    return render(request, "home/home.html", context)


@require_safe
def ward_card(request: HttpRequest, slug: str) -> HttpResponse:
    """Render one ward's card alone, for the home page to fetch when it comes into view."""
    ward = ward_for_deputy(request, slug)
    card = build_card(ward, for_manager=is_manager(user_of(request), ward))
    return render(request, "home/card.html", {"card": card})
