"""What the stages of one solve share: the clock, the budget, progress and the record of results."""

from collections.abc import Callable
from dataclasses import dataclass, field
from time import monotonic

from solver.model import Score

_PROGRESS_INTERVAL = 0.2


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
    stages: list[Stage] = field(default_factory=list)
    trace: list[Progress] = field(default_factory=list)
    _last_reported: float = -_PROGRESS_INTERVAL

    @property
    def elapsed(self) -> float:
        return monotonic() - self.started

    @property
    def spent(self) -> float:
        """The share of the budget that is gone. A move budget ignores the clock, so that a result repeats."""
        return min(1.0, self.moves_made / self.moves if self.moves else self.elapsed / self.seconds)

    def must_stop(self, best: Score | None = None) -> bool:
        if self.should_cancel and not self.cancelled:
            self.cancelled = self.should_cancel()
        limit = self.patience if best and not best.legal else 1.0
        return self.cancelled or self.elapsed >= self.seconds or self.spent >= limit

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
        self.stages.append(Stage(stage, round(self.elapsed - began, 3), best.legal, round(best.cost, 6), details))
