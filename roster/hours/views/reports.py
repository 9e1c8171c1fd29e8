"""Payroll, and the staffing report."""

from datetime import date, timedelta
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.http import urlencode
from django.utils.translation import gettext as _

from roster.files.tables import XLSX
from roster.hours.forms import PatientsForm, RangeForm
from roster.hours.payroll import COLUMNS, close_period, export_hours, payroll
from roster.hours.staffing import StaffedShift, export_staffing, set_patients, staffing
from roster.web.context import period_navigation
from roster.web.downloads import download_response
from roster.web.forms import form_page, posted_data, refusal_on, showing_refusal
from roster.web.lookups import managed_ward, period_or_404
from roster.worked.closing import last_closed_day
from wards.access import user_of
from wards.models import Ward
from wards.periods import Period

_CHART_HEIGHT, _DAY_WIDTH = 100, 10


def _table_file(content: bytes, stem: str, *, as_xlsx: bool) -> HttpResponse:
    return (
        download_response(content, f"{stem}.xlsx", XLSX)
        if as_xlsx
        else download_response(content, f"{stem}.csv", "text/csv")
    )


def _next_to_close(ward: Ward) -> dict[str, date]:
    closed, this_month = last_closed_day(ward), Period.month_of(ward.today())
    first = closed + timedelta(1) if closed > date.min else this_month.start
    return {"first_day": first, "last_day": Period.month_of(first).end}


@form_page
def ward_payroll(request: HttpRequest, slug: str) -> HttpResponse:
    ward, user = managed_ward(request, slug), user_of(request)
    form = RangeForm(request.GET if "first_day" in request.GET else _next_to_close(ward))
    context: dict[str, Any] = {"ward": ward, "form": form, "columns": COLUMNS.values()}
    if form.is_valid():
        first, last = form.cleaned_data["first_day"], form.cleaned_data["last_day"]
        context |= {"first": first, "last": last, "query": urlencode(form.cleaned_data)}
        if request.method == "POST":
            with showing_refusal(request):
                close_period(ward, first, last, by=user)
                messages.success(request, _("The period is closed. Its export will never change."))
            return redirect(request.get_full_path())
        with refusal_on(form):
            if (wanted := request.GET.get("format")) in ("csv", "xlsx"):
                content = export_hours(ward, first, last, as_xlsx=wanted == "xlsx", by=user)
                return _table_file(content, f"{slug}-hours-{first}-{last}", as_xlsx=wanted == "xlsx")
            context |= {
                "lines": payroll(ward, first, last, by=user),
                "is_closed": last <= last_closed_day(ward),
                "is_over": last < ward.today(),
                "is_next": last_closed_day(ward) in (date.min, first - timedelta(1)),
            }
    closed = ward.closed_periods.defer("people", "minutes").select_related("closed_by").reverse()
    return render(request, "hours/payroll.html", context | {"closed_periods": closed})


def _bars(shifts: list[StaffedShift], most: int) -> list[dict[str, object]]:
    def height(minutes: int) -> int:
        return round(_CHART_HEIGHT * minutes / most)

    return [
        {"shift": each, "x": _DAY_WIDTH * place, "planned": height(each.planned), "worked": height(each.worked)}
        for place, each in enumerate(shifts)
    ]


@form_page
def ward_staffing(request: HttpRequest, slug: str, key: str = "") -> HttpResponse:
    ward, user = managed_ward(request, slug), user_of(request)
    period = period_or_404(ward, key) if key else ward.period_of(ward.today())
    if (wanted := request.GET.get("format")) in ("csv", "xlsx"):
        content = export_staffing(ward, period, as_xlsx=wanted == "xlsx", by=user)
        return _table_file(content, f"{slug}-staffing-{period.key}", as_xlsx=wanted == "xlsx")
    report = staffing(ward, period)
    form = PatientsForm(report, posted_data(request))
    if form.is_valid():
        set_patients(ward, **form.changes(), by=user)
        messages.success(request, _("It is saved."))
        return redirect(request.path)
    most = max(
        [1, *(minutes for shifts in report.values() for each in shifts for minutes in (each.planned, each.worked))]
    )
    context = {
        "ward": ward,
        "form": form,
        "most": most,
        "width": _DAY_WIDTH * period.days,
        "charts": [
            (shift_type, _bars(shifts, most), sum(each.planned for each in shifts), sum(each.worked for each in shifts))
            for shift_type, shifts in report.items()
        ],
        "over_limit": sum(each.is_over_limit for shifts in report.values() for each in shifts),
    }
    return render(request, "hours/staffing.html", context | period_navigation(ward, period))
