"""Build one nurse's automaton: a layer of states for each day, with an edge for each code that may come next.

A state remembers just enough of the past: see `states`. An edge carries the cost of whatever it completes, and is left
out if that breaks a hard rule. A forward pass finds all the states, and a backward pass merges those that are alike.
"""

from typing import NamedTuple

import numpy as np

from solver.search.annealer.records import Array, Tables
from solver.search.columns.hashing import StateSet, find_or_add, new_state_set
from solver.search.columns.records import NONE
from solver.search.columns.states import WatchedRules, advance_state, live_slots, watch_rules
from solver.search.jit import allocating, allocating_entry, compiled


class _DayEdges(NamedTuple):
    """One day's edges, by state and code. A target is one of the next day's states, or NONE if there is no edge."""

    targets: Array
    costs: Array


@allocating_entry
def build_layers(tables: Tables, nurse: int, folded: Array, to_come: Array, most_states: int) -> list[Array]:
    """Return the layers of the nurse's smallest automaton, last day first; or none if a day has too many states.

    A layer has a row for each state: its target by code, and then the bits of its cost by code.
    `folded` numbers the sums to fold in; `to_come` is, for each and by day, the most that later days can add.
    """
    day_count = tables.cell_costs.shape[1]
    edges_by_day = _explore(tables, nurse, watch_rules(tables, nurse, folded, to_come), most_states)
    layers = []
    if len(edges_by_day) == day_count:
        # After the last day nothing is left to tell states apart, so all become state 0.
        new_numbers = np.zeros(most_states + 1, np.int64)
        for day in range(day_count - 1, -1, -1):
            new_numbers, layer = _merge_equals(edges_by_day[day], new_numbers)
            layers.append(layer)
    return layers


@allocating
def _explore(tables: Tables, nurse: int, watched: WatchedRules, most_states: int) -> list[_DayEdges]:
    """Return each day's edges, first day first. The list is cut short if a day has too many states."""
    _nurse_count, day_count, code_count = tables.cell_costs.shape
    state_length = len(watched.shapes) + len(watched.sums)
    states = np.zeros((1, state_length), np.int64)
    edges_by_day: list[_DayEdges] = []
    for day in range(day_count):
        edges = _DayEdges(np.full((len(states), code_count), NONE), np.zeros((len(states), code_count)))
        # One row more than may be used: filling that one too shows that there are too many states.
        capacity = min(most_states, edges.targets.size) + 1
        next_states = new_state_set(capacity, state_length, live_slots(tables, watched, day))
        state_count = _follow_codes(tables, nurse, watched, day, states, next_states, edges)
        if state_count == capacity:
            break
        edges_by_day.append(edges)
        states = next_states.states[:state_count]
    return edges_by_day


@compiled
def _follow_codes(
    tables: Tables, nurse: int, watched: WatchedRules, day: int, states: Array, next_states: StateSet, edges: _DayEdges
) -> int:
    """Fill one day's `edges` and `next_states`, by trying each code in each state. Return how many states follow.

    It stops as soon as `next_states` is full.
    """
    state_count = 0
    for state in range(len(states)):
        for code in range(tables.cell_costs.shape[2]):
            cell_cost = tables.cell_costs[nurse, day, code]
            if cell_cost == np.inf:
                continue
            candidate = next_states.states[state_count]
            for slot in next_states.slots:
                candidate[slot] = states[state, slot]
            cost = advance_state(tables, watched, next_states.slots, candidate, day, code, cell_cost)
            if cost == np.inf:
                continue
            target = find_or_add(next_states, state_count)
            edges.targets[state, code] = target
            edges.costs[state, code] = cost
            if target == state_count:
                state_count += 1
            if state_count == len(next_states.states):
                return state_count
    return state_count


@allocating
def _merge_equals(edges: _DayEdges, new_targets: Array) -> tuple[Array, Array]:
    """Merge the states of one day that have the same future, and drop those that have none.

    `new_targets` holds the new number of each of the next day's states, or NONE. Return the same for this day's
    states, and this day's layer in the form that `build_layers` gives.
    """
    state_count, code_count = edges.targets.shape
    # Costs are compared by their bits, so that a state's whole future is one row of whole numbers.
    cost_bits = edges.costs.view(np.int64)
    future_length = 2 * code_count
    futures = new_state_set(state_count + 1, future_length, np.arange(future_length))
    new_numbers = np.full(state_count, NONE)
    merged_count = 0
    for state in range(state_count):
        has_future = False
        for code in range(code_count):
            old_target = edges.targets[state, code]
            target = NONE if old_target == NONE else new_targets[old_target]
            futures.states[merged_count, code] = target
            if target == NONE:
                futures.states[merged_count, code_count + code] = 0
            else:
                futures.states[merged_count, code_count + code] = cost_bits[state, code]
                has_future = True
        if has_future:
            new_numbers[state] = find_or_add(futures, merged_count)
            if new_numbers[state] == merged_count:
                merged_count += 1
    return new_numbers, futures.states[:merged_count]
