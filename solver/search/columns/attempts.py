"""What one thread does in the third stage: sharpen the prices, and round again and again in different ways.

A thread works in *turns*. A turn either sharpens the prices or makes an *attempt*: one rounding, and then a polish.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solver.model.energy import Model, Score
from solver.search.annealer.chain import BEST, SPARE_ROW
from solver.search.annealer.kernel import BATCH_MOVES, anneal, recount
from solver.search.annealer.records import Array, Tables
from solver.search.annealer.stage import polishing_schedule, repair_schedule, start_chain, typical_weight
from solver.search.columns.bound import lower_bound
from solver.search.columns.effort import BEAM_WIDTH, WORK_PER_MOVE, sweeps_per_pricing
from solver.search.columns.mix import WORK, WORK_LIMIT, new_mix
from solver.search.columns.neighbourhoods import draw_cells_to_hold, draw_nurses_to_free
from solver.search.columns.placing import put_rows
from solver.search.columns.pricer import new_pricer
from solver.search.columns.records import Loads, Plan
from solver.search.columns.relaxation import Pace, relax
from solver.search.columns.rounding import PullSchedule, round_off

# Any work that is allowed is cut down to this, which a 64-bit counter can hold.
_ENDLESS_WORK = 2**60
# Each partial row that the beam drops weakens the bound, so the bound gets a wider beam.
_BOUND_BEAM_WIDTH = 128
# In hard weights. A row that breaks a nurse's own rules is so dear that it is left as soon as pricing finds another.
_BROKEN_ROW_COST = 1000.0
# A new row must be cheaper than the others by the lightest weight divided by this.
_TOLERANCE_DIVISOR = 100

# A sharpening turn reads the multipliers this many times, this many sweeps apart.
_READINGS_A_TURN = 10
_SWEEPS_A_READING = 25
# The mean of this many last readings proves more than the very last.
_READINGS_IN_THE_MEAN = 5
# The first attempt comes after this many sharpening turns; each attempt is followed by some more, until prices settle.
_TURNS_BEFORE_FIRST_ATTEMPT = 2
_TURNS_AFTER_AN_ATTEMPT = 2
_TURNS_TO_SETTLE_PRICES = 6

# An attempt that changes the relaxation gives the prices this many sweeps to follow, before it rounds.
_SWEEPS_TO_ADAPT = 150

# These five are in units of the typical weight, which is about the size of a price.
_STIFFNESS = 2
_FIRST_PULL = 0.01
_FREEZING_PULL = 0.1
_LAST_PULL = 1.0
# The discount on a cell of the best roster lies between a tenth of this and all of it.
_MOST_ATTRACTION = 0.3
# Outside a rounding. See `Pace`.
_DRIFT = 0.1

# No one setting suits every ward, so each attempt draws one of each of these. Noise is in lightest weights.
_NOISE_CHOICES = (0.01, 0.05, 0.2)
_STIFFNESS_FACTOR_CHOICES = (0.3, 1, 3)
_DRIFT_CHOICES = (0.1, 0.3)
_EAGERNESS_CHOICES = (3, 10, 30)

# Polishing gets this share of the work that its rounding took.
_POLISHING_SHARE = 0.15


class _RoundingLength(NamedTuple):
    """Over how many steps a rounding's pull grows, and how many sweeps each takes when there is time."""

    steps: int
    sweeps_per_step: int


# The less of the roster is open, the shorter its rounding.
_AFRESH = _RoundingLength(steps=60, sweeps_per_step=50)
_NEAR_THE_BEST = _RoundingLength(steps=40, sweeps_per_step=50)
_A_FEW_NURSES = _RoundingLength(steps=30, sweeps_per_step=30)


@dataclass(frozen=True)
class ScoredRows:
    """A roster, as codes by nurse and day, and its score."""

    score: Score
    rows: Array


@dataclass(frozen=True)
class StageInputs:
    """What all threads share, and none changes."""

    model: Model
    tables: Tables
    plan: Plan
    loads: Loads
    # For each nurse, the other nurses who are named along with that nurse in a shared rule, such as a pair.
    companions: list[list[int]]
    # Below 1 when time is short: roundings then make that share of their sweeps.
    thoroughness: float


@dataclass
class _KindOfTurn:
    """One way to spend a turn, with the share of the work that it should get and the work that it has had."""

    take: Callable[[ScoredRows], ScoredRows]
    share: float
    work: int = 0


