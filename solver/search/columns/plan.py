"""Decide how each of a nurse's own sums is handled, and lay out all nurses' automata as arrays.

- The *main* sum, her hours or her shifts, is counted exactly, along the lanes of the pricing table. So is
  any sum that agrees with it up to its own last day.
- Short windows, weekends and other narrow sums are *folded* into the automaton, for as long as it stays small.
- The rest are *priced*: the table sees only a price on them, and the beam search then counts them exactly.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solver.model.energy import Model
from solver.search.annealer.tables import SUM, Array, Tables
from solver.search.columns.automaton import LONGEST_PATTERN, NONE, build_layers
from solver.search.columns.lanes import LANES
from solver.search.columns.tallies import Tallies, Tally

_MOST_STATES_A_DAY = 3000
_SHORT_WINDOW_DAYS = 8
# Work is edges times blocks of lanes: see `effort`. Narrow sums are folded in up to this much for
# one pricing; short windows, which prices stand in for badly, up to more.
_FOLDING_WORK = 40_000
_WINDOWS_WORK = 300_000
# Beyond this, the main sum is priced like the others.
_MOST_WORK = 5_000_000
_MOST_EDGES = 12_000_000

EDGE = np.dtype([("target", "u4"), ("code", "u2"), ("gain", "u2"), ("cost", "f8")], align=True)
NURSE = np.dtype(
    [(name, "i8") for name in ("first_state", "width", "padding", "first_priced", "stop_priced", "work")], align=True
)
# The states before a day's code is chosen. `charges` is where the main sum's penalties at that moment begin, or NONE.
LAYER = np.dtype([(name, "i8") for name in ("first_state", "lanes", "charges")], align=True)


class Plan(NamedTuple):
    nurses: Array
    # By nurse and day, with one layer for the end and one more to mark where that stops.
    layers: Array
    # By state: where its edges begin. An edge's target is counted from its nurse's first state.
    first_edge: Array
    edges: Array
    charges: Array
    # The priced sums; and for each, `Tally.gains` and `Tally.to_come`.
    priced: Array
    gains: Array
    to_come: Array


class UnsuitableError(Exception):
    """Some nurse's rules fit no automaton or leave her no row at all, or there is too little time."""


@dataclass(frozen=True)
class _Automaton:
    sizes: list[int]
    # By state and code, all days in order. A target is counted from the start of the next day's states.
    targets: Array
    costs: Array

    @property
    def edges(self) -> int:
        return int((self.targets != NONE).sum())


def build_plan(model: Model, tables: Tables, is_too_slow: Callable[[float, float], bool]) -> Plan:
    """`is_too_slow` is asked after each nurse, with the share of nurses done and the mean work of their pricings."""
    if any(len(pattern.steps) > LONGEST_PATTERN for pattern in model.patterns):
        raise UnsuitableError
    tallies, layout, too_wide = Tallies(model, tables), _Layout(model, tables), set[frozenset[int | None]]()
    for nurse in model.nurses:
        own = tallies.of(nurse)
        main, counted = _main(own)
        others = [tally for tally in own if tally not in counted]
        automaton, folded = _fold(tables, nurse, others, _blocks(main), too_wide)
        if automaton.edges * _blocks(main) > _MOST_WORK:
            main, counted = None, []
        layout.add(automaton, main, counted, [tally for tally in own if tally not in {*counted, *folded}])
        if layout.edge_count > _MOST_EDGES or is_too_slow((nurse + 1) / len(model.nurses), layout.work / (nurse + 1)):
            raise UnsuitableError
    return layout.plan()


def _blocks(main: Tally | None) -> int:
    return main.largest // LANES + 1 if main else 1


def _main(tallies: list[Tally]) -> tuple[Tally | None, list[Tally]]:
    """The sum that most cells add to, and every sum that its lanes count too."""
    of_cells = [tally for tally in tallies if tally.is_of_cells]
    main = max(of_cells, key=lambda tally: (np.count_nonzero(tally.gains), tally.bounded.least > 0), default=None)
    if main is None:
        return None, []
    return main, [
        tally
        for tally in of_cells
        if np.array_equal(tally.gains[: tally.last_day + 1], main.gains[: tally.last_day + 1])
    ]


