"""The fairness record's page."""

from django.db.models import Max, Min
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from roster.models.fairness import Share
from roster.planning.fairness.charts import fairness_charts
from roster.planning.snapshot.balances import shares_of_year_to
from roster.web.lookups import managed_ward


@require_safe
def fairness(request: HttpRequest, slug: str) -> HttpResponse:
    """Show the charts of the year that ends with the ward's latest roster in the record."""
    ward = managed_ward(request, slug)
    context: dict[str, object] = {"ward": ward}
    last_start = Share.objects.filter(roster__ward=ward).aggregate(last=Max("roster__start"))["last"]
    if last_start:
        period = ward.period_of(last_start)
        first = shares_of_year_to(ward, period).aggregate(first=Min("roster__start"))["first"]
        context |= {"charts": fairness_charts(ward, period), "first": first, "last": period.end}
    return render(request, "planning/fairness.html", context)
