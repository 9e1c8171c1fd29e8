"""The coordinates of a run's plot of cost against time. The template draws them as SVG."""

from dataclasses import dataclass
from itertools import groupby
from math import ceil, floor, log10
from typing import Any

LEFT, RIGHT, TOP, BOTTOM = 64, 700, 16, 232


@dataclass(frozen=True)
class Plot:
    # Each stretch of the line: whether the best roster was legal then, and its points.
    lines: list[tuple[bool, str]]
    # A position and a label each.
    time_ticks: list[tuple[int, str]]
    cost_ticks: list[tuple[int, str]]
    stage_starts: list[tuple[int, str]]


def plot_of(trace: list[dict[str, Any]], seconds: float) -> Plot | None:
    if not trace:
        return None
    times = _ticks(0, max(seconds, trace[-1]["seconds"]))
    costs = _ticks(min(point["cost"] for point in trace), max(point["cost"] for point in trace))

    def across(time: float) -> int:
        return round(LEFT + (RIGHT - LEFT) * time / times[-1])

    def down(cost: float) -> int:
        return round(BOTTOM - (BOTTOM - TOP) * (cost - costs[0]) / (costs[-1] - costs[0]))

    ends = [point["seconds"] for point in trace[1:]] + [max(seconds, trace[-1]["seconds"])]
    lines, last = [], ""
    for legal, stretch in groupby(zip(trace, ends, strict=True), lambda step: step[0]["legal"]):
        points = [f"{across(time)},{down(point['cost'])}" for point, end in stretch for time in (point["seconds"], end)]
        lines.append((legal, " ".join([last, *points]).strip()))
        last = points[-1]
    return Plot(
        lines,
        [(across(time), f"{time:g}") for time in times],
        [(down(cost), f"{cost:g}") for cost in costs],
        [(across(next(points)["seconds"]), stage) for stage, points in groupby(trace, lambda point: point["stage"])][
            1:
        ],
    )


def _ticks(low: float, high: float) -> list[float]:
    """Round numbers from just below `low` to just above `high`."""
    if high - low < 1e-6:
        low, high = low - (low != 0), high + 1
    power = 10 ** floor(log10((high - low) / 6))
    step = next(power * factor for factor in (1, 2, 5, 10) if (high - low) / (power * factor) <= 6)
    return [round(step * count, 9) for count in range(floor(low / step), ceil(high / step - 0.02) + 1)]
