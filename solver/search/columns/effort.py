"""What column generation can afford. *Work* is the kernels' own count, and takes about two nanoseconds."""

from solver.model.energy import Model
from solver.search.state import MOVES_A_SECOND

# One of the annealer's moves takes about as long as this much work.
WORK_PER_MOVE = 100
# For each label and day of a beam search.
WORK_PER_LABEL = 60
# In a sweep: for the price of each of a nurse's days and codes, and for that of each load.
WORK_PER_PRICE = 4

# How many partial rows the search for new rows keeps on each day.
BEAM_WIDTH = 16

# A nurse asks for new rows every so many sweeps: so seldom that it comes to this much work a sweep, within limits.
_PRICING_WORK_A_SWEEP = 2500
_FEWEST_SWEEPS_PER_PRICING = 20
_MOST_SWEEPS_PER_PRICING = 80
# About how many rows a nurse holds.
_USUAL_ROWS = 10
# A larger ward's tables outgrow the processor's caches: with this many cells, work takes twice as long.
_CELLS_TO_HALF_SPEED = 20_000
# Prices and one unhurried rounding take this many sweeps.
_FULL_SWEEPS = 5000
# With time for less than this share of them, the annealer does better.
LEAST_THOROUGHNESS = 0.3


def sweeps_per_pricing(pricing_work: float) -> int:
    """Return after how many sweeps a nurse asks for new rows again. `pricing_work` is the mean for a nurse."""
    sweeps = max(pricing_work / _PRICING_WORK_A_SWEEP, _FEWEST_SWEEPS_PER_PRICING)
    return int(min(sweeps, _MOST_SWEEPS_PER_PRICING))


def thoroughness(model: Model, pricing_work: float, seconds: float) -> float:
    """Return the share of the usual sweeps that there is time for, up to 1. `pricing_work` is the mean for a nurse."""
    affordable_work = seconds * MOVES_A_SECOND * WORK_PER_MOVE
    affordable_sweeps = affordable_work / _sweep_work(model, pricing_work)
    return min(1.0, affordable_sweeps / _FULL_SWEEPS)


def _sweep_work(model: Model, pricing_work: float) -> float:
    """Estimate the work of one sweep over all nurses."""
    beam_work = WORK_PER_LABEL * BEAM_WIDTH * model.days
    finding_rows = (pricing_work + beam_work) / sweeps_per_pricing(pricing_work)
    valuing_rows = model.days * (WORK_PER_PRICE * len(model.problem.codes) + _USUAL_ROWS)
    slowdown = 1 + len(model.nurses) * model.days / _CELLS_TO_HALF_SPEED
    return len(model.nurses) * (finding_rows + valuing_rows) * slowdown
