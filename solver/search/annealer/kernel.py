"""The two compiled entry points: anneal a roster, and count one from scratch."""

from math import exp
from typing import NamedTuple

import numpy as np

from solver.search.annealer.chain import CURRENT, Chain
from solver.search.annealer.days import day_range, is_empty
from solver.search.annealer.energy import (
    clear_list,
    keeps_hard_patterns,
    list_shared_sums,
    price_cells,
    price_rows,
    price_sums,
)
from solver.search.annealer.measures import count_matches, index_days, miss_of, own_total, soft_patterns_cost
from solver.search.annealer.moves import draw_kind, propose
from solver.search.annealer.randomness import random_fraction
from solver.search.annealer.records import Tables
from solver.search.annealer.updates import add_to_score, apply_move, is_best_yet, keep_as_best
from solver.search.jit import entry, inlined

# Hard weights are adjusted once a batch.
BATCH_MOVES = 2**14
# Moves of one kind come in bursts, which the processor predicts far better than a fresh draw each time.
_BURST_MOVES = 16
# A rise of this many temperatures is accepted less often than the generator can tell.
_HOPELESS_TEMPERATURES = 23


class Schedule(NamedTuple):
    """How warm the annealer is, and how it adjusts the weights of hard rules."""

    temperature: float
    # Each batch, a hard primitive's weight is multiplied by `rise` if it is broken, and by `decay` if not.
    rise: float
    decay: float
    least_weight: float
    most_cover_weight: float
    most_nurse_weight: float


@entry
def anneal(tables: Tables, chain: Chain, batches: int, schedule: Schedule) -> None:
    """Try `batches` times BATCH_MOVES moves at one temperature."""
    for _batch in range(batches):
        for _burst in range(BATCH_MOVES // _BURST_MOVES):
            kind = draw_kind(chain)
            for _move in range(_BURST_MOVES):
                _try_move(tables, chain, kind, schedule.temperature)
        _adjust_weights(tables, chain, schedule)


@inlined
def _try_move(tables: Tables, chain: Chain, kind: int, temperature: float) -> None:
    """Propose a move, price it, and apply it if it is accepted."""
    move = propose(tables, chain, kind)
    if is_empty(move.days) or not keeps_hard_patterns(tables, chain, move):
        return
    cells_change = price_cells(tables, chain, move)
    if cells_change == np.inf:
        return
    rows_price = price_rows(tables, chain, move)
    listed = list_shared_sums(tables, chain, move, rows_price.listed)
    sums_change = price_sums(tables, chain, listed)
    change = rows_price.patterns_change + (cells_change + sums_change)
    if _is_accepted(chain, change, temperature):
        apply_move(tables, chain, move, listed, cells_change)
        if is_best_yet(chain):
            keep_as_best(chain)
    clear_list(chain, listed)


@inlined
def _is_accepted(chain: Chain, change: float, temperature: float) -> bool:
    """Decide by Metropolis's rule: accept any fall, and a rise the more seldom the larger it is."""
    if change <= 0:
        return True
    if change < _HOPELESS_TEMPERATURES * temperature:
        return random_fraction(chain.random_state) < exp(-change / temperature)
    return False


@inlined
def _adjust_weights(tables: Tables, chain: Chain, schedule: Schedule) -> None:
    """Raise the weight of each row and sum that is broken, and lower the others'."""
    for row in chain.rows:
        row["weight"] = _next_weight(row["weight"], row["strain"] > 0, schedule, schedule.most_nurse_weight)
    for number in range(len(tables.sums)):
        bounded_sum = tables.sums[number]
        total = chain.totals[number]
        is_broken = miss_of(bounded_sum, total["total"]) > 0
        most_weight = schedule.most_cover_weight if bounded_sum["gives_way"] else schedule.most_nurse_weight
        total["weight"] = _next_weight(total["weight"], is_broken, schedule, most_weight)


@inlined
def _next_weight(weight: float, is_broken: bool, schedule: Schedule, most_weight: float) -> float:
    factor = schedule.rise if is_broken else schedule.decay
    return min(most_weight, max(schedule.least_weight, weight * factor))


@entry
def recount(tables: Tables, chain: Chain) -> None:
    """Work out a chain's totals and score from its codes, and take that roster as its best."""
    score = chain.scores[CURRENT]
    score["nurse_strain"] = 0
    score["cover_strain"] = 0
    score["cost"] = 0.0
    for total in chain.totals:
        total["total"] = 0
    for nurse in range(len(tables.nurses)):
        index_days(tables, chain, nurse, day_range(0, chain.codes.shape[1]))
        _count_own_rules(tables, chain, nurse)
        _count_cells(tables, chain, nurse)
    for number in range(len(tables.sums)):
        add_to_score(score, tables.sums[number], chain.totals[number]["total"], 1)
    keep_as_best(chain)


@inlined
def _count_own_rules(tables: Tables, chain: Chain, nurse: int) -> None:
    """Add a nurse's patterns to the score, and work out the totals of the nurse's own sums."""
    nurse_rules = tables.nurses[nurse]
    row = chain.rows[nurse]
    row["strain"] = 0
    for pattern in tables.shapes[nurse_rules["first_hard"] : nurse_rules["first_soft"]]:
        row["strain"] += pattern["value"] * count_matches(tables, pattern, chain.days_on, nurse)
    row["cost"] = soft_patterns_cost(tables, nurse_rules, chain.days_on, nurse)

    score = chain.scores[CURRENT]
    score["nurse_strain"] += row["strain"]
    score["cost"] += row["cost"]
    for number in range(nurse_rules["first_sum"], nurse_rules["stop_sum"]):
        chain.totals[number]["total"] = own_total(tables, tables.sums[number], chain.days_on, nurse)


@inlined
def _count_cells(tables: Tables, chain: Chain, nurse: int) -> None:
    """Add a nurse's cells to the score's cost, and to the totals of the shared sums."""
    team = tables.nurses[nurse]["team"]
    for day in range(chain.codes.shape[1]):
        code = chain.codes[nurse, day]
        chain.scores[CURRENT]["cost"] += tables.cell_costs[nurse, day, code]
        first = tables.first_contribution[team, day, code]
        stop = tables.first_contribution[team, day, code + 1]
        for contribution in tables.contributions[first:stop]:
            chain.totals[contribution["sum"]]["total"] += contribution["value"]
