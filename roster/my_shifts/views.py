from datetime import timedelta

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.views.decorators.http import require_safe

from roster.models import Assignment
from roster.my_shifts.month import days_of, shown_shifts
from roster.planning.wording import hours
from wards.access import require_nurse, user_of
from wards.errors import RefusedError
from wards.models.wards import parse_month_or_date
from wards.periods import Period


@require_safe
def my_shifts(request: HttpRequest, key: str = "") -> HttpResponse:
    nurse = require_nurse(user_of(request))
    try:
        month = Period.month_of(parse_month_or_date(key) if key else nurse.today())
    except RefusedError:
        raise Http404 from None
    days = days_of(nurse, month)
    shifts = [day.shift for day in days if day.shift]
    coming = Assignment.objects.current().filter(nurse=nurse, ends_at__gt=timezone.now()).order_by("starts_at")
    monday = month.start - timedelta(month.start.weekday())
    context = {
        "nurse": nurse,
        "month": month,
        "earlier": Period.month_of(month.day_before),
        "later": Period.month_of(month.day_after),
        "weekdays": Period(monday, 7).dates,
        "blanks": range(month.start.weekday()),
        "days": days,
        "is_published": any(day.is_published for day in days),
        "shifts": shifts,
        "has_next_day_shifts": any(shift.starts_next_day for shift in shifts),
        "hours": hours(sum(shift.minutes for shift in shifts)),
        "next_shift": next(iter(shown_shifts(list(coming[:1])).values()), None),
    }
    return render(request, "nurse/shifts.html", context)
