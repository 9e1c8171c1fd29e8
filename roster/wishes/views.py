"""A nurse's wishes."""

from datetime import date

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.formats import date_format
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods, require_POST

from roster.models import Assignment, Wish
from roster.planning.views.common import showing_refusal
from roster.planning.wording import describe_wish
from roster.wishes.actions import ask_for_day_off, withdraw_wish
from roster.wishes.forms import DayOffForm
from wards.access import require_nurse, user_of
from wards.errors import RefusedError
from wards.models import Nurse


@require_http_methods(["GET", "HEAD", "POST"])
def wishes(request: HttpRequest) -> HttpResponse:
    nurse = require_nurse(user_of(request))
    form = DayOffForm(request.POST) if request.method == "POST" else DayOffForm(initial={"day": request.GET.get("day")})
    if form.is_valid():
        day = form.cleaned_data["day"]
        try:
            ask_for_day_off(day, by=user_of(request))
        except RefusedError as refusal:
            form.add_error("day", str(refusal))
        else:
            _confirm(request, nurse, day)
            return redirect("my-wishes")
    return render(request, "nurse/wishes.html", {"form": form, "wishes": _with_outcomes(nurse)})


def _confirm(request: HttpRequest, nurse: Nurse, day: date) -> None:
    values = {"date": date_format(day)}
    if Assignment.objects.current().shifts().filter(nurse=nurse, day=day).exists():
        text = _(
            "Your wish for %(date)s is noted, but you have a published shift that day. It stands until it is changed."
        )
        messages.warning(request, text % values)
    else:
        messages.success(request, _("You have asked for %(date)s off.") % values)


def _with_outcomes(nurse: Nurse) -> list[tuple[Wish, str, bool | None]]:
    """Her wishes for days to come; each in words, and whether the published roster meets it, if there is one."""
    today = nurse.today()
    published = Assignment.objects.current().filter(nurse=nurse, day__gt=today).select_related("shift_type")
    codes = {(cell.ward_id, cell.day): cell.code for cell in published}
    return [
        (
            wish,
            describe_wish(wish),
            wish.is_met_by(code) if (code := codes.get((wish.staff.ward_id, wish.day))) else None,
        )
        for wish in Wish.objects.filter(staff__nurse=nurse, day__gt=today).select_related("staff")
    ]


@require_POST
def withdraw(request: HttpRequest, number: int) -> HttpResponse:
    user = user_of(request)
    # A second tap finds nothing, and that is no error.
    if wish := Wish.objects.filter(pk=number, staff__nurse=require_nurse(user)).first():
        with showing_refusal(request):
            withdraw_wish(wish, by=user)
            messages.success(request, _("Your wish is withdrawn."))
    return redirect("my-wishes")
