"""What the grid's script talks to: it sends edits, and gets back the month as it now stands.

The answer to an edit has its rows, the cover, and all that is broken. The other rows and the preferences take as long
again, so the script asks for those once the typing pauses.
"""

from typing import Any
from uuid import UUID

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.utils.translation import gettext as _
from pydantic import TypeAdapter, ValidationError

from roster.models import Roster
from roster.planning.drafts.editing import Edit, edit_cells, last_editor
from roster.planning.grid.cells import GridRow
from roster.planning.snapshot.contents import Contents, working_contents
from roster.planning.snapshot.period import Snapshot
from roster.planning.views.month import working_context
from roster.web.forms import form_page
from roster.web.lookups import managed_period
from wards.access import user_of
from wards.errors import RefusedError
from wards.models import Ward
from wards.periods import Period

_EDITS = TypeAdapter(list[Edit])


@form_page
def cells(request: HttpRequest, slug: str, key: str) -> HttpResponse:
    ward, period = managed_period(request, slug, key)
    if request.method != "POST":
        roster = ward.rosters.filter(start=period.start).first()
        is_known = roster is None or str(roster.revision) == request.GET.get("revision")
        if is_known and "whole" not in request.GET:
            return HttpResponse(status=204)
        notes = [_changed_by(request, roster)] if roster and not is_known else []
        return JsonResponse({**_as_it_stands(request, ward, period), "notes": notes})
    try:
        edits = _EDITS.validate_json(request.body)
        edited = edit_cells(ward, period, edits, by=user_of(request))
    except ValidationError:
        return JsonResponse({"refusal": _("The page sent something unreadable. Load it again.")}, status=400)
    except RefusedError as refusal:
        return JsonResponse({**_as_it_stands(request, ward, period), "refusal": str(refusal)})
    nurses: set[UUID] | None = {edit.nurse for edit in (*edits, *edited.undo)}
    if request.GET.get("revision") != str(edited.roster.revision - bool(edited.undo)):
        edited.notes.append(_("Other cells were changed meanwhile, and are shown now."))
        nurses = None
    state = _state(request, edited.roster, edited.snapshot, edited.contents, nurses)
    return JsonResponse({**state, "notes": edited.notes, "undo": _EDITS.dump_python(edited.undo, mode="json")})


def _changed_by(request: HttpRequest, roster: Roster) -> str:
    return _("The roster has just been changed by %s.") % last_editor(roster, user_of(request))


def _as_it_stands(request: HttpRequest, ward: Ward, period: Period) -> dict[str, Any]:
    roster = ward.rosters.filter(start=period.start).first()
    return _state(request, roster, Snapshot(ward, period), working_contents(roster) if roster else Contents())


def _state(
    request: HttpRequest, roster: Roster | None, snapshot: Snapshot, sheet: Contents, edited: set[UUID] | None = None
) -> dict[str, Any]:
    context = working_context(roster, snapshot, sheet, edited=edited)
    grid = context.get("grid")
    if grid is None:
        return {}
    return {
        "revision": roster.revision if roster else 0,
        "is_whole": edited is None,
        "nurses": list(snapshot.team.by_nurse),
        "rows": {str(row.nurse): _values(row) for row in grid.rows.values()},
        "cover": list(map(_values, grid.cover.values())),
        "parts": render_to_string("planning/month_live.html", context, request),
    }


def _values(row: GridRow) -> list[tuple[str, ...]]:
    return [(cell.text, cell.css, cell.note, cell.code, cell.aside) for cell in row.all_cells]
