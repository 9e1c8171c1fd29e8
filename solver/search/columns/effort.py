"""What column generation can afford. *Work* is the kernels' own count, and takes about two nanoseconds."""

from solver.model.energy import Model
from solver.search.state import MOVES_A_SECOND

# One of the annealer's moves takes about as long as this much work.
WORK_PER_MOVE = 100
BEAM = 16
# For each label and day of a beam search.
BEAM_WORK = 60

# A nurse asks for new rows every so many sweeps: less often, the more work that is.
_FEWEST_SWEEPS_PER_PRICING, _MOST_SWEEPS_PER_PRICING, _PRICING_WORK_A_SWEEP = 20, 80, 2500
# About how many rows a nurse holds.
_USUAL_ROWS = 10
# A larger ward's tables outgrow the processor's caches.
_CELLS_TO_HALF_SPEED = 20_000
# Prices and one unhurried rounding take this many sweeps.
_FULL_SWEEPS = 5000
# With time for less than this share of them, the annealer does better.
LEAST_THOROUGHNESS = 0.3


def sweeps_per_pricing(pricing_work: float) -> int:
    return int(min(max(pricing_work / _PRICING_WORK_A_SWEEP, _FEWEST_SWEEPS_PER_PRICING), _MOST_SWEEPS_PER_PRICING))


def thoroughness(model: Model, pricing_work: float, seconds: float) -> float:
    """The share of the usual sweeps that there is time for, up to 1. `pricing_work` is the mean for a nurse."""
    pricing = (pricing_work + BEAM_WORK * BEAM * model.days) / sweeps_per_pricing(pricing_work)
    sweep = len(model.nurses) * (pricing + model.days * (4 * len(model.problem.codes) + _USUAL_ROWS))
    sweep *= 1 + len(model.nurses) * model.days / _CELLS_TO_HALF_SPEED
    return min(1.0, seconds * MOVES_A_SECOND * WORK_PER_MOVE / sweep / _FULL_SWEEPS)
