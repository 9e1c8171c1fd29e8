"""The staff list, the pages that add nurses to it, and each nurse's page."""

from collections.abc import Callable
from datetime import date
from typing import NamedTuple

from django.contrib import messages
from django.db.models import Q
from django.forms import Form
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from django.views.decorators.http import require_POST, require_safe

from roster.notices.mail import can_mail
from roster.setup.actions import nurses as actions
from roster.setup.forms.nurses import JoiningForm, LeavingForm, NewcomerFormSet, NurseDetailsForm, PasteForm, TermsForm
from roster.setup.guide import guide_context, redirect_to_next_step
from roster.setup.staff_list import read_staff_list
from roster.setup.views.rules import listed_rules
from roster.web.forms import form_page, posted_data, refusal_as_message, refusal_on
from roster.web.lookups import managed_ward
from wards.access import user_of
from wards.models import Membership, StaffMember, Ward
from wards.rule_kinds import RULE_KINDS
from wards.text import fold_text


class StaffListLine(NamedTuple):
    """One line of the staff list, for a nurse who has not left."""

    staff: StaffMember
    # Today's terms, or the first that are to come.
    terms: Membership
    last_day: date | None


@require_safe
def nurses(request: HttpRequest, slug: str) -> HttpResponse:
    """List the ward's nurses with their terms, and apart from them those who have left."""
    ward = managed_ward(request, slug)
    today = ward.today()
    all_staff = ward.staff.select_related("nurse__user").prefetch_related(
        "memberships__groups", "memberships__shift_types"
    )
    present = []
    gone = []
    for staff in all_staff:
        memberships = actions.earliest_first(staff.memberships.all())
        not_ended = [membership for membership in memberships if membership.overlaps(today, None)]
        if not_ended:
            present.append(StaffListLine(staff, terms=not_ended[0], last_day=not_ended[-1].until))
        else:
            gone.append(staff)
    context = {
        "ward": ward,
        "present": present,
        "gone": gone,
        "today": today,
        "can_mail": can_mail(),
        "uninvited": any(not line.staff.nurse.user for line in present),
    }
    return render(request, "setup/nurses.html", context)


@form_page
def add_nurses(request: HttpRequest, slug: str) -> HttpResponse:
    """Add nurses in two steps: the manager pastes a list, and then checks what was made of it."""
    ward = managed_ward(request, slug)
    paste_form = PasteForm(posted_data(request, "read"))
    joining_form = JoiningForm(posted_data(request, "add"))
    context = {**guide_context(ward, "add-nurses"), "joining": joining_form, "count": ward.staff.count()}

    if paste_form.is_valid():
        with refusal_on(paste_form):
            context_of_list = _pasted_list_context(ward, paste_form.cleaned_data["text"])
            return render(request, "setup/check_nurses.html", {**context, **context_of_list})

    if joining_form.is_bound:
        rows = NewcomerFormSet(ward, request.POST)
        if rows.is_valid() and joining_form.is_valid():
            with refusal_on(joining_form):
                added = actions.add_nurses(ward, rows.newcomers, **joining_form.cleaned_data, by=user_of(request))
                count = len(added)
                messages.success(request, ngettext("%s nurse is added.", "%s nurses are added.", count) % count)
                return redirect_to_next_step(ward, "add-nurses", otherwise="nurses")
        return render(request, "setup/check_nurses.html", {**context, "rows": rows})

    return render(request, "setup/add_nurses.html", {**context, "form": paste_form})


def _pasted_list_context(ward: Ward, text: str) -> dict[str, object]:
    """Read a pasted list, and return the rows to check and what is left out of them.

    Nurses whom the ward has already get no row, so that pasting the whole list again adds only those who are new.
    """
    pasted = read_staff_list(text, ward.week_minutes)
    known_names_and_numbers = set()
    for number, name in ward.staff.values_list("number", "nurse__name"):
        known_names_and_numbers.add((fold_text(name), number))
        # A row without a number is known by its name alone.
        known_names_and_numbers.add((fold_text(name), ""))

    new_rows = []
    known_names = []
    for row in pasted.nurses:
        if (fold_text(row["name"]), row["number"]) in known_names_and_numbers:
            known_names.append(row["name"])
        else:
            new_rows.append(row)
    return {"rows": NewcomerFormSet(ward, initial=new_rows), "known": known_names, "left_out": pasted.left_out}


def _managed_staff_member(request: HttpRequest, slug: str, staff_id: int) -> StaffMember:
    """Return the staff member with that id, from a ward that the user manages, or answer 404."""
    ward = managed_ward(request, slug)
    return get_object_or_404(ward.staff.select_related("nurse__user"), pk=staff_id)


@form_page
def nurse(request: HttpRequest, slug: str, number: int) -> HttpResponse:
    """Show one nurse's details, terms and rules, and save whichever of the page's three forms was sent.

    `number` is the staff member's id, and not the staff number.
    """
    staff = _managed_staff_member(request, slug, number)
    person_form = NurseDetailsForm(posted_data(request, "person"), staff)
    terms_form = TermsForm(posted_data(request, "terms"), staff)
    leaving_form = LeavingForm(posted_data(request, "leaving"))
    # Each form's fields are named as its action's arguments are.
    forms_and_actions: list[tuple[Form, Callable[..., None]]] = [
        (person_form, actions.update_nurse),
        (terms_form, actions.change_terms),
        (leaving_form, actions.leave_ward),
    ]
    for form, action in forms_and_actions:
        if form.is_valid():
            with refusal_on(form):
                action(staff, **form.cleaned_data, by=user_of(request))
                messages.success(request, _("It is saved."))
                return redirect("nurse", slug, number)

    nurse_rules = staff.ward.rules.filter(Q(nurses=staff) | Q(partner=staff) | Q(deputy=staff)).distinct()
    context = {
        "ward": staff.ward,
        "staff": staff,
        "memberships": actions.earliest_first(staff.memberships.all()),
        "rules": listed_rules(staff.ward, nurse_rules),
        "kinds": {key: kind.heading for key, kind in RULE_KINDS.items() if kind.is_personal},
        "has_history": actions.has_history(staff),
        "can_mail": can_mail(),
        "person": person_form,
        "terms": terms_form,
        "leaving": leaving_form,
    }
    return render(request, "setup/nurse.html", context)


@require_POST
def remove_nurse(request: HttpRequest, slug: str, number: int) -> HttpResponse:
    """Delete a nurse who was entered by mistake, and go back to the staff list."""
    staff = _managed_staff_member(request, slug, number)
    with refusal_as_message(request):
        actions.remove_nurse(staff, by=user_of(request))
        messages.success(request, _("%s is removed.") % staff.nurse.name)
    return redirect("nurses", slug)
