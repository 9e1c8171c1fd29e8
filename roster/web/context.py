"""Parts of a template's context that many pages share."""

from typing import Any

from django.http import HttpRequest

from wards.access import is_herself, user_of
from wards.models import StaffMember, Ward
from wards.periods import Period


def period_navigation(ward: Ward, period: Period) -> dict[str, Period]:
    return {"period": period, "earlier": ward.period_of(period.day_before), "later": ward.period_of(period.day_after)}


def staff_page_context(request: HttpRequest, staff: StaffMember) -> dict[str, Any]:
    """A manager keeps the ward's links at the top of the page."""
    is_hers = is_herself(user_of(request), staff)
    return {"staff": staff, "is_hers": is_hers, "ward": None if is_hers else staff.ward}
