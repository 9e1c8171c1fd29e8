"""The fairness record's page."""

from django.db.models import Max, Min
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from roster.models import Share
from roster.planning.fairness.charts import fairness_charts
from roster.planning.snapshot.balances import shares_of_year_to
from roster.web.lookups import managed_ward


@require_safe
def fairness(request: HttpRequest, slug: str) -> HttpResponse:
    ward = managed_ward(request, slug)
    context: dict[str, object] = {"ward": ward}
    if last := Share.objects.filter(roster__ward=ward).aggregate(last=Max("roster__start"))["last"]:
        period = ward.period_of(last)
        first = shares_of_year_to(ward, period).aggregate(first=Min("roster__start"))["first"]
        context |= {"charts": fairness_charts(ward, period), "first": first, "last": period.end}
    return render(request, "planning/fairness.html", context)
