"""One thread's relaxed roster: each nurse holds a weighted mix of rows, and each load has a price."""

from typing import NamedTuple

import numpy as np

from solver.search.annealer.tables import Array
from solver.search.columns.loads import Loads
from solver.search.columns.plan import Plan

MOST_ROWS = 48

# `value` is the row's cost at the present prices. `idle` counts the pricings since it last had any weight.
COLUMN = np.dtype([("cost", "f8"), ("weight", "f8"), ("value", "f8"), ("idle", "i8")], align=True)
# `segment` is the whole size next to which the price was last found; `change` is room for working out a step.
LOAD = np.dtype(
    [("size", "f8"), ("multiplier", "f8"), ("price", "f8"), ("change", "f8"), ("segment", "i8")], align=True
)
# A nurse who is not `free` keeps her mix. `pull` is how strongly her cells attract what they already hold.
MEMBER = np.dtype([("rows", "i8"), ("pull", "f8"), ("free", "?")], align=True)
SWEEPS, WORK, WORK_LIMIT = range(3)


class Mix(NamedTuple):
    members: Array
    # By nurse and column, and for `rows` by day too.
    rows: Array
    columns: Array
    # By nurse, day and code: the share of her weight that is on it, and an extra price that steers the rounding.
    shares: Array
    biases: Array
    loads: Array
    touched: Array
    # Indexed by SWEEPS, WORK and WORK_LIMIT. Kernels return once the work passes its limit, which any thread may lower.
    counters: Array
    random_state: Array

    def take_over(self, other: "Mix") -> None:
        """Become a copy of another mix, apart from the counters and the random numbers."""
        for name in ("members", "rows", "columns", "shares", "biases", "loads"):
            getattr(self, name)[...] = getattr(other, name)


def new_mix(plan: Plan, loads: Loads, seed: np.random.SeedSequence) -> Mix:
    nurses, (days, codes) = len(plan.nurses), plan.gains.shape[1:]
    return Mix(
        np.zeros(nurses, MEMBER),
        np.zeros((nurses, MOST_ROWS, days), np.uint8),
        np.zeros((nurses, MOST_ROWS), COLUMN),
        np.zeros((nurses, days, codes)),
        np.zeros((nurses, days, codes)),
        np.zeros(len(loads.base), LOAD),
        np.zeros(2 * len(loads.base) + 1, np.uint32),
        np.zeros(16, np.int64),
        seed.generate_state(16, np.uint64),
    )
