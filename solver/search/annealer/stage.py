"""Run the second stage: one chain on each thread, all cooled together."""

from concurrent.futures import ThreadPoolExecutor
from math import ceil, sqrt

import numpy as np

from solver.model.energy import Model
from solver.model.rows import Rows
from solver.search.annealer.chain import BEST, Chain, new_chain
from solver.search.annealer.kernel import BATCH_MOVES, Schedule, anneal, recount
from solver.search.annealer.records import Tables
from solver.search.annealer.tables import build_tables
from solver.search.state import Search

STAGE = "annealer"

# The threads meet after each round, to be cooled and to report. On the clock, a round should take this long.
_ROUND_SECONDS = 0.01
# A budget of moves is cut into this many rounds, whatever the clock says, so that the result repeats.
_ROUNDS_IN_A_MOVE_BUDGET = 200
# A round cannot be interrupted, so it must stay short.
_MOST_BATCHES_IN_A_ROUND = 32
# A round is taken to have lasted at least this long, since a coarse clock may say 0.
_SHORTEST_ROUND_SECONDS = 1e-4

# The temperature falls from this share of the heaviest weight...
_FIRST_TEMPERATURE = 0.2
# ...to this share of the lightest.
_LAST_TEMPERATURE = 0.15
# Polishing begins at this share of the lightest weight.
_POLISHING_TEMPERATURE = 0.5

# What a broken rule's weight is multiplied by after each batch: as a rule, and when a legal roster is wanted soon.
_WEIGHT_RISE = 1.03
_HASTY_WEIGHT_RISE = 1.2
# From this share of the cooling on, what is broken has to be mended before the time is up.
_HASTE_BEGINS = 0.7

# A hard weight settles where its rule is broken this share of the time. Breaking rules lets a warm roster move.
_FIRST_BROKEN_SHARE = 0.1
_LAST_BROKEN_SHARE = 0.005
# In a ward with more cells than this, each rule must break more rarely for all to hold at once.
_SMALL_WARD_CELLS = 750

# The ceilings of hard weights, in heaviest soft weights. Cover's is lower, so that it gives way first.
_MOST_COVER_WEIGHT = 30
_MOST_NURSE_WEIGHT = 300


def run_annealer_stage(model: Model, rows: Rows, search: Search, *, until_legal: bool = False) -> Rows:
    """Cool over what is left of the budget, and return the best roster met.

    With `until_legal`, stay warm, hurry to a legal roster and stop there.
    """
    began = search.elapsed
    spent_before = search.spent
    moves_before = search.moves_made
    tables = build_tables(model)
    seeds = search.new_seeds(search.threads)
    chains = [start_chain(model, tables, rows, np.random.SeedSequence(seed)) for seed in seeds]
    leader = chains[0]
    best = leader.score(BEST)
    seconds_to_legal = 0.0 if best.legal else None
    batches = 1

    with ThreadPoolExecutor(search.threads) as pool:
        while not search.must_stop(best):
            if search.is_proved(best) or (until_legal and best.legal):
                break
            if until_legal:
                schedule = _with_haste(schedule_at(model, 0, has_legal=False))
            else:
                schedule = schedule_at(model, search.share_since(spent_before), has_legal=best.legal)

            round_began = search.elapsed
            _anneal_side_by_side(pool, tables, chains, batches, schedule)
            search.moves_made += batches * BATCH_MOVES * len(chains)
            batches = _batches_for_next_round(search, batches, search.elapsed - round_began)

            leader = min(chains, key=lambda chain: chain.score(BEST))
            best = leader.score(BEST)
            search.note(STAGE, best)
            if seconds_to_legal is None and best.legal:
                seconds_to_legal = search.elapsed - began

    details: dict[str, float] = {"threads": len(chains), "moves": search.moves_made - moves_before}
    if seconds_to_legal is not None:
        details["legal_after"] = round(seconds_to_legal, 3)
    search.finish_stage(STAGE, began, best, **details)
    return leader.best_rows()


