"""What ties nurses together. Shared sums of the same cells are one *load*, with one convex penalty."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from solver.model.energy import Model
from solver.model.primitives import Part, Sum
from solver.search.annealer.tables import Array, share_tables


class Loads(NamedTuple):
    # By nurse; and by team, day and code, as in the annealer's tables.
    teams: Array
    first_share: Array
    shares: Array
    # A load is counted from its lowest possible total, so this is its size when no cell adds to it.
    base: Array
    # By load and size: the soft rules' cost, and the hard rules' miss. A size that cannot occur costs infinity.
    costs: Array
    misses: Array
    # By load and size: how much the penalty rose to get there, with each hard miss at the model's weight.
    slopes: Array


def charges_at(bounded: Sum, totals: Array) -> tuple[Array, Array]:
    """For each total: its cost if the sum is soft, and its miss if it is hard."""
    miss = np.maximum(0, np.maximum(bounded.least - totals, totals - bounded.most))
    if bounded.charge.weight is None:
        return np.zeros(miss.shape), miss
    return np.asarray(bounded.charge.weight * (miss**2 if bounded.charge.square else miss), float), np.zeros(miss.shape)


def build_loads(model: Model) -> Loads:
    by_cells: dict[tuple[Part, ...], list[Sum]] = defaultdict(list)
    for bounded in model.sums_by_owner[None]:
        by_cells[bounded.parts].append(bounded)
    base = [sum(_size(part) for part in parts if part.value < 0) for parts in by_cells]
    largest = [sum(map(_size, parts)) for parts in by_cells]
    sizes = np.arange(max(largest, default=0) + 2)
    costs, misses = np.zeros((2, len(by_cells), len(sizes)))
    for load, sums in enumerate(by_cells.values()):
        totals = sizes - base[load]
        for bounded in sums:
            cost, miss = charges_at(bounded, totals)
            costs[load] += cost
            misses[load] += miss

    impossible = sizes > np.array(largest).reshape(-1, 1)
    slopes = np.diff(costs + model.hard_weight * misses, prepend=np.inf)
    slopes[impossible] = costs[impossible] = np.inf
    teams, first_share, shares = share_tables(model, list(by_cells))
    return Loads(np.array(teams, np.uint32), first_share, shares, np.array(base, float), costs, misses, slopes)


def _size(part: Part) -> int:
    return abs(part.value) * len(part.nurses) * part.starts.bit_count()
