"""Choose a ward and a month, or load a new ward."""

from datetime import date

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods, require_safe

from roster.models import Draft, Version
from roster.planning.forms import LoadWardForm
from roster.planning.loading import load_ward
from roster.planning.views.common import managed_ward, showing_refusal
from wards.access import is_administrator, managed_wards, nurse_of, require_administrator, user_of
from wards.errors import RefusedError
from wards.models import Ward
from wards.models.wards import parse_month_or_date
from wards.periods import Period


@require_safe
def home(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    wards = list(managed_wards(user).filter(retired=False))
    if not wards and not is_administrator(user) and nurse_of(user):
        return redirect("my-shifts")
    drafts = set(Draft.objects.filter(roster__ward__in=wards).values_list("roster__ward", "roster__start"))
    versions = Version.objects.filter(roster__ward__in=wards, is_history=False)
    published = set(versions.values_list("roster__ward", "roster__start"))
    cards = [
        (
            ward,
            [
                (period, (ward.pk, period.start) in published, (ward.pk, period.start) in drafts)
                for period in _periods_of_note(ward, {start for owner, start in drafts | published if owner == ward.pk})
            ],
        )
        for ward in wards
    ]
    return render(request, "planning/home.html", {"cards": cards})


def _periods_of_note(ward: Ward, begun: set[date]) -> list[Period]:
    """This period, the next, any later one that has been begun, and the last one before them that was."""
    now = ward.period_of(ward.today())
    earlier = sorted(start for start in begun if start < now.start)[-1:]
    later = {now.start, now.day_after, *(start for start in begun if start > now.start)}
    return [ward.period_of(start) for start in (*earlier, *sorted(later))]


@require_safe
def pick_month(request: HttpRequest, slug: str) -> HttpResponse:
    ward = managed_ward(request, slug)
    day = ward.today()
    if wanted := request.GET.get("month"):
        with showing_refusal(request):
            day = parse_month_or_date(wanted)
    return redirect("month", ward.slug, ward.period_of(day).key)


@require_http_methods(["GET", "HEAD", "POST"])
def load(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    require_administrator(user)
    form = LoadWardForm(request.POST, request.FILES) if request.method == "POST" else LoadWardForm()
    if form.is_valid():
        problem = form.cleaned_data["problem"]
        try:
            ward = load_ward(problem, form.cleaned_data["slug"], by=user)
        except RefusedError as refusal:
            form.add_error(None, str(refusal))
        else:
            messages.success(request, _("%(ward)s is loaded.") % {"ward": ward})
            return redirect("month", ward.slug, ward.period_of(problem.start).key)
    return render(request, "planning/load.html", {"form": form})
