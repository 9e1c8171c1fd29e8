"""For the pages that go by calendar months, whatever the wards plan in: a nurse's month, and the hospital's."""

from datetime import date

from django.http import Http404

from wards.errors import RefusedError
from wards.models.wards import parse_month_or_date
from wards.periods import Period


def month_or_404(key: str, *, today: date) -> Period:
    """Return the month that an address names, by itself or by one of its dates. With no key, return today's."""
    try:
        day = parse_month_or_date(key) if key else today
    except RefusedError:
        raise Http404 from None
    return Period.month_of(day)


def month_navigation(month: Period) -> dict[str, Period]:
    """Return the part of a template's context that names the month, and the months before and after it."""
    return {"period": month, "earlier": Period.month_of(month.day_before), "later": Period.month_of(month.day_after)}
