"""The page on which a nurse picks a colleague to swap a shift with, and makes the offer."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from roster.days.reading import days_of
from roster.planning.publishing.shown_shifts import shown_shifts
from roster.swaps.actions import offer_swap
from roster.swaps.options import LONGEST_BLOCK, OptionKind, SwapOption, options_for
from roster.web.addresses import read_day
from roster.web.forms import form_page, refusal_as_message
from solver.vocabulary import OFF
from wards.access import require_staff_member, user_of
from wards.errors import RefusedError
from wards.models import Nurse, StaffMember

_BLOCK_LENGTHS = range(1, LONGEST_BLOCK + 1)


@dataclass(frozen=True)
class ShownOption:
    """An option as the page lists it."""

    # What its button sends.
    key: str
    colleague: Nurse
    # By day, what the nurse would have in place of their own shifts.
    titles_taken: dict[date, str]


@form_page
def swap_options(request: HttpRequest, slug: str, day: date) -> HttpResponse:
    """List the swaps for the nurse's shift on that day, or for a block from it, and offer the one that is chosen."""
    staff = require_staff_member(user_of(request), slug)
    if request.method == "POST":
        with refusal_as_message(request):
            _offer_chosen_option(request, staff)
            return redirect("my-swaps")
        return redirect(request.get_full_path())
    with refusal_as_message(request):
        context = _options_context(staff, day, _block_length_asked(request))
        return render(request, "swaps/options.html", context)
    return redirect("my-swaps")


def _block_length_asked(request: HttpRequest) -> int:
    """Return how many days the address asks to swap. Anything that is not on offer is taken as one day."""
    for length in _BLOCK_LENGTHS:
        if str(length) == request.GET.get("days"):
            return length
    return 1


def _options_context(staff: StaffMember, first_day: date, block_length: int) -> dict[str, object]:
    """Return the nurse's own shifts in the block, and the options for it, grouped by their kind."""
    options = options_for(staff, first_day, block_length)
    titles = {shift_type.code: shift_type.title for shift_type in staff.ward.shift_types.all()}
    by_kind: dict[OptionKind, list[ShownOption]] = {"same": [], "return": [], "give": []}
    for option in options:
        by_kind[option.kind].append(_shown_option(option, staff, titles))
    last_day = first_day + timedelta(block_length - 1)
    own_shifts = days_of([staff.nurse_id], first_day, last_day).shifts(staff.ward_id)
    return {
        "shifts": shown_shifts(own_shifts),
        "days": block_length,
        "lengths": _BLOCK_LENGTHS,
        "same": by_kind["same"],
        "returns": _by_day_of_return(by_kind["return"]),
        "gifts": by_kind["give"],
        "needs_approval": staff.ward.approves_swaps,
    }


def _shown_option(option: SwapOption, staff: StaffMember, titles: Mapping[str, str]) -> ShownOption:
    """Return the option with what the nurse would take. A day off is named only in a swap of the same days."""
    titles_taken = {}
    for (nurse_id, day), code in option.exchange.after.items():
        if nurse_id != staff.nurse_id:
            continue
        if code != OFF or option.kind == "same":
            titles_taken[day] = titles.get(code) or _("off")
    return ShownOption(option.key, option.colleague.nurse, titles_taken)


def _by_day_of_return(options: list[ShownOption]) -> dict[date, list[ShownOption]]:
    """Group options that each take one shift in return by that shift's day, the earliest first."""
    by_day: dict[date, list[ShownOption]] = {}
    for option in options:
        (day,) = option.titles_taken
        by_day.setdefault(day, []).append(option)
    return {day: by_day[day] for day in sorted(by_day)}


def _offer_chosen_option(request: HttpRequest, staff: StaffMember) -> None:
    """Offer the swap whose `SwapOption.key` was sent, and say what happens next."""
    try:
        colleague_id, *day_texts, seen = request.POST.get("option", "").split("_")
        colleague = staff.ward.staff.get(pk=int(colleague_id))
        days = [read_day(text) for text in day_texts]
    except (ValueError, StaffMember.DoesNotExist):
        raise RefusedError(_("That choice cannot be read. Choose again.")) from None
    swap = offer_swap(staff, colleague, days, seen=seen, by=user_of(request))
    if swap.asker != staff:
        messages.info(request, _("%s has asked you for this very swap. Accept it below.") % colleague.nurse)
    elif colleague.nurse.user_id:
        messages.success(request, _("%s has been asked. Your shifts stand until the swap is done.") % colleague.nurse)
    else:
        messages.success(request, _("%s has no account. Ask her to tell your manager if she agrees.") % colleague.nurse)
