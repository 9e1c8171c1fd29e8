"""A run's progress, its details and its downloads."""

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe
from django_htmx.http import HttpResponseClientRefresh

from roster.models.runs import Run
from roster.planning.drafts.labelled_row import Relabelling
from roster.planning.drafts.results import result_cells, use_result
from roster.planning.problem.building import build_problem
from roster.planning.runs.plot import plot_of
from roster.planning.runs.qubo_download import qubo_of
from roster.planning.runs.queueing import cancel_run
from roster.planning.snapshot.contents import Contents
from roster.planning.snapshot.period import Snapshot
from roster.planning.verdict.judging import judge_draft
from roster.planning.views.findings import quality_context
from roster.web.downloads import download_response
from roster.web.forms import refusal_as_message, seen_revision
from wards.access import require_manager, user_of


def managed_run(request: HttpRequest, number: int) -> Run:
    """Return the run that an address names, if it generates a roster and the user manages its ward."""
    run = get_object_or_404(Run.objects.without_large_fields().plans().select_related("roster__ward"), pk=number)
    require_manager(user_of(request), run.roster.ward)
    return run


@require_safe
def progress(request: HttpRequest, number: int) -> HttpResponse:
    """Answer the progress bar's poll. Once the run has ended, have the page load again."""
    run = managed_run(request, number)
    if not run.is_active:
        return HttpResponseClientRefresh()
    return render(request, "planning/progress_status.html", {"active_run": run})


@require_safe
def details(request: HttpRequest, number: int) -> HttpResponse:
    """Show how a run went, stage by stage, and how its result stands against today's records."""
    run = managed_run(request, number)
    draft = run.roster.current_draft()
    context = {
        "run": run,
        "ward": run.roster.ward,
        **quality_context(run),
        "is_the_draft": draft is not None and draft.run_id == run.pk,
        "qubo": next((stage["details"] for stage in run.stages if stage["name"] == "qubo"), None),
        "plot": plot_of(run.trace, sum(stage["seconds"] for stage in run.stages)),
    }
    if run.is_active:
        context["active_run"] = run
    if run.state == Run.State.DONE:
        with refusal_as_message(request):
            context |= _result_context(run)
    return render(request, "planning/run.html", context)


def _result_context(run: Run) -> dict[str, object]:
    """Check the run's result against today's records, since that is what using it would mean."""
    snapshot = Snapshot(run.roster.ward, run.roster.period)
    problem = build_problem(snapshot)
    verdict, report = judge_draft(snapshot, problem, Contents(result_cells(run)), Relabelling.AFRESH)
    return {"report": report, "verdict": verdict}


@require_POST
def cancel(request: HttpRequest, number: int) -> HttpResponse:
    """Cancel a run, and go back to its month."""
    run = managed_run(request, number)
    if cancel_run(run, by=user_of(request)):
        messages.success(request, _("The run is cancelled. Nothing was changed."))
    else:
        messages.info(request, _("The run had ended already."))
    return redirect(run.roster)


@require_POST
def use(request: HttpRequest, number: int) -> HttpResponse:
    """Make a run's result the draft, and go back to its month."""
    run = managed_run(request, number)
    with refusal_as_message(request):
        use_result(run, revision=seen_revision(request), by=user_of(request))
    return redirect(run.roster)


def _run_with_problem(request: HttpRequest, number: int) -> tuple[Run, str]:
    """Return a run that has been given its problem, and how the names of its files begin."""
    run = managed_run(request, number)
    if not run.ward_file:
        raise Http404
    return run, f"{run.roster.ward.slug}-{run.roster.period.key}-run{run.pk}"


@require_safe
def ward_file(request: HttpRequest, number: int) -> HttpResponse:
    """Download the problem that the run was given."""
    run, stem = _run_with_problem(request, number)
    return download_response(run.ward_file, f"{stem}.json", "application/json")


@require_safe
def qubo_file(request: HttpRequest, number: int) -> HttpResponse:
    """Download that problem's whole QUBO."""
    run, stem = _run_with_problem(request, number)
    with refusal_as_message(request):
        return download_response(qubo_of(run), f"{stem}-qubo.json", "application/json")
    return redirect(run)
