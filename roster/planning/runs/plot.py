"""The coordinates of a run's plot of cost against time. The template draws them as SVG."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from math import ceil, floor, log10
from operator import itemgetter
from typing import NamedTuple, TypedDict

# The edges of the plot's area, in the SVG's own units.
_LEFT = 64
_RIGHT = 700
_TOP = 16
_BOTTOM = 232

_MOST_STEPS = 6
_NARROWEST_RANGE = 1e-6
# A value that passes a tick by no more than this part of a step gets no further tick.
_OVERHANG = 0.02
_TICK_DIGITS = 9


class StoredTracePoint(TypedDict):
    """The best roster at one moment of a run, as `Run.trace` stores it."""

    seconds: float
    cost: float
    legal: bool
    stage: str


class PlotLine(NamedTuple):
    """A stretch of the line."""

    # Whether the best roster was legal then.
    is_legal: bool
    # As an SVG polyline takes them.
    points: str


class PlotLabel(NamedTuple):
    """A label, at its position along one axis."""

    position: int
    text: str


@dataclass(frozen=True)
class Plot:
    """All that the template draws."""

    lines: list[PlotLine]
    time_ticks: list[PlotLabel]
    cost_ticks: list[PlotLabel]
    # Where each stage after the first begins.
    stage_starts: list[PlotLabel]


def plot_of(trace: Sequence[StoredTracePoint], seconds: float) -> Plot | None:
    """Return the plot of a run that took that long, or None if it has no trace."""
    if not trace:
        return None
    end_time = max(seconds, trace[-1]["seconds"])
    times = _ticks(0, end_time)
    costs = _ticks(min(point["cost"] for point in trace), max(point["cost"] for point in trace))

    def x_of(time: float) -> int:
        return round(_LEFT + (_RIGHT - _LEFT) * time / times[-1])

    def y_of(cost: float) -> int:
        return round(_BOTTOM - (_BOTTOM - _TOP) * (cost - costs[0]) / (costs[-1] - costs[0]))

    # Each cost holds until the next point, so the line goes in steps.
    step_ends = [*(point["seconds"] for point in trace[1:]), end_time]
    lines = []
    corners: list[str] = []
    for is_legal, steps in groupby(zip(trace, step_ends, strict=True), lambda step: step[0]["legal"]):
        # Each stretch begins where the one before it ended.
        corners = corners[-1:]
        for point, step_end in steps:
            corners += [f"{x_of(time)},{y_of(point['cost'])}" for time in (point["seconds"], step_end)]
        lines.append(PlotLine(is_legal, " ".join(corners)))

    stages = [PlotLabel(x_of(next(points)["seconds"]), stage) for stage, points in groupby(trace, itemgetter("stage"))]
    return Plot(
        lines=lines,
        time_ticks=[PlotLabel(x_of(time), f"{time:g}") for time in times],
        cost_ticks=[PlotLabel(y_of(cost), f"{cost:g}") for cost in costs],
        stage_starts=stages[1:],
    )


def _ticks(low: float, high: float) -> list[float]:
    """Return round numbers from just below `low` to just above `high`."""
    if high - low < _NARROWEST_RANGE:
        # A flat line gets room on both sides, but an axis that begins at 0 stays so.
        high += 1
        if low != 0:
            low -= 1
    power = 10 ** floor(log10((high - low) / _MOST_STEPS))
    step = next(power * factor for factor in (1, 2, 5, 10) if (high - low) / (power * factor) <= _MOST_STEPS)
    first = floor(low / step)
    last = ceil(high / step - _OVERHANG)
    return [round(step * count, _TICK_DIGITS) for count in range(first, last + 1)]
