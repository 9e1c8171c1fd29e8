"""Decide how each of a nurse's own sums is handled, and build every nurse's automaton.

- The *main* sum, the nurse's hours or shifts, is counted exactly, along the lanes of the pricing table. So is
  any sum that agrees with it up to its own last day.
- Short windows, weekends and other narrow sums are *folded* into the automaton, for as long as it stays small.
- The rest are *priced*: the table sees only a price on them, and the beam search then counts them exactly.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from solver.model.energy import Model
from solver.search.annealer.records import Tables
from solver.search.columns.automaton import build_layers
from solver.search.columns.layout import Automaton, PlanBuilder, count_blocks
from solver.search.columns.records import Plan
from solver.search.columns.states import LONGEST_PATTERN
from solver.search.columns.tallies import Tally, TallyMaker

# An automaton with more states on some day is given up, as too slow to build and to price.
_MOST_STATES_A_DAY = 3000
# A window of up to this many days is short: a week, or a week and a day.
_SHORT_WINDOW_DAYS = 8

# The work of one pricing is edges times blocks of lanes: see `effort`. Narrow sums are folded in up to this much.
_FOLDING_WORK = 40_000
# Short windows, which prices stand in for badly, are folded in up to more.
_WINDOWS_WORK = 300_000
# Beyond this, the main sum is priced like the others.
_MOST_WORK = 5_000_000
# Over all nurses. This many take about 200 MB.
_MOST_EDGES = 12_000_000

# The rules that some windows come from, by their numbers.
_WindowRules = frozenset[int | None]


class UnsuitableError(Exception):
    """Some nurse's rules fit no automaton or leave that nurse no row at all, or there is too little time."""


class _Folding(NamedTuple):
    """An automaton, and the sums that are folded into it."""

    automaton: Automaton
    tallies: list[Tally]


def build_plan(model: Model, tables: Tables, is_too_slow: Callable[[float, float], bool]) -> Plan:
    """Return every nurse's automaton and sums as arrays, or raise UnsuitableError.

    `is_too_slow` is asked after each nurse, with the share of nurses done and the mean work of their pricings.
    """
    if any(len(pattern.steps) > LONGEST_PATTERN for pattern in model.patterns):
        raise UnsuitableError
    tally_maker = TallyMaker(model, tables)
    builder = PlanBuilder(tables)
    too_wide: set[_WindowRules] = set()
    for nurse in model.nurses:
        _plan_nurse(builder, tables, nurse, tally_maker.tallies_of(nurse), too_wide)
        nurses_done = nurse + 1
        if builder.edge_count > _MOST_EDGES:
            raise UnsuitableError
        if is_too_slow(nurses_done / len(model.nurses), builder.work / nurses_done):
            raise UnsuitableError
    return builder.build()


def _plan_nurse(
    builder: PlanBuilder, tables: Tables, nurse: int, tallies: list[Tally], too_wide: set[_WindowRules]
) -> None:
    """Sort one nurse's sums into those in lanes, folded and priced, and add the nurse to the plan."""
    main = _choose_main(tallies)
    in_lanes = _counted_along_with(main, tallies) if main else []
    blocks = count_blocks(main)
    folding = _fold(tables, nurse, [tally for tally in tallies if tally not in in_lanes], blocks, too_wide)
    if folding.automaton.edge_count * blocks > _MOST_WORK:
        main = None
        in_lanes = []
    counted = {*in_lanes, *folding.tallies}
    priced = [tally for tally in tallies if tally not in counted]
    builder.add_nurse(folding.automaton, main, in_lanes, priced)


def _choose_main(tallies: list[Tally]) -> Tally | None:
    """Return the sum that most cells add to, and of several such, one with a minimum."""

    def importance(tally: Tally) -> tuple[int, bool]:
        return int(np.count_nonzero(tally.gains)), tally.own_sum.least > 0

    return max((tally for tally in tallies if tally.is_of_cells), key=importance, default=None)


