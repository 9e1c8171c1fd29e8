"""Apply a move that `energy` has priced, and keep the chain's score and best roster up to date."""

from solver.model.energy import COST_TOLERANCE
from solver.search.annealer.chain import BEST, CURRENT, Chain
from solver.search.annealer.days import is_empty, take_first
from solver.search.annealer.measures import hard_strain, miss_of, read_days, soft_cost, write_days
from solver.search.annealer.moves import Move
from solver.search.annealer.records import Struct, Tables
from solver.search.jit import inlined


@inlined
def apply_move(tables: Tables, chain: Chain, move: Move, listed: int, cells_change: float) -> None:
    """Make the move part of the chain's roster. `listed` and `cells_change` are what pricing it gave."""
    chain.scores[CURRENT]["cost"] += cells_change
    _update_totals(tables, chain, listed)
    _update_rows(tables, chain, move)
    _update_codes(chain, move)


@inlined
def add_to_score(score: Struct, bounded_sum: Struct, total: int, sign: int) -> None:
    """Add a sum's cost or strain at this total to a score (`sign` 1), or take it away (-1)."""
    miss = miss_of(bounded_sum, total)
    if not bounded_sum["hard"]:
        score["cost"] += sign * soft_cost(bounded_sum, miss)
        return
    strain = hard_strain(bounded_sum, miss)
    if bounded_sum["gives_way"]:
        score["cover_strain"] += sign * strain
    else:
        score["nurse_strain"] += sign * strain


@inlined
def _update_totals(tables: Tables, chain: Chain, listed: int) -> None:
    score = chain.scores[CURRENT]
    for position in range(listed):
        number = chain.changed_sums[position]
        bounded_sum = tables.sums[number]
        total = chain.totals[number]
        if total["change"]:
            add_to_score(score, bounded_sum, total["total"], -1)
            total["total"] += total["change"]
            add_to_score(score, bounded_sum, total["total"], 1)


@inlined
def _update_rows(tables: Tables, chain: Chain, move: Move) -> None:
    """Give each taker the strain, cost and `days_on` of the new row."""
    score = chain.scores[CURRENT]
    for position in range(move.taker_count):
        taker = chain.takers[position]
        nurse = taker["nurse"]
        row = chain.rows[nurse]
        score["nurse_strain"] += taker["strain"] - row["strain"]
        score["cost"] += taker["cost"] - row["cost"]
        row["strain"] = taker["strain"]
        row["cost"] = taker["cost"]
        for code_set in range(len(tables.code_sets)):
            write_days(chain.days_on, nurse, code_set, read_days(chain.new_days_on, position, code_set))


@inlined
def _update_codes(chain: Chain, move: Move) -> None:
    days = move.days
    while not is_empty(days):
        day, days = take_first(days)
        # Read all before writing any: in a swap, each taker is the other's source.
        for position in range(move.taker_count):
            taker = chain.takers[position]
            taker["code"] = chain.codes[taker["source"], day]
        for position in range(move.taker_count):
            taker = chain.takers[position]
            chain.codes[taker["nurse"], day] = taker["code"]


@inlined
def is_best_yet(chain: Chain) -> bool:
    """Tell whether the chain's roster beats its best, field by field as the model's `Score` does."""
    current = chain.scores[CURRENT]
    best = chain.scores[BEST]
    if current["nurse_strain"] != best["nurse_strain"]:
        return bool(current["nurse_strain"] < best["nurse_strain"])
    if current["cover_strain"] != best["cover_strain"]:
        return bool(current["cover_strain"] < best["cover_strain"])
    return bool(current["cost"] < best["cost"] - COST_TOLERANCE)


@inlined
def keep_as_best(chain: Chain) -> None:
    """Copy the chain's roster and score to its best."""
    chain.scores[BEST] = chain.scores[CURRENT]
    for nurse in range(chain.best_codes.shape[0]):
        for day in range(chain.best_codes.shape[1]):
            chain.best_codes[nurse, day] = chain.codes[nurse, day]
