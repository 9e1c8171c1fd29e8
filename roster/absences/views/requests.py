"""A nurse's page for asking for leave, and the manager's for deciding."""

from copy import copy
from datetime import timedelta
from uuid import UUID

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from roster.absences import cancellations
from roster.absences import requests as actions
from roster.absences.effect import effects_of
from roster.absences.forms import DecisionForm, RequestForm
from roster.absences.leave import prepare_entry
from roster.absences.outlook import LeaveOutlook, outlook_of
from roster.absences.views.leave import confirm_end, confirm_leave
from roster.days.leave_value import total_minutes
from roster.models.leave import Leave
from roster.web.forms import form_page, posted_data, refusal_as_message, refusal_on, typed_answer
from roster.web.lookups import managed_ward
from roster.worked.balances import named_balances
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
            if _outlook_if_approved(leave, staff).shifts_taken:
                messages.warning(
                    request, _("You have published shifts on those days. They stand until it is approved.")
                )
            return redirect("my-leave")
    entries = list(
        nurse.leave.filter(last_day__gte=nurse.today() - _LISTED_BACK).select_related("kind__ward").reverse()
    )
    minutes = total_minutes(entries)
    for entry in entries:
        if entry.state == Leave.State.ASKED and entry.kind.ward in staff_by_ward:
            minutes[entry.pk] = _outlook_if_approved(entry, staff_by_ward[entry.kind.ward]).minutes
    context = {
        "form": form,
        "may_ask": bool(staff_by_ward),
        "balances": named_balances(staff_by_ward.values()),
        "entries": [(entry, minutes.get(entry.pk)) for entry in entries],
        "today": nurse.today(),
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
    form = DecisionForm(ward, posted_data(request))
    if form.is_valid():
        with refusal_on(form):
            approve = "approve" in request.POST
            actions.decide_leave(leave, approve=approve, **form.cleaned_data, by=user_of(request))
            if approve:
                to_mend_page = confirm_leave(request, staff, leave)
                return to_mend_page or redirect("leave", slug)
            messages.success(request, _("The request of %s is declined.") % leave.nurse)
            return redirect("leave", slug)
    # A refused decision may have left its marks on it.
    leave.refresh_from_db()
    if leave.state != Leave.State.ASKED:
        messages.info(request, _("This request is no longer waiting. It is now: %s.") % leave.get_state_display())
        return redirect("leave", slug)

    # The request can be decided even if the ward's rules cannot be checked.
    outlook = _outlook_if_approved(leave, staff)
    effects = []
    with refusal_as_message(request):
        effects = effects_of(outlook.leave)
    context = {"ward": ward, "leave": leave, "form": form, "effects": effects, "balances": named_balances([staff])}
    return render(request, "absences/decide.html", context | {"outlook": outlook})


def _outlook_if_approved(leave: Leave, staff: StaffMember) -> LeaveOutlook:
    """Return what approving the request now would do, with its value by the rule."""
    valued = copy(leave)
    prepare_entry(valued)
    return outlook_of(valued, staff)


@require_POST
def ask_to_cancel(request: HttpRequest, key: UUID) -> HttpResponse:
    """Store a nurse's request to cancel their own approved leave, or take that request back."""
    leave = get_object_or_404(Leave, pk=key)
    with refusal_as_message(request):
        if "keep" in request.POST:
            cancellations.take_back_cancellation(leave, by=user_of(request))
            messages.success(request, _("You keep it. Your request to cancel is taken back."))
        else:
            cancellations.ask_to_cancel(leave, by=user_of(request))
            messages.success(request, _("Your manager is asked to cancel it. Until then it stands."))
    return redirect("my-leave")


@require_POST
def decide_cancellation(request: HttpRequest, slug: str, key: UUID) -> HttpResponse:
    """Cancel leave as its nurse has asked. Any other button keeps it."""
    leave = get_object_or_404(Leave, pk=key, kind__ward=managed_ward(request, slug))
    approve = "approve" in request.POST
    with refusal_as_message(request):
        cancellations.decide_cancellation(leave, approve=approve, answer=typed_answer(request), by=user_of(request))
        if approve:
            confirm_end(request, leave)
        else:
            messages.success(request, _("The request of %s is declined.") % leave.nurse)
    return redirect("leave", slug)
