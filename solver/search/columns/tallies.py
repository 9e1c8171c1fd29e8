"""A nurse's own sums, with what each of her cells can add to them."""

from dataclasses import dataclass

import numpy as np

from solver.model.energy import Model
from solver.model.masks import bit_positions
from solver.model.primitives import UNBOUNDED, Sum
from solver.search.annealer.tables import Array, Tables
from solver.search.columns.loads import charges_at


@dataclass(frozen=True, eq=False)
class Tally:
    # Its place in the annealer's table of sums.
    number: int
    bounded: Sum
    # By day and code: what the cell adds, or can add at most if the sum has parts of several steps.
    gains: Array
    # By day: the most that the total can be once that day is over.
    reach: Array
    first_day: int
    last_day: int

    @property
    def is_of_cells(self) -> bool:
        return all(len(part.steps) == 1 for part in self.bounded.parts)

    @property
    def to_come(self) -> Array:
        later: Array = self.reach[-1] - self.reach
        return later

    @property
    def largest(self) -> int:
        """The largest total that a row can have."""
        return int(min(self.reach[-1], self.bounded.most if self.bounded.charge.hard else UNBOUNDED))

    def widths(self) -> Array:
        """By day: about how many different totals an automaton has to tell apart."""
        bounded = self.bounded
        highest = np.minimum(self.reach, bounded.least if bounded.most == UNBOUNDED else self.largest)
        edge = bounded.most if bounded.least == -UNBOUNDED else bounded.least if bounded.charge.hard else 0
        widths = np.maximum(1, highest - np.maximum(0, edge - self.to_come) + 1)
        widths[self.last_day :] = 1
        return np.asarray(widths)

    def penalties(self, totals: Array) -> Array:
        costs, misses = charges_at(self.bounded, totals)
        return np.where(misses > 0, np.inf, costs)


class Tallies:
    """Nurses mostly count the same things, so each table of gains is made once."""

    def __init__(self, model: Model, tables: Tables) -> None:
        self._model, self._tables = model, tables
        self._gains: dict[object, Array] = {}

    def of(self, nurse: int) -> list[Tally]:
        """Those of her sums that some row could miss."""
        allowed = np.isfinite(self._tables.cell_costs[nurse])
        tallies = []
        for number, bounded in enumerate(self._model.sums_by_owner[nurse], self._tables.nurses[nurse]["first_sum"]):
            gains = self._gains_of(bounded) * allowed
            reach = gains.max(axis=1).cumsum()
            if bounded.miss(0) or bounded.miss(int(reach[-1])):
                record = self._tables.sums[number]
                tallies.append(
                    Tally(int(number), bounded, gains, reach, int(record["first_day"]), int(record["last_day"]))
                )
        return tallies

    def _gains_of(self, bounded: Sum) -> Array:
        key = tuple((part.steps, part.starts, part.value) for part in bounded.parts)
        if key not in self._gains:
            gains = self._gains[key] = np.zeros(self._tables.cell_costs.shape[1:], np.int32)
            for steps, starts, value in key:
                gains[np.ix_(list(bit_positions(starts << len(steps) - 1)), list(bit_positions(steps[-1])))] += value
        return self._gains[key]
