"""A nurse's page for asking for leave, and the manager's for deciding."""

from datetime import timedelta
from uuid import UUID

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from roster.absences import requests as actions
from roster.absences.effect import effects_of
from roster.absences.forms import DecisionForm, RequestForm
from roster.absences.leave import rosters_with_shifts, with_published_days
from roster.absences.views.leave import lead_into_repair
from roster.models import Leave
from roster.web.forms import form_page, posted_data, refusal_on, showing_refusal
from roster.web.lookups import managed_ward
from roster.worked.ledger import account_for, balances_of, cost_of, named_balances
from wards.access import places_of, require_nurse, user_of

_LISTED_BACK = timedelta(days=366)


@form_page
def my_leave(request: HttpRequest) -> HttpResponse:
    nurse = require_nurse(user_of(request))
    places = {staff.ward: staff for staff in places_of(nurse)}
    form = RequestForm(list(places), posted_data(request), {"first_day": request.GET.get("first_day")})
    if form.is_valid():
        with refusal_on(form):
            staff = places[form.cleaned_data["kind"].ward]
            asked = actions.ask_for_leave(staff, **form.cleaned_data, by=user_of(request))
            messages.success(request, _("Your request is with your manager. You will get a notice of her answer."))
            if rosters_with_shifts(staff, asked.first_day, asked.last_day):
                messages.warning(
                    request, _("You have published shifts on those days. They stand until it is approved.")
                )
            return redirect("my-leave")
    entries = nurse.leave.filter(last_day__gte=nurse.today() - _LISTED_BACK).select_related("kind").reverse()
    return render(
        request,
        "nurse/leave.html",
        {"form": form, "may_ask": bool(places), "balances": named_balances(places.values()), "entries": entries},
    )


@require_POST
def withdraw_request(request: HttpRequest, key: UUID) -> HttpResponse:
    user = user_of(request)
    with showing_refusal(request):
        actions.withdraw_request(get_object_or_404(Leave, pk=key), by=user)
    return redirect("my-leave")


@form_page
def decide_leave(request: HttpRequest, slug: str, key: UUID) -> HttpResponse:
    ward = managed_ward(request, slug)
    leave, form = get_object_or_404(Leave, pk=key, kind__ward=ward), DecisionForm(posted_data(request))
    staff = get_object_or_404(ward.staff, nurse=leave.nurse)
    if form.is_valid():
        with refusal_on(form):
            approve = "approve" in request.POST
            actions.decide_leave(leave, approve=approve, **form.cleaned_data, by=user_of(request))
            if approve:
                return lead_into_repair(request, staff, leave.first_day, leave.last_day) or redirect("leave", slug)
            messages.success(request, _("The request of %s is declined.") % leave.nurse)
            return redirect("leave", slug)
    if leave.state != Leave.State.ASKED:
        messages.info(request, _("This request is no longer waiting. It is now: %s.") % leave.get_state_display())
        return redirect("leave", slug)
    effects = []
    with showing_refusal(request):
        effects = effects_of(leave)
    context = {"ward": ward, "leave": leave, "form": form, "effects": effects, "balances": named_balances([staff])}
    if account_for(leave.kind) in balances_of(staff):
        cost = sum(cost_of(with_published_days(leave), staff).values())
        context |= {"cost": cost, "left": balances_of(staff)[account_for(leave.kind)] - cost}
    return render(request, "absences/decide.html", context)