class AttemptMaker:
    """One thread's relaxation, pricers and annealing chain, and the turns that it takes with them."""

    def __init__(self, inputs: StageInputs, start: ScoredRows, seed: np.random.SeedSequence) -> None:
        self._inputs = inputs
        model = inputs.model
        lightest, _heaviest = model.weight_range
        self._lightest_weight = float(lightest)
        self._typical_weight = typical_weight(model)
        self._sweeps_per_pricing = sweeps_per_pricing(inputs.plan.nurses["work"].mean())

        own_seed, mix_seed, chain_seed = seed.spawn(3)
        self._random = np.random.default_rng(own_seed)
        self._pricer = new_pricer(inputs.plan, BEAM_WIDTH, np.float32, model.weight_range)
        self._bound_pricer = new_pricer(inputs.plan, _BOUND_BEAM_WIDTH, np.float64, model.weight_range)
        self._chain = start_chain(model, inputs.tables, start.rows.tolist(), chain_seed)
        # The root is the relaxation itself. Each turn works on a copy, in the mix.
        self._root = new_mix(inputs.plan, inputs.loads, mix_seed)
        self._mix = new_mix(inputs.plan, inputs.loads, mix_seed)
        self._mix.nurses["free"] = True
        self._put_rows(start.rows)
        self._root.copy_from(self._mix)

        # The highest cost that this thread has proved no legal roster to be below.
        self.bound = -np.inf
        self.attempts = 0
        self._sharpening_turns = 0
        self._first_attempt_kind = _KindOfTurn(self._round_afresh, share=0.2)
        self._kinds = [
            _KindOfTurn(self._sharpen_prices, share=0.08),
            self._first_attempt_kind,
            _KindOfTurn(self._round_a_few_nurses, share=0.4),
            _KindOfTurn(self._round_near_the_best, share=0.32),
        ]

    @property
    def work(self) -> int:
        """All the work that this thread has done: see `effort`."""
        return int(self._mix.counters[WORK])

    def allow_work(self, work: float) -> None:
        """Let the kernels do this much more. Another thread may call this with 0, to stop them."""
        self._mix.counters[WORK_LIMIT] = self.work + min(work, _ENDLESS_WORK)

    def take_turn(self, best: ScoredRows, *, is_late: bool) -> ScoredRows:
        """Sharpen the prices and return `best`, or make an attempt and return its roster, which may be worse.

        Once it `is_late`, rounding comes before settled prices.
        """
        if self._sharpening_turns < self._sharpening_turns_due(is_late=is_late):
            return self._sharpen_prices(best)
        kind = self._choose_kind()
        work_before = self.work
        found = kind.take(best)
        # A turn counts for something even if it did no work, or its kind would be chosen for ever.
        kind.work += self.work - work_before + 1
        return found

    def _sharpening_turns_due(self, *, is_late: bool) -> int:
        """Return how many sharpening turns should have been taken before the next attempt."""
        turns = _TURNS_BEFORE_FIRST_ATTEMPT
        if not is_late:
            turns = min(turns + _TURNS_AFTER_AN_ATTEMPT * self.attempts, _TURNS_TO_SETTLE_PRICES)
        return round(turns * self._inputs.thoroughness)

    def _choose_kind(self) -> _KindOfTurn:
        """Return the kind of turn that is furthest behind its share of the work."""
        if not self.attempts:
            return self._first_attempt_kind
        return min(self._kinds, key=lambda kind: kind.work / kind.share)

    def _sharpen_prices(self, best: ScoredRows) -> ScoredRows:
        """Carry on with the relaxation, and see what bound its prices prove. The roster stays as it is."""
        self._mix.copy_from(self._root)
        readings = []
        for _reading in range(_READINGS_A_TURN):
            self._relax(_SWEEPS_A_READING)
            readings.append(self._mix.loads["multiplier"].copy())
        self._root.copy_from(self._mix)
        self._sharpening_turns += 1

        multipliers = np.mean(readings[-_READINGS_IN_THE_MEAN:], axis=0)
        self._bound_pricer.tolls[:] = self._pricer.tolls
        proved = lower_bound(self._inputs.plan, self._inputs.loads, self._bound_pricer, self._mix, multipliers)
        self.bound = max(self.bound, proved)
        return best

    def _round_afresh(self, best: ScoredRows) -> ScoredRows:
        """Plan everyone again, from the relaxation alone."""
        self._mix.copy_from(self._root)
        return self._make_attempt(best, _AFRESH)

    def _round_a_few_nurses(self, best: ScoredRows) -> ScoredRows:
        """Plan some nurses again, while the others keep their rows of the best roster."""
        is_free = draw_nurses_to_free(self._random, self._inputs.companions)
        self._mix.copy_from(self._root)
        self._mix.nurses["free"] = is_free
        self._mix.nurses["row_count"][~is_free] = 0
        self._put_rows(best.rows)
        self._relax(_SWEEPS_TO_ADAPT)
        return self._make_attempt(best, _A_FEW_NURSES)

    def _round_near_the_best(self, best: ScoredRows) -> ScoredRows:
        """Plan everyone again, drawn toward the best roster in some of its cells."""
        nurse_count, day_count = best.rows.shape
        is_held = draw_cells_to_hold(self._random, nurse_count, day_count)
        attraction = _MOST_ATTRACTION * self._typical_weight * 10 ** self._random.uniform(-1, 0)
        biases = np.where(is_held, -attraction, 0.0)
        self._mix.copy_from(self._root)
        # Each cell's bias goes to the code that the best roster has there.
        np.put_along_axis(self._mix.biases, best.rows[:, :, None], biases[:, :, None], axis=2)
        self._relax(_SWEEPS_TO_ADAPT)
        return self._make_attempt(best, _NEAR_THE_BEST)

    def _make_attempt(self, best: ScoredRows, length: _RoundingLength) -> ScoredRows:
        """Round the mix as it now stands, and polish the roster that comes of it."""
        work_before = self.work
        rows = self._round_mix(best, length)
        self.attempts += 1
        polishing_work = (self.work - work_before) * _POLISHING_SHARE
        found = self._polish(rows, polishing_work)
        # Too good to throw away for a broken rule or two.
        is_much_cheaper = found.score.cost < best.score.cost - self._inputs.model.hard_weight
        if is_much_cheaper and not found.score.legal:
            return self._polish(found.rows, polishing_work, until_legal=True)
        return found

    def _round_mix(self, best: ScoredRows, length: _RoundingLength) -> Array:
        """Round the mix with settings drawn at random, and return the best roster met on the way."""
        inputs = self._inputs
        noise = self._random.random(self._mix.biases.shape) * self._lightest_weight
        self._mix.biases[...] += noise * self._random.choice(_NOISE_CHOICES)
        stiffness = _STIFFNESS * self._random.choice(_STIFFNESS_FACTOR_CHOICES)
        drift = self._random.choice(_DRIFT_CHOICES)
        # Two nurses who must agree make up their minds early, while the others can still make room.
        companions_eagerness = float(self._random.choice(_EAGERNESS_CHOICES))
        has_companions = [bool(companions) for companions in inputs.companions]
        eagerness = np.where(has_companions, companions_eagerness, 1.0)

        schedule = PullSchedule(
            steps=length.steps,
            sweeps_per_step=round(length.sweeps_per_step * inputs.thoroughness),
            first_pull=_FIRST_PULL * self._typical_weight,
            freezing_pull=_FREEZING_PULL * self._typical_weight,
            last_pull=_LAST_PULL * self._typical_weight,
        )
        pace = self._pace(stiffness, drift)
        hard_weight = float(inputs.model.hard_weight)
        rows = best.rows.copy()
        round_off(inputs.plan, inputs.loads, self._pricer, self._mix, pace, schedule, eagerness, hard_weight, rows)
        return rows

    def _polish(self, rows: Array, work: float, *, until_legal: bool = False) -> ScoredRows:
        """Anneal a roster briefly and coldly, to mend the odd day that rounding left over.

        With `until_legal`, anneal it a little warmer, and stop as soon as it is legal.
        """
        model = self._inputs.model
        chain = self._chain
        _lightest, heaviest = model.weight_range
        chain.codes[:SPARE_ROW] = rows
        chain.totals["weight"] = heaviest
        recount(self._inputs.tables, chain)
        # Rounded up or down at random, so that less than a batch of work still buys a batch now and then.
        batches = round(work / WORK_PER_MOVE / BATCH_MOVES + self._random.uniform(-0.5, 0.5))
        for batch in range(batches):
            if self.work >= self._mix.counters[WORK_LIMIT]:
                break
            if until_legal and chain.score(BEST).legal:
                break
            schedule = repair_schedule(model) if until_legal else polishing_schedule(model, (batch + 1) / batches)
            anneal(self._inputs.tables, chain, 1, schedule)
            self._mix.counters[WORK] += WORK_PER_MOVE * BATCH_MOVES
        return ScoredRows(chain.score(BEST), chain.best_codes.copy())

    def _pace(self, stiffness: float, drift: float) -> Pace:
        return Pace(
            stiffness=stiffness * self._typical_weight,
            drift=drift,
            sweeps_per_pricing=self._sweeps_per_pricing,
            tolerance=self._lightest_weight / _TOLERANCE_DIVISOR,
        )

    def _relax(self, sweeps: int) -> None:
        relax(self._inputs.plan, self._inputs.loads, self._pricer, self._mix, sweeps, self._pace(_STIFFNESS, _DRIFT))

    def _put_rows(self, rows: Array) -> None:
        broken_cost = _BROKEN_ROW_COST * self._inputs.model.hard_weight
        put_rows(self._inputs.plan, self._inputs.loads, self._mix, rows, broken_cost)
