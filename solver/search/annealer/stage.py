"""Run the second stage: one chain on each thread, all cooled together."""

from concurrent.futures import ThreadPoolExecutor
from math import ceil, prod, sqrt

import numpy as np

from solver.model.energy import Model
from solver.model.rows import Rows
from solver.search.annealer.chain import BEST, Chain, new_chain
from solver.search.annealer.kernel import BATCH_MOVES, Schedule, anneal, recount
from solver.search.annealer.tables import Tables, build_tables
from solver.search.state import Search

STAGE = "annealer"
# The threads meet this often, to be cooled and to report.
_ROUND_SECONDS = 0.01
_ROUNDS_IN_A_MOVE_BUDGET = 200
_MOST_BATCHES_IN_A_ROUND = 32

# The temperature falls from this share of the heaviest weight to this share of the lightest.
_FIRST_TEMPERATURE, _LAST_TEMPERATURE = 0.2, 0.15
_POLISHING_TEMPERATURE = 0.5
_WEIGHT_RISE, _HASTY_WEIGHT_RISE = 1.03, 1.2
# A hard weight settles where its rule is broken this share of the time. Breaking rules lets a warm roster move.
_FIRST_BROKEN_SHARE, _LAST_BROKEN_SHARE = 0.1, 0.005
# In a ward with more cells than this, each rule must break more rarely for all to hold at once.
_SMALL_WARD_CELLS = 750
# From this share of the cooling on, what is broken has to be mended before the time is up.
_HURRYING = 0.7
_MOST_COVER_WEIGHT, _MOST_NURSE_WEIGHT = 30, 300


def run_annealer_stage(model: Model, rows: Rows, search: Search, *, until_legal: bool = False) -> Rows:
    """Cool over what is left of the budget. With `until_legal`, stay warm, hurry to a legal roster and stop there."""
    began, first_spent, first_moves = search.elapsed, search.spent, search.moves_made
    tables = build_tables(model)
    chains = [
        start_chain(model, tables, rows, np.random.SeedSequence(seed)) for seed in search.new_seeds(search.threads)
    ]
    leader, batches = chains[0], 1
    first_legal = 0.0 if leader.score(BEST).legal else None

    with ThreadPoolExecutor(search.threads) as pool:
        while not search.must_stop(best := leader.score(BEST)):
            if search.is_proved(best) or (until_legal and best.legal):
                break
            schedule = schedule_at(model, 0 if until_legal else search.share_since(first_spent), has_legal=best.legal)
            if until_legal:
                schedule = schedule._replace(rise=_HASTY_WEIGHT_RISE)
            round_began = search.elapsed
            for running in [pool.submit(anneal, tables, chain, batches, schedule) for chain in chains]:
                running.result()
            search.moves_made += batches * BATCH_MOVES * len(chains)
            batches = _next_batches(search, batches, search.elapsed - round_began)
            leader = min(chains, key=lambda chain: chain.score(BEST))
            search.note(STAGE, leader.score(BEST))
            if first_legal is None and leader.score(BEST).legal:
                first_legal = search.elapsed - began

    legal_after = {} if first_legal is None else {"legal_after": round(first_legal, 3)}
    moves = search.moves_made - first_moves
    search.finish_stage(STAGE, began, leader.score(BEST), threads=len(chains), moves=moves, **legal_after)
    return leader.best_rows()


def start_chain(model: Model, tables: Tables, rows: Rows, seed: np.random.SeedSequence) -> Chain:
    chain = new_chain(tables, rows, model.weights[1], seed)
    recount(tables, chain)
    return chain


def schedule_at(model: Model, cooled: float, *, has_legal: bool) -> Schedule:
    """The schedule when a share `cooled` of the stage is over."""
    lightest, heaviest = model.weights
    temperature = _between(_FIRST_TEMPERATURE * heaviest, _LAST_TEMPERATURE * lightest, cooled)
    # Until there is a legal roster to fall back on, finding one comes first.
    broken_share = _between(_FIRST_BROKEN_SHARE, _LAST_BROKEN_SHARE, cooled) if has_legal else _LAST_BROKEN_SHARE
    schedule = _schedule(model, temperature, broken_share * min(1, _SMALL_WARD_CELLS / model.days / len(model.nurses)))
    return schedule._replace(rise=_HASTY_WEIGHT_RISE) if cooled > _HURRYING else schedule


def polishing_schedule(model: Model, cooled: float) -> Schedule:
    """Too cold to undo a good roster."""
    temperature = model.weights[0] * _between(_POLISHING_TEMPERATURE, _LAST_TEMPERATURE, cooled)
    return _schedule(model, temperature, _LAST_BROKEN_SHARE)._replace(rise=_HASTY_WEIGHT_RISE)


def mending_schedule(model: Model) -> Schedule:
    """Just warm enough to make room for a rule that polishing could not mend."""
    return _schedule(model, sqrt(prod(model.weights)) * _FIRST_TEMPERATURE, 0)._replace(rise=_HASTY_WEIGHT_RISE)


def _schedule(model: Model, temperature: float, broken_share: float) -> Schedule:
    decay, heaviest = _WEIGHT_RISE ** (-broken_share / (1 - broken_share)), float(model.weights[1])
    return Schedule(
        temperature, _WEIGHT_RISE, decay, temperature, _MOST_COVER_WEIGHT * heaviest, _MOST_NURSE_WEIGHT * heaviest
    )


def _between(first: float, last: float, share: float) -> float:
    return float(first * (last / first) ** share)


def _next_batches(search: Search, batches: int, seconds: float) -> int:
    if search.moves:
        wanted = search.moves / (_ROUNDS_IN_A_MOVE_BUDGET * BATCH_MOVES * search.threads)
    else:
        wanted = batches * _ROUND_SECONDS / max(seconds, 1e-4)
    return min(ceil(wanted), _MOST_BATCHES_IN_A_ROUND)
