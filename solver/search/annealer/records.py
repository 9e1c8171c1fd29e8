"""The layout of the arrays in which the kernels read the model. `tables` fills them.

A *shape* is a series of steps to find in a nurse's row: a pattern, or a part of one of the nurse's own sums.
A pair of fields `first_x` and `stop_x` is a range in another array, which includes the first and not the stop.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
# One element of an array of records. It is a view, so writing to one of its fields changes the array.
Struct = np.void

SHAPE = np.dtype(
    [
        ("first_step", "u4"),
        ("stop_step", "u4"),
        # The days on which the last step may fall, as the two words of a `DaySet`.
        ("ends_low", "i8"),
        ("ends_high", "i8"),
        # What a match adds: for a pattern to the strain, and for a part to its sum.
        ("value", "i8"),
        ("cost", "f8"),
    ],
    align=True,
)

SUM = np.dtype(
    [
        # In `shapes`. A shared sum has no parts there: its cells are in `contributions`.
        ("first_part", "u4"),
        ("stop_part", "u4"),
        # The days that the sum looks at, as the two words of a `DaySet`.
        ("days_low", "i8"),
        ("days_high", "i8"),
        ("first_day", "i8"),
        ("last_day", "i8"),
        ("least", "i8"),
        ("most", "i8"),
        # The most that one cell can move the total.
        ("stride", "i8"),
        ("weight", "f8"),
        ("square", "?"),
        ("hard", "?"),
        ("gives_way", "?"),
    ],
    align=True,
)

NURSE_RULES = np.dtype(
    [
        # In `shapes`: the nurse's hard patterns, and straight after them the soft ones.
        ("first_hard", "u4"),
        ("first_soft", "u4"),
        ("stop_soft", "u4"),
        # In `sums`: the nurse's own.
        ("first_sum", "u4"),
        ("stop_sum", "u4"),
        # Nurses of one team count alike in every shared sum.
        ("team", "u4"),
        ("partner_count", "u4"),
    ],
    align=True,
)

# What one cell adds to one shared sum.
CONTRIBUTION = np.dtype([("sum", "u4"), ("value", "i4")], align=True)


class Tables(NamedTuple):
    """The model as arrays. They never change, so all threads share them."""

    # NURSE_RULES records, by nurse.
    nurses: Array
    # SHAPE records.
    shapes: Array
    # For each step of each shape, the number of its set of codes.
    steps: Array
    # Each set of codes that a step asks for, as a bit mask. The first ones are the single codes, in order.
    code_sets: Array
    # SUM records: the shared sums, and then each nurse's own.
    sums: Array
    # By nurse, day and code: the price of one-day patterns, or infinity for a code that the nurse may not have.
    cell_costs: Array
    # By team, day and code: where that cell's `contributions` begin. They stop where the next code's begin.
    first_contribution: Array
    # CONTRIBUTION records.
    contributions: Array
    # By nurse: the other nurses who can work one of this nurse's shifts. Only the first `partner_count` are meant.
    partners: Array
