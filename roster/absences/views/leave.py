"""A manager's page for entering leave, and the buttons that end it."""

from datetime import timedelta
from uuid import UUID

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from roster.absences import leave as actions
from roster.absences.forms import LeaveForm
from roster.absences.requests import requests_waiting_in
from roster.absences.views.mend import lead_into_repair
from roster.models import Leave
from roster.web.forms import form_page, posted_data, refusal_as_message, refusal_on, selected_in_grid
from roster.web.lookups import managed_ward, ward_for_deputy
from roster.worked.closing import last_closed_day
from wards.access import user_of

# Leave that ended longer ago than this is not listed.
_LISTED_BACK = timedelta(days=45)


@form_page
def ward_leave(request: HttpRequest, slug: str) -> HttpResponse:
    """Show the ward's leave and its waiting requests, and enter the leave that the form sends."""
    ward = managed_ward(request, slug)
    form = LeaveForm(ward, posted_data(request), initial=selected_in_grid(request, ward))
    if form.is_valid():
        with refusal_on(form):
            leave = actions.enter_leave(**form.cleaned_data, by=user_of(request))
            to_mend_page = lead_into_repair(request, form.cleaned_data["staff"], leave.first_day, leave.last_day)
            if to_mend_page:
                return to_mend_page
            came_from_grid = bool(request.GET.get("nurse"))
            if came_from_grid:
                return redirect("month", slug, ward.period_of(leave.first_day).key)
            return redirect("leave", slug)
    context = {
        "ward": ward,
        "form": form,
        "waiting": requests_waiting_in(ward),
        "entries": actions.leave_in_ward(ward, since=ward.today() - _LISTED_BACK),
        "today": ward.today(),
        "closed": last_closed_day(ward),
    }
    return render(request, "absences/leave.html", context)


@require_POST
def end_leave(request: HttpRequest, slug: str, key: UUID) -> HttpResponse:
    """Withdraw the leave, or end it because the nurse is back today. Then go back to the page that listed it."""
    ward = ward_for_deputy(request, slug)
    leave = get_object_or_404(Leave, pk=key, nurse__staff__ward=ward)
    back_on = ward.today() if "back" in request.POST else None
    is_correction = "is_correction" in request.POST
    with refusal_as_message(request):
        actions.end_leave(leave, ward, back_on=back_on, is_correction=is_correction, by=user_of(request))
        messages.success(
            request, _("The leave of %s is ended. Shifts that were given to others stay with them.") % leave.nurse
        )
    if request.POST.get("page") == "sick-call":
        return redirect("sick-call", slug)
    return redirect("leave", slug)
