"""Run the third stage: keep every thread making attempts, share the best roster, and stop once it meets the bound."""

from concurrent.futures import ALL_COMPLETED, FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from math import inf

import numpy as np

from solver.model.energy import Model
from solver.model.rows import Rows
from solver.search.annealer.tables import build_tables
from solver.search.columns.attempts import Found, Setting, Worker
from solver.search.columns.effort import LEAST_THOROUGHNESS, WORK_PER_MOVE, thoroughness
from solver.search.columns.loads import build_loads
from solver.search.columns.plan import UnsuitableError, build_plan
from solver.search.state import Search

STAGE = "columns"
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
    """None if the model does not suit this stage."""
    began, first_spent = search.elapsed, search.spent
    tables = build_tables(model)
    seconds = search.seconds_left

    def is_too_slow(share_built: float, pricing_work: float) -> bool:
        if share_built < _SAMPLE_SHARE:
            return search.must_stop()
        is_behind = search.share_since(first_spent) > _BUILDING_SHARE * (1 + share_built) / 2
        return search.must_stop() or is_behind or thoroughness(model, pricing_work, seconds) < LEAST_THOROUGHNESS

    try:
        plan = build_plan(model, tables, is_too_slow)
    except UnsuitableError:
        return None
    affordable = max(thoroughness(model, plan.nurses["work"].mean(), search.seconds_left), LEAST_THOROUGHNESS)
    setting = Setting(model, tables, plan, build_loads(model), _companions(model), affordable)
    best = Found(model.score(rows), np.array(rows, np.uint8))
    workers = [Worker(setting, best, np.random.SeedSequence(seed)) for seed in search.new_seeds(search.threads)]
    busy: dict[Worker, Future[Found]] = {}
    counted_work = attempts = 0

    def is_over() -> bool:
        is_hopeless = not best.score.legal and (search.bound == inf or attempts >= attempts_without_legal)
        is_stuck = not attempts and search.share_since(first_spent) > _FIRST_ROUNDING_SHARE
        return is_stuck or is_hopeless or search.must_stop(best.score) or search.is_proved(best.score)

    with ThreadPoolExecutor(len(workers)) as pool:
        try:
            while not is_over():
                for worker in workers:
                    if worker not in busy:
                        worker.allow(search.moves_left * WORK_PER_MOVE / len(workers))
                        is_late = search.share_since(first_spent) > _SETTLING_SHARE
                        busy[worker] = pool.submit(worker.take_turn, best, is_late=is_late)
                for worker in _finished(busy, search):
                    found = busy.pop(worker).result()
                    # An equal roster is taken too, so that the search drifts along a plateau.
                    best = found if found.score <= best.score else best
                    search.raise_bound(model, worker.bound)
                if not (search.moves and busy):
                    attempts = sum(worker.attempts for worker in workers)
                if search.moves and not busy:
                    work = sum(worker.work for worker in workers)
                    search.moves_made += (work - counted_work) // WORK_PER_MOVE + 1
                    counted_work = work
                search.note(STAGE, best.score)
        finally:
            for worker in workers:
                worker.allow(0)
    # What was cut short may still be better, but only the clock decides how far it got.
    if not search.moves:
        best = min([best, *(turn.result() for turn in busy.values())], key=lambda found: found.score)

    search.finish_stage(STAGE, began, best.score, threads=len(workers), attempts=attempts, edges=len(plan.edges))
    result: Rows = best.rows.tolist()
    return result


def _finished(busy: dict[Worker, Future[Found]], search: Search) -> list[Worker]:
    """With a budget of moves the threads keep in step, so that which of them is faster changes nothing."""
    done, waiting = wait(busy.values(), _POLL_SECONDS, ALL_COMPLETED if search.moves else FIRST_COMPLETED)
    return [] if search.moves and waiting else [worker for worker, turn in busy.items() if turn in done]


def _companions(model: Model) -> list[list[int]]:
    companions: list[set[int]] = [set() for _ in model.nurses]
    for bounded in model.sums_by_owner[None]:
        for nurse in bounded.named or ():
            companions[nurse].update(set(bounded.named or ()) - {nurse})
    return list(map(sorted, companions))
