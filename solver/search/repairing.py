"""`find_repair`: mend a roster by changing as few cells as can be."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from datetime import date
from time import monotonic

from solver.model.checker import Miss
from solver.model.rows import to_roster, to_rows
from solver.problem.definition import Problem, Roster

# Shares of the time that is left: for the fewest changes near the trouble, then anywhere, then for each tie-break.
_NEAR_SHARE = 0.3
_ANYWHERE_SHARE = 0.75
_TIE_SHARE = 0.4


@dataclass(frozen=True)
class Repair:
    """A mended roster."""

    roster: dict[str, list[str]]
    # Whether it was proved that no repair mends more, and none mends as much with fewer changes.
    is_fewest: bool


def find_repair(
    problem: Problem,
    roster: Roster,
    *,
    mend: Callable[[Miss], bool],
    spare: Collection[date] = (),
    seconds: float,
) -> Repair:
    """Mend the hard misses that `mend` picks, by a legal change. The other misses may stay.

    In order: mend as much as can be; change the fewest cells; change the fewest on the `spare` days; cost least.
    """
    # OR-Tools is slow to load, so it waits until it is needed.
    from solver.search.exact.repair import RepairSearch
    from solver.search.exact.sat import SatLimit

    deadline = monotonic() + seconds
    rows = to_rows(problem, roster)
    search = RepairSearch(problem, rows, mend, {problem.day_of(day) for day in spare})

    def limit(share: float) -> SatLimit:
        return SatLimit(share * (deadline - monotonic()), 1, lambda: False)

    # Most repairs need only the days of the trouble. That small model gives the large one a figure to beat.
    rows, _is_fewest_near = search.with_fewest_changes(rows, search.troubled_days, limit(_NEAR_SHARE))
    rows, is_fewest = search.with_fewest_changes(rows, search.all_days, limit(_ANYWHERE_SHARE))
    rows = search.with_days_spared(rows, limit(_TIE_SHARE))
    rows = search.with_least_cost(rows, limit(_TIE_SHARE))
    return Repair(to_roster(problem, rows), is_fewest)
