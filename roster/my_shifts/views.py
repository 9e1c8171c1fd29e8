from datetime import date

from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from roster.models import Notice, Swap
from roster.models.hours import TimeRecord
from roster.my_shifts.colleagues import on_with, teams_on, ward_rows
from roster.my_shifts.month import days_of, hours_in
from roster.notices.wording import worded
from roster.planning.publishing.shown_shifts import coming_shifts
from roster.web.context import period_navigation
from roster.web.lookups import period_or_404
from roster.web.styles import day_classes
from wards.access import place_in, places_of, require_nurse, user_of
from wards.errors import RefusedError
from wards.models import Nurse
from wards.models.wards import parse_month_or_date
from wards.periods import Period
from wards.text import describe_minutes

_MOST_RECORDS = 5


def _records_of(nurse: Nurse) -> QuerySet[TimeRecord]:
    return TimeRecord.objects.approved().filter(staff__nurse=nurse).select_related("staff__ward", "absence_kind")


@require_safe
def my_shifts(request: HttpRequest, key: str = "") -> HttpResponse:
    nurse = require_nurse(user_of(request))
    today = nurse.today()
    try:
        month = Period.month_of(parse_month_or_date(key) if key else today)
    except RefusedError:
        raise Http404 from None
    places, days = places_of(nurse), days_of(nurse, month)
    shifts = [day.shift for day in days if day.shift]
    next_shift = next(iter(coming_shifts(nurse, 1)), None)
    context = {
        "nurse": nurse,
        "changes": [(notice, worded(notice)) for notice in Notice.objects.unacknowledged().filter(nurse=nurse)],
        "swaps_asked": Swap.objects.filter(
            colleague__in=places, state=Swap.State.OFFERED, expires_at__gt=nurse.now()
        ).count(),
        "next_shift": next_shift,
        "records": _records_of(nurse).filter(ends_at__gt=nurse.now())[:_MOST_RECORDS],
        "with_her": on_with(next_shift) if next_shift and next_shift.ward in [staff.ward for staff in places] else None,
        "period": month,
        "earlier": Period.month_of(month.day_before),
        "later": Period.month_of(month.day_after),
        "days": days,
        "is_published": any(day.is_published for day in days),
        "shifts": shifts,
        "has_next_day_shifts": any(shift.starts_next_day for shift in shifts),
        "has_sleep_days": any(day.is_after_night and not day.shift for day in days),
        "hours": describe_minutes(sum(shift.minutes for shift in shifts)),
        "contracts": [each for staff in places for each in hours_in(staff, month)],
        "rosters": [(staff.ward, staff.ward.period_of(today if today in month else month.start)) for staff in places],
    }
    return render(request, "nurse/shifts.html", context)


@require_safe
def my_day(request: HttpRequest, day: date) -> HttpResponse:
    nurse = require_nurse(user_of(request))
    (shown,) = days_of(nurse, Period(day, 1))
    places = [staff for staff in places_of(nurse) if staff.membership_on(day)]
    context = {
        "shown": shown,
        "records": _records_of(nurse).filter(day=day),
        "month": Period.month_of(day),
        "is_to_come": day > nurse.today(),
        "places": [(staff, teams_on(staff.ward, day)) for staff in places],
    }
    return render(request, "nurse/day.html", context)


@require_safe
def ward_roster(request: HttpRequest, slug: str, key: str) -> HttpResponse:
    staff = place_in(user_of(request), slug)
    period, today = period_or_404(staff.ward, key), staff.ward.today()
    rows, legend = ward_rows(staff, period)
    days = [(day, " ".join(day_classes(day, today))) for day in period.dates]
    context = {"staff": staff, "days": days, "rows": rows, "legend": legend}
    return render(request, "nurse/ward_roster.html", context | period_navigation(staff.ward, period))
