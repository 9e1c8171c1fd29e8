"""Round a mix gradually: make each nurse's cells cheaper the more of her weight they hold, until she has one row."""

from typing import NamedTuple

import numpy as np

from solver.search.annealer.randomness import uniform
from solver.search.annealer.tables import Array
from solver.search.columns.loads import Loads
from solver.search.columns.mix import Mix
from solver.search.columns.plan import Plan
from solver.search.columns.pricing import Pricer
from solver.search.columns.relaxation import Pace, freeze, is_out_of_work, relax, shares_of
from solver.search.jit import compiled, entry, inlined

_DECIDED = 0.99
_STALLED_STEPS = 4


class Rounding(NamedTuple):
    steps: int
    sweeps_per_step: int
    # The pull grows from the first to the last. From `freezing_pull` on, a stall freezes a nurse.
    first_pull: float
    freezing_pull: float
    last_pull: float


@inlined
def _heaviest(mix: Mix, nurse: int) -> int:
    heaviest = 0
    for column in range(mix.members[nurse]["rows"]):
        if mix.columns[nurse, column]["weight"] > mix.columns[nurse, heaviest]["weight"]:
            heaviest = column
    return heaviest


@compiled
def _energy_of_heaviest(loads: Loads, mix: Mix, hard_weight: float) -> float:
    """Of the roster in which each nurse takes her heaviest row."""
    energy = 0.0
    for nurse in range(len(mix.members)):
        column = _heaviest(mix, nurse)
        energy += mix.columns[nurse, column]["cost"]
        for day, code in enumerate(mix.rows[nurse, column]):
            for share in shares_of(loads, nurse, day, code):
                mix.loads[share["sum"]]["change"] += share["value"]
    for number, load in enumerate(mix.loads):
        size, load["change"] = int(loads.base[number] + load["change"]), 0.0
        energy += loads.costs[number, size] + hard_weight * loads.misses[number, size]
    return energy


@inlined
def _undecided(mix: Mix) -> tuple[int, int]:
    """How many nurses have no clear row yet, and one of those who are nearest to having one."""
    count, nearest, highest = 0, 0, 0.0
    for nurse in range(len(mix.members)):
        weight = mix.columns[nurse, _heaviest(mix, nurse)]["weight"]
        if weight < _DECIDED:
            count += 1
            weight += 0.2 * uniform(mix.random_state)
            if weight > highest:
                nearest, highest = nurse, weight
    return count, nearest


@entry
def round_off(
    plan: Plan,
    loads: Loads,
    pricer: Pricer,
    mix: Mix,
    pace: Pace,
    rounding: Rounding,
    eagerness: Array,
    hard_weight: float,
    best_rows: Array,
) -> float:
    """Returns the least energy met on the way, whose roster is in `best_rows`. `eagerness` scales each nurse's pull."""
    pull, growth = rounding.first_pull, (rounding.last_pull / rounding.first_pull) ** (1 / rounding.steps)
    best, fewest, stalled = np.inf, len(mix.members) + 1, 0
    for _step in range(2 * rounding.steps):
        for nurse in range(len(mix.members)):
            mix.members[nurse]["pull"] = pull * eagerness[nurse]
        relax(plan, loads, pricer, mix, rounding.sweeps_per_step, pace)
        energy = _energy_of_heaviest(loads, mix, hard_weight)
        if energy < best:
            best = energy
            for nurse in range(len(mix.members)):
                for day, code in enumerate(mix.rows[nurse, _heaviest(mix, nurse)]):
                    best_rows[nurse, day] = code
        undecided, nearest = _undecided(mix)
        if not undecided or is_out_of_work(mix):
            break
        fewest, stalled = min(fewest, undecided), stalled + 1 if undecided >= fewest else 0
        if stalled >= _STALLED_STEPS and pull > rounding.freezing_pull:
            freeze(loads, mix, nearest, _heaviest(mix, nearest))
            fewest, stalled = len(mix.members) + 1, 0
        pull = min(pull * growth, rounding.last_pull)
    return best
