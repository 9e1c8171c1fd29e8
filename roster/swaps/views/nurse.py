"""A nurse sees, answers and withdraws swaps, and claims open shifts."""

from django.contrib import messages
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe

from roster.models.swaps import OpenShift, Swap
from roster.planning.publishing.shown_shifts import coming_days, coming_shifts
from roster.swaps import actions
from roster.swaps.open_shifts import claim_shift, claimable_shifts
from roster.swaps.views.listing import say_what_came_of, shown_swaps, sort_swaps
from roster.web.forms import refusal_as_message
from wards.access import current_staff_members_of, is_self, require_nurse, require_staff_member, user_of
from wards.errors import RefusedError

# How many of their coming shifts a nurse can pick from.
_MOST_SHIFTS = 45


@require_safe
def my_swaps(request: HttpRequest) -> HttpResponse:
    """Show a nurse their swaps in every ward, the open shifts that they could take, and their shifts to swap."""
    nurse = require_nurse(user_of(request))
    places = current_staff_members_of(nurse)
    open_shifts = []
    for staff in places:
        with refusal_as_message(request):
            open_shifts += claimable_shifts(staff)
    swaps = sort_swaps(Swap.objects.filter(Q(asker__in=places) | Q(colleague__in=places)))
    context = {
        "asked": shown_swaps(swap for swap in swaps.waiting if swap.colleague in places),
        "offered": shown_swaps(swap for swap in swaps.waiting if swap.asker in places),
        "ended": shown_swaps(swaps.ended),
        "open_shifts": open_shifts,
        "shifts": [
            shift for shift in coming_shifts(coming_days(nurse), nurse.now(), _MOST_SHIFTS) if not shift.has_begun
        ],
    }
    return render(request, "swaps/mine.html", context)


@require_POST
def answer_swap(request: HttpRequest, number: int) -> HttpResponse:
    """Store the colleague's answer to a swap. A manager who answers for them goes back to the ward's swaps."""
    swap = get_object_or_404(Swap, pk=number)
    user = user_of(request)
    with refusal_as_message(request):
        actions.answer_swap(swap, accept="accept" in request.POST, by=user)
        say_what_came_of(request, swap)
    if is_self(user, swap.colleague):
        return redirect("my-swaps")
    return redirect("ward-swaps", swap.ward.slug)


@require_POST
def withdraw_swap(request: HttpRequest, number: int) -> HttpResponse:
    """Take back a nurse's own offer, and go back to their swaps."""
    swap = get_object_or_404(Swap, pk=number)
    actions.withdraw_swap(swap, by=user_of(request))
    say_what_came_of(request, swap)
    return redirect("my-swaps")


@require_POST
def claim_open_shift(request: HttpRequest, slug: str, number: int) -> HttpResponse:
    """Give the nurse the open shift, and show them its day. If that is refused, go back to their swaps."""
    staff = require_staff_member(user_of(request), slug)
    with refusal_as_message(request):
        shift = OpenShift.objects.filter(ward=staff.ward, pk=number).first()
        if shift is None:
            raise RefusedError(_("This shift is no longer on offer."))
        claim_shift(shift, staff, by=user_of(request))
        messages.success(request, _("The shift is yours, and the roster shows it."))
        return redirect("my-day", shift.day)
    return redirect("my-swaps")
