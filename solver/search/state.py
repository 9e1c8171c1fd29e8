"""What the stages of one solve share: the clock, the budget, progress and the record of results."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from math import ceil, inf
from random import Random
from time import monotonic

from solver.model.energy import COST_TOLERANCE, Model, Score

_PROGRESS_INTERVAL = 0.2
# Where a budget of moves has to be turned into time.
MOVES_A_SECOND = 5_000_000


@dataclass(frozen=True)
class Progress:
    stage: str
    seconds: float
    # How much of the budget is spent, from 0 to 1.
    fraction: float
    # Of the best roster so far.
    legal: bool
    cost: float


@dataclass(frozen=True)
class Stage:
    """What one stage did. `legal` and `cost` are of the best roster at its end."""

    name: str
    seconds: float
    legal: bool
    cost: float
    details: dict[str, int | float | str | bool]


@dataclass
class Search:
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
    _seeds_given: int = 0
    _last_reported: float = -_PROGRESS_INTERVAL

    @property
    def elapsed(self) -> float:
        return monotonic() - self.started

    @property
    def spent(self) -> float:
        """The share of the budget that is gone. A move budget ignores the clock, so that a result repeats."""
        return min(1.0, self.moves_made / self.moves if self.moves else self.elapsed / self.seconds)

    @property
    def moves_left(self) -> float:
        return self.moves - self.moves_made if self.moves else inf

    def share_since(self, spent: float) -> float:
        """How much has gone of what was left when that share was spent."""
        return (self.spent - spent) / (1 - spent) if spent < 1 else 1.0

    def new_seeds(self, count: int) -> list[int]:
        self._seeds_given += 1
        seeds = Random(f"{self.seed} {self._seeds_given}")
        return [seeds.getrandbits(64) for _ in range(count)]

    @property
    def _budget_seconds(self) -> float:
        return min(self.moves / MOVES_A_SECOND, self.seconds) if self.moves else self.seconds

    @property
    def seconds_left(self) -> float:
        return self._budget_seconds * (1 - self.spent)

    def seconds_for(self, share: float) -> float:
        """A share of what is left before patience runs out, for a stage that counts no moves."""
        return share * self._budget_seconds * max(0, self.patience - self.spent)

    @contextmanager
    def patient_for(self, share: float) -> Iterator[None]:
        """Within the block, a stage that has nothing legal stops after this share of what is left."""
        before = self.patience
        self.patience = self.spent + share * (before - self.spent)
        try:
            yield
        finally:
            self.patience = before

    def aside(self, seconds: float, must_stop: Callable[[], bool]) -> "Search":
        """A search of its own, for a changed model. It has a budget of moves if this one has."""
        seconds = max(seconds, 1e-3)
        if self.moves:
            return Search(self.seconds, ceil(seconds * MOVES_A_SECOND), self.seed, self.threads, None, must_stop)
        return Search(seconds, None, self.seed, self.threads, None, must_stop)

    def begin(self, model: Model) -> None:
        self.bound = model.next_possible_cost(model.least_cost)

    def raise_bound(self, model: Model, bound: float) -> None:
        self.bound = max(self.bound, model.next_possible_cost(bound))

    def is_proved(self, best: Score) -> bool:
        return best.legal and best.cost <= self.bound + COST_TOLERANCE

    def is_cancelled(self) -> bool:
        if self.should_cancel and not self.cancelled:
            self.cancelled = self.should_cancel()
        return self.cancelled

    def must_stop(self, best: Score | None = None) -> bool:
        limit = self.patience if best and not best.legal else 1.0
        return self.is_cancelled() or self.elapsed >= self.seconds or self.spent >= limit

    def note(self, stage: str, best: Score) -> None:
        """Record the best roster so far, and pass it on to the caller now and then."""
        now = Progress(stage, round(self.elapsed, 3), self.spent, best.legal, round(best.cost, 6))
        last = self.trace[-1] if self.trace else None
        if last is None or (last.stage, last.legal, last.cost) != (now.stage, now.legal, now.cost):
            self.trace.append(now)
        if self.on_progress and now.seconds - self._last_reported >= _PROGRESS_INTERVAL:
            self._last_reported = now.seconds
            self.on_progress(now)

    def finish_stage(self, stage: str, began: float, best: Score, **details: int | float | str | bool) -> None:
        self.note(stage, best)
        self.stages.append(
            Stage(stage, round(self.elapsed - began, 3), self.trace[-1].legal, self.trace[-1].cost, details)
        )
