"""What one thread does in the third stage: sharpen the prices, and round again and again in different ways."""

from collections.abc import Callable
from dataclasses import dataclass
from math import sqrt

import numpy as np

from solver.model.energy import Model, Score
from solver.search.annealer.chain import BEST
from solver.search.annealer.kernel import BATCH_MOVES, anneal, recount
from solver.search.annealer.stage import mending_schedule, polishing_schedule, start_chain
from solver.search.annealer.tables import Array, Tables
from solver.search.columns.bound import lower_bound
from solver.search.columns.effort import BEAM, WORK_PER_MOVE, sweeps_per_pricing
from solver.search.columns.loads import Loads
from solver.search.columns.mix import WORK, WORK_LIMIT, new_mix
from solver.search.columns.plan import Plan
from solver.search.columns.pricing import new_pricer
from solver.search.columns.relaxation import Pace, put_rows, relax
from solver.search.columns.rounding import Rounding, round_off

_BOUND_BEAM = 128
_SWEEPS_A_TURN, _SWEEPS_TO_SETTLE_IN = 250, 150
# The prices are settled after this many turns. The first rounding comes sooner.
_FIRST_TURNS, _SETTLING_TURNS = 2, 6
_FEW_NURSES = (6, 20)

# These are in units of a typical price. Each rounding scales the stiffness up or down.
_STIFFNESS = 2
_FIRST_PULL, _FREEZING_PULL, _LAST_PULL = 0.01, 0.1, 1.0
_MOST_ATTRACTION = 0.3
# Polishing gets this share of the work that its rounding took.
_POLISHING_SHARE = 0.15


@dataclass(frozen=True)
class Found:
    score: Score
    rows: Array


@dataclass(frozen=True)
class Setting:
    """What all threads share, and none changes."""

    model: Model
    tables: Tables
    plan: Plan
    loads: Loads
    # For each nurse, the others whom a rule about just the two of them ties her to.
    companions: list[list[int]]
    # Below 1 when time is short: roundings then make that share of their sweeps.
    thoroughness: float


