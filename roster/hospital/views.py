"""The director's pages for the overview and for borrowing a nurse, and a manager's for lending one."""

from dataclasses import dataclass
from datetime import date

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from django.views.decorators.http import require_POST, require_safe

from roster.absences.gaps import current_gaps
from roster.days.day import PublishedShift
from roster.days.reading import day_of
from roster.hospital import lending
from roster.hospital.candidates import CandidateSearch
from roster.hospital.forms import FloatForm
from roster.hospital.overview import Glance, glances_at, queue_all_runs
from roster.models.hospital import Loan
from roster.planning.problem.floating import times_floated
from roster.web.forms import form_page, posted_data, refusal_as_message, refusal_on, typed_answer
from roster.web.lookups import managed_ward, read_id, roster_or_404
from roster.web.months import month_navigation, month_or_404
from wards.access import require_director, user_of
from wards.errors import RefusedError
from wards.fields import NOTE_LENGTH
from wards.models import Membership, ShiftType, StaffMember, Ward
from wards.periods import Period


@dataclass(frozen=True)
class ShownLoan:
    """A waiting loan, as the home ward's manager sees it."""

    loan: Loan
    # The shift that the nurse would leave. None on a day off.
    shift_at_home: PublishedShift | None


@dataclass(frozen=True)
class ShownFloat:
    """A nurse's floating membership of a ward, with how many shifts they have floated in the past year."""

    membership: Membership
    shifts_floated: int


@form_page
def overview(request: HttpRequest, key: str = "") -> HttpResponse:
    """Show every ward's month. Its one button queues a run for each ward that has not started on it."""
    user = user_of(request)
    require_director(user)
    month = month_or_404(key, today=timezone.localdate())
    if request.method == "POST":
        queued = queue_all_runs(month, by=user)
        messages.success(request, ngettext("%s run is queued.", "%s runs are queued.", queued.count) % queued.count)
        for refusal in queued.refusals:
            messages.warning(request, refusal)
        return redirect(request.path)
    glances = glances_at(month, by=user)
    context = {
        "glances": glances,
        "untouched": sum(glance.is_untouched for glance in glances),
        "loans": lending.loans_waiting(),
    }
    return render(request, "hospital/overview.html", context | month_navigation(month))


@require_safe
def roster_gaps(request: HttpRequest, slug: str, key: str) -> HttpResponse:
    """Answer with one roster's gaps, as a piece of the overview. That asks for those that need checking again."""
    ward = _ward_for_director(request, slug)
    roster = roster_or_404(ward, key)
    try:
        glance = Glance(ward, roster.period, gaps=current_gaps(roster))
    except RefusedError as refusal:
        return render(request, "hospital/gaps.html", {"fault": str(refusal)})
    return render(request, "hospital/gaps.html", {"glance": glance})


@form_page
def fill_gap(request: HttpRequest, slug: str, day: date) -> HttpResponse:
    """List who could come from another ward for a shift on that day, and ask for the nurse who is chosen."""
    host = _ward_for_director(request, slug)
    shift_type = _shift_type_or_404(host, request.GET.get("shift"))
    with refusal_as_message(request):
        if request.method != "POST":
            candidates = CandidateSearch(shift_type, day).candidates()
            context = {"host": host, "day": day, "shift_type": shift_type, "candidates": candidates}
            return render(request, "hospital/fill.html", context)
        staff = get_object_or_404(StaffMember, pk=read_id(request.POST.get("staff", "")))
        lending.ask_for_loan(staff, shift_type, day, by=user_of(request))
        messages.success(request, _("The manager of %s has been asked.") % staff.ward)
    return redirect("hospital-month", Period.month_of(day).key)


@require_POST
def withdraw_loan(request: HttpRequest, number: int) -> HttpResponse:
    """Take back a director's request for a loan, and go back to the overview."""
    with refusal_as_message(request):
        lending.withdraw_loan(get_object_or_404(Loan, pk=number), by=user_of(request))
    return redirect("hospital")


@form_page
def ward_loans(request: HttpRequest, slug: str) -> HttpResponse:
    """Show a manager the requests to borrow the ward's nurses, and who floats. Its form lets another nurse float."""
    ward = managed_ward(request, slug)
    user = user_of(request)
    form = FloatForm(ward, user, posted_data(request))
    if form.is_valid():
        with refusal_on(form):
            lending.let_float(**form.cleaned_data, by=user)
            messages.success(request, _("It is saved."))
            return redirect("loans", slug)
    context = {
        "ward": ward,
        "form": form,
        "floats": _floats_of(ward),
        "loans": _loans_asked_of(ward),
        "answer_length": NOTE_LENGTH,
    }
    return render(request, "hospital/loans.html", context)


@require_POST
def decide_loan(request: HttpRequest, slug: str, number: int) -> HttpResponse:
    """Store the home ward's decision on a loan, and go back to its loans."""
    ward = managed_ward(request, slug)
    loan = get_object_or_404(Loan, pk=number, staff__ward=ward)
    with refusal_as_message(request):
        lending.decide_loan(loan, agree="agree" in request.POST, answer=typed_answer(request), by=user_of(request))
        messages.success(request, loan.get_state_display())
    return redirect("loans", slug)


def _loans_asked_of(ward: Ward) -> list[ShownLoan]:
    """Return the waiting requests to borrow one of the ward's nurses."""
    shown = []
    for loan in lending.loans_waiting().filter(staff__ward=ward):
        shift_at_home = day_of(loan.staff.nurse_id, loan.day).shift_in(ward.pk)
        shown.append(ShownLoan(loan, shift_at_home))
    return shown


def _floats_of(ward: Ward) -> list[ShownFloat]:
    """Return the floating memberships, here or elsewhere, that the ward's nurses have now or will have."""
    today = ward.today()
    floating = Membership.objects.filter(
        kind=Membership.Kind.FLOAT, staff__nurse__staff__in=ward.staff.still_here(today)
    )
    memberships = list(floating.exclude(until__lt=today).select_related("staff__nurse", "staff__ward").distinct())
    floated = times_floated([membership.staff.nurse_id for membership in memberships], before=today)
    return [ShownFloat(membership, floated[membership.staff.nurse_id]) for membership in memberships]


def _ward_for_director(request: HttpRequest, slug: str) -> Ward:
    require_director(user_of(request))
    return get_object_or_404(Ward, slug=slug, retired=False)


def _shift_type_or_404(ward: Ward, code: str | None) -> ShiftType:
    for shift_type in ward.shift_types.all():
        if shift_type.code == code:
            return shift_type
    raise Http404
