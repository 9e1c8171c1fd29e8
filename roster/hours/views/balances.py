"""Every nurse's balances, and one nurse's statement."""

from itertools import accumulate

from django.contrib import messages
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from roster.hours import booking
from roster.hours.forms import AllowanceForm, EntryForm
from roster.models.ledger import Allowance, LedgerEntry, Payback
from roster.planning.snapshot.payback import undecided_paybacks
from roster.web.context import staff_page_context
from roster.web.forms import form_page, posted_data, refusal_on, showing_refusal
from roster.web.lookups import managed_ward, own_or_managed_staff
from roster.worked.ledger import account_name, balances, balances_of
from wards.access import is_manager, user_of


@form_page
def ward_balances(request: HttpRequest, slug: str) -> HttpResponse:
    ward, user = managed_ward(request, slug), user_of(request)
    booking.credit_allowances(Allowance.objects.filter(staff__ward=ward))
    form = AllowanceForm(ward, posted_data(request))
    if form.is_valid():
        with refusal_on(form):
            booking.set_first_allowances(ward, **form.cleaned_data, by=user)
            messages.success(request, _("It is saved."))
            return redirect("balances", slug)
    totals = balances(LedgerEntry.objects.filter(staff__ward=ward))
    kinds = list(ward.absence_kinds.filter(pk__in={account for _staff, account in totals}))
    # A nurse who has left stays listed until her balances are settled.
    listed = ward.staff.filter(
        Q(pk__in=ward.staff.still_here(ward.today()))
        | Q(pk__in={staff for (staff, _account), minutes in totals.items() if minutes})
    )
    context = {
        "ward": ward,
        "form": form,
        "kinds": kinds,
        "rows": [
            (staff, [totals.get((staff.pk, account)) for account in (None, *(kind.pk for kind in kinds))])
            for staff in listed.select_related("nurse")
        ],
        "paybacks": undecided_paybacks(ward).select_related("staff__nurse", "roster"),
        "carry_overs": booking.carry_overs_to_decide(ward),
    }
    return render(request, "hours/balances.html", context)


@require_POST
def decide_payback(request: HttpRequest, slug: str, number: int) -> HttpResponse:
    payback = get_object_or_404(Payback, pk=number, roster__ward=managed_ward(request, slug))
    seen = payback.undecided if request.POST.get("seen") == str(payback.undecided) else 0
    with showing_refusal(request):
        booking.decide_payback(payback, seen=seen, book="book" in request.POST, by=user_of(request))
    return redirect("balances", slug)


@require_POST
def decide_carry_over(request: HttpRequest, slug: str, number: int) -> HttpResponse:
    allowance = get_object_or_404(Allowance, pk=number, staff__ward=managed_ward(request, slug))
    booking.decide_carry_over(allowance, lapse="lapse" in request.POST, by=user_of(request))
    return redirect("balances", slug)


@form_page
def statement(request: HttpRequest, number: int) -> HttpResponse:
    staff, user = own_or_managed_staff(request, number), user_of(request)
    booking.credit_allowances(staff.allowances.all())
    entry, allowance = (
        EntryForm(staff.ward, posted_data(request, "entry")),
        AllowanceForm(staff.ward, posted_data(request, "allowance")),
    )
    if entry.is_valid():
        with refusal_on(entry):
            data = dict(entry.cleaned_data)
            (booking.open_balance if data.pop("cause") == "opening" else booking.add_entry)(staff, **data, by=user)
            return redirect(request.path)
    if allowance.is_valid():
        with refusal_on(allowance):
            booking.set_allowance(staff, **allowance.cleaned_data, by=user)
            return redirect(request.path)
    entries = list(staff.ledger.select_related("author__nurse", "leave", "reversal"))
    allowances = {each.kind: each for each in staff.allowances.all()}
    accounts = []
    for account, total in balances_of(staff).items():
        own = [each for each in entries if each.account_id == (account.pk if account else None)]
        lines = zip(own, accumulate(each.minutes for each in own), map(booking.is_reversible, own), strict=True)
        accounts.append((account_name(account), total, list(lines), allowances.get(account) if account else None))
    context = {"accounts": accounts, "entry": entry, "allowance": allowance, "manages": is_manager(user, staff.ward)}
    return render(request, "hours/statement.html", context | staff_page_context(request, staff))


@require_POST
def reverse_entry(request: HttpRequest, slug: str, number: int) -> HttpResponse:
    entry = get_object_or_404(LedgerEntry, pk=number, staff__ward=managed_ward(request, slug))
    with showing_refusal(request):
        booking.reverse_entry(entry, by=user_of(request))
    return redirect("statement", entry.staff_id)
