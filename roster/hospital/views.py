from datetime import date

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from django.views.decorators.http import require_POST, require_safe

from roster.hospital import lending
from roster.hospital.candidates import Search
from roster.hospital.forms import FloatForm
from roster.hospital.gaps import checked_gaps
from roster.hospital.overview import Glance, glances, queue_all_runs
from roster.models import Assignment
from roster.models.hospital import Loan
from roster.planning.problem.floating import times_floated
from roster.planning.publishing.shown_shifts import standing_shifts
from roster.planning.runs.queueing import sweep_runs
from roster.web.forms import form_page, posted_data, refusal_on, showing_refusal, typed_answer
from roster.web.lookups import managed_ward, roster_or_404
from wards.access import require_director, user_of
from wards.errors import RefusedError
from wards.fields import NOTE_LENGTH
from wards.models import Membership, StaffMember, Ward
from wards.models.wards import parse_month_or_date
from wards.periods import Period


@form_page
def hospital(request: HttpRequest, key: str = "") -> HttpResponse:
    user = user_of(request)
    require_director(user)
    try:
        month = Period.month_of(parse_month_or_date(key) if key else timezone.localdate())
    except RefusedError:
        raise Http404 from None
    if request.method == "POST":
        queued, refusals = queue_all_runs(month, by=user)
        messages.success(request, ngettext("%s run is queued.", "%s runs are queued.", queued) % queued)
        for refusal in refusals:
            messages.warning(request, refusal)
        return redirect(request.path)
    sweep_runs()
    seen = glances(month, by=user)
    context = {
        "glances": seen,
        "untouched": sum(each.is_untouched for each in seen),
        "loans": lending.loans_waiting(),
        "period": month,
        "earlier": Period.month_of(month.day_before),
        "later": Period.month_of(month.day_after),
    }
    return render(request, "hospital/overview.html", context)


def _any_ward(request: HttpRequest, slug: str) -> Ward:
    require_director(user_of(request))
    return get_object_or_404(Ward, slug=slug, retired=False)


@require_safe
def gaps(request: HttpRequest, slug: str, key: str) -> HttpResponse:
    ward = _any_ward(request, slug)
    roster = roster_or_404(ward, key)
    try:
        glance = Glance(ward, roster.period, gaps=checked_gaps(roster))
    except RefusedError as refusal:
        return render(request, "hospital/gaps.html", {"fault": str(refusal)})
    return render(request, "hospital/gaps.html", {"glance": glance})


@form_page
def fill_gap(request: HttpRequest, slug: str, day: date) -> HttpResponse:
    ward = _any_ward(request, slug)
    shift_type = next((each for each in ward.shift_types.all() if each.code == request.GET.get("shift")), None)
    if shift_type is None:
        raise Http404
    with showing_refusal(request):
        if request.method != "POST":
            context = {
                "host": ward,
                "day": day,
                "shift_type": shift_type,
                "candidates": Search(shift_type, day).candidates(),
            }
            return render(request, "hospital/fill.html", context)
        number = request.POST.get("staff", "")
        staff = get_object_or_404(StaffMember, pk=number if number.isdecimal() else 0)
        lending.ask_for_loan(staff, shift_type, day, by=user_of(request))
        messages.success(request, _("The manager of %s has been asked.") % staff.ward)
    return redirect("hospital-month", Period.month_of(day).key)


@require_POST
def withdraw_loan(request: HttpRequest, number: int) -> HttpResponse:
    with showing_refusal(request):
        lending.withdraw_loan(get_object_or_404(Loan, pk=number), by=user_of(request))
    return redirect("hospital")


@form_page
def loans(request: HttpRequest, slug: str) -> HttpResponse:
    ward, user = managed_ward(request, slug), user_of(request)
    form = FloatForm(ward, user, posted_data(request))
    if form.is_valid():
        with refusal_on(form):
            lending.let_float(**form.cleaned_data, by=user)
            messages.success(request, _("It is saved."))
            return redirect("loans", slug)
    floats = Membership.objects.filter(
        kind=Membership.Kind.FLOAT, staff__nurse__staff__in=ward.staff.still_here(ward.today())
    )
    listed = list(floats.exclude(until__lt=ward.today()).select_related("staff__nurse", "staff__ward").distinct())
    floated = times_floated([each.staff.nurse_id for each in listed], ward.today())
    context = {
        "ward": ward,
        "form": form,
        "loans": [(each, _own_shift(each)) for each in lending.loans_waiting().filter(staff__ward=ward)],
        "floats": [(each, floated[each.staff.nurse_id]) for each in listed],
        "answer_length": NOTE_LENGTH,
    }
    return render(request, "hospital/loans.html", context)


def _own_shift(loan: Loan) -> Assignment | None:
    return standing_shifts().filter(ward=loan.staff.ward, nurse=loan.staff.nurse, day=loan.day).first()


@require_POST
def decide_loan(request: HttpRequest, slug: str, number: int) -> HttpResponse:
    loan = get_object_or_404(Loan, pk=number, staff__ward=managed_ward(request, slug))
    with showing_refusal(request):
        lending.decide_loan(loan, agree="agree" in request.POST, answer=typed_answer(request), by=user_of(request))
        messages.success(request, loan.get_state_display())
    return redirect("loans", slug)
