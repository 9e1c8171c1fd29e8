"""The first page: each ward's months, and what needs attention."""

from datetime import date, timedelta
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_safe

from roster.absences.attention import COMING_DAYS, troubles
from roster.absences.requests import waiting_in
from roster.hospital.lending import loans_waiting
from roster.hours.booking import carry_overs_to_decide
from roster.models import Draft, Swap, Version, Wish
from roster.models.hours import TimeRecord
from roster.notices.versions import untold_rosters
from roster.planning.publishing.published import published_rosters
from roster.planning.snapshot.payback import undecided_paybacks
from roster.setup.guide import next_step
from roster.swaps.actions import open_swaps
from roster.web.lookups import ward_for_deputy
from roster.wishes.why_not import open_offers
from wards.access import (
    is_administrator,
    is_director,
    is_manager,
    managed_wards,
    may_add_wards,
    nurse_of,
    staffed_wards,
    user_of,
)
from wards.errors import RefusedError
from wards.models import Ward
from wards.periods import Period

# Finding the gaps takes a check of the roster. The cards after these are fetched as they come into view.
_CARDS_AT_ONCE = 4


@require_safe
def home(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    wards = list(staffed_wards(user).filter(retired=False))
    if not wards and not is_administrator(user) and nurse_of(user):
        return redirect("my-shifts")
    if not wards and not is_administrator(user) and is_director(user):
        return redirect("hospital")
    managed = set(managed_wards(user).values_list("pk", flat=True))
    context = {
        "cards": [_card(ward, manages=ward.pk in managed) for ward in wards[:_CARDS_AT_ONCE]],
        "later_wards": wards[_CARDS_AT_ONCE:],
        "may_add_wards": may_add_wards(user),
    }
    return render(request, "home/home.html", context)


@require_safe
def card(request: HttpRequest, slug: str) -> HttpResponse:
    ward = ward_for_deputy(request, slug)
    return render(request, "home/card.html", {"card": _card(ward, manages=is_manager(user_of(request), ward))})


def _card(ward: Ward, *, manages: bool) -> dict[str, Any]:
    card: dict[str, Any] = {"ward": ward, "manages": manages, "coming_days": COMING_DAYS}
    try:
        card["troubles"] = list(troubles(ward))
    except RefusedError as refusal:
        card["fault"] = str(refusal)
    card["is_running"] = bool(published_rosters(ward, ward.today(), ward.today() + timedelta(COMING_DAYS - 1)))
    card["untold"] = untold_rosters(ward)
    if not manages:
        return card
    drafts = set(Draft.objects.filter(roster__ward=ward).values_list("roster__start", flat=True))
    published = set(Version.objects.filter(roster__ward=ward, is_history=False).values_list("roster__start", flat=True))
    now = ward.period_of(ward.today())
    following = ward.period_of(now.day_after)
    # A ward that began with next month is not behind with this one.
    is_behind = now.start not in published and any(start < now.start for start in published)
    due = now if is_behind else None if following.start in published else following
    return card | {
        "periods": [
            (each, each.start in published, each.start in drafts) for each in _periods_of_note(ward, drafts | published)
        ],
        "step": next_step(ward),
        "due": due,
        "days_left": due and (due.start - ward.today()).days,
        "wishes": due and Wish.objects.filter(staff__ward=ward, day__range=(due.start, due.end)).count(),
        "requests": waiting_in(ward).count(),
        "swaps": open_swaps().filter(asker__ward=ward, state=Swap.State.ACCEPTED, expires_at__gt=ward.now()).count(),
        "reports": TimeRecord.objects.waiting().filter(staff__ward=ward).count(),
        "balances": undecided_paybacks(ward).filter(roster__start__lt=now.start).count()
        + len(carry_overs_to_decide(ward)),
        "loans": loans_waiting().filter(staff__ward=ward).count(),
        "offers": len(open_offers(ward)),
    }


def _periods_of_note(ward: Ward, begun: set[date]) -> list[Period]:
    """This period, the next, any later one that has been begun, and the last one before them that was."""
    now = ward.period_of(ward.today())
    earlier = sorted(start for start in begun if start < now.start)[-1:]
    later = {now.start, now.day_after, *(start for start in begun if start > now.start)}
    return [ward.period_of(start) for start in (*earlier, *sorted(later))]
