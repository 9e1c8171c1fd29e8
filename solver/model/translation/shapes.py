"""How a rule's pattern, which may take in fixed days, becomes patterns over one nurse's cells alone."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from solver.model.masks import (
    ALWAYS,
    CodeMask,
    DayMask,
    SymbolMask,
    TimelineMask,
    days_in,
    has_bit,
    highest_position,
    lowest_position,
    offsets_from,
    single_bit,
    to_day_mask,
)
from solver.model.primitives import Charge, DayRange, Pattern
from solver.model.timeline import NurseDays, Timeline


@dataclass(frozen=True)
class Shape:
    """A pattern before it is fitted to a nurse. Its steps may name fixed days' symbols as well as codes."""

    steps: tuple[SymbolMask, ...]
    starts: TimelineMask = ALWAYS
    miss: int = 1
    # None for what the rule charges for `miss`.
    cost: float | None = None
    # How many days at each end only mark where a run stops, and are left out of messages.
    flank: int = 0
    # As in a Pattern.
    short: bool = False
    joins: bool = False

    @cached_property
    def shown(self) -> DayRange:
        """The days to name in a message, counted from the first step."""
        last_step = len(self.steps) - 1
        return DayRange(self.flank, last_step - self.flank)


def fit_shape(
    timeline: Timeline, shape: Shape, nurse: NurseDays, concerned_days: TimelineMask, charge: Charge
) -> Iterator[Pattern]:
    """Yield the shape's patterns for one nurse: wherever the fixed days agree with it, and it meets a concerned cell.

    The starts from which every step is a cell share one pattern. Each start that takes in a fixed day has its own.
    """
    can_match = shape.starts
    for offset, step in enumerate(shape.steps):
        can_match &= nurse.possible_on(step) >> offset
        if not can_match:
            return

    all_codes = timeline.symbols.codes
    # Other work can make too much of something, but is never blamed for too little.
    concerned_cells = (nurse.cells if shape.short else nurse.answered_for) & concerned_days
    meets_concerned_cell = 0
    meets_only_cells = ALWAYS
    for offset in range(len(shape.steps)):
        meets_concerned_cell |= concerned_cells >> offset
        meets_only_cells &= nurse.cells >> offset
    starts = can_match & meets_concerned_cell

    cost = charge.cost(shape.miss) if shape.cost is None else shape.cost

    def make_pattern(steps: list[CodeMask], days: DayMask, shown: DayRange) -> Pattern:
        return Pattern(charge, nurse.index, tuple(steps), days, shape.miss, cost, shown, shape.short, shape.joins)

    if starts & meets_only_cells:
        steps = [step & all_codes for step in shape.steps]
        yield make_pattern(steps, to_day_mask(starts & meets_only_cells), shape.shown)

    for start in days_in(starts & ~meets_only_cells):
        # The fixed days match already: drop those at the ends, and let those in between match any code.
        cell_offsets = offsets_from(start, nurse.cells, len(shape.steps))
        # With no cell among them, the fixed days miss the rule by themselves, whatever the roster shows for them.
        kept_offsets = cell_offsets or offsets_from(start, concerned_cells, len(shape.steps))
        first_cell = lowest_position(kept_offsets)
        steps = [
            shape.steps[offset] & all_codes if has_bit(cell_offsets, offset) else all_codes
            for offset in range(first_cell, highest_position(kept_offsets) + 1)
        ]
        shown = DayRange(shape.shown.first - first_cell, shape.shown.last - first_cell)
        yield make_pattern(steps, single_bit(start + first_cell), shown)
