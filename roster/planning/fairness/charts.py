"""The fairness record as charts: for each measure, how far each nurse is from her fair part."""

from collections import defaultdict
from dataclasses import dataclass

from django.db.models import Sum

from roster.planning.snapshot.balances import shares_of_year_to
from wards.measures import Measure
from wards.models import Ward
from wards.periods import Period

# A bar reaches this far each way from the middle of its row, in the chart's own units.
_HALF_WIDTH = 50
# So that a difference too small to matter does not fill the chart.
_LEAST_SCALE = {Measure.HOURS: 16}
_LEAST_DAYS_SCALE = 3


@dataclass(frozen=True)
class Bar:
    name: str
    had: float
    # Her fair part; or for hours, her contract.
    due: float
    left: str
    width: str

    @property
    def balance(self) -> float:
        return round(self.had - self.due, 1)


def charts(ward: Ward, period: Period) -> dict[Measure, list[Bar]]:
    """Over the year that ends with the period, for the nurses who have not left by then."""
    present = ward.staff.still_here(period.start)
    totals = (
        shares_of_year_to(ward, period)
        .filter(staff__in=present)
        .values_list("staff", "staff__nurse__name", "measure")
        .annotate(Sum("had"), Sum("due"), Sum("basis"))
    )
    rows = defaultdict(list)
    for _staff, name, measure, had, due, basis in totals:
        rows[measure].append((name, had / 60, basis / 60) if measure == Measure.HOURS else (name, had, due))
    return {
        measure: _bars(rows[measure], _LEAST_SCALE.get(measure, _LEAST_DAYS_SCALE))
        for measure in Measure
        if rows[measure]
    }


def _bars(rows: list[tuple[str, float, float]], least_scale: float) -> list[Bar]:
    scale = max(least_scale, *(abs(had - due) for _name, had, due in rows))
    bars = []
    for name, had, due in sorted(rows, key=lambda row: (row[2] - row[1], row[0])):
        length = _HALF_WIDTH * (had - due) / scale
        bars.append(
            Bar(name, round(had, 1), round(due, 1), f"{_HALF_WIDTH + min(0, length):.1f}", f"{abs(length):.1f}")
        )
    return bars
