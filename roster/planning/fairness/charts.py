"""The fairness record as charts: for each measure, how far each nurse is from a fair part."""

from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

from django.db.models import Sum

from roster.planning.snapshot.balances import shares_of_year_to
from wards.measures import Measure
from wards.models import Ward
from wards.periods import Period

# A bar reaches this far each way from the middle of its row, in the chart's own units.
_HALF_WIDTH = 50
# A full bar stands for at least this much, so that a difference too small to matter does not fill the chart.
_LEAST_FULL_BAR_HOURS = 16
_LEAST_FULL_BAR_DAYS = 3


class _YearTotal(NamedTuple):
    """One nurse's year of one measure."""

    name: str
    had: float
    due: float


@dataclass(frozen=True)
class Bar:
    """One nurse's row in a chart."""

    name: str
    had: float
    # The nurse's fair part; or for hours, their contract.
    due: float
    # In the chart's own units, as SVG takes them.
    left: str
    width: str

    @property
    def balance(self) -> float:
        """How much more than was due the nurse had."""
        return round(self.had - self.due, 1)


def fairness_charts(ward: Ward, period: Period) -> dict[Measure, list[Bar]]:
    """Return a chart of each measure over the year that ends with the period, for the nurses who are still there."""
    shares = shares_of_year_to(ward, period).filter(staff__in=ward.staff.still_here(period.start))
    sums = shares.values_list("staff", "staff__nurse__name", "measure").annotate(Sum("had"), Sum("due"), Sum("basis"))
    totals_by_measure = defaultdict(list)
    for _staff, name, measure, had, due, basis in sums:
        if measure == Measure.HOURS:
            totals_by_measure[measure].append(_YearTotal(name, had=had / 60, due=basis / 60))
        else:
            totals_by_measure[measure].append(_YearTotal(name, had, due))
    return {measure: _bars(measure, totals_by_measure[measure]) for measure in Measure if totals_by_measure[measure]}


def _bars(measure: Measure, totals: list[_YearTotal]) -> list[Bar]:
    """Return a bar for each nurse, from the one furthest beyond what was due to the one furthest short of it."""
    least_full_bar = _LEAST_FULL_BAR_HOURS if measure == Measure.HOURS else _LEAST_FULL_BAR_DAYS
    full_bar = max(least_full_bar, *(abs(total.had - total.due) for total in totals))
    bars = []
    for total in sorted(totals, key=lambda total: (total.due - total.had, total.name)):
        length = _HALF_WIDTH * (total.had - total.due) / full_bar
        left = _HALF_WIDTH + min(0, length)
        bars.append(Bar(total.name, round(total.had, 1), round(total.due, 1), f"{left:.1f}", f"{abs(length):.1f}"))
    return bars
