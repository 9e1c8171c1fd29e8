"""Upload a sheet and preview it; accept what it suggests; download or print a roster."""

from uuid import UUID

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from roster.files.tables import XLSX
from roster.setup.guide import guide_context
from roster.sheets.forms import UploadForm
from roster.sheets.importing.asking import Interview
from roster.sheets.importing.uploads import import_upload, preview, receive
from roster.sheets.proposals import Proposals, accept_proposals
from roster.sheets.writing.wall import Wall, wall_as_csv, wall_for
from roster.sheets.writing.workbook import wall_as_workbook
from roster.web.downloads import download_response
from roster.web.forms import form_page, posted_data, refusal_on, showing_refusal
from roster.web.lookups import managed_roster, managed_ward
from wards.access import user_of
from wards.errors import RefusedError

# A roster of more than five weeks is printed four weeks to a page.
_MOST_DAYS_ON_A_PAGE, _FOUR_WEEKS = 35, 28


@form_page
def upload(request: HttpRequest, slug: str) -> HttpResponse:
    ward = managed_ward(request, slug)
    form = UploadForm(posted_data(request), request.FILES or None, initial={"purpose": request.GET.get("purpose")})
    if form.is_valid():
        with refusal_on(form):
            return redirect("preview-upload", slug, receive(ward, **form.cleaned_data, by=user_of(request)).pk)
    has_past = ward.rosters.filter(versions__is_history=True).exists()
    return render(request, "sheets/upload.html", {"form": form, "has_past": has_past, **guide_context(ward, "upload")})


@form_page
def preview_upload(request: HttpRequest, slug: str, key: UUID) -> HttpResponse:
    ward, user = managed_ward(request, slug), user_of(request)
    held = ward.uploads.filter(pk=key).first()
    if held is None:
        messages.info(request, _("That upload has been imported, or is more than a day old."))
        return redirect("upload", slug)
    if seen := request.POST.get("seen"):
        with showing_refusal(request):
            imported = import_upload(held, Interview(ward, request.POST), seen=seen, by=user)
            messages.success(
                request,
                _("It is imported.") if imported.changes else _("It holds nothing new, so nothing has changed."),
            )
            return redirect(imported.address)
    interview, outcome, fault = Interview(ward, request.POST), None, ""
    try:
        outcome = preview(held, interview, by=user)
    except RefusedError as refusal:
        fault = str(refusal)
    return render(
        request,
        "sheets/preview.html",
        {"ward": ward, "upload": held, "interview": interview, "outcome": outcome, "fault": fault},
    )


@form_page
def proposals(request: HttpRequest, slug: str) -> HttpResponse:
    ward = managed_ward(request, slug)
    proposed = Proposals(ward)
    if request.method == "POST":
        with showing_refusal(request):
            accept_proposals(ward, request.POST.getlist("accept"), by=user_of(request))
            return redirect("month", slug, proposed.next_period.key)
    return render(request, "sheets/proposals.html", {"ward": ward, "proposed": proposed})


def _wall(request: HttpRequest, slug: str, key: str) -> tuple[Wall, str]:
    """Of the version that is asked for; or else of what the month's page shows. With the stem of its file's name."""
    roster = managed_roster(request, slug, key)
    version = None if roster.current_draft() else roster.latest_version()
    if wanted := request.GET.get("version"):
        version = next((each for each in roster.versions.all() if str(each.number) == wanted), None)
        if version is None:
            raise Http404
    return wall_for(
        roster, version, by=user_of(request)
    ), f"{slug}-{key}-{f'v{version.number}' if version else 'draft'}"


@require_safe
def workbook(request: HttpRequest, slug: str, key: str) -> HttpResponse:
    wall, stem = _wall(request, slug, key)
    return download_response(wall_as_workbook(wall), f"{stem}.xlsx", XLSX)


@require_safe
def named_csv(request: HttpRequest, slug: str, key: str) -> HttpResponse:
    wall, stem = _wall(request, slug, key)
    return download_response(wall_as_csv(wall), f"{stem}.csv", "text/csv")


@require_safe
def print_view(request: HttpRequest, slug: str, key: str) -> HttpResponse:
    wall = _wall(request, slug, key)[0]
    days = list(wall.days.items())
    step = len(days) if len(days) <= _MOST_DAYS_ON_A_PAGE else _FOUR_WEEKS
    parts = [
        {
            "days": days[part],
            "rows": [(row.name, row.cells[part]) for row in wall.rows],
            "cover": [(each.code, wall.on_duty(each.code)[part]) for each, _css in wall.shifts],
        }
        for part in (slice(first, first + step) for first in range(0, len(days), step))
    ]
    return render(request, "sheets/print.html", {"ward": wall.ward, "wall": wall, "parts": parts})
