"""The staff list, and each nurse's page."""

from datetime import date

from django.contrib import messages
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from django.views.decorators.http import require_POST, require_safe

from roster.notices.mail import can_mail
from roster.setup.actions import nurses as actions
from roster.setup.forms.nurses import JoiningForm, LeavingForm, Newcomers, PasteForm, PersonForm, TermsForm
from roster.setup.guide import guide_context, onward
from roster.setup.staff_list import read_staff_list
from roster.setup.views.rules import listed_rules
from roster.web.forms import form_page, posted_data, refusal_on, showing_refusal
from roster.web.lookups import managed_ward
from wards.access import user_of
from wards.models import Membership, StaffMember, Ward
from wards.rule_kinds import RULE_KINDS
from wards.text import folded


def _in_order(staff: StaffMember) -> list[Membership]:
    return sorted(staff.memberships.all(), key=lambda each: each.since or date.min)


@require_safe
def nurses(request: HttpRequest, slug: str) -> HttpResponse:
    ward = managed_ward(request, slug)
    today, present, gone = ward.today(), [], []
    for staff in ward.staff.select_related("nurse__user").prefetch_related(
        "memberships__groups", "memberships__shift_types"
    ):
        if coming := [each for each in _in_order(staff) if each.overlaps(today, None)]:
            present.append((staff, coming[0], coming[-1].until))
        else:
            gone.append(staff)
    context = {"ward": ward, "present": present, "gone": gone, "today": today, "can_mail": can_mail()}
    return render(
        request, "setup/nurses.html", {**context, "uninvited": any(not staff.nurse.user for staff, *_terms in present)}
    )


@form_page
def add_nurses(request: HttpRequest, slug: str) -> HttpResponse:
    """First the paste; then what was made of it, to check."""
    ward = managed_ward(request, slug)
    paste, joining = PasteForm(posted_data(request, "read")), JoiningForm(posted_data(request, "add"))
    context = {**guide_context(ward, "add-nurses"), "joining": joining, "count": ward.staff.count()}
    if paste.is_valid():
        with refusal_on(paste):
            rows, left_out = read_staff_list(paste.cleaned_data["text"], ward.week_minutes)
            new, known = _without_known(ward, rows)
            return render(
                request,
                "setup/check_nurses.html",
                {**context, "rows": Newcomers(ward, initial=new), "known": known, "left_out": left_out},
            )
    if joining.is_bound:
        checked = Newcomers(ward, request.POST)
        if checked.is_valid() and joining.is_valid():
            with refusal_on(joining):
                added = len(actions.add_nurses(ward, checked.newcomers, **joining.cleaned_data, by=user_of(request)))
                messages.success(request, ngettext("%s nurse is added.", "%s nurses are added.", added) % added)
                return onward(ward, "add-nurses", otherwise="nurses")
        return render(request, "setup/check_nurses.html", {**context, "rows": checked})
    return render(request, "setup/add_nurses.html", {**context, "form": paste})


def _without_known(ward: Ward, rows: list[dict[str, str]]) -> tuple[list[dict[str, str]], list[str]]:
    """Pasting the whole list again adds only those who are new."""
    known = {
        (folded(name), each)
        for number, name in ward.staff.values_list("number", "nurse__name")
        for each in (number, "")
    }
    new = [row for row in rows if (folded(row["name"]), row["number"]) not in known]
    return new, [row["name"] for row in rows if row not in new]


def _staff(request: HttpRequest, slug: str, number: int) -> StaffMember:
    return get_object_or_404(managed_ward(request, slug).staff.select_related("nurse__user"), pk=number)


@form_page
def nurse(request: HttpRequest, slug: str, number: int) -> HttpResponse:
    staff = _staff(request, slug, number)
    forms = {
        "person": (PersonForm(posted_data(request, "person"), staff), actions.update_nurse),
        "terms": (TermsForm(posted_data(request, "terms"), staff), actions.change_terms),
        "leaving": (LeavingForm(posted_data(request, "leaving")), actions.leave_ward),
    }
    for form, action in forms.values():
        if form.is_valid():
            with refusal_on(form):
                action(staff, **form.cleaned_data, by=user_of(request))  # type: ignore[operator]
                messages.success(request, _("It is saved."))
                return redirect("nurse", slug, number)
    hers = staff.ward.rules.filter(Q(nurses=staff) | Q(partner=staff) | Q(deputy=staff)).distinct()
    context = {
        "ward": staff.ward,
        "staff": staff,
        "memberships": _in_order(staff),
        "rules": listed_rules(staff.ward, hers),
        "kinds": {key: kind.heading for key, kind in RULE_KINDS.items() if kind.is_personal},
        "has_history": actions.has_history(staff),
        "can_mail": can_mail(),
    }
    return render(request, "setup/nurse.html", context | {name: form for name, (form, _action) in forms.items()})


@require_POST
def remove_nurse(request: HttpRequest, slug: str, number: int) -> HttpResponse:
    staff = _staff(request, slug, number)
    with showing_refusal(request):
        actions.remove_nurse(staff, by=user_of(request))
        messages.success(request, _("%s is removed.") % staff.nurse.name)
    return redirect("nurses", slug)
