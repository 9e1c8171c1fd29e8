"""One thread's roster, with everything that the kernels keep up to date about it.

A move is made by one or two *takers*: nurses who each take the codes of a source row on the move's days.
"""

from typing import NamedTuple

import numpy as np

from solver.model.energy import Score
from solver.search.annealer.records import Array, Tables

# The places in `Chain.scores`.
CURRENT = 0
BEST = 1
_SCORE_COUNT = 2

# The place of the spare row in `Chain.codes`.
SPARE_ROW = -1

_MOST_TAKERS = 2
# Threads that write to one cache line slow each other down, so the random state has this many words on each side.
_PADDING_WORDS = 16

# A `DaySet` in an array. As a record, its size is known when a kernel is compiled, which makes indexing quicker.
DAY_SET = np.dtype([("low", "i8"), ("high", "i8")], align=True)

SCORE = np.dtype([("nurse_strain", "i8"), ("cover_strain", "i8"), ("cost", "f8")], align=True)

ROW = np.dtype(
    [
        # What the nurse's patterns come to.
        ("strain", "i8"),
        ("cost", "f8"),
        # The present weight of the hard ones.
        ("weight", "f8"),
    ],
    align=True,
)

TOTAL = np.dtype(
    [
        ("total", "i8"),
        # What the move being priced would add.
        ("change", "i8"),
        # A hard sum's present weight.
        ("weight", "f8"),
        # Whether a shared sum is in `changed_sums` already.
        ("listed", "?"),
    ],
    align=True,
)

TAKER = np.dtype(
    [
        ("nurse", "u4"),
        ("source", "u4"),
        # What the nurse's patterns would come to after the move.
        ("strain", "i8"),
        ("cost", "f8"),
        # Holds one day's new code, while the move is applied.
        ("code", "u1"),
    ],
    align=True,
)


class Chain(NamedTuple):
    """The roster that one thread anneals, the best that it has met, and room for pricing a move."""

    # By nurse and day. The last row is spare: a move on one nurse writes the new codes there.
    codes: Array
    # DAY_SET records, by row and set of codes: the days on which the row has one of those codes.
    days_on: Array
    # ROW records, by nurse.
    rows: Array
    # TOTAL records, by sum.
    totals: Array
    # SCORE records: the CURRENT roster's and the BEST one's.
    scores: Array
    best_codes: Array
    random_state: Array
    # The move being priced: its TAKER records, their `days_on` after it, and the sums that it changes.
    takers: Array
    new_days_on: Array
    changed_sums: Array

    def score(self, which: int) -> Score:
        """Return the score of the CURRENT roster, or of the BEST one."""
        return Score(*self.scores[which].item())

    def best_rows(self) -> list[list[int]]:
        """Return the best roster so far, as each nurse's codes."""
        rows: list[list[int]] = self.best_codes.tolist()
        return rows

    def current_rows(self) -> list[list[int]]:
        """Return the roster as it now stands, as each nurse's codes."""
        rows: list[list[int]] = self.codes[:SPARE_ROW].tolist()
        return rows


def new_chain(tables: Tables, rows: list[list[int]], hard_weight: float, seed: np.random.SeedSequence) -> Chain:
    """Return a chain on the given roster. Its totals and scores are empty until `kernel.recount` has run."""
    spare_row = rows[0]
    codes = np.array([*rows, spare_row], np.uint8)
    code_set_count = len(tables.code_sets)
    padded_state = seed.generate_state(2 * _PADDING_WORDS, np.uint64)
    chain = Chain(
        codes=codes,
        days_on=np.zeros((len(codes), code_set_count), DAY_SET),
        rows=np.zeros(len(rows), ROW),
        totals=np.zeros(len(tables.sums), TOTAL),
        scores=np.zeros(_SCORE_COUNT, SCORE),
        best_codes=codes[:SPARE_ROW].copy(),
        random_state=padded_state[_PADDING_WORDS:],
        takers=np.zeros(_MOST_TAKERS, TAKER),
        new_days_on=np.zeros((_MOST_TAKERS, code_set_count), DAY_SET),
        changed_sums=np.zeros(len(tables.sums), np.uint32),
    )
    chain.rows["weight"] = hard_weight
    chain.totals["weight"] = hard_weight
    return chain