class Worker:
    def __init__(self, setting: Setting, start: Found, seed: np.random.SeedSequence) -> None:
        self._setting = setting
        model, plan, loads = setting.model, setting.plan, setting.loads
        own_seed, mix_seed, chain_seed = seed.spawn(3)
        self._random = np.random.default_rng(own_seed)
        self._pricer = new_pricer(plan, BEAM, np.float32, model.weights)
        self._prover = new_pricer(plan, _BOUND_BEAM, np.float64, model.weights)
        self._chain = start_chain(model, setting.tables, start.rows.tolist(), chain_seed)
        # The root is the relaxation itself. Each attempt works on a copy, in the mix.
        self._mix, self._root = new_mix(plan, loads, mix_seed), new_mix(plan, loads, mix_seed)
        self._mix.members["free"] = True
        self._put(start.rows)
        self._root.take_over(self._mix)

        self._lightest = float(model.weights[0])
        # The size of a typical price, between the lightest and the heaviest weight.
        self._unit = sqrt(model.weights[0] * model.weights[1])
        self._sweeps_per_pricing = sweeps_per_pricing(plan.nurses["work"].mean())
        self.bound = -np.inf
        self._turns = self.attempts = 0
        # Each kind of turn, with its share of the work.
        self._shares: dict[Callable[[Found], Found], float] = {
            self._sharpen: 0.08,
            self._round_afresh: 0.2,
            self._round_a_few_nurses: 0.4,
            self._round_near_the_best: 0.32,
        }
        self._work_by_kind = dict.fromkeys(self._shares, 0)

    @property
    def work(self) -> int:
        return int(self._mix.counters[WORK])

    def allow(self, work: float) -> None:
        """Let the kernels do this much more. Another thread may call this with 0, to stop them."""
        self._mix.counters[WORK_LIMIT] = self.work + min(work, 2**60)

    def take_turn(self, best: Found, *, is_late: bool) -> Found:
        """Once it `is_late`, rounding comes before settled prices."""
        wanted_turns = _FIRST_TURNS if is_late else min(_FIRST_TURNS + 2 * self.attempts, _SETTLING_TURNS)
        wanted_turns = round(wanted_turns * self._setting.thoroughness)
        if self._turns < wanted_turns:
            return self._sharpen(best)
        kinds = list(self._shares) if self.attempts else [self._round_afresh]
        kind = min(kinds, key=lambda kind: self._work_by_kind[kind] / self._shares[kind])
        before = self.work
        found = kind(best)
        self._work_by_kind[kind] += self.work - before + 1
        return found

    def _pace(self, stiffness: float, drift: float) -> Pace:
        return Pace(stiffness * self._unit, drift, self._sweeps_per_pricing, self._lightest / 100)

    def _relax(self, sweeps: int) -> None:
        relax(
            self._setting.plan, self._setting.loads, self._pricer, self._mix, sweeps, self._pace(_STIFFNESS, drift=0.1)
        )

    def _put(self, rows: Array) -> None:
        setting = self._setting
        # A row that breaks her own rules is only there until pricing finds her one that does not.
        put_rows(setting.plan, setting.loads, self._mix, rows, 1000.0 * setting.model.hard_weight)

    def _sharpen(self, best: Found) -> Found:
        """Carry on with the relaxation, and see what its prices prove. Their recent mean proves more than the last."""
        self._mix.take_over(self._root)
        recent = []
        for _ in range(10):
            self._relax(_SWEEPS_A_TURN // 10)
            recent.append(self._mix.loads["multiplier"].copy())
        self._root.take_over(self._mix)
        self._turns += 1
        self._prover.tolls[:] = self._pricer.tolls
        proved = lower_bound(
            self._setting.plan, self._setting.loads, self._prover, self._mix, np.mean(recent[5:], axis=0)
        )
        self.bound = max(self.bound, proved)
        return best

    def _round_afresh(self, best: Found) -> Found:
        self._mix.take_over(self._root)
        return self._round(best, steps=60, sweeps=50)

    def _round_a_few_nurses(self, best: Found) -> Found:
        """Plan some nurses again, while the others keep their rows of the best roster."""
        count = len(best.rows)
        free = np.zeros(count, bool)
        free[self._random.permutation(count)[: self._random.integers(*_FEW_NURSES, endpoint=True)]] = True
        for nurse in np.flatnonzero(free):
            free[self._setting.companions[nurse]] = True
        self._mix.take_over(self._root)
        self._mix.members["free"] = free
        self._mix.members["rows"][~free] = 0
        self._put(best.rows)
        self._relax(_SWEEPS_TO_SETTLE_IN)
        return self._round(best, steps=30, sweeps=30)

    def _round_near_the_best(self, best: Found) -> Found:
        """Plan everyone again, drawn toward the best roster except in one stretch of days or for half the nurses."""
        nurses, days = best.rows.shape
        held = np.ones((nurses, days))
        if self._random.random() < 0.5:
            length = self._random.integers(min(days // 4, 7), min(days // 2, 21) + 1)
            first = self._random.integers(-length // 2, days - length // 2)
            held[:, max(0, first) : first + length] = 0
        else:
            held[self._random.random(nurses) < 0.5] = 0
        self._mix.take_over(self._root)
        attraction = _MOST_ATTRACTION * self._unit * 10 ** self._random.uniform(-1, 0)
        np.put_along_axis(self._mix.biases, best.rows[:, :, None], -attraction * held[:, :, None], axis=2)
        self._relax(_SWEEPS_TO_SETTLE_IN)
        return self._round(best, steps=40, sweeps=50)

    def _round(self, best: Found, *, steps: int, sweeps: int) -> Found:
        """No one setting suits every ward, so each attempt draws its own."""
        setting, choose, before = self._setting, self._random.choice, self.work
        self._mix.biases[...] += (
            self._random.random(self._mix.biases.shape) * self._lightest * choose([0.01, 0.05, 0.2])
        )
        pace = self._pace(_STIFFNESS * choose([0.3, 1, 3]), choose([0.1, 0.3]))
        # Two nurses who must agree make up their minds early, while the others can still make room.
        eagerness = np.where([bool(others) for others in setting.companions], float(choose([3, 10, 30])), 1.0)
        rounding = Rounding(
            steps,
            round(sweeps * setting.thoroughness),
            *(pull * self._unit for pull in (_FIRST_PULL, _FREEZING_PULL, _LAST_PULL)),
        )
        rows, weight = best.rows.copy(), float(setting.model.hard_weight)
        round_off(setting.plan, setting.loads, self._pricer, self._mix, pace, rounding, eagerness, weight, rows)
        self.attempts += 1
        work = (self.work - before) * _POLISHING_SHARE
        found = self._polished(rows, work)
        # Too good to throw away for a broken rule or two.
        if not found.score.legal and found.score.cost < best.score.cost - setting.model.hard_weight:
            return self._polished(found.rows, work, until_legal=True)
        return found

    def _polished(self, rows: Array, work: float, *, until_legal: bool = False) -> Found:
        """A short, cold anneal mends the odd day that rounding left over."""
        setting, chain = self._setting, self._chain
        chain.codes[:-1] = rows
        chain.totals["weight"] = setting.model.weights[1]
        recount(setting.tables, chain)
        batches = round(work / WORK_PER_MOVE / BATCH_MOVES + self._random.uniform(-0.5, 0.5))
        for batch in range(batches):
            if self.work >= self._mix.counters[WORK_LIMIT] or (until_legal and chain.score(BEST).legal):
                break
            schedule = polishing_schedule(setting.model, (batch + 1) / batches)
            anneal(setting.tables, chain, 1, mending_schedule(setting.model) if until_legal else schedule)
            self._mix.counters[WORK] += WORK_PER_MOVE * BATCH_MOVES
        return Found(chain.score(BEST), chain.best_codes.copy())
