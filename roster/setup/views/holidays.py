"""The page of a year's holidays and the peak days."""

from datetime import date
from typing import NamedTuple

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
from wards.public_holidays import Holidays, split_holiday_names


class ListedHoliday(NamedTuple):
    """One line in the list of a year's holidays."""

    day: date
    # In the reader's language.
    name: str
    # False for a public holiday that the ward has removed.
    is_kept: bool
    is_peak: bool


class ListedPeakDay(NamedTuple):
    """One line in the list of peak days."""

    # As it is stored.
    name: str
    # In the reader's language.
    title: str
    # When it falls in the year that is shown.
    dates: list[date]


@form_page
def holidays(request: HttpRequest, slug: str) -> HttpResponse:
    """Show a year's holidays and peak days, and carry out whichever of the page's forms or buttons was sent."""
    ward = managed_ward(request, slug)
    user = user_of(request)
    year = _year_to_show(request, ward)
    region_form = RegionForm(posted_data(request, "region"), ward)
    holiday_form = NamedDayForm(posted_data(request, "holiday"), prefix="holiday")
    peak_form = NamedDayForm(posted_data(request, "peak"), prefix="peak")

    if region_form.is_valid():
        actions.set_region(ward, region_form.cleaned_data.get("region", ""), by=user)
        return _redirect_to_year(slug, year)
    if holiday_form.is_valid():
        day = holiday_form.cleaned_data["day"]
        actions.set_holiday(ward, day, holiday_form.cleaned_data["name"], by=user)
        return _redirect_to_year(slug, day.year)
    if peak_form.is_valid():
        actions.add_peak_day(ward, peak_form.cleaned_data["name"], on=peak_form.cleaned_data["day"], by=user)
        return _redirect_to_year(slug, year)
    if request.method == "POST":
        _carry_out_list_button(request, ward, year, user)
        # The three forms send "do". One that was not valid is shown again, with its errors.
        if "do" not in request.POST:
            return _redirect_to_year(slug, year)

    calendar = Holidays(ward)
    peak_days = _listed_peak_days(ward, calendar, year)
    context = {
        "ward": ward,
        "year": year,
        "days": _listed_holidays(calendar, year, peak_days),
        "peaks": peak_days,
        "region": region_form,
        "holiday": holiday_form,
        "peak": peak_form,
    }
    return render(request, "setup/holidays.html", context)


def _year_to_show(request: HttpRequest, ward: Ward) -> int:
    """Return the year that the address asks for, if it is usable, or else the year in which the next period starts."""
    usable_years = {str(year): year for year in USABLE_YEARS}
    next_period_start = ward.period_of(ward.today()).day_after
    return usable_years.get(request.GET.get("year", ""), next_period_start.year)


def _redirect_to_year(slug: str, year: int) -> HttpResponse:
    address = reverse("holidays", args=[slug])
    return redirect(f"{address}?year={year}")


def _kept_holidays(calendar: Holidays, year: int) -> dict[date, str]:
    """Return the names of the ward's holidays in that year, by date, with its own changes made."""
    return calendar.between(date(year, 1, 1), date(year, 12, 31))


def _all_holidays(calendar: Holidays, year: int) -> dict[date, str]:
    """Return the ward's holidays in that year together with the public holidays that it has removed."""
    return calendar.official_holidays(year) | _kept_holidays(calendar, year)


def _listed_peak_days(ward: Ward, calendar: Holidays, year: int) -> list[ListedPeakDay]:
    listed = []
    for peak_day in ward.peak_days.all():
        dates = calendar.dates_of(peak_day, year)
        title = calendar.name_to_show(dates[-1], peak_day.name) if dates else peak_day.name
        listed.append(ListedPeakDay(peak_day.name, title, dates))
    return listed


def _listed_holidays(calendar: Holidays, year: int, peak_days: list[ListedPeakDay]) -> list[ListedHoliday]:
    kept = _kept_holidays(calendar, year)
    peak_dates = {day for peak_day in peak_days for day in peak_day.dates}
    return [
        ListedHoliday(day, calendar.name_to_show(day, name), is_kept=day in kept, is_peak=day in peak_dates)
        for day, name in sorted(_all_holidays(calendar, year).items())
    ]


def _carry_out_list_button(request: HttpRequest, ward: Ward, year: int, user: User) -> None:
    """Carry out the button that was pressed beside one of the year's holidays or beside a peak day, if any was."""
    for day, name in _all_holidays(Holidays(ward), year).items():
        if request.POST.get("remove") == str(day):
            actions.set_holiday(ward, day, "", by=user)
        elif request.POST.get("restore") == str(day):
            actions.set_holiday(ward, day, name, by=user)
        elif request.POST.get("make-peak") == str(day):
            actions.add_peak_day(ward, split_holiday_names(name)[0], by=user)
    for peak_day in ward.peak_days.all():
        if request.POST.get("end-peak") == peak_day.name:
            actions.remove_peak_day(ward, peak_day.name, by=user)
