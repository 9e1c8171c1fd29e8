"""Propose a random move, by filling `chain.takers` and choosing the days that change.

A move between two nurses takes its codes from the other nurse's row. A move within one row first writes the new codes
to the spare row, and takes them from there.
"""

from typing import NamedTuple

import numpy as np

from solver.search.annealer.chain import SPARE_ROW, Chain
from solver.search.annealer.days import (
    NO_DAYS,
    DaySet,
    day_range,
    intersection,
    symmetric_difference,
    union,
    with_day_if,
)
from solver.search.annealer.measures import index_days, read_days
from solver.search.annealer.randomness import random_below
from solver.search.annealer.records import Array, Tables
from solver.search.jit import inlined

# Two nurses swap a block of days.
_SWAP = 0
# Two nurses swap two blocks.
_TWO_SWAPS = 1
# Two blocks of one row change places.
_EXCHANGE = 2
# A block is filled with one code.
_SET = 3
# A block moves by one day.
_SLIDE = 4
# A nurse takes a block from a partner, who keeps it too.
_COPY = 5

# Swaps leave each day's cover as it is, so they are accepted far more often than the rest.
_PERCENT_BY_KIND = {_SWAP: 60, _TWO_SWAPS: 15, _EXCHANGE: 10, _SET: 5, _SLIDE: 5, _COPY: 5}

# A weighted choice is one look into a table of this length, so chances come in steps of 1 in 256.
_DRAWING_TABLE_LENGTH = 256


class Move(NamedTuple):
    """A proposed move: the first `taker_count` of the chain's takers take their sources' codes on these days."""

    taker_count: int
    days: DaySet


class _DayBlock(NamedTuple):
    """The days from `first` up to, but not including, `stop`."""

    first: int
    stop: int


def _drawing_table(weights: Array) -> Array:
    """Return a table in which each position of `weights` appears in proportion to its weight."""
    cumulative_chances = np.cumsum(weights) / np.sum(weights)
    midpoints = (np.arange(_DRAWING_TABLE_LENGTH) + 0.5) / _DRAWING_TABLE_LENGTH
    return np.searchsorted(cumulative_chances, midpoints)


def _length_table(mean: float, longest: int) -> Array:
    """Return a drawing table of lengths from 1 to `longest`: a geometric distribution, cut off there."""
    chance_of_longer = 1 - 1 / mean
    lengths: Array = _drawing_table(chance_of_longer ** np.arange(longest)) + 1
    return lengths


_KINDS = _drawing_table(np.array([_PERCENT_BY_KIND[kind] for kind in sorted(_PERCENT_BY_KIND)]))
# In days: long blocks for a swap, copy or slide, middle ones for two swaps, and short ones for the other moves.
_LONG_LENGTHS = _length_table(mean=5, longest=31)
_MIDDLE_LENGTHS = _length_table(mean=2.5, longest=7)
_SHORT_LENGTHS = _length_table(mean=1.8, longest=5)


@inlined
def _draw(chain: Chain, drawing_table: Array) -> int:
    drawn: int = drawing_table[random_below(chain.random_state, _DRAWING_TABLE_LENGTH)]
    return drawn


@inlined
def draw_kind(chain: Chain) -> int:
    """Return a random kind of move, for `propose`."""
    return _draw(chain, _KINDS)


@inlined
def propose(tables: Tables, chain: Chain, kind: int) -> Move:
    """Return a move of this kind for a random nurse. It holds only days that would change, and may hold none."""
    nurse = random_below(chain.random_state, len(tables.nurses))
    chain.takers[0]["nurse"] = nurse
    if kind in (_SWAP, _TWO_SWAPS, _COPY):
        return _take_from_partner(tables, chain, nurse, kind)
    if kind == _EXCHANGE:
        days = _exchange_blocks(chain, nurse)
    elif kind == _SET:
        days = _set_block(tables, chain, nurse)
    else:
        days = _slide_block(chain, nurse)
    return _take_from_spare(tables, chain, days)


@inlined
def _draw_block(chain: Chain, length_table: Array) -> _DayBlock:
    """Return a random block. It may be cut short by an edge of the period, so that every day is as likely."""
    day_count = chain.codes.shape[1]
    length = _draw(chain, length_table)
    stop = 1 + random_below(chain.random_state, day_count + length - 1)
    return _DayBlock(max(0, stop - length), min(stop, day_count))


@inlined
def _draw_days(chain: Chain, length_table: Array) -> DaySet:
    block = _draw_block(chain, length_table)
    return day_range(block.first, block.stop)


