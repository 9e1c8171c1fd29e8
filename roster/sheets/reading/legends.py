"""Read what a workbook says of its own codes: a row with a code and two times, or with a code and OFF."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import time
from itertools import pairwise

from roster.sheets.reading.codes import is_number, match_key
from roster.sheets.reading.tables import Table
from solver.vocabulary import OFF
from wards.text import fold_text

_CLOCK = r"([01]?[0-9]|2[0-4])(?:[:.]?([0-5][0-9]))?"
# One cell can explain several codes, as in "M = 07:00-15:00, L = 13:00-21:00".
_CODE_AND_TIMES = re.compile(r"([^\s,;=:]+) ?[=:] ?([0-9][0-9:.]* ?[-–~] ?[0-9:.]*[0-9])")
_MOST_CELLS_IN_A_ROW = 8
# The code comes first in its row, or second after the shift's name.
_PLACES_OF_THE_CODE = 2


@dataclass(frozen=True)
class LegendEntry:
    """What a workbook says of one code."""

    code: str
    name: str
    # The start and the end, or None if it is not worked.
    times: tuple[time, time] | None


def legend_of(tables: Iterable[Table], keys: Collection[str]) -> dict[str, LegendEntry]:
    """Return the first entry that the tables have for each code, by its key. `keys` are those that the roster uses."""
    legend: dict[str, LegendEntry] = {}
    for table in tables:
        for cells in _possible_legend_rows(table):
            for place, code in enumerate(cells[:_PLACES_OF_THE_CODE]):
                key = match_key(code)
                if key not in keys or is_number(code):
                    continue
                if entry := _read_entry(code, before=cells[:place], after=cells[place + 1 :]):
                    legend.setdefault(key, entry)
    return legend


def _possible_legend_rows(table: Table) -> list[list[str]]:
    """Return the table's short rows, and then a row for each code that is explained within one of their cells."""
    short_rows = [list(cells.values()) for cells in table.rows.values() if len(cells) <= _MOST_CELLS_IN_A_ROW]
    rows_within_cells = []
    for cells in short_rows:
        for text in cells:
            rows_within_cells += [[code, times] for code, times in _CODE_AND_TIMES.findall(text)]
    return short_rows + rows_within_cells


def _read_entry(code: str, before: list[str], after: list[str]) -> LegendEntry | None:
    """Return what the cells before and after a code say of it, or None if they do not explain it."""
    name = next((text for text in (*before, *after) if not re.match("[0-9]", text)), "")
    if not before and after[1:] == [OFF]:
        return LegendEntry(code, name, None)
    # The times may be in one cell, or in two side by side.
    spans = [*after, *(f"{start}-{end}" for start, end in pairwise(after))]
    times = next(filter(None, map(read_times, spans)), None)
    # From 0 to 24 is how a day away is given.
    if times is None or times == (time(), time()):
        return None
    return LegendEntry(code, name, times)


def read_times(text: str) -> tuple[time, time] | None:
    """Return the start and the end in a text such as "08:00-16:00" or "8 to 16", or None if it is no such text."""
    found = re.fullmatch(rf"{_CLOCK} ?(?:[-–—~]|to) ?{_CLOCK}", fold_text(text))
    if not found:
        return None
    start_hour, start_minute, end_hour, end_minute = map(int, found.groups(default="0"))
    return time(start_hour % 24, start_minute), time(end_hour % 24, end_minute)
