"""One thread's relaxed roster: each nurse holds a weighted mix of rows, and each load has a price.

A *column* is one of the rows that a nurse holds, with its cost and its weight. A nurse's weights add up to 1.
"""

from typing import NamedTuple

import numpy as np

from solver.search.annealer.records import Array
from solver.search.columns.records import Loads, Plan
from solver.search.jit import inlined

# A nurse who holds this many rows gets no new ones until some are forgotten.
MOST_ROWS = 48

# The places in `Mix.counters`.
SWEEPS = 0
WORK = 1
WORK_LIMIT = 2

# Threads that write to one cache line slow each other down, so small arrays that change often are this many words long.
_PADDED_WORDS = 16

NURSE_MIX = np.dtype(
    [
        ("row_count", "i8"),
        # How strongly the nurse's cells attract the weight that they already hold.
        ("pull", "f8"),
        # A nurse who is not free keeps the present mix.
        ("free", "?"),
    ],
    align=True,
)

COLUMN = np.dtype(
    [
        # What the nurse's own rules charge for the row.
        ("cost", "f8"),
        ("weight", "f8"),
        # The cost, with the present prices of the row's cells added.
        ("value", "f8"),
        # The pricings since the row last had any weight.
        ("idle", "i8"),
    ],
    align=True,
)

LOAD = np.dtype(
    [
        ("size", "f8"),
        # A slow average of the price.
        ("multiplier", "f8"),
        ("price", "f8"),
        # Room for working out a step. It is zero between steps.
        ("change", "f8"),
        # The whole size next to which the price was last found.
        ("segment", "i8"),
    ],
    align=True,
)


class Mix(NamedTuple):
    """Every nurse's columns, and every load's size and price."""

    # NURSE_MIX records, by nurse.
    nurses: Array
    # By nurse, column and day: the code.
    rows: Array
    # COLUMN records, by nurse and column.
    columns: Array
    # By nurse, day and code: the share of the nurse's weight that is on it.
    cell_weights: Array
    # By nurse, day and code: an extra price that steers the rounding.
    biases: Array
    # LOAD records, by load.
    loads: Array
    # Room for the numbers of the loads that one step touches.
    touched_loads: Array
    # Indexed by SWEEPS, WORK and WORK_LIMIT. Kernels return once the work passes its limit, which any thread may lower.
    counters: Array
    random_state: Array

    def copy_from(self, source: "Mix") -> None:
        """Become a copy of another mix, apart from the counters and the random numbers."""
        self.nurses[...] = source.nurses
        self.rows[...] = source.rows
        self.columns[...] = source.columns
        self.cell_weights[...] = source.cell_weights
        self.biases[...] = source.biases
        self.loads[...] = source.loads


def new_mix(plan: Plan, loads: Loads, seed: np.random.SeedSequence) -> Mix:
    """Return a mix in which no nurse has a row yet, and no work is allowed."""
    nurse_count = len(plan.nurses)
    day_count, code_count = plan.gains.shape[1:]
    load_count = len(loads.base)
    return Mix(
        nurses=np.zeros(nurse_count, NURSE_MIX),
        rows=np.zeros((nurse_count, MOST_ROWS, day_count), np.uint8),
        columns=np.zeros((nurse_count, MOST_ROWS), COLUMN),
        cell_weights=np.zeros((nurse_count, day_count, code_count)),
        biases=np.zeros((nurse_count, day_count, code_count)),
        loads=np.zeros(load_count, LOAD),
        # A load lies on one day, so a step touches it twice at most: through each of its two rows.
        touched_loads=np.zeros(2 * load_count + 1, np.uint32),
        counters=np.zeros(_PADDED_WORDS, np.int64),
        random_state=seed.generate_state(_PADDED_WORDS, np.uint64),
    )


@inlined
def is_out_of_work(mix: Mix) -> bool:
    """Tell whether the kernels have done all the work that they were allowed."""
    return bool(mix.counters[WORK] >= mix.counters[WORK_LIMIT])


@inlined
def column_value(mix: Mix, nurse: int, column: int, prices: Array) -> float:
    """Return a column's cost plus the prices of its cells, which are by day and code."""
    value: float = mix.columns[nurse, column]["cost"]
    for day in range(len(prices)):
        value += prices[day, mix.rows[nurse, column, day]]
    return value


@inlined
def copy_column(mix: Mix, nurse: int, source: int, destination: int) -> None:
    """Copy one of a nurse's columns, with its row, over another."""
    mix.columns[nurse, destination] = mix.columns[nurse, source]
    for day in range(mix.rows.shape[2]):
        mix.rows[nurse, destination, day] = mix.rows[nurse, source, day]
