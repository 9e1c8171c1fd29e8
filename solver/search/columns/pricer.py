"""One thread's working space for `pricing`."""

from typing import NamedTuple

import numpy as np

from solver.search.annealer.records import Array
from solver.search.columns.lanes import LANES
from solver.search.columns.records import Plan

_CACHE_LINE_BYTES = 64
# Entries beyond what the largest table needs: up to a block is lost in aligning it, and another is a margin.
_SPARE_ENTRIES = 2 * LANES

# A toll moves by at least the lightest weight divided by this, so that it never stalls...
_SMALLEST_STEP_DIVISOR = 50
# ...and by at most the heaviest weight divided by this, so that it does not swing wildly.
_LARGEST_STEP_DIVISOR = 2

# A row so far, in the beam search.
LABEL = np.dtype(
    [
        # `spent`, plus the least that the rest of the row can cost.
        ("estimate", "f8"),
        # What the days so far cost, at the tolled prices.
        ("spent", "f8"),
        # Labels with the same future have the same key.
        ("key", "i8"),
        ("state", "u4"),
        ("lane", "u4"),
        # The label of the day before that this one extends, and the code that it adds.
        ("parent", "u4"),
        ("code", "u4"),
    ],
    align=True,
)

# What stands in for a priced sum in the table.
TOLL = np.dtype(
    [
        # For each unit that a cell adds to the sum.
        ("price", "f8"),
        # The last change to the price.
        ("step", "f8"),
        # The total that is cheapest at that price.
        ("ideal", "i8"),
    ],
    align=True,
)


class Pricer(NamedTuple):
    """The arrays that pricing works in, with room for any nurse. Only the tolls last from one pricing to the next."""

    # By day and code: the prices that the caller asks about, and the same with the tolls added.
    prices: Array
    tolled_prices: Array
    # TOLL records, by priced sum.
    tolls: Array
    # How far a toll may move at once, for one shift.
    smallest_toll_step: float
    largest_toll_step: float
    # By state and lane, in one dimension: the cheapest way to finish the row.
    table: Array
    # LABEL records, by layer, cheapest first.
    labels: Array
    # For the even layers and for the odd ones: by label, its total of each of the nurse's priced sums.
    label_totals: Array
    # The numbers of the priced sums that are open on the beam's present day.
    open_sums: Array
    # The total of each of the nurse's priced sums in the table's cheapest row.
    cheapest_totals: Array


def new_pricer(plan: Plan, beam_width: int, precision: type, weights: tuple[float, float]) -> Pricer:
    """Return a pricer with all tolls at zero.

    `precision` is the table's type of float, and `weights` are the model's lightest and heaviest.
    """
    lightest, heaviest = weights
    day_count, code_count = plan.gains.shape[1:]
    priced_counts = plan.nurses["stop_priced"] - plan.nurses["first_priced"]
    most_priced = int(priced_counts.max())
    return Pricer(
        prices=np.zeros((day_count, code_count)),
        tolled_prices=np.zeros((day_count, code_count)),
        tolls=np.zeros(len(plan.priced), TOLL),
        smallest_toll_step=lightest / _SMALLEST_STEP_DIVISOR,
        largest_toll_step=heaviest / _LARGEST_STEP_DIVISOR,
        table=_new_table(plan, precision),
        labels=np.zeros((day_count + 1, beam_width), LABEL),
        label_totals=np.zeros((2, beam_width, most_priced), np.int64),
        open_sums=np.zeros(most_priced, np.int64),
        cheapest_totals=np.zeros(most_priced, np.int64),
    )


def _new_table(plan: Plan, precision: type) -> Array:
    """Return a table that begins on a cache line, where blocks of lanes are much faster."""
    state_counts = plan.layers["first_state"][:, -1]
    most_entries = (state_counts * plan.nurses["width"]).max()
    table: Array = np.zeros(most_entries + _SPARE_ENTRIES, precision)
    bytes_to_next_line = (-table.ctypes.data) % _CACHE_LINE_BYTES
    return table[bytes_to_next_line // table.itemsize :]
