"""What ties nurses together. Shared sums of the same cells are one *load*, with one convex penalty."""

from collections import defaultdict

import numpy as np

from solver.model.energy import Model
from solver.model.primitives import Part, Sum
from solver.search.annealer.contributions import build_contributions
from solver.search.annealer.records import Array
from solver.search.columns.records import Loads


def costs_and_misses(bounded_sum: Sum, totals: Array) -> tuple[Array, Array]:
    """Return two arrays, by total: the cost of a soft sum, and the miss of a hard one. The other is all zeros."""
    shortfalls = bounded_sum.least - totals
    excesses = totals - bounded_sum.most
    misses = np.maximum(0, np.maximum(shortfalls, excesses))
    zeros = np.zeros(misses.shape)
    charge = bounded_sum.charge
    if charge.weight is None:
        return zeros, misses
    units = misses**2 if charge.square else misses
    return np.asarray(charge.weight * units, float), zeros


def build_loads(model: Model) -> Loads:
    """Return the model's shared sums as loads, with each one's penalty at every size."""
    sums_by_parts: dict[tuple[Part, ...], list[Sum]] = defaultdict(list)
    for shared_sum in model.sums_by_owner[None]:
        sums_by_parts[shared_sum.parts].append(shared_sum)
    base_sizes = [_base_size(parts) for parts in sums_by_parts]
    largest_sizes = [_largest_size(parts) for parts in sums_by_parts]

    # Every load gets a size beyond its largest, whose infinite slope stops the search for its price.
    first_impossible_size = max(largest_sizes, default=0) + 1
    sizes = np.arange(first_impossible_size + 1)
    costs = np.zeros((len(sums_by_parts), len(sizes)))
    misses = np.zeros_like(costs)
    for load, shared_sums in enumerate(sums_by_parts.values()):
        totals = sizes - base_sizes[load]
        for shared_sum in shared_sums:
            sum_costs, sum_misses = costs_and_misses(shared_sum, totals)
            costs[load] += sum_costs
            misses[load] += sum_misses

    # The slope up to size 0 is minus infinity, which stops that search on the other side.
    slopes = np.diff(costs + model.hard_weight * misses, prepend=np.inf)
    is_impossible = sizes > np.array(largest_sizes).reshape(-1, 1)
    slopes[is_impossible] = np.inf
    costs[is_impossible] = np.inf

    by_team = build_contributions(model, list(sums_by_parts))
    return Loads(
        teams=np.array(by_team.teams, np.uint32),
        first_contribution=by_team.first_contribution,
        contributions=by_team.contributions,
        base=np.array(base_sizes, float),
        costs=costs,
        misses=misses,
        slopes=slopes,
    )


def _base_size(parts: tuple[Part, ...]) -> int:
    """Return how far below zero the parts can take a total."""
    return sum(_reach(part) for part in parts if part.value < 0)


def _largest_size(parts: tuple[Part, ...]) -> int:
    """Return the distance from the lowest total of the parts to the highest."""
    return sum(_reach(part) for part in parts)


def _reach(part: Part) -> int:
    """Return how far the part moves a total, up or down, if all its cells match."""
    return abs(part.value) * len(part.nurses) * part.starts.bit_count()
