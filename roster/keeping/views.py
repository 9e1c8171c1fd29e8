"""The audit trail's page, and a nurse's data."""

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_safe

from roster.keeping import privacy
from roster.keeping.trail import trail_lines
from roster.models.audit import AuditEntry
from roster.web.downloads import download_response
from roster.web.forms import form_page, refusal_as_message
from roster.web.lookups import managed_ward, read_id
from wards.access import require_administrator, user_of
from wards.models import StaffMember

_ENTRIES_ON_A_PAGE = 100


@require_safe
def audit_trail(request: HttpRequest, slug: str = "") -> HttpResponse:
    """Show who changed what, newest first: in one ward to its managers, or in the installation to an administrator.

    In the query, `staff` picks the entries about one of the ward's nurses, and `before` those older than an entry.
    """
    if slug:
        ward = managed_ward(request, slug)
        entries = AuditEntry.objects.filter(ward=ward)
        staff_list = list(ward.staff.select_related("nurse").order_by("nurse__name"))
    else:
        require_administrator(user_of(request))
        ward = None
        entries = AuditEntry.objects.all()
        staff_list = []

    chosen_staff = _chosen_staff(request, staff_list)
    if chosen_staff:
        entries = entries.filter(details__nurse=str(chosen_staff.nurse_id))
    if before := read_id(request.GET.get("before", "")):
        entries = entries.filter(pk__lt=before)

    # One entry more than a page holds tells whether there is an earlier page.
    newest = list(entries.select_related("user", "ward").order_by("-pk")[: _ENTRIES_ON_A_PAGE + 1])
    page = newest[:_ENTRIES_ON_A_PAGE]
    has_earlier_page = len(newest) > len(page)
    context = {
        "ward": ward,
        "staff": staff_list,
        "about": chosen_staff,
        "lines": trail_lines(page),
        "before": page[-1].pk if has_earlier_page else None,
    }
    return render(request, "keeping/audit.html", context)


def _chosen_staff(request: HttpRequest, staff_list: list[StaffMember]) -> StaffMember | None:
    """Return the staff member whose key the query gives, if they are on the list."""
    for staff in staff_list:
        if str(staff.pk) == request.GET.get("staff"):
            return staff
    return None


@form_page
def nurse_data(request: HttpRequest, slug: str, number: int) -> HttpResponse:
    """Let a manager download all that is stored about a nurse, or make a former nurse anonymous."""
    ward = managed_ward(request, slug)
    staff = get_object_or_404(ward.staff, pk=number)
    user = user_of(request)
    if request.method == "POST":
        with refusal_as_message(request):
            if "anonymise" in request.POST:
                privacy.anonymise(staff.nurse, by=user)
            else:
                content = privacy.export_nurse(staff.nurse, by=user)
                return download_response(content, f"nurse-{staff.nurse_id}.json", "application/json")
        return redirect(request.path)

    last_kept_day = privacy.kept_until(staff.nurse)
    context = {
        "ward": ward,
        "staff": staff,
        "until": last_kept_day,
        "is_due": last_kept_day is not None and last_kept_day < ward.today(),
        "years": settings.WARDROSTER_RETENTION_YEARS,
    }
    return render(request, "keeping/nurse_data.html", context)
