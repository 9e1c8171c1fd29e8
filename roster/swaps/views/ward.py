"""A manager decides swaps, and posts open shifts."""

from collections import Counter

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from django.views.decorators.http import require_POST

from roster.models import Swap
from roster.planning.publishing.exchanges import Exchange
from roster.swaps import actions, open_shifts
from roster.swaps.forms import OpenShiftForm
from roster.swaps.views.listing import last_ended, say_what_came_of, shown
from roster.web.forms import form_page, posted_data, refusal_on, showing_refusal, typed_answer
from roster.web.lookups import managed_ward
from wards.access import user_of
from wards.fields import NOTE_LENGTH
from wards.text import join_list


@form_page
def ward_swaps(request: HttpRequest, slug: str) -> HttpResponse:
    ward = managed_ward(request, slug)
    # A gap on the page for mending fills these in.
    form = OpenShiftForm(ward, posted_data(request), {key: request.GET.get(key) for key in ("day", "shift_type")})
    if form.is_valid():
        with refusal_on(form):
            eligible = [
                each.nurse for each in open_shifts.post_open_shift(ward, **form.cleaned_data, by=user_of(request))
            ]
            messages.success(
                request,
                ngettext("It is posted. %s nurse can take it.", "It is posted. %s nurses can take it.", len(eligible))
                % len(eligible),
            )
            if names := [nurse.name for nurse in eligible if nurse.user_id is None]:
                messages.warning(request, _("These have no account, and so cannot claim it: %s.") % join_list(names))
            return redirect("ward-swaps", slug)
    actions.settle_swaps(ward)
    waiting = actions.open_swaps().filter(asker__ward=ward)
    context = {
        "ward": ward,
        "form": form,
        "accepted": shown(waiting.filter(state=Swap.State.ACCEPTED)),
        "has_rivals": any(
            number > 1
            for number in Counter(
                key
                for swap in waiting.filter(state=Swap.State.ACCEPTED)
                for key in Exchange.from_stored(swap.cells).after
            ).values()
        ),
        "offered": shown(waiting.filter(state=Swap.State.OFFERED)),
        "ended": last_ended(Swap.objects.filter(asker__ward=ward)),
        "open_shifts": open_shifts.shifts_to_come(ward),
        "answer_length": NOTE_LENGTH,
    }
    return render(request, "swaps/ward.html", context)


@require_POST
def decide_swap(request: HttpRequest, slug: str, number: int) -> HttpResponse:
    swap = get_object_or_404(Swap, pk=number, asker__ward=managed_ward(request, slug))
    with showing_refusal(request):
        actions.decide_swap(swap, approve="approve" in request.POST, answer=typed_answer(request), by=user_of(request))
        say_what_came_of(request, swap)
    return redirect("ward-swaps", slug)


@require_POST
def withdraw_open_shift(request: HttpRequest, slug: str, number: int) -> HttpResponse:
    # A second tap finds nothing, and that is no error.
    if shift := managed_ward(request, slug).open_shifts.filter(pk=number).first():
        with showing_refusal(request):
            open_shifts.withdraw_open_shift(shift, by=user_of(request))
            messages.success(request, _("The open shift is withdrawn."))
    return redirect("ward-swaps", slug)
