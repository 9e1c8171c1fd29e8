"""A year's holidays, and the peak days."""

from datetime import date

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from roster.setup.actions import holidays as actions
from roster.setup.forms.holidays import NamedDayForm
from roster.setup.forms.ward import RegionForm
from roster.web.forms import form_page, posted_data
from roster.web.lookups import managed_ward
from wards.access import user_of
from wards.models import User, Ward
from wards.periods import USABLE_YEARS
from wards.public_holidays import Holidays, names_of


@form_page
def holidays(request: HttpRequest, slug: str) -> HttpResponse:
    ward, user = managed_ward(request, slug), user_of(request)
    years = {str(year): year for year in USABLE_YEARS}
    year = years.get(request.GET.get("year", ""), ward.period_of(ward.today()).day_after.year)
    region = RegionForm(posted_data(request, "region"), ward)
    holiday, peak = (NamedDayForm(posted_data(request, name), prefix=name) for name in ("holiday", "peak"))
    if region.is_valid():
        actions.set_region(ward, region.cleaned_data.get("region", ""), by=user)
    elif holiday.is_valid():
        actions.set_holiday(ward, **holiday.cleaned_data, by=user)
        year = holiday.cleaned_data["day"].year
    elif peak.is_valid():
        actions.add_peak_day(ward, peak.cleaned_data["name"], on=peak.cleaned_data["day"], by=user)
    elif not _pressed_in_list(request, ward, year, user):
        calendar = Holidays(ward)
        named = calendar.between(date(year, 1, 1), date(year, 12, 31))
        peaks = {each.name: calendar.dates_of(each, year) for each in ward.peak_days.all()}
        days = [
            (day, calendar.shown(day, name), day in named, any(day in dates for dates in peaks.values()))
            for day, name in sorted((calendar.official(year) | named).items())
        ]
        context = {
            "ward": ward,
            "year": year,
            "days": days,
            "peaks": [
                (name, calendar.shown(dates[-1], name) if dates else name, dates) for name, dates in peaks.items()
            ],
            "region": region,
            "holiday": holiday,
            "peak": peak,
        }
        return render(request, "setup/holidays.html", context)
    return redirect(f"{reverse('holidays', args=[slug])}?year={year}")


def _pressed_in_list(request: HttpRequest, ward: Ward, year: int, user: User) -> bool:
    """Carry out a button beside one of the year's days, or beside a peak day. False if none was pressed."""
    calendar = Holidays(ward)
    official = calendar.official(year)
    for day, name in (official | calendar.between(date(year, 1, 1), date(year, 12, 31))).items():
        if request.POST.get("remove") == str(day):
            actions.set_holiday(ward, day, "", by=user)
        elif request.POST.get("restore") == str(day):
            actions.set_holiday(ward, day, name, by=user)
        elif request.POST.get("make-peak") == str(day):
            actions.add_peak_day(ward, names_of(name)[0], by=user)
    if name := request.POST.get("end-peak", ""):
        actions.remove_peak_day(ward, name, by=user)
    return request.method == "POST" and "do" not in request.POST
