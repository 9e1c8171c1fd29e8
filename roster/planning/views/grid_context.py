"""The grid as a page's context, for the month, the review, the comparison and the answers to the grid's script."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date
from uuid import UUID
from weakref import proxy

from django.utils.translation import gettext as _

from roster.models.rosters import Draft, LabelOrigin, Roster
from roster.models.runs import Run
from roster.planning.drafts.labels import relabelling_of, with_labels
from roster.planning.grid.table import Grid
from roster.planning.problem.building import build_problem
from roster.planning.snapshot.contents import Contents, read_contents
from roster.planning.snapshot.period import Snapshot
from roster.planning.verdict.judging import judge, unjudged
from roster.planning.wording.voice import Voice
from solver import Problem
from wards.errors import RefusedError


@dataclass(frozen=True)
class GridPage:
    """A grid with its problem, and the template's context, to which a view adds its own."""

    context: dict[str, object]
    # Where the records pose no problem, the context has the "fault". There may then be no grid either.
    grid: Grid | None
    problem: Problem | None


def grid_page(
    snapshot: Snapshot,
    contents: Contents,
    *,
    checked: bool,
    edited: Collection[UUID] | None = None,
    draft: Draft | None = None,
) -> GridPage:
    """Return the grid of those contents. If it is `checked`, it has their verdict.

    With `edited`, it has only those nurses' rows, and no preferences.
    For a `draft`'s contents, the days off get the labels that publishing would give them.
    """
    context: dict[str, object] = {"ward": snapshot.ward, "period": snapshot.period}
    grid = None
    try:
        if draft:
            contents = with_labels(snapshot, contents, relabelling_of(draft))
        grid = Grid(snapshot, contents, edited)
        if edited is None:
            problem = build_problem(snapshot)
        else:
            problem = build_problem(snapshot, musts_only=True, only_for=contents.cells)
        if checked:
            judged = judge(snapshot, problem, contents)
            grid.mark_misses(problem, judged)
            context["verdict"] = judged.verdict
    except RefusedError as refusal:
        return GridPage(context | {"grid": grid, "checked": False, "fault": str(refusal)}, grid, problem=None)
    context |= {"grid": grid, "checked": checked}
    return GridPage(context, grid, problem)


def with_weak_grid(context: dict[str, object]) -> dict[str, object]:
    """Return the context for rendering, in which the grid lasts only as long as the caller keeps its own.

    Django's template context refers to itself, so all that it holds waits for the garbage collector. A grid holds a
    whole month's records, and some later edit would pause to have those collected.
    """
    grid = context.get("grid")
    return context | {"grid": proxy(grid)} if grid else context


def shown_contents(draft: Draft | None, snapshot: Snapshot) -> Contents:
    """Return the draft's contents; or with no draft, the period's published days as they stand."""
    return read_contents(draft.cells.all()) if draft else snapshot.published_in_period


def working_page(
    roster: Roster | None,
    draft: Draft | None,
    snapshot: Snapshot,
    contents: Contents,
    *,
    edited: Collection[UUID] | None = None,
) -> GridPage:
    """Return the grid of what the manager works on: the draft, else the latest version, else leave and wishes alone."""
    if roster is None:
        return grid_page(snapshot, contents, checked=False)
    if draft is None:
        snapshot = snapshot.with_published_times()
    last_run = Run.objects.without_large_fields().plans().filter(roster=roster).last()
    latest = roster.latest_version()
    is_published = latest is not None and not latest.is_history
    page = grid_page(snapshot, contents, checked=draft is not None or is_published, edited=edited, draft=draft)
    page.context.update(
        roster=roster,
        draft=draft,
        version=None if draft else latest,
        last_run=last_run,
        has_pins=bool(snapshot.pins),
        is_published=is_published,
        doubtful_labels=_doubtful_labels(roster, snapshot),
    )
    if latest and not draft and not is_published:
        page.context["verdict"] = unjudged(latest)
    if last_run and last_run.is_active:
        page.context["active_run"] = last_run
    if draft and latest and page.grid:
        page.grid.mark_changes(snapshot.published_in_period.cells, _("Published: %(code)s"))
        page.context["overtaken"] = describe_overtaken_cells(snapshot, draft)
    return page


def describe_overtaken_cells(snapshot: Snapshot, draft: Draft) -> list[str]:
    """Return a line for each of the draft's edits that gave way to a version published meanwhile."""
    lines = []
    for nurse, day, code in draft.overtaken:
        staff = snapshot.team.by_nurse.get(UUID(nurse))
        if staff:
            lines.append(f"{staff.nurse}, {Voice().day(date.fromisoformat(day))}: {code}")
    return lines


def _doubtful_labels(roster: Roster, snapshot: Snapshot) -> dict[Roster, int]:
    """Return the roster with its number of labels in doubt, or nothing if it has none."""
    count = sum(origin == LabelOrigin.DOUBTFUL for origin in snapshot.published_in_period.label_origins.values())
    return {roster: count} if count else {}