@inlined
def _take_from_partner(tables: Tables, chain: Chain, nurse: int, kind: int) -> Move:
    """Return a swap with a random partner, or a copy, which is a swap that the partner takes no part in."""
    choice = random_below(chain.random_state, tables.nurses[nurse]["partner_count"])
    partner = tables.partners[nurse, choice]
    if kind == _TWO_SWAPS:
        first_block = _draw_days(chain, _MIDDLE_LENGTHS)
        second_block = _draw_days(chain, _MIDDLE_LENGTHS)
        days = union(first_block, second_block)
    else:
        days = _draw_days(chain, _LONG_LENGTHS)
    chain.takers[0]["source"] = partner
    chain.takers[1]["nurse"] = partner
    chain.takers[1]["source"] = nurse
    taker_count = 1 if kind == _COPY else 2
    return Move(taker_count, intersection(days, _days_that_differ(tables, chain, nurse, partner)))


@inlined
def _days_that_differ(tables: Tables, chain: Chain, nurse: int, partner: int) -> DaySet:
    """Return the days on which two nurses have different codes."""
    days = NO_DAYS
    # The first sets of codes are the single codes. OFF is skipped: where two nurses differ, one of them has a shift.
    for code in range(1, tables.cell_costs.shape[2]):
        nurse_days = read_days(chain.days_on, nurse, code)
        partner_days = read_days(chain.days_on, partner, code)
        days = union(days, symmetric_difference(nurse_days, partner_days))
    return days


@inlined
def _write_spare(chain: Chain, nurse: int, day: int, code: int, days: DaySet) -> DaySet:
    """Put a code in the spare row. Return `days`, with this day added if the nurse has another code on it."""
    chain.codes[SPARE_ROW, day] = code
    return with_day_if(days, day, chain.codes[nurse, day] != code)


@inlined
def _exchange_blocks(chain: Chain, nurse: int) -> DaySet:
    """Write two of the nurse's blocks to the spare row, each in the other's place. Return the days that change."""
    day_count = chain.codes.shape[1]
    first_start = random_below(chain.random_state, day_count)
    second_start = random_below(chain.random_state, day_count)
    # The blocks may neither overlap nor pass the end of the period.
    distance = abs(first_start - second_start)
    days_left = day_count - max(first_start, second_start)
    length = min(_draw(chain, _SHORT_LENGTHS), distance, days_left)
    days = NO_DAYS
    for offset in range(length):
        day = first_start + offset
        opposite_day = second_start + offset
        days = _write_spare(chain, nurse, day, chain.codes[nurse, opposite_day], days)
        days = _write_spare(chain, nurse, opposite_day, chain.codes[nurse, day], days)
    return days


@inlined
def _set_block(tables: Tables, chain: Chain, nurse: int) -> DaySet:
    """Fill a block of the spare row with one code, allowed on its first day. Return the days that change."""
    block = _draw_block(chain, _SHORT_LENGTHS)
    code_count = tables.cell_costs.shape[2]
    code = random_below(chain.random_state, code_count)
    # Every cell has a code that it may hold, so this ends.
    while tables.cell_costs[nurse, block.first, code] == np.inf:
        code = random_below(chain.random_state, code_count)
    days = NO_DAYS
    for day in range(block.first, block.stop):
        days = _write_spare(chain, nurse, day, code, days)
    return days


@inlined
def _slide_block(chain: Chain, nurse: int) -> DaySet:
    """Write one of the nurse's blocks to the spare row, a day earlier or later. Return the days that change.

    The day that is pushed out comes back in at the other end.
    """
    block = _draw_block(chain, _LONG_LENGTHS)
    last_day = block.stop - 1
    moves_earlier = random_below(chain.random_state, 2) == 1
    source_day = min(block.first + 1, last_day) if moves_earlier else last_day
    days = NO_DAYS
    for day in range(block.first, block.stop):
        days = _write_spare(chain, nurse, day, chain.codes[nurse, source_day], days)
        source_day = source_day + 1 if source_day < last_day else block.first
    return days


@inlined
def _take_from_spare(tables: Tables, chain: Chain, days: DaySet) -> Move:
    """Return the move in which the first taker takes the spare row's codes on these days."""
    # A taker's source is unsigned, so the spare row is counted from the front.
    spare_row = len(tables.nurses)
    chain.takers[0]["source"] = spare_row
    index_days(tables, chain, spare_row, days)
    return Move(1, days)
