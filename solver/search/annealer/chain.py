"""One thread's roster, with everything that the kernels keep up to date about it."""

from typing import NamedTuple

import numpy as np

from solver.model.energy import Score
from solver.model.rows import Rows
from solver.search.annealer.tables import Array, Tables

# The most nurses that one move changes.
MOVE_ROWS = 2
CURRENT, BEST = 0, 1

SCORE = np.dtype([("nurse_strain", "i8"), ("cover_strain", "i8"), ("cost", "f8")], align=True)
# What a nurse's patterns come to, and the present weight of her hard ones.
ROW = np.dtype([("strain", "i8"), ("cost", "f8"), ("weight", "f8")], align=True)
# `change` is what the move being priced would add; `weight` is a hard sum's present weight.
TOTAL = np.dtype([("total", "i8"), ("change", "i8"), ("weight", "f8"), ("listed", "?")], align=True)
# One nurse of a move: she takes the source row's codes on the move's days, and her patterns come to this.
TAKER = np.dtype([("nurse", "u4"), ("source", "u4"), ("strain", "i8"), ("cost", "f8"), ("code", "u1")], align=True)


class Chain(NamedTuple):
    # By nurse and day. The last row is spare: a move on one nurse writes her new codes there.
    codes: Array
    # By nurse and set of codes: the days on which she has one of them.
    days_on: Array
    rows: Array
    totals: Array
    scores: Array
    best_codes: Array
    random_state: Array
    # The move being priced: its nurses, their `days_on` after it, and the sums that it changes.
    takers: Array
    new_days_on: Array
    changed_sums: Array

    def score(self, which: int) -> Score:
        return Score(*self.scores[which].item())

    def best_rows(self) -> Rows:
        rows: Rows = self.best_codes.tolist()
        return rows

    def current_rows(self) -> Rows:
        rows: Rows = self.codes[:-1].tolist()
        return rows


def new_chain(tables: Tables, rows: Rows, hard_weight: float, seed: np.random.SeedSequence) -> Chain:
    """A chain on the given roster. Its totals and scores are empty until `kernel.recount` has run."""
    codes = np.array([*rows, rows[0]], np.uint8)
    chain = Chain(
        codes=codes,
        days_on=np.zeros((len(codes), len(tables.code_sets), 2), np.int64),
        rows=np.zeros(len(rows), ROW),
        totals=np.zeros(len(tables.sums), TOTAL),
        scores=np.zeros(2, SCORE),
        best_codes=codes[:-1].copy(),
        # A cache line of its own: threads that share one slow each other down.
        random_state=seed.generate_state(32, np.uint64)[16:],
        takers=np.zeros(MOVE_ROWS, TAKER),
        new_days_on=np.zeros((MOVE_ROWS, len(tables.code_sets), 2), np.int64),
        changed_sums=np.zeros(len(tables.sums), np.uint32),
    )
    chain.rows["weight"] = hard_weight
    chain.totals["weight"] = hard_weight
    return chain
