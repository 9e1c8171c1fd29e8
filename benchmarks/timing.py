"""Time an action, and put its times in a table's row."""

from collections.abc import Callable
from statistics import median
from time import perf_counter


def seconds_of(action: Callable[[], object]) -> float:
    began = perf_counter()
    action()
    return perf_counter() - began


def row(name: str, seconds: list[float]) -> list[str]:
    return [name, *(f"{1000 * each:.0f}" for each in (median(seconds), max(seconds)))]
