"""Review and publish a draft; read, compare and restore what was published."""

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe

from roster.models import Roster, Run, Version
from roster.planning.drafts.results import result_cells
from roster.planning.drafts.saving import members_cells, restore_version
from roster.planning.grid.table import Grid
from roster.planning.problem.building import build_problem
from roster.planning.publishing import versions as publishing
from roster.planning.publishing.assignments import would_overlap
from roster.planning.snapshot.contents import Contents, read_contents, working_contents
from roster.planning.snapshot.period import Snapshot
from roster.planning.views.month import Context, grid_context, overtaken_cells, render_month
from roster.planning.ward_files.exporting import export_cells
from roster.planning.wording.changes import changes_by_nurse
from roster.planning.wording.comparisons import comparison_figures
from roster.web.downloads import download_response
from roster.web.forms import form_page, posted_data, seen_revision, showing_refusal
from roster.web.lookups import managed_roster
from wards.access import user_of
from wards.errors import RefusedError


@form_page
def publish(request: HttpRequest, slug: str, key: str) -> HttpResponse:
    """Who is affected and what is broken, with the button that publishes it."""
    roster, refusal = managed_roster(request, slug, key), None
    reason = request.POST.get("reason", "")
    if posted_data(request) is not None:
        try:
            published = publishing.publish(roster, revision=seen_revision(request), reason=reason, by=user_of(request))
        except RefusedError as error:
            refusal = str(error)
        else:
            messages.success(
                request, _("Version %(number)s is published. Nurses can see it now.") % {"number": published.number}
            )
            has_changes = published.notices.unacknowledged().exists()
            return redirect("told", slug, roster.period.key) if has_changes else redirect(roster)
    draft, latest = roster.current_draft(), roster.latest_version()
    if draft is None:
        messages.info(request, _("There is no draft to publish."))
        return redirect(roster)
    snapshot, sheet = Snapshot(roster.ward, roster.period), read_contents(draft.cells.all())
    context = grid_context(snapshot, sheet, checked=True, roster=roster, refusal=refusal, reason=reason)
    if latest and "fault" not in context:
        context["affected"] = changes_by_nurse(snapshot, snapshot.published, publishing.as_published(snapshot, sheet))
    context |= {
        "overtaken": overtaken_cells(snapshot, draft),
        "latest": latest,
        "has_overlaps": would_overlap(snapshot, sheet.cells),
        "reason_length": publishing.REASON_LENGTH,
    }
    return render(request, "planning/publish.html", context)


def _managed_version(request: HttpRequest, slug: str, key: str, number: int) -> Version:
    return get_object_or_404(Version, roster=managed_roster(request, slug, key), number=number)


@require_safe
def version(request: HttpRequest, slug: str, key: str, number: int) -> HttpResponse:
    shown = _managed_version(request, slug, key, number)
    roster = shown.roster
    is_latest = shown == roster.latest_version()
    snapshot, sheet = Snapshot(roster.ward, roster.period), read_contents(shown.assignments())
    context: Context = {"roster": roster, "version": shown, "read_only": True, "superseded": not is_latest}
    return render_month(request, grid_context(snapshot, sheet, checked=is_latest and not shown.is_history, **context))


@require_safe
def version_file(request: HttpRequest, slug: str, key: str, number: int) -> HttpResponse:
    shown = _managed_version(request, slug, key, number)
    ward, period = shown.roster.ward, shown.roster.period
    with showing_refusal(request):
        content = export_cells(ward, period, read_contents(shown.assignments()).cells, by=user_of(request))
        return download_response(content, f"{ward.slug}-{period.key}-v{number}.csv", "text/csv")
    return redirect(shown.roster)


@require_POST
def restore(request: HttpRequest, slug: str, key: str, number: int) -> HttpResponse:
    shown = _managed_version(request, slug, key, number)
    with showing_refusal(request):
        restore_version(shown, revision=seen_revision(request), by=user_of(request))
        messages.success(request, _("Version %s is now the draft. Shifts that have begun stay as they are.") % number)
    return redirect(shown.roster)


@require_safe
def compare(request: HttpRequest, slug: str, key: str) -> HttpResponse:
    roster = managed_roster(request, slug, key)
    choices = _comparable(roster)
    if not choices:
        return redirect(roster)
    newest = list(choices)
    names = [request.GET.get("old", newest[:2][-1]), request.GET.get("new", newest[0])]
    if not all(name in choices for name in names):
        raise Http404
    snapshot = Snapshot(roster.ward, roster.period)
    old, new = (_sheet(roster, snapshot, name) for name in names)
    snapshot = snapshot.with_pins(())
    context = grid_context(snapshot, new, checked=False, roster=roster, choices=choices, old=names[0], new=names[1])
    if "fault" not in context:
        context["grid"].mark_changes(old.cells, choices[names[0]].replace("%", "%%") + ": %(code)s")
        problem = build_problem(snapshot, keep_past=False)
        before, after = (comparison_figures(snapshot, problem, sheet.cells) for sheet in (old, new))
        earlier = Grid(snapshot, old)
        earlier.mark_changes(new.cells, choices[names[1]].replace("%", "%%") + ": %(code)s")
        context |= {
            "earlier_grid": earlier,
            "figures": [(label, before[label], after[label]) for label in before],
            "restore": _restoring_address(roster, names[0]),
            "titles": [choices[name] for name in names],
            "affected": changes_by_nurse(snapshot, Contents(old.cells), Contents(new.cells)),
        }
    return render(request, "planning/compare.html", context)


def _comparable(roster: Roster) -> dict[str, str]:
    """The draft, the versions and the runs, each the newest first."""
    runs = Run.objects.plans().filter(roster=roster, state=Run.State.DONE).reverse()
    return {
        **({"draft": _("The draft")} if roster.current_draft() else {}),
        **{
            f"version-{number}": _("Version %s") % number
            for number in roster.versions.reverse().values_list("number", flat=True)
        },
        **{f"run-{number}": _("Run %s") % number for number in runs.values_list("pk", flat=True)},
    }


def _sheet(roster: Roster, snapshot: Snapshot, name: str) -> Contents:
    kind, _dash, number = name.partition("-")
    if kind == "run":
        return Contents(members_cells(snapshot, result_cells(roster.runs.get(pk=number))))
    return (
        read_contents(roster.versions.get(number=number).assignments())
        if kind == "version"
        else working_contents(roster)
    )


def _restoring_address(roster: Roster, name: str) -> str:
    kind, _dash, number = name.partition("-")
    if kind == "version":
        return reverse("restore-version", args=[roster.ward.slug, roster.period.key, number])
    return reverse("use-run", args=[number]) if kind == "run" else ""
