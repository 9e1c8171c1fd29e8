"""Enter leave, and take a sick call."""

from datetime import date, timedelta
from uuid import UUID

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from roster.absences import leave as actions
from roster.absences.forms import AbsenceForm, LeaveForm
from roster.absences.requests import waiting_in
from roster.models import Leave
from roster.planning.runs.repair import request_repair
from roster.planning.wording.voice import Voice
from roster.web.forms import form_page, posted_data, refusal_on, selected_in_grid, showing_refusal
from roster.web.lookups import managed_ward, ward_for_deputy
from roster.worked.closing import last_closed_day
from wards.access import user_of
from wards.models import StaffMember, Ward

_LISTED_BACK = timedelta(days=45)


def _leave_in(ward: Ward, since: date) -> list[Leave]:
    ours = Leave.objects.approved().filter(nurse__staff__in=ward.staff.still_here(since), last_day__gte=since)
    return list(ours.select_related("nurse", "kind"))


def lead_into_repair(request: HttpRequest, staff: StaffMember, first_day: date, last_day: date) -> HttpResponse | None:
    """If she had published shifts on those days, start looking for repairs, and go to the first roster's."""
    values = {"nurse": staff.nurse, "when": Voice().stretch(first_day, last_day)}
    messages.success(request, _("%(nurse)s is away on %(when)s.") % values)
    rosters = actions.rosters_with_shifts(staff, first_day, last_day)
    for roster in rosters:
        request_repair(roster, by=user_of(request))
    return redirect("mend", staff.ward.slug, rosters[0].period.key) if rosters else None


@form_page
def leave(request: HttpRequest, slug: str) -> HttpResponse:
    ward = managed_ward(request, slug)
    form = LeaveForm(ward, posted_data(request), selected_in_grid(request, ward))
    if form.is_valid():
        with refusal_on(form):
            entered = actions.enter_leave(**form.cleaned_data, by=user_of(request))
            back = redirect("month", slug, ward.period_of(entered.first_day).key) if request.GET.get("nurse") else None
            repair = lead_into_repair(request, form.cleaned_data["staff"], entered.first_day, entered.last_day)
            return repair or back or redirect("leave", slug)
    context = {
        "ward": ward,
        "form": form,
        "waiting": waiting_in(ward),
        "entries": _leave_in(ward, ward.today() - _LISTED_BACK),
        "today": ward.today(),
        "closed": last_closed_day(ward),
    }
    return render(request, "absences/leave.html", context)


@form_page
def sick_call(request: HttpRequest, slug: str) -> HttpResponse:
    ward = ward_for_deputy(request, slug)
    form = AbsenceForm(ward, posted_data(request), {"first_day": ward.today()})
    if form.is_valid():
        with refusal_on(form):
            actions.mark_absent(**form.cleaned_data, by=user_of(request))
            if repair := lead_into_repair(request, **form.cleaned_data):
                return repair
            messages.info(request, _("She has no published shift on those days, so there is nothing to mend."))
            return redirect("sick-call", slug)
    sick = [
        entry
        for entry in _leave_in(ward, ward.today() - timedelta(1))
        if entry.kind.is_sickness and entry.kind.ward_id == ward.pk
    ]
    context = {"ward": ward, "form": form, "entries": sick, "today": ward.today()}
    return render(request, "absences/sick_call.html", context)


@require_POST
def end_leave(request: HttpRequest, slug: str, key: UUID) -> HttpResponse:
    ward = ward_for_deputy(request, slug)
    entry = get_object_or_404(Leave, pk=key, nurse__staff__ward=ward)
    with showing_refusal(request):
        back_on = ward.today() if "back" in request.POST else None
        actions.end_leave(
            entry, ward, back_on=back_on, is_correction="is_correction" in request.POST, by=user_of(request)
        )
        messages.success(
            request, _("The leave of %s is ended. Shifts that were given to others stay with them.") % entry.nurse
        )
    return redirect("sick-call" if request.POST.get("page") == "sick-call" else "leave", slug)
