"""Price a proposed move, in steps, so that most bad moves are dropped after the first.

A move is priced by the model's energy, except that each hard primitive has a weight of its own,
which rises for as long as it stays broken. The running score is the model's, without those weights.

The sums that a move changes are *listed* at the front of `chain.changed_sums`, and `listed` is how many they are.
"""

from typing import NamedTuple

from solver.search.annealer.chain import Chain
from solver.search.annealer.days import DaySet, intersection, is_empty, splice, take_first
from solver.search.annealer.measures import (
    count_matches,
    miss_of,
    own_total,
    read_days,
    soft_cost,
    soft_patterns_cost,
    write_days,
)
from solver.search.annealer.moves import Move
from solver.search.annealer.records import Struct, Tables
from solver.search.jit import inlined


class RowsPrice(NamedTuple):
    """What a move does to its takers' own rules: the change in their patterns' price, and the sums now listed."""

    patterns_change: float
    listed: int


@inlined
def _index_new_row(tables: Tables, chain: Chain, position: int, days: DaySet) -> None:
    """Fill one taker's `new_days_on`: the source's codes on these days, and the nurse's own on all others."""
    nurse = chain.takers[position]["nurse"]
    source = chain.takers[position]["source"]
    for code_set in range(len(tables.code_sets)):
        nurse_days = read_days(chain.days_on, nurse, code_set)
        source_days = read_days(chain.days_on, source, code_set)
        write_days(chain.new_days_on, position, code_set, splice(nurse_days, source_days, days))


@inlined
def keeps_hard_patterns(tables: Tables, chain: Chain, move: Move) -> bool:
    """Work out each taker's new row and its strain, and tell whether the move is allowed.

    A row that keeps all its hard patterns is never allowed to break one. The later steps need the new rows.
    """
    for position in range(move.taker_count):
        taker = chain.takers[position]
        nurse = taker["nurse"]
        _index_new_row(tables, chain, position, move.days)
        was_legal = chain.rows[nurse]["strain"] == 0
        strain = 0
        for number in range(tables.nurses[nurse]["first_hard"], tables.nurses[nurse]["first_soft"]):
            pattern = tables.shapes[number]
            strain += pattern["value"] * count_matches(tables, pattern, chain.new_days_on, position)
            if strain and was_legal:
                return False
        taker["strain"] = strain
    return True


@inlined
def price_cells(tables: Tables, chain: Chain, move: Move) -> float:
    """Return the change in the cost of single cells: infinite if a nurse would get a code that is not allowed."""
    change = 0.0
    days = move.days
    while not is_empty(days):
        day, days = take_first(days)
        for position in range(move.taker_count):
            nurse = chain.takers[position]["nurse"]
            source = chain.takers[position]["source"]
            change += tables.cell_costs[nurse, day, chain.codes[source, day]]
            change -= tables.cell_costs[nurse, day, chain.codes[nurse, day]]
    return change


@inlined
def price_rows(tables: Tables, chain: Chain, move: Move) -> RowsPrice:
    """Price the takers' patterns, and list those of their own sums that change."""
    change = 0.0
    listed = 0
    for position in range(move.taker_count):
        taker = chain.takers[position]
        nurse_rules = tables.nurses[taker["nurse"]]
        row = chain.rows[taker["nurse"]]
        taker["cost"] = soft_patterns_cost(tables, nurse_rules, chain.new_days_on, position)
        soft_change = taker["cost"] - row["cost"]
        hard_change = row["weight"] * (taker["strain"] - row["strain"])
        change += soft_change + hard_change
        for number in range(nurse_rules["first_sum"], nurse_rules["stop_sum"]):
            own_sum = tables.sums[number]
            if _looks_at_any(own_sum, move.days):
                new_total = own_total(tables, own_sum, chain.new_days_on, position)
                listed = _list_own_sum(chain, number, new_total, listed)
    return RowsPrice(change, listed)


@inlined
def _looks_at_any(bounded_sum: Struct, days: DaySet) -> bool:
    sum_days = DaySet(bounded_sum["days_low"], bounded_sum["days_high"])
    return not is_empty(intersection(days, sum_days))


@inlined
def _list_own_sum(chain: Chain, number: int, new_total: int, listed: int) -> int:
    """Note the change in a nurse's own sum, and list the sum if there is any. Return how many sums are now listed.

    The number is always written, and then counted or not, because a branch here would often be mispredicted.
    """
    total = chain.totals[number]
    change = new_total - total["total"]
    total["change"] = change
    chain.changed_sums[listed] = number
    return listed + int(change != 0)


@inlined
def list_shared_sums(tables: Tables, chain: Chain, move: Move, listed: int) -> int:
    """Note the move's changes to the shared sums, and list those sums. Return how many sums are now listed."""
    if _is_swap_within_a_team(tables, chain, move):
        return listed
    days = move.days
    while not is_empty(days):
        day, days = take_first(days)
        for position in range(move.taker_count):
            nurse = chain.takers[position]["nurse"]
            source = chain.takers[position]["source"]
            team = tables.nurses[nurse]["team"]
            listed = _list_cell(tables, chain, team, day, chain.codes[nurse, day], -1, listed)
            listed = _list_cell(tables, chain, team, day, chain.codes[source, day], 1, listed)
    return listed


@inlined
def _is_swap_within_a_team(tables: Tables, chain: Chain, move: Move) -> bool:
    """Tell whether two nurses who count alike swap their codes, which changes no shared sum."""
    if move.taker_count == 1:
        return False
    first_team = tables.nurses[chain.takers[0]["nurse"]]["team"]
    second_team = tables.nurses[chain.takers[1]["nurse"]]["team"]
    return bool(first_team == second_team)


@inlined
def _list_cell(tables: Tables, chain: Chain, team: int, day: int, code: int, sign: int, listed: int) -> int:
    """Note that a cell gains a code (`sign` 1) or loses it (-1). Return how many sums are now listed."""
    first = tables.first_contribution[team, day, code]
    stop = tables.first_contribution[team, day, code + 1]
    for position in range(first, stop):
        contribution = tables.contributions[position]
        total = chain.totals[contribution["sum"]]
        total["change"] += sign * contribution["value"]
        if not total["listed"]:
            total["listed"] = True
            chain.changed_sums[listed] = contribution["sum"]
            listed += 1
    return listed


@inlined
def price_sums(tables: Tables, chain: Chain, listed: int) -> float:
    """Return the change in the price of the listed sums."""
    change = 0.0
    for position in range(listed):
        number = chain.changed_sums[position]
        bounded_sum = tables.sums[number]
        total = chain.totals[number]
        if total["change"]:
            change += _price_total(bounded_sum, total["total"] + total["change"], total["weight"])
            change -= _price_total(bounded_sum, total["total"], total["weight"])
    return change


@inlined
def _price_total(bounded_sum: Struct, total: int, hard_weight: float) -> float:
    """Return a soft sum's cost at this total, or a hard sum's miss at its present weight."""
    miss = miss_of(bounded_sum, total)
    if not bounded_sum["hard"]:
        return soft_cost(bounded_sum, miss)
    if not miss:
        return 0.0
    # In shifts, so that minutes weigh as much as anything else; the smallest miss still costs half a shift.
    shifts: float = miss / bounded_sum["stride"]
    return hard_weight * max(shifts, 0.5 + 0.5 * shifts)


@inlined
def clear_list(chain: Chain, listed: int) -> None:
    """Forget the changes to the listed sums, ready for the next move."""
    for position in range(listed):
        total = chain.totals[chain.changed_sums[position]]
        total["change"] = 0
        total["listed"] = False
