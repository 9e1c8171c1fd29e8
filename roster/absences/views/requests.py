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
from roster.absences.leave import note_published_days, rosters_with_shifts
from roster.absences.views.mend import lead_into_repair
from roster.models import Leave
from roster.web.forms import form_page, posted_data, refusal_as_message, refusal_on
from roster.web.lookups import managed_ward
from roster.worked.ledger import account_for, balances_of, cost_of, named_balances
from wards.access import current_staff_members_of, require_nurse, user_of
from wards.models import StaffMember

# Leave that ended longer ago than this is not listed.
_LISTED_BACK = timedelta(days=366)


@form_page
def my_leave(request: HttpRequest) -> HttpResponse:
    """Show a nurse their own leave and balances, and store the request that the form sends."""
    nurse = require_nurse(user_of(request))
    staff_by_ward = {staff.ward: staff for staff in current_staff_members_of(nurse)}
    form = RequestForm(list(staff_by_ward), posted_data(request), initial={"first_day": request.GET.get("first_day")})
    if form.is_valid():
        with refusal_on(form):
            staff = staff_by_ward[form.cleaned_data["kind"].ward]
            leave = actions.ask_for_leave(staff, **form.cleaned_data, by=user_of(request))
            messages.success(request, _("Your request is with your manager. You will get a notice of her answer."))
            if rosters_with_shifts(staff, leave.first_day, leave.last_day):
                messages.warning(
                    request, _("You have published shifts on those days. They stand until it is approved.")
                )
            return redirect("my-leave")
    entries = nurse.leave.filter(last_day__gte=nurse.today() - _LISTED_BACK).select_related("kind")
    context = {
        "form": form,
        "may_ask": bool(staff_by_ward),
        "balances": named_balances(staff_by_ward.values()),
        "entries": entries.reverse(),
    }
    return render(request, "nurse/leave.html", context)


@require_POST
def withdraw_request(request: HttpRequest, key: UUID) -> HttpResponse:
    """Withdraw a nurse's own request, and go back to their leave."""
    user = user_of(request)
    with refusal_as_message(request):
        actions.withdraw_request(get_object_or_404(Leave, pk=key), by=user)
    return redirect("my-leave")


@form_page
def decide_leave(request: HttpRequest, slug: str, key: UUID) -> HttpResponse:
    """Show a manager what a request would do to the cover and the balance, and store the decision."""
    ward = managed_ward(request, slug)
    leave = get_object_or_404(Leave, pk=key, kind__ward=ward)
    staff = get_object_or_404(ward.staff, nurse=leave.nurse)
    form = DecisionForm(posted_data(request))
    if form.is_valid():
        with refusal_on(form):
            approve = "approve" in request.POST
            actions.decide_leave(leave, approve=approve, answer=form.cleaned_data["answer"], by=user_of(request))
            if approve:
                to_mend_page = lead_into_repair(request, staff, leave.first_day, leave.last_day)
                return to_mend_page or redirect("leave", slug)
            messages.success(request, _("The request of %s is declined.") % leave.nurse)
            return redirect("leave", slug)
    if leave.state != Leave.State.ASKED:
        messages.info(request, _("This request is no longer waiting. It is now: %s.") % leave.get_state_display())
        return redirect("leave", slug)

    # The request can be decided even if the ward's rules cannot be checked.
    effects = []
    with refusal_as_message(request):
        effects = effects_of(leave)
    context = {"ward": ward, "leave": leave, "form": form, "effects": effects, "balances": named_balances([staff])}
    return render(request, "absences/decide.html", context | _cost_context(leave, staff))


def _cost_context(leave: Leave, staff: StaffMember) -> dict[str, object]:
    """Return the minutes that approving would take from the nurse's balance, and those left, if one is kept."""
    account = account_for(leave.kind)
    balances = balances_of(staff)
    if account not in balances:
        return {}
    note_published_days(leave)
    cost = sum(cost_of(leave, staff).values())
    return {"cost": cost, "left": balances[account] - cost}