def _counted_along_with(main: Tally, tallies: list[Tally]) -> list[Tally]:
    """Return the sums whose total is the main sum's on their own last day. The main sum is one of them."""
    counted = []
    for tally in tallies:
        stop_day = tally.last_day + 1
        if tally.is_of_cells and np.array_equal(tally.gains[:stop_day], main.gains[:stop_day]):
            counted.append(tally)
    return counted


def _fold(tables: Tables, nurse: int, tallies: list[Tally], blocks: int, too_wide: set[_WindowRules]) -> _Folding:
    """Build the nurse's automaton, with as many of these sums folded in as is worthwhile."""
    # A sum with parts of several steps cannot be priced cell by cell, so it has to be folded in.
    folding = _try_folding(tables, nurse, [tally for tally in tallies if not tally.is_of_cells])
    if folding is None or not folding.automaton.has_rows:
        raise UnsuitableError

    of_cells = [tally for tally in tallies if tally.is_of_cells]
    windows = [tally for tally in of_cells if _is_short_window(tally)]
    longer_sums = [tally for tally in of_cells if not _is_short_window(tally)]
    folding = _fold_windows(tables, nurse, folding, windows, blocks, too_wide)
    narrow_sums = _choose_narrow_sums(folding.automaton, longer_sums, blocks)
    if narrow_sums:
        folding = _try_folding(tables, nurse, folding.tallies + narrow_sums) or folding
    if not folding.automaton.has_rows:
        raise UnsuitableError
    return folding


def _is_short_window(tally: Tally) -> bool:
    day_count = tally.last_day - tally.first_day + 1
    return day_count <= _SHORT_WINDOW_DAYS


def _fold_windows(
    tables: Tables, nurse: int, folding: _Folding, windows: list[Tally], blocks: int, too_wide: set[_WindowRules]
) -> _Folding:
    """Return the folding with all the windows added, or as it was if that makes it too large.

    Overlapping windows remember the same few days, so only a trial tells what they cost together. The rules of a trial
    that failed are added to `too_wide`, and are not tried again for later nurses.
    """
    rules = frozenset(tally.own_sum.charge.rule for tally in windows)
    if not windows or rules in too_wide:
        return folding
    wider = _try_folding(tables, nurse, folding.tallies + windows)
    if wider is not None and wider.automaton.edge_count * blocks <= _WINDOWS_WORK:
        return wider
    too_wide.add(rules)
    return folding


def _choose_narrow_sums(automaton: Automaton, tallies: list[Tally], blocks: int) -> list[Tally]:
    """Return the sums with the fewest totals to tell apart, as many as an estimate says that there is room for."""
    edge_count = automaton.edge_count
    # By day: how many times more states the sums chosen so far would make.
    growth = np.ones(len(automaton.state_counts))
    chosen = []
    for tally in sorted(tallies, key=lambda tally: (tally.count_totals_by_day().mean(), tally.number)):
        growth = growth * tally.count_totals_by_day()
        if growth.mean() * edge_count * blocks > _FOLDING_WORK:
            break
        chosen.append(tally)
    return chosen


def _try_folding(tables: Tables, nurse: int, tallies: list[Tally]) -> _Folding | None:
    """Build the nurse's automaton with just these sums folded in. Return None if it has too many states."""
    day_count, code_count = tables.cell_costs.shape[1:]
    numbers = np.array([tally.number for tally in tallies], np.int64)
    to_come = np.array([tally.to_come for tally in tallies], np.int64).reshape(-1, day_count)
    layers = build_layers(tables, nurse, numbers, to_come, _MOST_STATES_A_DAY)
    if not layers:
        return None
    layers.reverse()
    states = np.concatenate(layers)
    automaton = Automaton(
        state_counts=[len(layer) for layer in layers],
        targets=states[:, :code_count],
        costs=states[:, code_count:].view(np.float64),
    )
    return _Folding(automaton, tallies)
