"""Propose a move. Each function fills `chain.takers`, and returns how many they are and the days that change."""

import numpy as np

from solver.search.annealer.chain import Chain
from solver.search.annealer.days import WORD_DAYS, Days, both, either, span
from solver.search.annealer.energy import index_days
from solver.search.annealer.randomness import below
from solver.search.annealer.tables import Array, Tables
from solver.search.jit import inlined

Move = tuple[int, Days]

SWAP, TWO_SWAPS, EXCHANGE, SET, SLIDE, COPY = range(6)
_DRAWS = 256


def _draws(shares: Array) -> Array:
    """A table in which each position of `shares` appears in proportion to its share."""
    return np.searchsorted(np.cumsum(shares) / np.sum(shares), (np.arange(_DRAWS) + 0.5) / _DRAWS)


def _lengths(mean: float, longest: int) -> Array:
    lengths: Array = _draws((1 - 1 / mean) ** np.arange(longest)) + 1
    return lengths


# Swaps leave each day's cover as it is, so they are accepted far more often than the rest.
KINDS = _draws(np.array([60, 15, 10, 5, 5, 5]))
_LONG, _MIDDLING, _SHORT = _lengths(5, 31), _lengths(2.5, 7), _lengths(1.8, 5)


@inlined
def draw(chain: Chain, table: Array) -> int:
    drawn: int = table[below(chain.random_state, _DRAWS)]
    return drawn


@inlined
def propose(tables: Tables, chain: Chain, kind: int) -> Move:
    nurse = below(chain.random_state, len(tables.nurses))
    chain.takers[0]["nurse"] = nurse
    if kind in (SWAP, TWO_SWAPS, COPY):
        return _take_from_partner(tables, chain, nurse, kind)
    if kind == EXCHANGE:
        days = _exchange_blocks(chain, nurse)
    elif kind == SET:
        days = _set_block(tables, chain, nurse)
    else:
        days = _slide_block(chain, nurse)
    return _take_from_spare(tables, chain, days)


@inlined
def _block(chain: Chain, lengths: Array) -> tuple[int, int]:
    """The first day and the stop of a block. It may be cut short by an edge, so that every day is as likely."""
    period, length = chain.codes.shape[1], draw(chain, lengths)
    stop = 1 + below(chain.random_state, period + length - 1)
    return max(0, stop - length), min(stop, period)


@inlined
def _take_from_partner(tables: Tables, chain: Chain, nurse: int, kind: int) -> Move:
    partner = tables.partners[nurse, below(chain.random_state, tables.nurses[nurse]["partners"])]
    if kind == TWO_SWAPS:
        first, stop = _block(chain, _MIDDLING)
        other_first, other_stop = _block(chain, _MIDDLING)
        days = either(span(first, stop), span(other_first, other_stop))
    else:
        first, stop = _block(chain, _LONG)
        days = span(first, stop)
    chain.takers[0]["source"] = partner
    chain.takers[1]["nurse"] = partner
    chain.takers[1]["source"] = nurse
    return 1 if kind == COPY else 2, both(days, _differing(tables, chain, nurse, partner))


@inlined
def _differing(tables: Tables, chain: Chain, nurse: int, other: int) -> Days:
    low = high = 0
    for code in range(1, tables.cell_costs.shape[2]):
        low |= chain.days_on[nurse, code, 0] ^ chain.days_on[other, code, 0]
        high |= chain.days_on[nurse, code, 1] ^ chain.days_on[other, code, 1]
    return low, high


@inlined
def _write_spare(chain: Chain, nurse: int, day: int, code: int, days: Days) -> Days:
    """Put a code in the spare row, and add the day to `days` if that would change the nurse's cell."""
    chain.codes[-1, day] = code
    differs = int(chain.codes[nurse, day] != code)
    if day < WORD_DAYS:
        return days[0] | differs << day, days[1]
    return days[0], days[1] | differs << day - WORD_DAYS


@inlined
def _exchange_blocks(chain: Chain, nurse: int) -> Days:
    period = chain.codes.shape[1]
    one, other = below(chain.random_state, period), below(chain.random_state, period)
    days = (0, 0)
    for offset in range(min(draw(chain, _SHORT), abs(one - other), period - max(one, other))):
        days = _write_spare(chain, nurse, one + offset, chain.codes[nurse, other + offset], days)
        days = _write_spare(chain, nurse, other + offset, chain.codes[nurse, one + offset], days)
    return days


@inlined
def _set_block(tables: Tables, chain: Chain, nurse: int) -> Days:
    first, stop = _block(chain, _SHORT)
    code_count = tables.cell_costs.shape[2]
    code = below(chain.random_state, code_count)
    # Every cell has a code that it may hold, so this ends.
    while tables.cell_costs[nurse, first, code] == np.inf:
        code = below(chain.random_state, code_count)
    days = (0, 0)
    for day in range(first, stop):
        days = _write_spare(chain, nurse, day, code, days)
    return days


@inlined
def _slide_block(chain: Chain, nurse: int) -> Days:
    """Move a stretch one day earlier or later; the day pushed out comes back in at the other end."""
    first, stop = _block(chain, _LONG)
    source = min(first + 1, stop - 1) if below(chain.random_state, 2) else stop - 1
    days = (0, 0)
    for day in range(first, stop):
        days = _write_spare(chain, nurse, day, chain.codes[nurse, source], days)
        source = source + 1 if source + 1 < stop else first
    return days


@inlined
def _take_from_spare(tables: Tables, chain: Chain, days: Days) -> Move:
    spare = len(tables.nurses)
    chain.takers[0]["source"] = spare
    index_days(tables, chain, spare, days)
    return 1, days
