"""Read the fairness record."""

from collections import defaultdict
from datetime import timedelta

from django.db.models import F, QuerySet, Sum

from roster.models import Share
from wards.models import Ward
from wards.periods import Period

_YEAR = timedelta(366)


def year_to(ward: Ward, period: Period) -> QuerySet[Share]:
    """The shares of the rosters that make up a year with this one."""
    return Share.objects.filter(roster__ward=ward, roster__start__range=(period.day_after - _YEAR, period.start))


def balances_before(ward: Ward, period: Period) -> dict[tuple[int, str], float]:
    """By staff member and measure: how much more than her part she has had. A new nurse has none, so starts level."""
    earlier = year_to(ward, period).exclude(roster__start=period.start)
    totals = earlier.values_list("staff", "measure").annotate(balance=Sum(F("had") - F("due")))
    # Rounded, since the order in which a database adds them up may vary.
    return defaultdict(float, {(staff, measure): round(balance, 6) for staff, measure, balance in totals})


def capped(balance: float, step: float) -> float:
    return max(-step, min(step, balance))
