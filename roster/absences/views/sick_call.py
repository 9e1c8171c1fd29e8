"""The page on which a manager or deputy takes a sick call. `roster/absences/__init__.py` tells what follows."""

from datetime import timedelta

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from roster.absences.forms import AbsenceForm
from roster.absences.leave import leave_in_ward, mark_absent
from roster.absences.views.mend import lead_into_repair
from roster.models import Leave
from roster.web.forms import form_page, posted_data, refusal_on
from roster.web.lookups import ward_for_deputy
from wards.access import user_of
from wards.models import Ward


@form_page
def sick_call(request: HttpRequest, slug: str) -> HttpResponse:
    """Show the form and who is off sick. Once it is sent, mark the nurse absent and go on to mend the roster."""
    ward = ward_for_deputy(request, slug)
    form = AbsenceForm(ward, posted_data(request), initial={"first_day": ward.today()})
    if form.is_valid():
        staff = form.cleaned_data["staff"]
        first_day = form.cleaned_data["first_day"]
        last_day = form.cleaned_data["last_day"]
        with refusal_on(form):
            mark_absent(staff, first_day, last_day, by=user_of(request))
            to_mend_page = lead_into_repair(request, staff, first_day, last_day)
            if to_mend_page:
                return to_mend_page
            messages.info(request, _("She has no published shift on those days, so there is nothing to mend."))
            return redirect("sick-call", slug)
    context = {"ward": ward, "form": form, "entries": _sick_leave_in(ward), "today": ward.today()}
    return render(request, "absences/sick_call.html", context)


def _sick_leave_in(ward: Ward) -> list[Leave]:
    """Return the sick leave that was entered in this ward, from yesterday on."""
    yesterday = ward.today() - timedelta(1)
    entries = leave_in_ward(ward, since=yesterday)
    return [leave for leave in entries if leave.kind.is_sickness and leave.kind.ward_id == ward.pk]
