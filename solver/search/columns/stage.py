"""Run the third stage: keep every thread making attempts, share the best roster, and stop once it meets the bound."""

from concurrent.futures import ALL_COMPLETED, FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from math import inf

import numpy as np

from solver.model.energy import Model
from solver.model.rows import Rows
from solver.search.annealer.tables import build_tables
from solver.search.columns.attempts import AttemptMaker, ScoredRows, StageInputs
from solver.search.columns.effort import LEAST_THOROUGHNESS, WORK_PER_MOVE, thoroughness
from solver.search.columns.loads import build_loads
from solver.search.columns.plan import UnsuitableError, build_plan
from solver.search.state import Search

STAGE = "columns"
# While turns are under way, the clock and the caller's wish to cancel are looked at this often.
_POLL_SECONDS = 0.02
# Settling the prices may take this share of the stage.
_SETTLING_SHARE = 0.25
# Building the automata may take this share of what is left; if that is not enough, using them would be too slow.
_BUILDING_SHARE = 0.3
# This share of the nurses is enough to tell.
_SAMPLE_SHARE = 0.1
# On a machine so slow that no rounding has ended by this share, the rest goes to the annealer.
_FIRST_ROUNDING_SHARE = 0.8


def run_columns_stage(model: Model, rows: Rows, search: Search, *, attempts_without_legal: float = inf) -> Rows | None:
    """Return the best roster found, which is `rows` at worst; or None if the model does not suit this stage.

    The stage gives up after `attempts_without_legal` attempts, if it has no legal roster by then.
    """
    began = search.elapsed
    spent_before = search.spent
    try:
        inputs = _build_inputs(model, search, spent_before)
    except UnsuitableError:
        return None
    start = ScoredRows(model.score(rows), np.array(rows, np.uint8))
    dispatcher = _TurnDispatcher(inputs, start, search, spent_before)
    best = dispatcher.run(attempts_without_legal)
    search.finish_stage(
        STAGE, began, best.score, threads=search.threads, attempts=dispatcher.attempts, edges=len(inputs.plan.edges)
    )
    best_rows: Rows = best.rows.tolist()
    return best_rows


def _build_inputs(model: Model, search: Search, spent_before: float) -> StageInputs:
    """Build what the threads share, or raise UnsuitableError. `spent_before` is the budget's share at the start."""
    tables = build_tables(model)
    seconds = search.seconds_left

    def is_too_slow(share_built: float, pricing_work: float) -> bool:
        if share_built < _SAMPLE_SHARE:
            return search.must_stop()
        # Half of the time for building is allowed from the start, and the other half as the nurses are done.
        allowed_share = _BUILDING_SHARE * (1 + share_built) / 2
        is_behind = search.share_since(spent_before) > allowed_share
        if search.must_stop() or is_behind:
            return True
        return thoroughness(model, pricing_work, seconds) < LEAST_THOROUGHNESS

    plan = build_plan(model, tables, is_too_slow)
    affordable = thoroughness(model, plan.nurses["work"].mean(), search.seconds_left)
    return StageInputs(
        model=model,
        tables=tables,
        plan=plan,
        loads=build_loads(model),
        companions=_find_companions(model),
        thoroughness=max(affordable, LEAST_THOROUGHNESS),
    )


def _find_companions(model: Model) -> list[list[int]]:
    """Return, for each nurse, the other nurses who are named along with that nurse in a shared sum."""
    companions: list[set[int]] = [set() for _nurse in model.nurses]
    for shared_sum in model.sums_by_owner[None]:
        named = set(shared_sum.named_nurses or ())
        for nurse in named:
            companions[nurse] |= named - {nurse}
    return [sorted(nurse_companions) for nurse_companions in companions]


class _TurnDispatcher:
    """Gives each thread a new turn when its last one ends, and keeps the best roster of them all.

    With a budget of moves the threads keep in step, so that which of them is faster changes nothing.
    """

    def __init__(self, inputs: StageInputs, start: ScoredRows, search: Search, spent_before: float) -> None:
        self._model = inputs.model
        self._search = search
        self._spent_before = spent_before
        self._keeps_in_step = bool(search.moves)
        seeds = search.new_seeds(search.threads)
        self._makers = [AttemptMaker(inputs, start, np.random.SeedSequence(seed)) for seed in seeds]
        self._turns_under_way: dict[AttemptMaker, Future[ScoredRows]] = {}
        self._best = start
        self._work_counted = 0
        # Over all threads.
        self.attempts = 0

    def run(self, attempts_without_legal: float) -> ScoredRows:
        """Keep the threads busy until the stage is over, and return the best roster."""
        with ThreadPoolExecutor(len(self._makers)) as pool:
            try:
                while not self._is_over(attempts_without_legal):
                    self._start_turns(pool)
                    self._collect_turns()
                    self._count_progress()
                    self._search.note(STAGE, self._best.score)
            finally:
                for maker in self._makers:
                    maker.allow_work(0)
        if self._keeps_in_step:
            return self._best
        # What was cut short may still be better, but only the clock decides how far it got.
        cut_short = [turn.result() for turn in self._turns_under_way.values()]
        return min([self._best, *cut_short], key=lambda found: found.score)

    def _share_spent(self) -> float:
        """Return how much has gone of the budget that was left when the stage began."""
        return self._search.share_since(self._spent_before)

    def _is_over(self, attempts_without_legal: float) -> bool:
        score = self._best.score
        if not self.attempts and self._share_spent() > _FIRST_ROUNDING_SHARE:
            return True
        is_proved_impossible = self._search.bound == inf
        if not score.legal and (is_proved_impossible or self.attempts >= attempts_without_legal):
            return True
        return self._search.must_stop(score) or self._search.is_proved(score)

    def _start_turns(self, pool: ThreadPoolExecutor) -> None:
        """Give a turn to each thread that has none."""
        for maker in self._makers:
            if maker not in self._turns_under_way:
                maker.allow_work(self._search.moves_left * WORK_PER_MOVE / len(self._makers))
                is_late = self._share_spent() > _SETTLING_SHARE
                self._turns_under_way[maker] = pool.submit(maker.take_turn, self._best, is_late=is_late)

    def _collect_turns(self) -> None:
        """Take the roster and the bound of each turn that has ended."""
        for maker in self._wait_for_turns():
            found = self._turns_under_way.pop(maker).result()
            # An equal roster is taken too, so that the search drifts along a plateau.
            if found.score <= self._best.score:
                self._best = found
            self._search.raise_bound(self._model, maker.bound)

    def _wait_for_turns(self) -> list[AttemptMaker]:
        """Wait a moment, and return the makers whose turns have ended. In step, that is all of them or none."""
        return_when = ALL_COMPLETED if self._keeps_in_step else FIRST_COMPLETED
        ended, under_way = wait(self._turns_under_way.values(), _POLL_SECONDS, return_when)
        if self._keeps_in_step and under_way:
            return []
        return [maker for maker, turn in self._turns_under_way.items() if turn in ended]

    def _count_progress(self) -> None:
        """Count the attempts, and charge the work to a budget of moves. In step, that waits for all turns to end."""
        if self._keeps_in_step and self._turns_under_way:
            return
        self.attempts = sum(maker.attempts for maker in self._makers)
        if self._keeps_in_step:
            work = sum(maker.work for maker in self._makers)
            # At least one move, so that the budget runs out even if no work is done.
            self._search.moves_made += (work - self._work_counted) // WORK_PER_MOVE + 1
            self._work_counted = work
