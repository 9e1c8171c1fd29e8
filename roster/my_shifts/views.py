"""A nurse's pages for their own month, for one day, and for the whole roster of their ward."""

from datetime import date

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from roster.accounts.own_browser import subscription_here
from roster.models.consents import Consent
from roster.models.notices import Notice
from roster.models.swaps import Swap
from roster.my_shifts.colleagues import grid_for, shifts_alongside, teams_on
from roster.my_shifts.month import hours_against_contract, shown_days, shown_duty
from roster.notices.wording import describe_notice
from roster.planning.publishing.shown_shifts import coming_days, coming_shifts
from roster.web.context import period_navigation
from roster.web.lookups import period_or_404
from roster.web.months import month_navigation, month_or_404
from wards.access import current_staff_members_of, require_nurse, require_staff_member, user_of
from wards.models import Nurse, StaffMember
from wards.periods import Period
from wards.text import describe_minutes

# How many time records to come, such as agreed overtime, are listed under the next shift.
_MOST_TIME_RECORDS = 5


@require_safe
def my_shifts(request: HttpRequest, key: str = "") -> HttpResponse:
    """Show a nurse's first page: what waits for their answer, their next shift, and the month that `key` names."""
    nurse = require_nurse(user_of(request))
    month = month_or_404(key, today=nurse.today())
    places = current_staff_members_of(nurse)
    context = {
        "nurse": nurse,
        "has_pushes_here": subscription_here(request) is not None,
        **_waiting_context(nurse, places),
        **_next_shift_context(nurse, places),
        **_month_context(nurse, places, month),
        **month_navigation(month),
    }
    return render(request, "nurse/shifts.html", context)


@require_safe
def my_day(request: HttpRequest, day: date) -> HttpResponse:
    """Show a nurse one of their days, and who is on that day in each of their wards."""
    nurse = require_nurse(user_of(request))
    (shown_day,) = shown_days(nurse, Period(day, days=1))
    places = [staff for staff in current_staff_members_of(nurse) if staff.membership_on(day)]
    context = {
        "shown": shown_day,
        "time_records": shown_day.records,
        "month": Period.month_of(day),
        "is_to_come": day > nurse.today(),
        "teams_by_place": {staff: teams_on(staff.ward, day) for staff in places},
    }
    return render(request, "nurse/day.html", context)


@require_safe
def ward_roster(request: HttpRequest, slug: str, key: str) -> HttpResponse:
    """Show a nurse everyone's published shifts in one period of their ward."""
    staff = require_staff_member(user_of(request), slug)
    period = period_or_404(staff.ward, key)
    context = {"staff": staff, "grid": grid_for(staff, period)}
    return render(request, "nurse/ward_roster.html", context | period_navigation(staff.ward, period))


def _waiting_context(nurse: Nurse, places: list[StaffMember]) -> dict[str, object]:
    """Return the changes that the nurse has yet to acknowledge, and how much they have yet to answer."""
    notices = Notice.objects.unacknowledged().filter(nurse=nurse)
    swaps_asked = Swap.objects.filter(colleague__in=places, state=Swap.State.OFFERED, expires_at__gt=nurse.now())
    consent_states = list(nurse.consents.exclude(state=Consent.State.WITHDRAWN).values_list("state", flat=True))
    return {
        "changes": [(notice, describe_notice(notice)) for notice in notices],
        "swaps_asked": swaps_asked.count(),
        "consents_asked": consent_states.count(Consent.State.ASKED),
        "has_consents": bool(consent_states),
    }


def _next_shift_context(nurse: Nurse, places: list[StaffMember]) -> dict[str, object]:
    """Return the nurse's shift that is under way or comes next, who is on with them, and their time records to come."""
    now = nurse.now()
    days_to_come = coming_days(nurse)
    coming = coming_shifts(days_to_come, now, most=1)
    next_shift = coming[0] if coming else None
    own_wards = [staff.ward for staff in places]
    # Who else is on is only for the ward's own nurses to know.
    alongside = shifts_alongside(next_shift) if next_shift and next_shift.ward in own_wards else None
    days = days_to_come.of(nurse.pk).values()
    time_records = [record for day in days for record in day.records if record.ends_at > now]
    duties = [shown_duty(duty) for day in days for duty in day.duties if duty.span.end > now]
    duties_until_next_shift = [duty for duty in duties if next_shift is None or duty.start < next_shift.end]
    return {
        "next_shift": next_shift,
        "alongside": alongside,
        "time_records": time_records[:_MOST_TIME_RECORDS],
        "next_duties": duties_until_next_shift[:_MOST_TIME_RECORDS],
    }


def _month_context(nurse: Nurse, places: list[StaffMember], month: Period) -> dict[str, object]:
    """Return the nurse's calendar, shifts and hours for the month, and the period to link to in each ward."""
    days = shown_days(nurse, month)
    shifts = [day.shift for day in days if day.shift]
    today = nurse.today()
    linked_day = today if today in month else month.start
    return {
        "days": days,
        "is_published": any(day.is_published for day in days),
        "shifts": shifts,
        "duties": [duty for day in days for duty in day.duties],
        "has_labels": any(day.mark for day in days),
        "has_next_day_shifts": any(shift.starts_next_day for shift in shifts),
        "has_sleep_days": any(day.is_after_night and not day.shift for day in days),
        "hours": describe_minutes(sum(shift.minutes for shift in shifts)),
        "contracts": [hours for staff in places for hours in hours_against_contract(staff, month)],
        "period_by_ward": {staff.ward: staff.ward.period_of(linked_day) for staff in places},
    }
