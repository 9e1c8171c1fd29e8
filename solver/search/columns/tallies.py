"""A nurse's own sums, with what each of the nurse's cells can add to them."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solver.model.energy import Model
from solver.model.masks import bit_positions
from solver.model.primitives import UNBOUNDED, Sum
from solver.search.annealer.records import Array, Tables
from solver.search.columns.loads import costs_and_misses


@dataclass(frozen=True, eq=False)
class Tally:
    """One of a nurse's own sums, and how its total can grow from day to day."""

    # Its place in the annealer's table of sums.
    number: int
    own_sum: Sum
    # By day and code: what the cell adds, or can add at most if the sum has parts of several steps.
    gains: Array
    # By day: the most that the total can be once that day is over.
    reach: Array
    first_day: int
    last_day: int

    @property
    def is_of_cells(self) -> bool:
        """Whether each cell adds to the total by itself, whatever the days around it hold."""
        return all(len(part.steps) == 1 for part in self.own_sum.parts)

    @property
    def to_come(self) -> Array:
        """By day: the most that later days can add."""
        later: Array = self.reach[-1] - self.reach
        return later

    @property
    def largest_total(self) -> int:
        """The largest total that a row can have."""
        limit = self.own_sum.most if self.own_sum.charge.hard else UNBOUNDED
        return int(min(self.reach[-1], limit))

    def count_totals_by_day(self) -> Array:
        """Return, by day, about how many different totals an automaton has to tell apart."""
        highest = np.minimum(self.reach, self._highest_that_matters())
        lowest = np.maximum(0, self._lowest_that_matters() - self.to_come)
        counts = np.maximum(1, highest - lowest + 1)
        counts[self.last_day :] = 1
        return np.asarray(counts)

    def _highest_that_matters(self) -> int:
        """Return the total above which rows either are all alike or cannot occur."""
        if self.own_sum.most == UNBOUNDED:
            return self.own_sum.least
        return self.largest_total

    def _lowest_that_matters(self) -> int:
        """Return the final total below which rows either are all alike or are all illegal."""
        if self.own_sum.least == -UNBOUNDED:
            return self.own_sum.most
        return self.own_sum.least if self.own_sum.charge.hard else 0

    def penalties_at(self, totals: Array) -> Array:
        """Return what the sum costs at each of these totals: infinity where that breaks a hard sum."""
        costs, misses = costs_and_misses(self.own_sum, totals)
        return np.where(misses > 0, np.inf, costs)


class _CountedPart(NamedTuple):
    """A part of a sum, without the nurse whom it counts."""

    steps: tuple[int, ...]
    starts: int
    value: int


class TallyMaker:
    """Makes each nurse's tallies. Nurses mostly count the same things, so each table of gains is made once."""

    def __init__(self, model: Model, tables: Tables) -> None:
        self._model = model
        self._tables = tables
        self._gains_by_parts: dict[tuple[_CountedPart, ...], Array] = {}

    def tallies_of(self, nurse: int) -> list[Tally]:
        """Return a tally for each of the nurse's own sums that some row could miss."""
        is_allowed = np.isfinite(self._tables.cell_costs[nurse])
        first_number = int(self._tables.nurses[nurse]["first_sum"])
        tallies = []
        for number, own_sum in enumerate(self._model.sums_by_owner[nurse], first_number):
            gains = np.where(is_allowed, self._gains_of(own_sum), 0)
            reach = gains.max(axis=1).cumsum()
            can_be_missed = own_sum.miss(0) or own_sum.miss(int(reach[-1]))
            if can_be_missed:
                record = self._tables.sums[number]
                tallies.append(Tally(number, own_sum, gains, reach, int(record["first_day"]), int(record["last_day"])))
        return tallies

    def _gains_of(self, own_sum: Sum) -> Array:
        """Return what each day and code can add to the sum, for a nurse who may have every code."""
        parts = tuple(_CountedPart(part.steps, part.starts, part.value) for part in own_sum.parts)
        if parts not in self._gains_by_parts:
            gains = np.zeros(self._tables.cell_costs.shape[1:], np.int32)
            for part in parts:
                # A part adds its value on the day of its last step.
                end_days = list(bit_positions(part.starts << (len(part.steps) - 1)))
                last_codes = list(bit_positions(part.steps[-1]))
                gains[np.ix_(end_days, last_codes)] += part.value
            self._gains_by_parts[parts] = gains
        return self._gains_by_parts[parts]
