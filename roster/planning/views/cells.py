"""What the grid's script talks to: it sends edits, and gets back the month as it now stands.

The answer to an edit has its rows, the cover, and all that is broken. The other rows and the preferences take as long
again, so the script asks for those once the typing pauses.
"""

from typing import Annotated
from uuid import UUID

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.utils.translation import gettext as _
from pydantic import FailFast, TypeAdapter, ValidationError

from roster.models.rosters import Draft, Roster
from roster.planning.drafts.editing import Edit, edit_cells, last_editor
from roster.planning.grid.cells import GridRow
from roster.planning.snapshot.contents import Contents
from roster.planning.snapshot.period import Snapshot
from roster.planning.views.grid_context import shown_contents, with_weak_grid, working_page
from roster.web.forms import form_page
from roster.web.lookups import managed_period
from wards.access import user_of
from wards.errors import RefusedError
from wards.models import Ward
from wards.periods import Period

# Only the first faulty edit is reported, since a report on each of them can take gigabytes.
_EDITS: TypeAdapter[list[Edit]] = TypeAdapter(Annotated[list[Edit], FailFast()])
# Nearly twice the cells of the largest ward's longest period.
_MOST_EDITS = 100_000
# An edit is an object with five keys.
_VALUES_IN_AN_EDIT = 6
_LONGEST_VALUE = 1000


@form_page
def cells(request: HttpRequest, slug: str, key: str) -> HttpResponse:
    """Make the edits that were posted; or to a GET, say whether the roster has changed."""
    ward, period = managed_period(request, slug, key)
    if request.method == "POST":
        return _answer_edits(request, ward, period)
    return _answer_poll(request, ward, period)


def _answer_poll(request: HttpRequest, ward: Ward, period: Period) -> HttpResponse:
    """Answer with the whole month if it has changed since the script's revision, or if the script asks for it."""
    roster = ward.rosters.filter(start=period.start).first()
    if roster and str(roster.revision) != request.GET.get("revision"):
        notes = [_("The roster has just been changed by %s.") % last_editor(roster, user_of(request))]
    elif "whole" in request.GET:
        notes = []
    else:
        return HttpResponse(status=204)
    return JsonResponse({**_whole_month(request, ward, period), "notes": notes})


def _answer_edits(request: HttpRequest, ward: Ward, period: Period) -> HttpResponse:
    try:
        edits = _read_edits(request.body)
    except RefusedError as refusal:
        return JsonResponse({"refusal": str(refusal)}, status=400)
    try:
        result = edit_cells(ward, period, edits, by=user_of(request))
    except RefusedError as refusal:
        return JsonResponse({**_whole_month(request, ward, period), "refusal": str(refusal)})

    revision_before = result.roster.revision - 1 if result.undo else result.roster.revision
    notes = list(result.notes)
    if request.GET.get("revision") == str(revision_before):
        edited_nurses = {edit.nurse for edit in (*edits, *result.undo)}
    else:
        edited_nurses = None
        notes.append(_("Other cells were changed meanwhile, and are shown now."))
    draft = result.roster.current_draft()
    month = _month_for_script(request, result.roster, draft, result.snapshot, result.contents, edited_nurses)
    return JsonResponse({**month, "notes": notes, "undo": _EDITS.dump_python(result.undo, mode="json")})


def _read_edits(body: bytes) -> list[Edit]:
    """Return the edits in a request's JSON. Refuse too many before any is parsed."""
    # One of these stands before each value.
    value_count = sum(body.count(mark) for mark in b",[{")
    if value_count > _MOST_EDITS * _VALUES_IN_AN_EDIT or body.count(b"{") > _MOST_EDITS:
        raise RefusedError(_("These are more changes at once than the limit of %s.") % _MOST_EDITS)
    try:
        edits = _EDITS.validate_json(body)
    except ValidationError:
        raise RefusedError(_("The page sent something unreadable. Load it again.")) from None
    if any(len(edit.value) > _LONGEST_VALUE for edit in edits):
        raise RefusedError(_("A cell’s text is longer than the limit of %s characters.") % _LONGEST_VALUE)
    return edits


def _whole_month(request: HttpRequest, ward: Ward, period: Period) -> dict[str, object]:
    roster = ward.rosters.filter(start=period.start).first()
    draft = roster.current_draft() if roster else None
    snapshot = Snapshot(ward, period)
    return _month_for_script(request, roster, draft, snapshot, shown_contents(draft, snapshot), edited=None)


def _month_for_script(
    request: HttpRequest,
    roster: Roster | None,
    draft: Draft | None,
    snapshot: Snapshot,
    contents: Contents,
    edited: set[UUID] | None,
) -> dict[str, object]:
    """Return what static/grid/sync.js needs to bring the page up to date. With `edited`, only those nurses' rows."""
    page = working_page(roster, draft, snapshot, contents, edited=edited)
    if page.grid is None:
        return {}
    return {
        "revision": roster.revision if roster else 0,
        "is_whole": edited is None,
        "nurses": list(snapshot.team.by_nurse),
        "rows": {str(row.nurse): _row_for_script(row) for row in page.grid.rows.values()},
        "cover": [_row_for_script(row) for row in page.grid.cover.values()],
        "parts": render_to_string("planning/month_live.html", with_weak_grid(page.context), request),
    }


def _row_for_script(row: GridRow) -> list[tuple[str, ...]]:
    return [(cell.text, cell.css, cell.note, cell.code, cell.aside) for cell in row.all_cells]
