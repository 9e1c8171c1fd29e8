"""What the stages of one solve share: the clock, the budget, progress and the record of results."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from math import ceil, inf
from random import Random
from time import monotonic

from solver.model.energy import COST_TOLERANCE, Model, Score

# The rate at which a budget of moves is turned into time, and back.
MOVES_A_SECOND = 5_000_000
_SECONDS_BETWEEN_REPORTS = 0.2
# A budget is divided by, so it is never zero.
_LEAST_SECONDS = 1e-3


@dataclass(frozen=True)
class Progress:
    """How far a search has come, and how good its best roster is.

    Attributes
    ----------
    stage
        The stage at work: "qubo", "annealer", "columns", "exact", "least broken" or "explanation".
    seconds
        The time since the search began.
    fraction
        How much of the budget is spent, from 0 to 1. The budget is the moves if they were given, or else the seconds.
    legal
        Whether the best roster so far keeps every hard rule.
    cost
        The cost of the best roster so far.
    """

    stage: str
    seconds: float
    fraction: float
    legal: bool
    cost: float


@dataclass(frozen=True)
class Stage:
    """What one stage did.

    Attributes
    ----------
    name
        The stage's name, as in `Progress.stage`.
    seconds
        How long the stage took.
    legal
        Whether the best roster at the stage's end keeps every hard rule.
    cost
        The cost of that roster.
    details
        Figures of the stage's own, such as how many moves it made.
    """

    name: str
    seconds: float
    legal: bool
    cost: float
    details: dict[str, int | float | str | bool]


@dataclass
class Search:
    """One search's budget, seeds, lower bound and record, which each stage reads and adds to.

    The budget is `moves` if that is given, and `seconds` is then only a deadline. Otherwise it is `seconds`.
    """

    seconds: float
    moves: int | None
    seed: int
    threads: int
    on_progress: Callable[[Progress], None] | None = None
    should_cancel: Callable[[], bool] | None = None

    started: float = field(default_factory=monotonic)
    moves_made: int = 0
    cancelled: bool = False
    # The share of the budget after which a stage that has nothing legal hands over.
    patience: float = 1.0
    # No legal roster of the present model costs less.
    bound: float = -inf
    stages: list[Stage] = field(default_factory=list)
    trace: list[Progress] = field(default_factory=list)
    _seed_requests: int = 0
    _last_reported: float = -_SECONDS_BETWEEN_REPORTS

    @property
    def elapsed(self) -> float:
        """The seconds since the search began."""
        return monotonic() - self.started

    @property
    def spent(self) -> float:
        """The share of the budget that is gone. A budget of moves ignores the clock, so that a result repeats."""
        if self.moves:
            return min(1.0, self.moves_made / self.moves)
        return min(1.0, self.elapsed / self.seconds)

    @property
    def moves_left(self) -> float:
        """The moves that may still be made: infinite if the budget is in seconds."""
        return self.moves - self.moves_made if self.moves else inf

    @property
    def seconds_left(self) -> float:
        """What is left of the budget, in seconds even if it is a budget of moves."""
        return self._budget_seconds * (1 - self.spent)

    @property
    def _budget_seconds(self) -> float:
        """The whole budget, in seconds even if it is a budget of moves."""
        if self.moves:
            return min(self.moves / MOVES_A_SECOND, self.seconds)
        return self.seconds

    def share_since(self, spent: float) -> float:
        """Return how much has gone of what was left when that share of the budget was spent."""
        if spent >= 1:
            return 1.0
        return (self.spent - spent) / (1 - spent)

    def seconds_for(self, share: float) -> float:
        """Return a share of what is left before patience runs out, in seconds, for a stage that counts no moves."""
        return share * self._budget_seconds * max(0, self.patience - self.spent)

    @contextmanager
    def patient_for(self, share: float) -> Iterator[None]:
        """Within the block, stop a stage that has nothing legal after this share of the patience that is left."""
        outer_patience = self.patience
        self.patience = self.spent + share * (outer_patience - self.spent)
        try:
            yield
        finally:
            self.patience = outer_patience

    def new_seeds(self, count: int) -> list[int]:
        """Return fresh seeds, which depend only on the search's seed and on how often it was asked before."""
        self._seed_requests += 1
        random = Random(f"{self.seed} {self._seed_requests}")
        return [random.getrandbits(64) for _ in range(count)]

    def side_search(self, seconds: float, must_stop: Callable[[], bool]) -> "Search":
        """Return a separate search, for a changed model. It has a budget of moves if this one has."""
        seconds = max(seconds, _LEAST_SECONDS)
        if self.moves:
            moves = ceil(seconds * MOVES_A_SECOND)
            return Search(self.seconds, moves, self.seed, self.threads, should_cancel=must_stop)
        return Search(seconds, None, self.seed, self.threads, should_cancel=must_stop)

    def reset_bound(self, model: Model) -> None:
        """Start the lower bound afresh for this model: every reward earned, and nothing paid."""
        self.bound = model.next_possible_cost(model.least_cost)

    def raise_bound(self, model: Model, bound: float) -> None:
        """Take a new lower bound, if it is higher than the one held."""
        self.bound = max(self.bound, model.next_possible_cost(bound))

    def is_proved(self, best: Score) -> bool:
        """Return whether a roster is legal and meets the lower bound, so that none is better."""
        return best.legal and best.cost <= self.bound + COST_TOLERANCE

    def is_cancelled(self) -> bool:
        """Ask the caller whether to cancel. Once the answer is yes, it stands."""
        if self.should_cancel and not self.cancelled:
            self.cancelled = self.should_cancel()
        return self.cancelled

    def must_stop(self, best: Score | None = None) -> bool:
        """Return whether the search is cancelled or out of budget, or is out of patience while `best` is not legal."""
        has_nothing_legal = best is not None and not best.legal
        allowed_share = self.patience if has_nothing_legal else 1.0
        return self.is_cancelled() or self.elapsed >= self.seconds or self.spent >= allowed_share

    def note(self, stage: str, best: Score) -> None:
        """Record the best roster so far, and pass it on to the caller now and then."""
        progress = Progress(stage, round(self.elapsed, 3), self.spent, best.legal, round(best.cost, 6))
        if self._differs_from_last(progress):
            self.trace.append(progress)
        if self.on_progress and progress.seconds - self._last_reported >= _SECONDS_BETWEEN_REPORTS:
            self._last_reported = progress.seconds
            self.on_progress(progress)

    def _differs_from_last(self, progress: Progress) -> bool:
        """Return whether more than the time has changed since the trace's last entry."""
        if not self.trace:
            return True
        last = self.trace[-1]
        return last.stage != progress.stage or last.legal != progress.legal or last.cost != progress.cost

    def finish_stage(self, stage: str, began: float, best: Score, **details: int | float | str | bool) -> None:
        """Record what a stage did. `began` is what `elapsed` was at its start."""
        self.note(stage, best)
        last = self.trace[-1]
        seconds = round(self.elapsed - began, 3)
        self.stages.append(Stage(stage, seconds, last.legal, last.cost, details))