def start_chain(model: Model, tables: Tables, rows: Rows, seed: np.random.SeedSequence) -> Chain:
    """Return a chain on the given roster, ready to anneal. Hard rules begin at the heaviest soft weight."""
    _lightest, heaviest = model.weight_range
    chain = new_chain(tables, rows, heaviest, seed)
    recount(tables, chain)
    return chain


def _anneal_side_by_side(
    pool: ThreadPoolExecutor, tables: Tables, chains: list[Chain], batches: int, schedule: Schedule
) -> None:
    """Anneal each chain on a thread of its own, and wait for them all."""
    futures = [pool.submit(anneal, tables, chain, batches, schedule) for chain in chains]
    for future in futures:
        future.result()


def _batches_for_next_round(search: Search, last_batches: int, last_seconds: float) -> int:
    if search.moves:
        wanted = search.moves / (_ROUNDS_IN_A_MOVE_BUDGET * BATCH_MOVES * search.threads)
    else:
        wanted = last_batches * _ROUND_SECONDS / max(last_seconds, _SHORTEST_ROUND_SECONDS)
    return min(ceil(wanted), _MOST_BATCHES_IN_A_ROUND)


def schedule_at(model: Model, cooled: float, *, has_legal: bool) -> Schedule:
    """Return the schedule when a share `cooled` of the stage is over."""
    lightest, heaviest = model.weight_range
    temperature = _geometric_between(_FIRST_TEMPERATURE * heaviest, _LAST_TEMPERATURE * lightest, cooled)
    if has_legal:
        broken_share = _geometric_between(_FIRST_BROKEN_SHARE, _LAST_BROKEN_SHARE, cooled)
    else:
        # Until there is a legal roster to fall back on, finding one comes first.
        broken_share = _LAST_BROKEN_SHARE
    size_factor = min(1, _SMALL_WARD_CELLS / model.days / len(model.nurses))
    schedule = _new_schedule(model, temperature, broken_share * size_factor)
    return _with_haste(schedule) if cooled > _HASTE_BEGINS else schedule


def polishing_schedule(model: Model, cooled: float) -> Schedule:
    """Return a schedule too cold to undo a good roster, when a share `cooled` of the polishing is over."""
    lightest, _heaviest = model.weight_range
    temperature = lightest * _geometric_between(_POLISHING_TEMPERATURE, _LAST_TEMPERATURE, cooled)
    return _with_haste(_new_schedule(model, temperature, _LAST_BROKEN_SHARE))


def repair_schedule(model: Model) -> Schedule:
    """Return a schedule just warm enough to make room for a rule that polishing could not mend."""
    temperature = typical_weight(model) * _FIRST_TEMPERATURE
    return _with_haste(_new_schedule(model, temperature, broken_share=0))


def typical_weight(model: Model) -> float:
    """Return the geometric mean of the lightest and the heaviest soft weight."""
    lightest, heaviest = model.weight_range
    return sqrt(lightest * heaviest)


def _new_schedule(model: Model, temperature: float, broken_share: float) -> Schedule:
    """Return the schedule under which a hard weight holds steady if its rule is broken `broken_share` of the time."""
    _lightest, heaviest = model.weight_range
    rises_per_decay = broken_share / (1 - broken_share)
    return Schedule(
        temperature=temperature,
        rise=_WEIGHT_RISE,
        decay=_WEIGHT_RISE**-rises_per_decay,
        least_weight=temperature,
        # A whole number here would be a new type to numba, and the kernel would be compiled again for it.
        most_cover_weight=_MOST_COVER_WEIGHT * float(heaviest),
        most_nurse_weight=_MOST_NURSE_WEIGHT * float(heaviest),
    )


def _with_haste(schedule: Schedule) -> Schedule:
    """Return the schedule with the weights of broken rules rising fast."""
    return schedule._replace(rise=_HASTY_WEIGHT_RISE)


def _geometric_between(first: float, last: float, share: float) -> float:
    """Return the value this share of the way from `first` to `last`, moving by equal factors."""
    return float(first * (last / first) ** share)
