"""Choose a month, or load a new ward."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from roster.planning.ward_files.forms import LoadWardForm
from roster.planning.ward_files.loading import load_ward
from roster.web.forms import form_page, refusal_as_message, refusal_on
from roster.web.lookups import managed_ward
from wards.access import require_administrator, user_of
from wards.models.wards import parse_month_or_date


@require_safe
def pick_month(request: HttpRequest, slug: str) -> HttpResponse:
    """Go to the period that holds the chosen month or date, or else today."""
    ward = managed_ward(request, slug)
    day = ward.today()
    wanted = request.GET.get("month")
    if wanted:
        with refusal_as_message(request):
            day = parse_month_or_date(wanted)
    return redirect("month", ward.slug, ward.period_of(day).key)


@form_page
def load(request: HttpRequest) -> HttpResponse:
    """Make a ward from an uploaded ward file."""
    user = user_of(request)
    require_administrator(user)
    form = LoadWardForm(request.POST, request.FILES) if request.method == "POST" else LoadWardForm()
    if form.is_valid():
        problem = form.cleaned_data["problem"]
        with refusal_on(form):
            ward = load_ward(problem, form.cleaned_data["slug"], by=user)
            messages.success(request, _("%(ward)s is loaded.") % {"ward": ward})
            return redirect("month", ward.slug, ward.period_of(problem.start).key)
    return render(request, "planning/load.html", {"form": form})
