"""Lay all the nurses' automata out as the arrays of one `Plan`."""

from dataclasses import dataclass
from math import ceil

import numpy as np

from solver.search.annealer.records import SUM, Array, Tables
from solver.search.columns.lanes import LANES
from solver.search.columns.records import EDGE, LAYER, NONE, NURSE_PLAN, Plan
from solver.search.columns.tallies import Tally


@dataclass(frozen=True)
class Automaton:
    """One nurse's automaton. The one state after the last day is not listed."""

    # By day.
    state_counts: list[int]
    # By state and code, all days in order. A target is counted from the start of the next day's states.
    targets: Array
    costs: Array

    @property
    def edge_count(self) -> int:
        """How many edges it has, over all days."""
        return int(np.count_nonzero(self.targets != NONE))

    @property
    def has_rows(self) -> bool:
        """Whether any row keeps the hard rules that it follows."""
        return self.state_counts[0] > 0


def count_blocks(main: Tally | None) -> int:
    """Return how many blocks of lanes hold every total of the main sum. Without one, there is just total 0."""
    largest_total = main.largest_total if main else 0
    return largest_total // LANES + 1


class PlanBuilder:
    """Gathers the nurses' automata, one nurse after another."""

    def __init__(self, tables: Tables) -> None:
        self._tables = tables
        self._day_count = tables.cell_costs.shape[1]
        # The shape of an array by day and code.
        self._cells_shape = tables.cell_costs.shape[1:]
        self._nurses: list[tuple[int, ...]] = []
        self._layers: list[Array] = []
        self._edges: list[Array] = []
        self._edge_counts_by_state: list[Array] = []
        self._penalties: list[Array] = []
        self._priced: list[Tally] = []
        self._state_count = 0
        self._penalty_count = 0
        # Over the nurses so far.
        self.edge_count = 0
        self.work = 0

    def add_nurse(self, automaton: Automaton, main: Tally | None, in_lanes: list[Tally], priced: list[Tally]) -> None:
        """Add the next nurse. `in_lanes` holds the main sum, and any others that its lanes count too."""
        gains = main.gains if main else np.zeros(self._cells_shape, np.int32)
        # Room for the step that overshoots the largest total: those lanes stay infinite.
        padding = ceil(int(gains.max()) / LANES) * LANES
        width = count_blocks(main) * LANES + padding

        layers = self._new_layers(automaton, main)
        self._add_penalties(layers, main, in_lanes, width)
        self._layers.append(layers)
        edge_days = self._add_edges(automaton, layers, gains)
        # Each edge takes a step for each block of its day's lanes, and one more to be read.
        work = int((layers["lanes"][edge_days] // LANES + 1).sum())

        first_priced = len(self._priced)
        self._priced += priced
        stop_priced = len(self._priced)
        self._nurses.append((self._state_count, width, padding, first_priced, stop_priced, work))
        self._state_count += _count_states(automaton)
        self.work += work

    def _new_layers(self, automaton: Automaton, main: Tally | None) -> Array:
        """Return a nurse's LAYER records, with no penalties yet."""
        # A layer for each day, one for the single state at the end, and one to mark where that stops.
        first_states = np.cumsum([0, *automaton.state_counts, 1])
        highest_totals = np.zeros(len(first_states), np.int64)
        if main:
            # What the total can be once a day is over belongs to the layer after that day.
            highest_totals[1:-1] = np.minimum(main.reach, main.largest_total)
        layers = np.zeros(len(first_states), LAYER)
        layers["first_state"] = first_states
        layers["lanes"] = (highest_totals // LANES + 1) * LANES
        layers["first_penalty"] = NONE
        return layers

    def _add_penalties(self, layers: Array, main: Tally | None, in_lanes: list[Tally], width: int) -> None:
        """Store each lane's penalty after the last day of each sum that the lanes count, and after the period's."""
        totals = np.arange(width)
        largest_total = main.largest_total if main else 0
        beyond_largest = np.where(totals > largest_total, np.inf, 0.0)
        last_days = {self._day_count - 1, *(tally.last_day for tally in in_lanes)}
        for day in last_days:
            due = [tally.penalties_at(totals) for tally in in_lanes if tally.last_day == day]
            layers["first_penalty"][day + 1] = self._penalty_count
            self._penalties.append(np.sum([beyond_largest, *due], axis=0))
            self._penalty_count += width

    def _add_edges(self, automaton: Automaton, layers: Array, gains: Array) -> Array:
        """Store a nurse's edges, state by state, and return the day of each."""
        states, codes = np.nonzero(automaton.targets != NONE)
        day_of_state = np.repeat(np.arange(self._day_count), automaton.state_counts)
        days = day_of_state[states]
        edges = np.empty(len(states), EDGE)
        edges["target"] = layers["first_state"][days + 1] + automaton.targets[states, codes]
        edges["code"] = codes
        edges["gain"] = gains[days, codes]
        edges["cost"] = automaton.costs[states, codes]
        self._edges.append(edges)
        self._edge_counts_by_state.append(np.bincount(states, minlength=_count_states(automaton)))
        self.edge_count += len(edges)
        return days

    def build(self) -> Plan:
        """Return the plan of all the nurses who were added."""
        first_edge = np.concatenate([[0], *self._edge_counts_by_state]).cumsum()
        priced_numbers = [tally.number for tally in self._priced]
        gains = np.array([tally.gains for tally in self._priced], np.int16)
        to_come = np.array([tally.to_come for tally in self._priced], np.int64)
        return Plan(
            nurses=np.array(self._nurses, NURSE_PLAN),
            layers=np.array(self._layers),
            first_edge=first_edge.astype(np.uint32),
            edges=np.concatenate(self._edges),
            penalties=np.concatenate(self._penalties),
            priced=np.array(self._tables.sums[priced_numbers], SUM),
            # Even with no priced sums, these must have their days and codes.
            gains=gains.reshape(-1, *self._cells_shape),
            to_come=to_come.reshape(-1, self._day_count),
        )


def _count_states(automaton: Automaton) -> int:
    """Return how many states an automaton has, with the one after the last day."""
    return len(automaton.targets) + 1
