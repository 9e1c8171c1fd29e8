"""A share of the search's time, for a series of exact solves."""

from collections.abc import Callable

from solver.model.energy import Model
from solver.search.exact.sat import Limit
from solver.search.state import Search


class Allowance:
    def __init__(self, search: Search, seconds: float, report: Callable[[], None]) -> None:
        self._search, self._seconds, self._report = search, seconds, report
        self._deadline = search.elapsed + seconds

    @property
    def left(self) -> float:
        return self._deadline - self._search.elapsed

    def _seconds_for(self, share: float) -> float:
        # With a budget of moves, nothing may depend on how long the steps before took.
        return share * (self._seconds if self._search.moves else self.left)

    def part(self, share: float) -> "Allowance":
        return Allowance(self._search, share * self.left, self._report)

    def is_over(self) -> bool:
        self._report()
        return self._search.is_cancelled() or self.left <= 0

    def limit(self, share: float) -> Limit:
        return Limit(self._seconds_for(share), self._search.threads, self.is_over, bool(self._search.moves))

    def search(self, model: Model, share: float) -> Search:
        search = self._search.aside(self._seconds_for(share), self.is_over)
        search.begin(model)
        return search
