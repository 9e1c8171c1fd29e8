"""Compare any two of a period's draft, versions and runs. An address names them "draft", "version-2" or "run-17"."""

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from roster.models.rosters import Roster
from roster.models.runs import Run
from roster.planning.drafts.results import result_cells
from roster.planning.drafts.saving import members_cells
from roster.planning.grid.table import Grid
from roster.planning.problem.building import build_problem
from roster.planning.snapshot.contents import Contents, version_contents, working_contents
from roster.planning.snapshot.period import Snapshot
from roster.planning.views.grid_context import grid_page
from roster.planning.wording.changes import changes_by_nurse
from roster.planning.wording.comparisons import comparison_figures
from roster.web.lookups import managed_roster


@require_safe
def compare(request: HttpRequest, slug: str, key: str) -> HttpResponse:
    """Show two rosters with their differences and figures. By default they are the newest two."""
    roster = managed_roster(request, slug, key)
    titles = _titles_by_name(roster)
    if not titles:
        return redirect(roster)
    newest, *older = titles
    new_name = request.GET.get("new", newest)
    old_name = request.GET.get("old", older[0] if older else newest)
    if old_name not in titles or new_name not in titles:
        raise Http404
    # Pins are the draft's business, and would be shown on both rosters.
    snapshot = Snapshot(roster.ward, roster.period).with_pins([])
    old = snapshot.standing_in(_contents_named(roster, snapshot, old_name))
    new = snapshot.standing_in(_contents_named(roster, snapshot, new_name))
    page = grid_page(snapshot, new, checked=False)
    page.context.update(roster=roster, choices=titles, old=old_name, new=new_name)
    if page.grid and page.problem:
        page.grid.mark_changes(old.cells, _note_naming(titles[old_name]))
        old_grid = Grid(snapshot, old)
        old_grid.mark_changes(new.cells, _note_naming(titles[new_name]))
        problem = build_problem(snapshot, keep_past=False)
        old_figures = comparison_figures(snapshot, problem, old.cells)
        new_figures = comparison_figures(snapshot, problem, new.cells)
        page.context.update(
            earlier_grid=old_grid,
            figures=[(heading, old_figures[heading], new_figures[heading]) for heading in old_figures],
            restore=_restoring_address(roster, old_name),
            titles=[titles[old_name], titles[new_name]],
            affected=changes_by_nurse(snapshot, Contents(old.cells), Contents(new.cells)),
        )
    return render(request, "planning/compare.html", page.context)


def _titles_by_name(roster: Roster) -> dict[str, str]:
    """Return all that can be compared: the draft, the versions and the runs, each the newest first."""
    titles = {}
    if roster.current_draft():
        titles["draft"] = _("The draft")
    for number in roster.versions.reverse().values_list("number", flat=True):
        titles[f"version-{number}"] = _("Version %s") % number
    finished_runs = Run.objects.plans().filter(roster=roster, state=Run.State.DONE)
    for number in finished_runs.reverse().values_list("pk", flat=True):
        titles[f"run-{number}"] = _("Run %s") % number
    return titles


def _contents_named(roster: Roster, snapshot: Snapshot, name: str) -> Contents:
    source, _dash, number = name.partition("-")
    if source == "run":
        return Contents(members_cells(snapshot, result_cells(roster.runs.get(pk=number))))
    if source == "version":
        return version_contents(roster.versions.get(number=number))
    return working_contents(roster)


def _restoring_address(roster: Roster, name: str) -> str:
    """Return the address that makes the named roster the draft, or nothing for the draft itself."""
    source, _dash, number = name.partition("-")
    if source == "run":
        return reverse("use-run", args=[number])
    if source == "version":
        return reverse("restore-version", args=[roster.ward.slug, roster.period.key, number])
    return ""


def _note_naming(title: str) -> str:
    """Return the note for a changed cell, which says what the roster with that title has there."""
    return title.replace("%", "%%") + ": %(code)s"
