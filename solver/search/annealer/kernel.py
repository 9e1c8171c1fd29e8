"""The two compiled entry points: count a roster from scratch, and anneal it."""

from math import exp
from typing import NamedTuple

import numpy as np

from solver.search.annealer import energy
from solver.search.annealer.chain import CURRENT, Chain
from solver.search.annealer.days import is_empty, span
from solver.search.annealer.moves import KINDS, draw, propose
from solver.search.annealer.randomness import uniform
from solver.search.annealer.tables import Tables
from solver.search.jit import entry, inlined

# Hard weights are adjusted once a batch.
BATCH_MOVES = 2**14
# Moves of one kind come in bursts, which the processor predicts far better than a fresh draw each time.
_BURST_MOVES = 16
# A rise of this many temperatures is accepted less often than the generator can tell.
_HOPELESS = 23


class Schedule(NamedTuple):
    temperature: float
    # Each batch, a hard primitive's weight is multiplied by `rise` if it is broken, and by `decay` if not.
    rise: float
    decay: float
    least_weight: float
    most_cover_weight: float
    most_nurse_weight: float


@inlined
def _try_move(tables: Tables, chain: Chain, kind: int, temperature: float) -> None:
    taker_count, days = propose(tables, chain, kind)
    if is_empty(days) or not energy.keeps_hard_patterns(tables, chain, taker_count, days):
        return
    cells_cost = energy.cells_change(tables, chain, taker_count, days)
    if cells_cost == np.inf:
        return
    change, listed = energy.price_rows(tables, chain, taker_count, days)
    listed = energy.list_shared_sums(tables, chain, taker_count, days, listed)
    change += cells_cost + energy.price_sums(tables, chain, listed)
    if change <= 0 or (change < _HOPELESS * temperature and uniform(chain.random_state) < exp(-change / temperature)):
        energy.apply(tables, chain, taker_count, days, listed, cells_cost)
        if energy.is_best_yet(chain):
            energy.keep_as_best(chain)
    energy.clear_list(chain, listed)


@inlined
def _adjusted(weight: float, broken: bool, schedule: Schedule, most: float) -> float:
    return min(most, max(schedule.least_weight, weight * (schedule.rise if broken else schedule.decay)))


@inlined
def _adjust_weights(tables: Tables, chain: Chain, schedule: Schedule) -> None:
    for row in chain.rows:
        row["weight"] = _adjusted(row["weight"], row["strain"] > 0, schedule, schedule.most_nurse_weight)
    for number in range(len(tables.sums)):
        bounded, total = tables.sums[number], chain.totals[number]
        most = schedule.most_cover_weight if bounded["gives_way"] else schedule.most_nurse_weight
        total["weight"] = _adjusted(total["weight"], energy.miss_of(bounded, total["total"]) > 0, schedule, most)


@inlined
def _recount_nurse(tables: Tables, chain: Chain, number: int) -> None:
    nurse, row, score = tables.nurses[number], chain.rows[number], chain.scores[CURRENT]
    energy.index_days(tables, chain, number, span(0, chain.codes.shape[1]))
    row["strain"] = 0
    for shape in tables.shapes[nurse["first_hard"] : nurse["first_soft"]]:
        row["strain"] += shape["value"] * energy.matches(tables, shape, chain.days_on, number)
    row["cost"] = energy.soft_patterns_cost(tables, nurse, chain.days_on, number)
    score["nurse_strain"] += row["strain"]
    score["cost"] += row["cost"]
    for own in range(nurse["first_sum"], nurse["stop_sum"]):
        chain.totals[own]["total"] = energy.own_total(tables, tables.sums[own], chain.days_on, number)
    for day in range(chain.codes.shape[1]):
        code, first_share = chain.codes[number, day], tables.first_share[nurse["team"], day]
        score["cost"] += tables.cell_costs[number, day, code]
        for share in tables.shares[first_share[code] : first_share[code + 1]]:
            chain.totals[share["sum"]]["total"] += share["value"]


@entry
def recount(tables: Tables, chain: Chain) -> None:
    """Work out a chain's totals and score from its codes, and take that roster as its best."""
    score = chain.scores[CURRENT]
    score["nurse_strain"], score["cover_strain"], score["cost"] = 0, 0, 0.0
    for total in chain.totals:
        total["total"] = 0
    for nurse in range(len(tables.nurses)):
        _recount_nurse(tables, chain, nurse)
    for number in range(len(tables.sums)):
        energy.add_to_score(score, tables.sums[number], chain.totals[number]["total"], 1)
    energy.keep_as_best(chain)


@entry
def anneal(tables: Tables, chain: Chain, batches: int, schedule: Schedule) -> None:
    """Try `batches` times BATCH_MOVES moves at one temperature."""
    for _batch in range(batches):
        for _burst in range(BATCH_MOVES // _BURST_MOVES):
            kind = draw(chain, KINDS)
            for _move in range(_BURST_MOVES):
                _try_move(tables, chain, kind, schedule.temperature)
        _adjust_weights(tables, chain, schedule)
