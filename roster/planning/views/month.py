"""The month's page, and the buttons on it."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe

from roster.models.rosters import Roster
from roster.models.runs import Queue, Run, Worker
from roster.planning.drafts.saving import discard_draft
from roster.planning.runs.queueing import request_run
from roster.planning.snapshot.contents import working_contents
from roster.planning.snapshot.period import Snapshot
from roster.planning.views.findings import head_count_context, proofs_context
from roster.planning.views.grid_context import shown_contents, with_weak_grid, working_page
from roster.web.context import period_navigation
from roster.web.forms import refusal_as_message, seen_revision
from roster.web.lookups import managed_period, managed_roster
from wards.access import user_of

_MOST_RUNS_LISTED = 10


@require_safe
def month(request: HttpRequest, slug: str, key: str) -> HttpResponse:
    """Show the period's grid for editing, with what is known about it."""
    ward, period = managed_period(request, slug, key)
    roster = ward.rosters.filter(start=period.start).first()
    snapshot = Snapshot(ward, period)
    draft = roster.current_draft() if roster else None
    contents = shown_contents(draft, snapshot)
    page = working_page(roster, draft, snapshot, contents)
    if page.problem:
        run = draft.run if draft else None
        if run:
            page.context.update(proofs_context(snapshot, page.problem, contents.cells, run))
        # A head count helps before there is a roster, and after a run has found no legal one.
        if not contents.cells or (run and not run.legal):
            page.context.update(head_count_context(snapshot, page.problem))
    return render_month(request, snapshot, roster, page.context)


def render_month(
    request: HttpRequest, snapshot: Snapshot, roster: Roster | None, context: dict[str, object]
) -> HttpResponse:
    """Render the month's page around a grid's context, with the roster's versions and its latest runs."""
    is_locked = any(context.get(reason) for reason in ("read_only", "active_run", "fault"))
    context = {
        **context,
        **period_navigation(snapshot.ward, snapshot.period),
        "editable": not is_locked,
        "has_worker": Worker.objects.alive().filter(queue=Queue.RUNS).exists(),
    }
    if roster:
        context["versions"] = list(roster.versions.select_related("published_by").reverse())
        context["runs"] = list(
            Run.objects.without_large_fields().plans().filter(roster=roster).reverse()[:_MOST_RUNS_LISTED]
        )
    return render(request, "planning/month.html", with_weak_grid(context))


@require_POST
def generate(request: HttpRequest, slug: str, key: str) -> HttpResponse:
    """Queue a run: for the whole period, or by the button pressed, to fill its empty cells or to mend its draft."""
    ward, period = managed_period(request, slug, key)
    roster = ward.rosters.filter(start=period.start).first()
    filled = working_contents(roster).cells if roster and "fill" in request.POST else {}
    with refusal_as_message(request):
        request_run(ward, period, by=user_of(request), filled=filled, is_mending_draft="mend" in request.POST)
    return redirect("month", ward.slug, period.key)


@require_POST
def discard(request: HttpRequest, slug: str, key: str) -> HttpResponse:
    """Discard the draft, and go back to the month."""
    roster = managed_roster(request, slug, key)
    with refusal_as_message(request):
        discard_draft(roster, revision=seen_revision(request), by=user_of(request))
        messages.success(request, _("The draft is discarded. A run’s result can be brought back from the run’s page."))
    return redirect(roster)
