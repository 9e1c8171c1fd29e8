"""The month's page, and the buttons on it."""

from collections.abc import Collection
from dataclasses import replace
from datetime import date
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe

from roster.models import Draft, Roster, Run, Version, Worker
from roster.planning.drafts import saving as drafts
from roster.planning.drafts.labels import labels_for
from roster.planning.grid.table import Grid
from roster.planning.problem.building import build_problem, check_cells
from roster.planning.runs.queueing import request_run
from roster.planning.snapshot.contents import Contents, working_contents
from roster.planning.snapshot.period import Snapshot
from roster.planning.views import findings
from roster.planning.views.runs import progress_context
from roster.planning.wording.voice import Voice
from roster.web.context import period_navigation
from roster.web.forms import seen_revision, showing_refusal
from roster.web.lookups import managed_period, managed_roster
from wards.access import user_of
from wards.errors import RefusedError

Context = dict[str, Any]


def grid_context(
    snapshot: Snapshot, sheet: Contents, *, checked: bool, edited: Collection[UUID] | None = None, **context: Any
) -> Context:
    """The grid, with what the checker finds in it. With `edited`, only those nurses' rows, and no preferences."""
    context |= {"ward": snapshot.ward, "period": snapshot.period}
    try:
        if context.get("draft"):
            sheet = replace(sheet, labels=labels_for(snapshot, sheet.cells))
        context["grid"] = grid = Grid(snapshot, sheet, edited)
        context["problem"] = problem = build_problem(snapshot, musts_only=edited is not None)
        if checked:
            grid.mark_misses(problem, check_cells(snapshot, problem, sheet.cells))
        context |= findings.agreed_exceptions(snapshot)
    except RefusedError as refusal:
        context["fault"] = str(refusal)
    return {**context, "checked": checked and "fault" not in context}


def working_context(
    roster: Roster | None, snapshot: Snapshot, sheet: Contents, *, edited: Collection[UUID] | None = None
) -> Context:
    """The draft if there is one; otherwise the latest version; otherwise the leave and wishes so far."""
    if roster is None:
        return grid_context(snapshot, sheet, checked=False)
    run = Run.objects.brief().plans().filter(roster=roster).last()
    draft, latest = roster.current_draft(), roster.latest_version()
    context = grid_context(
        snapshot,
        sheet,
        checked=bool(draft or (latest and not latest.is_history)),
        edited=edited,
        roster=roster,
        draft=draft,
        version=None if draft else latest,
        last_run=run,
        has_pins=bool(snapshot.pins),
        is_published=bool(latest and not latest.is_history),
        **(progress_context(run) if run and run.is_active else {}),
    )
    if draft and latest and "grid" in context:
        context["grid"].mark_changes(snapshot.published.cells, _("Published: %(code)s"))
        context["overtaken"] = overtaken_cells(snapshot, draft)
    return context


def overtaken_cells(snapshot: Snapshot, draft: Draft) -> list[str]:
    return [
        f"{staff.nurse}, {Voice().day(date.fromisoformat(day))}: {code}"
        for nurse, day, code in draft.overtaken
        if (staff := snapshot.team.by_nurse.get(UUID(nurse)))
    ]


def render_month(request: HttpRequest, context: Context) -> HttpResponse:
    ward, period, roster = context["ward"], context["period"], context.get("roster")
    versions = Version.objects.filter(roster=roster).select_related("published_by").reverse()
    context |= {
        "editable": not any(map(context.get, ("read_only", "active_run", "fault"))),
        **period_navigation(ward, period),
        "versions": list(versions) if roster else [],
        "has_worker": Worker.objects.alive().exists(),
        "runs": list(Run.objects.brief().plans().filter(roster=roster).reverse()[:10]) if roster else [],
    }
    return render(request, "planning/month.html", context)


@require_safe
def month(request: HttpRequest, slug: str, key: str) -> HttpResponse:
    ward, period = managed_period(request, slug, key)
    roster = ward.rosters.filter(start=period.start).first()
    snapshot, sheet = Snapshot(ward, period), working_contents(roster) if roster else Contents()
    context = working_context(roster, snapshot, sheet)
    if problem := context.get("problem"):
        context |= findings.proofs(snapshot, problem, sheet.cells, context.get("draft"))
        draft = context.get("draft")
        if not sheet.cells or (draft and draft.run and not draft.run.legal):
            context |= findings.head_count(snapshot, problem)
    return render_month(request, context)


@require_POST
def generate(request: HttpRequest, slug: str, key: str) -> HttpResponse:
    ward, period = managed_period(request, slug, key)
    roster = ward.rosters.filter(start=period.start).first()
    filled = working_contents(roster).cells if roster and "fill" in request.POST else {}
    with showing_refusal(request):
        request_run(ward, period, by=user_of(request), filled=filled, is_mending_draft="mend" in request.POST)
    return redirect("month", ward.slug, period.key)


@require_POST
def discard(request: HttpRequest, slug: str, key: str) -> HttpResponse:
    roster = managed_roster(request, slug, key)
    with showing_refusal(request):
        drafts.discard_draft(roster, revision=seen_revision(request), by=user_of(request))
        messages.success(request, _("The draft is discarded. A run’s result can be brought back from the run’s page."))
    return redirect(roster)
