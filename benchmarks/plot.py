"""The plot of docs/benchmarks.md."""

from math import inf
from pathlib import Path

import matplotlib as mpl
from matplotlib.figure import Figure

# Where a solver that found no legal roster is drawn.
_NOTHING_FOUND = 30_000


def plot_gaps(results: list[tuple[str, float, float, float]], path: Path) -> None:
    """Each result is a name, the product's cost, CP-SAT's, and the cost to measure both against."""
    figure = Figure(figsize=(7.5, 1 + 0.22 * len(results)), layout="constrained")
    axes = figure.subplots()
    names = [name for name, *_ in results]
    for label, column, style in (
        ("CP-SAT", 0, {"marker": "s", "c": "#d08b2b", "s": 46}),
        ("Wardroster", 1, {"c": "#11636b", "s": 22}),
    ):
        costs = [((rival, own)[column], base) for _name, own, rival, base in results]
        gaps = [100 * (cost - base) / (abs(base) or 1) if cost < inf else _NOTHING_FOUND for cost, base in costs]
        axes.scatter(gaps, names, label=label, zorder=2, **style)  # type: ignore[arg-type]
    axes.set_xscale("symlog", linthresh=0.1)
    axes.set_xticks([0, 0.1, 1, 10, 100, 1000, _NOTHING_FOUND], ["0", "0.1", "1", "10", "100", "1000", "no roster"])
    axes.set_xlabel("Per cent above the best known cost, or above the bound where none is published")
    axes.invert_yaxis()
    axes.grid(color="#e3e8ea")
    axes.legend(loc="upper right")
    with mpl.rc_context({"svg.fonttype": "none", "svg.hashsalt": "wardroster"}):
        figure.savefig(path, metadata={"Date": None, "Creator": None})
