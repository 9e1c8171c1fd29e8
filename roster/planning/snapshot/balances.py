"""Read the fairness record: how much more than a fair part each nurse has had over the year."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import timedelta
from types import MappingProxyType

from django.db.models import F, QuerySet, Sum

from roster.models.fairness import Share
from wards.models import StaffMember, Ward
from wards.periods import Period

_YEAR = timedelta(366)
# The order in which a database adds up may vary, and with it the last digits of a balance.
_DIGITS = 6


@dataclass(frozen=True)
class FairnessBalances:
    """The year's fairness record, added up."""

    by_staff_and_measure: Mapping[tuple[int, str], float]

    def excess(self, staff: StaffMember, measure: str) -> float:
        """Return how much more than a fair part the nurse has had. A new nurse has no record, and so starts level."""
        return self.by_staff_and_measure.get((staff.pk, measure), 0)


def shares_of_year_to(ward: Ward, period: Period) -> QuerySet[Share]:
    """Return the shares of the rosters that make up a year which ends with this period."""
    return Share.objects.filter(roster__ward=ward, roster__start__range=(period.day_after - _YEAR, period.start))


def balances_before(ward: Ward, period: Period) -> FairnessBalances:
    """Return how much more than a fair part each staff member had of each measure, in the year before the period."""
    earlier = shares_of_year_to(ward, period).exclude(roster__start=period.start)
    totals = earlier.values_list("staff", "measure").annotate(balance=Sum(F("had") - F("due")))
    balances = {(staff_id, measure): round(balance, _DIGITS) for staff_id, measure, balance in totals}
    return FairnessBalances(MappingProxyType(balances))


def limit_to_step(balance: float, step: float) -> float:
    """Return as much of a balance, up or down, as one roster may even out."""
    return max(-step, min(step, balance))
