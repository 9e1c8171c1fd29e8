"""Parts of a template's context that many pages share."""

from django.http import HttpRequest

from wards.access import is_self, user_of
from wards.models import StaffMember, Ward
from wards.periods import Period


def period_navigation(ward: Ward, period: Period) -> dict[str, Period]:
    """Return the context for stepping through a ward's periods: this one, the one before and the one after."""
    return {
        "period": period,
        "earlier": ward.period_of(period.day_before),
        "later": ward.period_of(period.day_after),
    }


def staff_page_context(request: HttpRequest, staff: StaffMember) -> dict[str, object]:
    """Return the context of a page about one staff member, which both that nurse and a manager may open."""
    is_own_page = is_self(user_of(request), staff)
    return {
        "staff": staff,
        "is_own_page": is_own_page,
        # With a ward in the context, a manager keeps that ward's links at the top of the page.
        "ward": None if is_own_page else staff.ward,
    }
