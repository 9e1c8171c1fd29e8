"""A manager decides swaps, and posts open shifts."""

from collections.abc import Iterable

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from django.views.decorators.http import require_POST

from roster.models.swaps import Swap
from roster.planning.publishing.open_swaps import exchange_of
from roster.swaps import actions, open_shifts
from roster.swaps.forms import OpenShiftForm
from roster.swaps.views.listing import say_what_came_of, shown_swaps, sort_swaps
from roster.web.forms import form_page, posted_data, refusal_as_message, refusal_on, typed_answer
from roster.web.lookups import managed_ward
from wards.access import user_of
from wards.fields import NOTE_LENGTH
from wards.models import StaffMember
from wards.text import join_list


@form_page
def ward_swaps(request: HttpRequest, slug: str) -> HttpResponse:
    """Show the ward's swaps and open shifts, and post the open shift that the form sends."""
    ward = managed_ward(request, slug)
    # A gap on the page for mending fills these in.
    initial = {"day": request.GET.get("day"), "shift_type": request.GET.get("shift_type")}
    form = OpenShiftForm(ward, posted_data(request), initial)
    if form.is_valid():
        with refusal_on(form):
            eligible = open_shifts.post_open_shift(ward, **form.cleaned_data, by=user_of(request))
            _say_who_can_claim(request, eligible)
            return redirect("ward-swaps", slug)
    swaps = sort_swaps(Swap.objects.filter(asker__ward=ward))
    accepted = [swap for swap in swaps.waiting if swap.state == Swap.State.ACCEPTED]
    context = {
        "ward": ward,
        "form": form,
        "accepted": shown_swaps(accepted),
        "has_rivals": _any_share_a_cell(accepted),
        "offered": shown_swaps(swap for swap in swaps.waiting if swap.state == Swap.State.OFFERED),
        "ended": shown_swaps(swaps.ended),
        "open_shifts": open_shifts.open_shifts_to_come(ward),
        "answer_length": NOTE_LENGTH,
    }
    return render(request, "swaps/ward.html", context)


@require_POST
def decide_swap(request: HttpRequest, slug: str, number: int) -> HttpResponse:
    """Store a manager's decision on a swap, and go back to the ward's swaps."""
    ward = managed_ward(request, slug)
    swap = get_object_or_404(Swap, pk=number, asker__ward=ward)
    with refusal_as_message(request):
        actions.decide_swap(swap, approve="approve" in request.POST, answer=typed_answer(request), by=user_of(request))
        say_what_came_of(request, swap)
    return redirect("ward-swaps", slug)


@require_POST
def withdraw_open_shift(request: HttpRequest, slug: str, number: int) -> HttpResponse:
    """Take one place of an open shift off offer, and go back to the ward's swaps."""
    ward = managed_ward(request, slug)
    shift = ward.open_shifts.filter(pk=number).first()
    # A second tap finds nothing, and that is no error.
    if shift:
        with refusal_as_message(request):
            open_shifts.withdraw_open_shift(shift, by=user_of(request))
            messages.success(request, _("The open shift is withdrawn."))
    return redirect("ward-swaps", slug)


def _say_who_can_claim(request: HttpRequest, eligible: list[StaffMember]) -> None:
    """Say how many nurses are eligible for the shift just posted, and name those who have no account to claim it."""
    count = len(eligible)
    message = ngettext("It is posted. %s nurse can take it.", "It is posted. %s nurses can take it.", count)
    messages.success(request, message % count)
    names = [staff.nurse.name for staff in eligible if staff.nurse.user_id is None]
    if names:
        messages.warning(request, _("These have no account, and so cannot claim it: %s.") % join_list(names))


def _any_share_a_cell(swaps: Iterable[Swap]) -> bool:
    """Return whether two of the swaps change the same cell, so that approving one would end the other."""
    cell_keys = [key for swap in swaps for key in exchange_of(swap).after]
    return len(set(cell_keys)) < len(cell_keys)
