"""The page on which a manager or deputy takes a sick call. `roster/absences/__init__.py` tells what follows."""

from datetime import date, timedelta

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from roster.absences.forms import SickCallForm
from roster.absences.leave import leave_in_ward
from roster.absences.sick_calls import SickCall, mark_absent
from roster.absences.views.leave import ListedLeave, listed
from roster.absences.views.mend import lead_into_repair
from roster.planning.wording.voice import Voice
from roster.web.forms import form_page, posted_data, refusal_on
from roster.web.lookups import ward_for_deputy
from wards.access import user_of
from wards.models import StaffMember, Ward
from wards.periods import stretches


@form_page
def sick_call(request: HttpRequest, slug: str) -> HttpResponse:
    """Show the form and who is off sick. Once it is sent, mark the nurse absent and go on to mend the roster."""
    ward = ward_for_deputy(request, slug)
    form = SickCallForm(ward, posted_data(request), initial={"first_day": ward.today()})
    if form.is_valid():
        with refusal_on(form):
            call = mark_absent(**form.cleaned_data, by=user_of(request))
            to_mend_page = _confirm(request, form.cleaned_data["staff"], call, form.cleaned_data["last_day"])
            return to_mend_page or redirect("sick-call", slug)
    context = {"ward": ward, "form": form, "entries": _sick_leave_in(ward), "today": ward.today()}
    return render(request, "absences/sick_call.html", context)


def _confirm(request: HttpRequest, staff: StaffMember, call: SickCall, last_day: date) -> HttpResponse | None:
    """Say what the call has stored, and which hours it has kept. Return a redirect to mend the roster, if need be."""
    if call.worked_until:
        clock = f"{call.worked_until.astimezone(staff.ward.zone):%H:%M}"
        messages.info(request, _("The hours until %s stay worked.") % clock)
    if call.first_day > last_day:
        message = _("That day’s work was over, so no sick leave is stored. Give the days that the nurse will miss.")
        messages.warning(request, message)
        return None

    for first, last in stretches(call.days_of_other_leave):
        message = _("%s is other leave already, and stays so. A manager can change it under Leave.")
        messages.warning(request, message % Voice().stretch(first, last))
    values = {"nurse": staff.nurse, "when": Voice().stretch(call.first_day, last_day)}
    messages.success(request, _("%(nurse)s is away on %(when)s.") % values)
    to_mend_page = lead_into_repair(request, staff, call.first_day, last_day)
    if to_mend_page is None:
        messages.info(
            request, _("No shift of this ward that is still to be worked is affected, so there is nothing to mend.")
        )
    return to_mend_page


def _sick_leave_in(ward: Ward) -> list[ListedLeave]:
    """Return the sick leave that was entered in this ward, from yesterday on."""
    yesterday = ward.today() - timedelta(1)
    return listed(leave_in_ward(ward).filter(kind__ward=ward, kind__is_sickness=True, last_day__gte=yesterday))
