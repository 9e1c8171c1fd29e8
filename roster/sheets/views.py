"""Upload a sheet and preview it; accept what it suggests; download or print a roster."""

from typing import NamedTuple
from uuid import UUID

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from roster.files.tables import XLSX
from roster.models.rosters import Roster, Version
from roster.setup.guide import guide_context
from roster.sheets.forms import UploadForm
from roster.sheets.importing.asking import Interview
from roster.sheets.importing.uploads import first_preview, import_upload, preview, receive_upload
from roster.sheets.proposals import Proposals, accept_proposals
from roster.sheets.writing.wall import Wall, wall_as_csv, wall_for
from roster.sheets.writing.workbook import wall_as_workbook
from roster.web.downloads import download_response
from roster.web.forms import form_page, posted_data, refusal_as_message, refusal_on
from roster.web.lookups import managed_roster, managed_ward
from wards.access import user_of

# A roster of more than five weeks is printed four weeks to a page.
_MOST_DAYS_ON_A_PAGE = 35
_FOUR_WEEKS = 28


class _RequestedWall(NamedTuple):
    """A roster to download or print."""

    wall: Wall
    # The name of its file, without the extension.
    file_stem: str


@form_page
def upload(request: HttpRequest, slug: str) -> HttpResponse:
    """Take a spreadsheet, and go on to its preview."""
    ward = managed_ward(request, slug)
    form = UploadForm(posted_data(request), request.FILES or None, initial={"purpose": request.GET.get("purpose")})
    if form.is_valid():
        with refusal_on(form):
            stored = receive_upload(ward, **form.cleaned_data, by=user_of(request))
            return redirect("preview-upload", slug, stored.pk)
    has_past = ward.rosters.filter(versions__is_history=True).exists()
    return render(request, "sheets/upload.html", {"form": form, "has_past": has_past, **guide_context(ward, "upload")})


@form_page
def preview_upload(request: HttpRequest, slug: str, key: UUID) -> HttpResponse:
    """Ask what an upload leaves open and show what importing it would do; or import it, once that has been seen."""
    ward = managed_ward(request, slug)
    user = user_of(request)
    stored = ward.uploads.filter(pk=key).first()
    if stored is None:
        messages.info(request, _("That upload has been imported, or is more than a day old."))
        return redirect("upload", slug)
    if seen := request.POST.get("seen"):
        with refusal_as_message(request):
            imported = import_upload(stored, Interview(ward, request.POST), seen=seen, by=user)
            message = _("It is imported.") if imported.changes else _("It holds nothing new, so nothing has changed.")
            messages.success(request, message)
            return redirect(imported.address)
    if request.method == "POST":
        shown = preview(stored, Interview(ward, request.POST), by=user)
    else:
        shown = first_preview(stored)
    context = {"ward": ward, "upload": stored, "interview": shown, "outcome": shown.outcome, "fault": shown.fault}
    return render(request, "sheets/preview.html", context)


@form_page
def proposals(request: HttpRequest, slug: str) -> HttpResponse:
    """Offer the cover and the rules that the imported rosters suggest, and store those that are ticked."""
    ward = managed_ward(request, slug)
    proposed = Proposals(ward)
    if request.method == "POST":
        with refusal_as_message(request):
            accept_proposals(ward, request.POST.getlist("accept"), by=user_of(request))
            return redirect("month", slug, proposed.next_period.key)
    return render(request, "sheets/proposals.html", {"ward": ward, "proposed": proposed})


@require_safe
def workbook(request: HttpRequest, slug: str, key: str) -> HttpResponse:
    """Download a roster as an Excel workbook."""
    wall, file_stem = _requested_wall(request, slug, key)
    return download_response(wall_as_workbook(wall), f"{file_stem}.xlsx", XLSX)


@require_safe
def named_csv(request: HttpRequest, slug: str, key: str) -> HttpResponse:
    """Download a roster as CSV for people to read, with the nurses' names."""
    wall, file_stem = _requested_wall(request, slug, key)
    return download_response(wall_as_csv(wall), f"{file_stem}.csv", "text/csv")


@require_safe
def print_view(request: HttpRequest, slug: str, key: str) -> HttpResponse:
    """Show a roster laid out for paper."""
    wall = _requested_wall(request, slug, key).wall
    day_count = len(wall.days)
    days_a_page = day_count if day_count <= _MOST_DAYS_ON_A_PAGE else _FOUR_WEEKS
    parts = [_page_context(wall, slice(first, first + days_a_page)) for first in range(0, day_count, days_a_page)]
    return render(request, "sheets/print.html", {"ward": wall.ward, "wall": wall, "parts": parts})


def _page_context(wall: Wall, days: slice) -> dict[str, object]:
    """Return the headings, the nurses' rows and the cover of the days on one printed page."""
    return {
        "days": list(wall.days.items())[days],
        "rows": [(row.name, row.cells[days]) for row in wall.rows],
        "cover": [(shift.code, wall.on_duty(shift.code)[days]) for shift, _css in wall.shifts],
    }


def _requested_wall(request: HttpRequest, slug: str, key: str) -> _RequestedWall:
    roster = managed_roster(request, slug, key)
    version = _requested_version(request, roster)
    edition = f"v{version.number}" if version else "draft"
    return _RequestedWall(wall_for(roster, version, by=user_of(request)), f"{slug}-{key}-{edition}")


def _requested_version(request: HttpRequest, roster: Roster) -> Version | None:
    """Return the version that is asked for, or else the one that the month's page shows. None is the draft."""
    number = request.GET.get("version")
    if not number:
        return None if roster.current_draft() else roster.latest_version()
    for version in roster.versions.all():
        if str(version.number) == number:
            return version
    raise Http404
