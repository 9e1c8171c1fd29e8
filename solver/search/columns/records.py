"""The layout of the arrays that all threads of this stage share: the nurses' automata, and the loads.

A nurse's *main* sum is counted exactly while pricing, and each total that it can have is a *lane*. A *priced* sum is
one that neither the lanes nor the automaton's states count. `plan` decides which is which.
"""

from typing import NamedTuple

import numpy as np

from solver.search.annealer.records import Array, Struct
from solver.search.jit import inlined, viewing

# In place of a number: no state, no sum, no place.
NONE = -1

# One code that a nurse may take in one state.
EDGE = np.dtype(
    [
        # The next day's state, counted from the nurse's first.
        ("target", "u4"),
        ("code", "u2"),
        # What the code adds to the main sum.
        ("gain", "u2"),
        ("cost", "f8"),
    ],
    align=True,
)

NURSE_PLAN = np.dtype(
    [
        ("first_state", "i8"),
        # How many entries each state has in the pricing table. The last `padding` of them are always infinite.
        ("width", "i8"),
        ("padding", "i8"),
        # In `Plan.priced`.
        ("first_priced", "i8"),
        ("stop_priced", "i8"),
        # Of filling the pricing table once: see `effort`.
        ("work", "i8"),
    ],
    align=True,
)

# A nurse's states before one day's code is chosen.
LAYER = np.dtype(
    [
        # Counted from the nurse's first.
        ("first_state", "i8"),
        # How many lanes can be reached by then, rounded up to whole blocks.
        ("lanes", "i8"),
        # Where the main sum's penalties at that moment begin in `Plan.penalties`, or NONE if none are due.
        ("first_penalty", "i8"),
    ],
    align=True,
)


class Plan(NamedTuple):
    """Every nurse's automaton, main sum and priced sums."""

    # NURSE_PLAN records, by nurse.
    nurses: Array
    # LAYER records by nurse and day, with one layer for the end and one more to mark where that stops.
    layers: Array
    # By state: where its `edges` begin. They stop where the next state's begin.
    first_edge: Array
    edges: Array
    # For each layer that has any, by lane: what the main sum costs at that total.
    penalties: Array
    # The SUM records of the priced sums; and for each, `Tally.gains` and `Tally.to_come`.
    priced: Array
    gains: Array
    to_come: Array


class Loads(NamedTuple):
    """What each cell adds to each load, and what a load costs at each size."""

    # By nurse.
    teams: Array
    # As in the annealer's `Tables`, except that a contribution's `sum` is the number of a load.
    first_contribution: Array
    contributions: Array
    # A load is counted from its lowest possible total, so this is its size when no cell adds to it.
    base: Array
    # By load and size: the soft rules' cost, and the hard rules' miss. A size that cannot occur costs infinity.
    costs: Array
    misses: Array
    # By load and size: how much the penalty rose to get there, with each hard miss at the model's weight.
    slopes: Array


@viewing
def edges_of(plan: Plan, nurse: int, state: int) -> Array:
    """Return the edges that leave one of a nurse's states."""
    number = plan.nurses[nurse]["first_state"] + state
    return plan.edges[plan.first_edge[number] : plan.first_edge[number + 1]]


@inlined
def main_penalty(plan: Plan, layer: Struct, lane: int) -> float:
    """Return what a nurse's main sum costs on reaching this layer in this lane."""
    if layer["first_penalty"] == NONE:
        return 0.0
    penalty: float = plan.penalties[layer["first_penalty"] + lane]
    return penalty


@viewing
def contributions_of(loads: Loads, nurse: int, day: int, code: int) -> Array:
    """Return what the nurse adds to the loads by having this code on this day."""
    team = loads.teams[nurse]
    first = loads.first_contribution[team, day, code]
    stop = loads.first_contribution[team, day, code + 1]
    return loads.contributions[first:stop]
