"""Round a mix gradually: make each cell cheaper the more of its nurse's weight it holds, until each has one row."""

from typing import NamedTuple

import numpy as np

from solver.search.annealer.randomness import random_fraction
from solver.search.annealer.records import Array
from solver.search.columns.mix import Mix, is_out_of_work
from solver.search.columns.placing import freeze_nurse
from solver.search.columns.pricer import Pricer
from solver.search.columns.records import Loads, Plan, contributions_of
from solver.search.columns.relaxation import Pace, relax
from solver.search.jit import compiled, entry, inlined

# A nurse with this much weight on one row is decided.
_DECIDED_WEIGHT = 0.99
# After this many steps without a new low in the number of undecided nurses, rounding has stalled.
_STALLED_STEPS = 4
# Up to this much is added at random to each nurse's weight, so that attempts do not all freeze the same nurse.
_FREEZING_NOISE = 0.2
# Rounding is given up after this many times the steps over which the pull grows.
_MOST_STEPS_FACTOR = 2


class PullSchedule(NamedTuple):
    """How the pull grows during one rounding: by equal factors from the first to the last, over `steps` steps."""

    steps: int
    sweeps_per_step: int
    first_pull: float
    # From this pull on, a stall freezes a nurse.
    freezing_pull: float
    last_pull: float


class _UndecidedNurses(NamedTuple):
    """How many nurses have no clear row yet, and one of those who are nearest to having one."""

    nurse_count: int
    nearest: int


@entry
def round_off(
    plan: Plan,
    loads: Loads,
    pricer: Pricer,
    mix: Mix,
    pace: Pace,
    schedule: PullSchedule,
    eagerness: Array,
    hard_weight: float,
    best_rows: Array,
) -> float:
    """Round the mix. Return the least energy met on the way, and write its roster to `best_rows`.

    `eagerness` scales each nurse's pull.
    """
    pull = schedule.first_pull
    growth = (schedule.last_pull / schedule.first_pull) ** (1 / schedule.steps)
    least_energy = np.inf
    more_than_all = len(mix.nurses) + 1
    fewest_undecided = more_than_all
    stalled_steps = 0
    for _step in range(_MOST_STEPS_FACTOR * schedule.steps):
        for nurse in range(len(mix.nurses)):
            mix.nurses[nurse]["pull"] = pull * eagerness[nurse]
        relax(plan, loads, pricer, mix, schedule.sweeps_per_step, pace)
        energy = _energy_of_heaviest_rows(loads, mix, hard_weight)
        if energy < least_energy:
            least_energy = energy
            _copy_heaviest_rows(mix, best_rows)

        undecided = _find_undecided(mix)
        if not undecided.nurse_count or is_out_of_work(mix):
            break
        if undecided.nurse_count < fewest_undecided:
            fewest_undecided = undecided.nurse_count
            stalled_steps = 0
        else:
            stalled_steps += 1
        if stalled_steps >= _STALLED_STEPS and pull > schedule.freezing_pull:
            freeze_nurse(loads, mix, undecided.nearest, _heaviest_column(mix, undecided.nearest))
            fewest_undecided = more_than_all
            stalled_steps = 0
        pull = min(pull * growth, schedule.last_pull)
    return least_energy


@inlined
def _heaviest_column(mix: Mix, nurse: int) -> int:
    heaviest = 0
    for column in range(mix.nurses[nurse]["row_count"]):
        if mix.columns[nurse, column]["weight"] > mix.columns[nurse, heaviest]["weight"]:
            heaviest = column
    return heaviest


@inlined
def _copy_heaviest_rows(mix: Mix, rows: Array) -> None:
    for nurse in range(len(mix.nurses)):
        for day, code in enumerate(mix.rows[nurse, _heaviest_column(mix, nurse)]):
            rows[nurse, day] = code


@compiled
def _energy_of_heaviest_rows(loads: Loads, mix: Mix, hard_weight: float) -> float:
    """Return the energy of the roster in which each nurse takes their heaviest row."""
    energy = 0.0
    # Each load's total is gathered in its `change`, which is cleared again below.
    for nurse in range(len(mix.nurses)):
        column = _heaviest_column(mix, nurse)
        energy += mix.columns[nurse, column]["cost"]
        for day, code in enumerate(mix.rows[nurse, column]):
            for contribution in contributions_of(loads, nurse, day, code):
                mix.loads[contribution["sum"]]["change"] += contribution["value"]
    for number, load in enumerate(mix.loads):
        size = int(loads.base[number] + load["change"])
        load["change"] = 0.0
        energy += loads.costs[number, size] + hard_weight * loads.misses[number, size]
    return energy


@inlined
def _find_undecided(mix: Mix) -> _UndecidedNurses:
    nurse_count = 0
    nearest = 0
    highest_weight = 0.0
    for nurse in range(len(mix.nurses)):
        weight = mix.columns[nurse, _heaviest_column(mix, nurse)]["weight"]
        if weight < _DECIDED_WEIGHT:
            nurse_count += 1
            noisy_weight = weight + _FREEZING_NOISE * random_fraction(mix.random_state)
            if noisy_weight > highest_weight:
                nearest = nurse
                highest_weight = noisy_weight
    return _UndecidedNurses(nurse_count, nearest)
