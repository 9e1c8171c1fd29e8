"""The month grid, and the buttons on it."""

from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe

from roster.models import Roster, Run, Version, Worker
from roster.planning import drafts, publishing
from roster.planning.exporting import export_cells
from roster.planning.grid import Grid
from roster.planning.problem import build_problem
from roster.planning.records import Cells, Records, cells_of
from roster.planning.runs import request_run
from roster.planning.views.common import download, managed_period, seen_revision, showing_refusal
from roster.planning.views.findings import findings
from roster.planning.views.runs import progress_context
from solver import check
from wards.access import user_of
from wards.errors import RefusedError
from wards.models import Ward
from wards.periods import Period


@require_safe
def month(request: HttpRequest, slug: str, key: str) -> HttpResponse:
    """The draft if there is one; otherwise the latest version; otherwise the leave and wishes so far."""
    ward, period = managed_period(request, slug, key)
    roster = ward.rosters.filter(start=period.start).first()
    if roster is None:
        return _page(request, ward, period, {}, checked=False)
    run = Run.objects.brief().filter(roster=roster).last()
    context = {"roster": roster, "last_run": run, **(progress_context(run) if run and run.is_active else {})}
    if draft := roster.current_draft():
        return _page(request, ward, period, cells_of(draft.cells.all()), checked=True, draft=draft, **context)
    version = roster.latest_version()
    cells = cells_of(version.assignments()) if version else {}
    return _page(
        request, ward, period, cells, checked=bool(version and not version.is_history), version=version, **context
    )


@require_safe
def version(request: HttpRequest, slug: str, key: str, number: int) -> HttpResponse:
    shown = _managed_version(request, slug, key, number)
    roster, cells = shown.roster, cells_of(shown.assignments())
    is_latest = shown == roster.latest_version()
    context = {"roster": roster, "version": shown, "read_only": True, "superseded": not is_latest}
    return _page(request, roster.ward, roster.period, cells, checked=is_latest and not shown.is_history, **context)


@require_safe
def version_file(request: HttpRequest, slug: str, key: str, number: int) -> HttpResponse:
    shown = _managed_version(request, slug, key, number)
    ward, period = shown.roster.ward, shown.roster.period
    with showing_refusal(request):
        content = export_cells(ward, period, cells_of(shown.assignments()), by=user_of(request))
        return download(content, f"{ward.slug}-{period.key}-v{number}.csv", "text/csv")
    return redirect(shown.roster)


def _managed_version(request: HttpRequest, slug: str, key: str, number: int) -> Version:
    return get_object_or_404(Version, roster=_managed_roster(request, slug, key), number=number)


def _managed_roster(request: HttpRequest, slug: str, key: str) -> Roster:
    ward, period = managed_period(request, slug, key)
    if roster := ward.rosters.filter(start=period.start).first():
        return roster
    raise Http404


def _page(
    request: HttpRequest, ward: Ward, period: Period, cells: Cells, *, checked: bool, **context: Any
) -> HttpResponse:
    records = Records(ward, period)
    try:
        context["grid"] = grid = Grid(records, cells)
        problem = build_problem(records)
        if checked:
            grid.show(problem, check(problem, records.solver_roster(cells)))
        context |= findings(records, problem, grid, context.get("draft"), needs_run=not cells or bool(grid.broken))
    except RefusedError as refusal:
        context["fault"] = str(refusal)
    roster = context.get("roster")
    context |= {
        "ward": ward,
        "period": period,
        "earlier": ward.period_of(period.day_before),
        "later": ward.period_of(period.day_after),
        "checked": checked and "fault" not in context,
        "has_begun": period.start <= ward.today(),
        "versions": list(roster.versions.select_related("published_by").reverse()) if roster else [],
        "has_worker": Worker.objects.alive().exists(),
        "runs": Run.objects.brief().filter(roster=roster).reverse()[:10],
    }
    return render(request, "planning/month.html", context)


@require_POST
def generate(request: HttpRequest, slug: str, key: str) -> HttpResponse:
    ward, period = managed_period(request, slug, key)
    with showing_refusal(request):
        request_run(ward, period, by=user_of(request))
    return redirect("month", ward.slug, period.key)


@require_POST
def publish(request: HttpRequest, slug: str, key: str) -> HttpResponse:
    roster = _managed_roster(request, slug, key)
    with showing_refusal(request):
        reason = request.POST.get("reason", "")
        published = publishing.publish(roster, revision=seen_revision(request), reason=reason, by=user_of(request))
        messages.success(
            request, _("Version %(number)s is published. Nurses can see it now.") % {"number": published.number}
        )
    return redirect(roster)


@require_POST
def discard(request: HttpRequest, slug: str, key: str) -> HttpResponse:
    roster = _managed_roster(request, slug, key)
    with showing_refusal(request):
        drafts.discard_draft(roster, revision=seen_revision(request), by=user_of(request))
        messages.success(request, _("The draft is discarded. You can bring it back from its run’s page."))
    return redirect(roster)
