"""A nurse offers, answers and withdraws swaps, and claims open shifts."""

from datetime import date, timedelta
from itertools import groupby
from typing import Any

from django.contrib import messages
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe

from roster.models import OpenShift, Swap
from roster.planning.publishing.shown_shifts import coming_shifts, shown_shifts, standing_shifts
from roster.swaps import actions
from roster.swaps.open_shifts import claim_shift, claimable
from roster.swaps.options import LONGEST_BLOCK, Option, options_for
from roster.swaps.views.listing import last_ended, say_what_came_of, shown
from roster.web.addresses import read_day
from roster.web.forms import form_page, showing_refusal
from solver.vocabulary import OFF
from wards.access import is_herself, place_in, places_of, require_nurse, user_of
from wards.errors import RefusedError
from wards.models import StaffMember

_MOST_SHIFTS = 45


@require_safe
def my_swaps(request: HttpRequest) -> HttpResponse:
    nurse = require_nurse(user_of(request))
    places, open_shifts = places_of(nurse), []
    for staff in places:
        actions.settle_swaps(staff.ward)
        with showing_refusal(request):
            open_shifts += claimable(staff)
    context = {
        "asked": shown(actions.open_swaps().filter(colleague__in=places)),
        "offered": shown(actions.open_swaps().filter(asker__in=places)),
        "ended": last_ended(Swap.objects.filter(Q(asker__in=places) | Q(colleague__in=places))),
        "open_shifts": open_shifts,
        "shifts": [shift for shift in coming_shifts(nurse, _MOST_SHIFTS) if not shift.has_begun],
    }
    return render(request, "swaps/mine.html", context)


@form_page
def swap_options(request: HttpRequest, slug: str, day: date) -> HttpResponse:
    staff = place_in(user_of(request), slug)
    if request.method == "POST":
        with showing_refusal(request):
            _offer(request, staff)
            return redirect("my-swaps")
        return redirect(request.get_full_path())
    lengths = range(1, LONGEST_BLOCK + 1)
    days = next((each for each in lengths if str(each) == request.GET.get("days")), 1)
    with showing_refusal(request):
        options = options_for(staff, day, days)
        titles = {each.code: each.title for each in staff.ward.shift_types.all()}
        same, returns, gifts = (
            [_listed(option, staff, titles) for option in options if option.kind == kind]
            for kind in ("same", "return", "give")
        )
        returns.sort(key=lambda option: option["takes"][0][0])
        context = {
            "shifts": shown_shifts(
                standing_shifts().filter(
                    ward=staff.ward, nurse=staff.nurse, day__range=(day, day + timedelta(days - 1))
                )
            ),
            "days": days,
            "lengths": lengths,
            "same": same,
            "returns": [
                (when, list(listed)) for when, listed in groupby(returns, lambda option: option["takes"][0][0])
            ],
            "gifts": gifts,
            "needs_approval": staff.ward.approves_swaps,
        }
        return render(request, "swaps/options.html", context)
    return redirect("my-swaps")


def _listed(option: Option, staff: StaffMember, titles: dict[str, str]) -> dict[str, Any]:
    """With what she would have in place of her own shifts."""
    hers = [(day, code) for (nurse, day), code in option.exchange.after.items() if nurse == staff.nurse_id]
    takes = [(day, titles.get(code) or _("off")) for day, code in hers if code != OFF or option.kind == "same"]
    return {"key": option.key, "nurse": option.colleague.nurse, "takes": takes}


def _offer(request: HttpRequest, staff: StaffMember) -> None:
    try:
        number, *days, seen = request.POST.get("option", "").split("_")
        colleague, dates = staff.ward.staff.get(pk=int(number)), [read_day(day) for day in days]
    except (ValueError, StaffMember.DoesNotExist):
        raise RefusedError(_("That choice cannot be read. Choose again.")) from None
    swap = actions.offer_swap(staff, colleague, dates, seen=seen, by=user_of(request))
    if swap.asker != staff:
        messages.info(request, _("%s has asked you for this very swap. Accept it below.") % colleague.nurse)
    elif colleague.nurse.user_id:
        messages.success(request, _("%s has been asked. Your shifts stand until the swap is done.") % colleague.nurse)
    else:
        messages.success(request, _("%s has no account. Ask her to tell your manager if she agrees.") % colleague.nurse)


@require_POST
def answer_swap(request: HttpRequest, number: int) -> HttpResponse:
    swap, user = get_object_or_404(Swap, pk=number), user_of(request)
    with showing_refusal(request):
        actions.answer_swap(swap, accept="accept" in request.POST, by=user)
        say_what_came_of(request, swap)
    return redirect("my-swaps") if is_herself(user, swap.colleague) else redirect("ward-swaps", swap.ward.slug)


@require_POST
def withdraw_swap(request: HttpRequest, number: int) -> HttpResponse:
    swap = get_object_or_404(Swap, pk=number)
    actions.withdraw_swap(swap, by=user_of(request))
    say_what_came_of(request, swap)
    return redirect("my-swaps")


@require_POST
def claim(request: HttpRequest, slug: str, number: int) -> HttpResponse:
    staff = place_in(user_of(request), slug)
    with showing_refusal(request):
        shift = OpenShift.objects.filter(ward=staff.ward, pk=number).first()
        if shift is None:
            raise RefusedError(_("This shift is no longer on offer."))
        claim_shift(shift, staff, by=user_of(request))
        messages.success(request, _("The shift is yours, and the roster shows it."))
        return redirect("my-day", shift.day)
    return redirect("my-swaps")
