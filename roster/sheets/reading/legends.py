"""What a workbook says of its own codes: a row with a code and two times, or with a code and OFF."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import time
from itertools import pairwise

from roster.sheets.reading.codes import is_number, match_key
from roster.sheets.reading.tables import Table
from solver.vocabulary import OFF
from wards.text import folded

_CLOCK = r"([01]?[0-9]|2[0-4])(?:[:.]?([0-5][0-9]))?"
_MOST_CELLS_IN_A_ROW = 8


@dataclass(frozen=True)
class Explained:
    code: str
    name: str
    # None if it is not worked.
    times: tuple[time, time] | None


def legend_of(tables: Iterable[Table], keys: Collection[str]) -> dict[str, Explained]:
    """By key, for the codes that the roster uses."""
    legend: dict[str, Explained] = {}
    for table in tables:
        rows = [list(cells.values()) for cells in table.rows.values() if len(cells) <= _MOST_CELLS_IN_A_ROW]
        # One cell can explain several, as in "M = 07:00-15:00, L = 13:00-21:00".
        rows += [
            list(found)
            for cells in rows
            for text in cells
            for found in re.findall(r"([^\s,;=:]+) ?[=:] ?([0-9][0-9:.]* ?[-–~] ?[0-9:.]*[0-9])", text)
        ]
        for cells in rows:
            for place, code in enumerate(cells[:2]):
                if (
                    match_key(code) in keys
                    and not is_number(code)
                    and (explained := _explained(code, cells[:place], cells[place + 1 :]))
                ):
                    legend.setdefault(match_key(code), explained)
    return legend


def _explained(code: str, before: list[str], after: list[str]) -> Explained | None:
    name = next((text for text in (*before, *after) if not re.match("[0-9]", text)), "")
    if not before and after[1:] == [OFF]:
        return Explained(code, name, None)
    times = next(filter(None, map(read_times, [*after, *map("-".join, pairwise(after))])), None)
    # From 0 to 24 is how a day away is given.
    return Explained(code, name, times) if times and times != (time(), time()) else None


def read_times(text: str) -> tuple[time, time] | None:
    found = re.fullmatch(rf"{_CLOCK} ?(?:[-–—~]|to) ?{_CLOCK}", folded(text))
    if not found:
        return None
    hour, minute, last_hour, last_minute = (int(each or 0) for each in found.groups())
    return time(hour % 24, minute), time(last_hour % 24, last_minute)
