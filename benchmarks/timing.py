"""Time an action, and print times as the Markdown tables of docs/benchmarks.md."""

from collections.abc import Callable, Iterable, Sequence
from statistics import median
from time import perf_counter


def seconds_of(action: Callable[[], object]) -> float:
    """Do the action, and return how long it took."""
    began = perf_counter()
    action()
    return perf_counter() - began


def in_milliseconds(seconds: float) -> str:
    """Write a time for a table."""
    return f"{1000 * seconds:.0f}"


def times_row(name: str, seconds: Sequence[float]) -> list[str]:
    """Return a table's row with the median and the longest of those times."""
    return [name, in_milliseconds(median(seconds)), in_milliseconds(max(seconds))]


def print_table(headings: list[str], rows: Iterable[list[str]]) -> None:
    """Print a table, with an empty line after it."""
    for row in (headings, ["---"] * len(headings), *rows):
        print("| " + " | ".join(row) + " |")
    print(flush=True)
