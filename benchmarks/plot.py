"""The plot of docs/benchmarks.md."""

from math import inf
from pathlib import Path
from typing import NamedTuple

import matplotlib as mpl
from matplotlib.figure import Figure

# Where a solver that found no legal roster is drawn.
_NOTHING_FOUND = 30_000


class PlottedProblem(NamedTuple):
    """One row of the plot."""

    name: str
    own_cost: float
    cp_sat_cost: float
    # The cost to measure both against.
    reference_cost: float

    def gap_of(self, cost: float) -> float:
        """Return how many per cent a cost lies above the reference."""
        if cost == inf:
            return _NOTHING_FOUND
        return 100 * (cost - self.reference_cost) / (abs(self.reference_cost) or 1)


def plot_gaps(problems: list[PlottedProblem], path: Path) -> None:
    """Draw each solver's distance from the reference costs, as an SVG file that is the same for the same results."""
    figure = Figure(figsize=(7.5, 1 + 0.22 * len(problems)), layout="constrained")
    axes = figure.subplots()
    names = [problem.name for problem in problems]
    cp_sat_gaps = [problem.gap_of(problem.cp_sat_cost) for problem in problems]
    own_gaps = [problem.gap_of(problem.own_cost) for problem in problems]
    axes.scatter(cp_sat_gaps, names, label="CP-SAT", zorder=2, marker="s", c="#d08b2b", s=46)
    axes.scatter(own_gaps, names, label="Wardroster", zorder=2, c="#11636b", s=22)
    axes.set_xscale("symlog", linthresh=0.1)
    axes.set_xticks([0, 0.1, 1, 10, 100, 1000, _NOTHING_FOUND], ["0", "0.1", "1", "10", "100", "1000", "no roster"])
    axes.set_xlabel("Per cent above the best known cost, or above the bound where none is published")
    axes.invert_yaxis()
    axes.grid(color="#e3e8ea")
    axes.legend(loc="upper right")
    with mpl.rc_context({"svg.fonttype": "none", "svg.hashsalt": "wardroster"}):
        figure.savefig(path, metadata={"Date": None, "Creator": None})
