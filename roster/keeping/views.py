"""The audit trail's page, and a nurse's data."""

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_safe

from roster.keeping import privacy
from roster.keeping.trail import trail_lines
from roster.models import AuditEntry
from roster.web.downloads import download_response
from roster.web.forms import form_page, showing_refusal
from roster.web.lookups import managed_ward
from wards.access import require_administrator, user_of

_ENTRIES_ON_A_PAGE = 100


@require_safe
def audit_trail(request: HttpRequest, slug: str = "") -> HttpResponse:
    """One ward's for its managers, or the whole installation's for an administrator."""
    ward = managed_ward(request, slug) if slug else None
    if ward is None:
        require_administrator(user_of(request))
    entries = AuditEntry.objects.filter(ward=ward) if ward else AuditEntry.objects.all()
    staff = list(ward.staff.select_related("nurse").order_by("nurse__name")) if ward else []
    if about := next((each for each in staff if str(each.pk) == request.GET.get("staff")), None):
        entries = entries.filter(details__nurse=str(about.nurse_id))
    if (before := request.GET.get("before", "")).isdecimal() and len(before) < 19:
        entries = entries.filter(pk__lt=int(before))
    shown = list(entries.select_related("user", "ward").order_by("-pk")[: _ENTRIES_ON_A_PAGE + 1])
    context = {
        "ward": ward,
        "staff": staff,
        "about": about,
        "lines": trail_lines(shown[:_ENTRIES_ON_A_PAGE]),
        "before": shown[-2].pk if shown[_ENTRIES_ON_A_PAGE:] else None,
    }
    return render(request, "keeping/audit.html", context)


@form_page
def nurse_data(request: HttpRequest, slug: str, number: int) -> HttpResponse:
    staff, user = get_object_or_404(managed_ward(request, slug).staff, pk=number), user_of(request)
    if request.method == "POST":
        with showing_refusal(request):
            if "anonymise" not in request.POST:
                return download_response(
                    privacy.export_nurse(staff.nurse, by=user), f"nurse-{staff.nurse_id}.json", "application/json"
                )
            privacy.anonymise(staff.nurse, by=user)
        return redirect(request.path)
    until = privacy.kept_until(staff.nurse)
    context = {
        "ward": staff.ward,
        "staff": staff,
        "until": until,
        "is_due": until and until < staff.ward.today(),
        "years": settings.WARDROSTER_RETENTION_YEARS,
    }
    return render(request, "keeping/nurse_data.html", context)
