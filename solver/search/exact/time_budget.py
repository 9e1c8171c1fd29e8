"""A share of the search's time, for a series of exact solves."""

from collections.abc import Callable

from solver.model.energy import Model
from solver.search.exact.sat import SatLimit
from solver.search.state import Search


class TimeBudget:
    """Some seconds from now on, to be handed out in shares.

    `report_progress` is called whenever the budget is asked whether it is over, so that a long solve is not silent.
    """

    def __init__(self, search: Search, seconds: float, report_progress: Callable[[], None]) -> None:
        self._search = search
        self._seconds = seconds
        self._report_progress = report_progress
        self._deadline = search.elapsed + seconds

    @property
    def seconds_left(self) -> float:
        """The seconds until the deadline, which are negative once it has passed."""
        return self._deadline - self._search.elapsed

    def is_over(self) -> bool:
        """Report progress, and return whether the search is cancelled or the time is up."""
        self._report_progress()
        return self._search.is_cancelled() or self.seconds_left <= 0

    def part(self, share: float) -> "TimeBudget":
        """Return a budget for a share of the time that is left."""
        return TimeBudget(self._search, share * self.seconds_left, self._report_progress)

    def sat_limit(self, share: float) -> SatLimit:
        """Return the limit for one CP-SAT solve that may take a share of the time."""
        return SatLimit(
            self._seconds_for(share), self._search.threads, self.is_over, repeatable=bool(self._search.moves)
        )

    def side_search(self, model: Model, share: float) -> Search:
        """Return a separate search of a changed model, which may take a share of the time."""
        search = self._search.side_search(self._seconds_for(share), self.is_over)
        search.reset_bound(model)
        return search

    def _seconds_for(self, share: float) -> float:
        if self._search.moves:
            # With a budget of moves, nothing may depend on how long the steps before took.
            return share * self._seconds
        return share * self.seconds_left