def _fold(
    tables: Tables, nurse: int, tallies: list[Tally], blocks: int, too_wide: set[frozenset[int | None]]
) -> tuple[_Automaton, list[Tally]]:
    folded = [tally for tally in tallies if not tally.is_of_cells]
    automaton = _build(tables, nurse, folded)
    if automaton is None or not automaton.sizes[0]:
        raise UnsuitableError

    # Overlapping windows remember the same few days, so only a trial tells what they cost together.
    windows = [
        tally for tally in tallies if tally.is_of_cells and tally.last_day - tally.first_day < _SHORT_WINDOW_DAYS
    ]
    rules = frozenset(tally.bounded.charge.rule for tally in windows)
    if windows and rules not in too_wide:
        wider = _build(tables, nurse, folded + windows)
        if wider and wider.edges * blocks <= _WINDOWS_WORK:
            automaton, folded = wider, folded + windows
        else:
            too_wide.add(rules)

    narrow, growth = [], np.ones(len(automaton.sizes))
    for tally in sorted(set(tallies) - {*folded, *windows}, key=lambda tally: (tally.widths().mean(), tally.number)):
        if (growth * tally.widths()).mean() * automaton.edges * blocks > _FOLDING_WORK:
            break
        narrow.append(tally)
        growth *= tally.widths()
    if narrow and (wider := _build(tables, nurse, folded + narrow)):
        automaton, folded = wider, folded + narrow
    if not automaton.sizes[0]:
        raise UnsuitableError
    return automaton, folded


def _build(tables: Tables, nurse: int, folded: list[Tally]) -> _Automaton | None:
    days, codes = tables.cell_costs.shape[1:]
    numbers = np.array([tally.number for tally in folded], np.int64)
    to_come = np.array([tally.to_come for tally in folded], np.int64).reshape(-1, days)
    layers = build_layers(tables, nurse, numbers, to_come, _MOST_STATES_A_DAY)[::-1]
    if not layers:
        return None
    states = np.concatenate(layers)
    return _Automaton([len(layer) for layer in layers], states[:, :codes], states[:, codes:].view(np.float64))


class _Layout:
    """Gathers the nurses' automata into one set of arrays."""

    def __init__(self, model: Model, tables: Tables) -> None:
        self._days, self._tables = model.days, tables
        self._nurses: list[tuple[int, ...]] = []
        self._layers: list[Array] = []
        self._edge_counts: list[Array] = []
        self._edges: list[Array] = []
        self._charges: list[Array] = []
        self._priced: list[Tally] = []
        self._state_count = self._charge_count = self.edge_count = self.work = 0

    def add(self, automaton: _Automaton, main: Tally | None, counted: list[Tally], priced: list[Tally]) -> None:
        gains = main.gains if main else np.zeros(self._tables.cell_costs.shape[1:], np.int32)
        largest = main.largest if main else 0
        # Room for the step that overshoots the largest total: those lanes stay infinite.
        padding = -(-int(gains.max()) // LANES) * LANES
        width = _blocks(main) * LANES + padding

        layers = np.zeros(self._days + 2, LAYER)
        layers["first_state"] = np.cumsum([0, *automaton.sizes, 1])
        layers["lanes"][1:-1] = np.minimum(main.reach if main else 0, largest)
        layers["lanes"] = (layers["lanes"] // LANES + 1) * LANES
        layers["charges"] = NONE
        for day in {self._days - 1, *(tally.last_day for tally in counted)}:
            totals = np.arange(width)
            due = [tally.penalties(totals) for tally in counted if tally.last_day == day]
            layers["charges"][day + 1] = self._charge_count
            self._charges.append(np.sum([np.where(totals > largest, np.inf, 0.0), *due], axis=0))
            self._charge_count += width

        states, codes = np.nonzero(automaton.targets != NONE)
        days = np.repeat(np.arange(self._days), automaton.sizes)[states]
        edges = np.empty(len(states), EDGE)
        edges["target"] = layers["first_state"][days + 1] + automaton.targets[states, codes]
        edges["code"], edges["gain"], edges["cost"] = codes, gains[days, codes], automaton.costs[states, codes]

        work = int((layers["lanes"][days] // LANES + 1).sum())
        self._nurses.append(
            (self._state_count, width, padding, len(self._priced), len(self._priced) + len(priced), work)
        )
        self._layers.append(layers)
        self._edges.append(edges)
        self._edge_counts.append(np.bincount(states, minlength=len(automaton.targets) + 1))
        self._priced += priced
        self._state_count += len(automaton.targets) + 1
        self.edge_count += len(edges)
        self.work += work

    def plan(self) -> Plan:
        cell_shape = self._tables.cell_costs.shape[1:]
        return Plan(
            np.array(self._nurses, NURSE),
            np.array(self._layers),
            np.concatenate([[0], *self._edge_counts]).cumsum().astype(np.uint32),
            np.concatenate(self._edges),
            np.concatenate(self._charges),
            np.array(self._tables.sums[[tally.number for tally in self._priced]], SUM),
            np.array([tally.gains for tally in self._priced], np.int16).reshape(-1, *cell_shape),
            np.array([tally.to_come for tally in self._priced], np.int64).reshape(-1, self._days),
        )
