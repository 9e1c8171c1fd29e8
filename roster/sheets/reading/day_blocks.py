"""Find the rows of days in a grid. A grid has several where it repeats its header, or goes on week under week."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise

from roster.sheets.reading.date_order import is_next_day
from roster.sheets.reading.dates import PartialDate, read_heading, weekdays_of
from roster.sheets.reading.tables import Table
from solver.toolkit import DATE_ORDERS

_DAYS_IN_A_WEEK = 7
# Fewer plain numbers than this could follow one another by chance. Dates with a month could not.
_FEWEST_DAY_NUMBERS = 7
_FEWEST_DATES = 2
# Other columns, such as a week's total, can stand between two days.
_WIDEST_GAP = 4
_MOST_BLOCKS = 60


@dataclass
class GridBlock:
    """A row of days, and the rows below it until the next."""

    header: int
    # The columns that have a day in the header.
    columns: list[int]
    rows: list[int] = field(default_factory=list)


def find_day_blocks(table: Table) -> list[GridBlock]:
    """Return the table's blocks, from the top down. A table with too many is no grid, and has none."""
    blocks: list[GridBlock] = []
    for row, cells in table.rows.items():
        columns = _day_columns(cells)
        if not blocks:
            if columns:
                blocks.append(GridBlock(row, columns))
            continue
        above = blocks[-1]
        columns = columns or _columns_of_short_week(table, above, cells)
        if columns and not _holds_codes(table, above):
            # A row of day numbers can stand beside a row of dates, and a title can hold a first and a last date.
            is_above_better = len(above.columns) >= len(columns) and _has_months(table, above)
            if not is_above_better:
                blocks[-1] = GridBlock(row, columns)
        elif columns and _is_mostly_under(columns, above):
            blocks.append(GridBlock(row, columns))
        else:
            above.rows.append(row)
        if len(blocks) > _MOST_BLOCKS:
            return []
    return blocks


def is_weekday_row(table: Table, block: GridBlock, row: int) -> bool:
    """Return whether the row gives the weekdays of the block's days: three in four must follow the one before."""
    texts = [table.at(row, column) for column in block.columns]
    weekdays = [weekdays_of(text) for text in texts if text]
    steps = len(weekdays) - 1
    steps_in_order = sum(_can_be_next_weekday(earlier, later) for earlier, later in pairwise(weekdays))
    return steps > 0 and 4 * steps_in_order >= 3 * steps


def _can_be_next_weekday(earlier: frozenset[int], later: frozenset[int]) -> bool:
    return any((weekday + 1) % _DAYS_IN_A_WEEK in later for weekday in earlier)


def _day_columns(cells: dict[int, str]) -> list[int]:
    """Return the columns of the longest run of days in a row, if it has one. Whole dates may come in any order."""
    readings = {}
    for column, text in cells.items():
        if days := read_heading(text).days:
            readings[column] = days
    if len(readings) < _FEWEST_DATES:
        return []

    whole_dates = [column for column, days in readings.items() if any(day.whole for day in days.values())]
    is_row_of_dates = len(whole_dates) >= _FEWEST_DAY_NUMBERS and 2 * len(whole_dates) >= len(readings)
    longest = whole_dates if is_row_of_dates else []
    for order in DATE_ORDERS:
        day_by_column = {column: days[order] for column, days in readings.items() if order in days}
        for run in _runs_of_days(day_by_column):
            fewest = _FEWEST_DATES if day_by_column[run[0]].month else _FEWEST_DAY_NUMBERS
            if len(run) >= fewest and len(run) > len(longest):
                longest = run
    return longest


def _runs_of_days(day_by_column: dict[int, PartialDate]) -> Iterator[list[int]]:
    """Yield the columns of each run of days that follow one another."""
    run: list[int] = []
    for column, day in day_by_column.items():
        if run:
            last_day = day_by_column[run[-1]]
            gap_end = run[-1] + _WIDEST_GAP
            carries_on = column <= gap_end and is_next_day(last_day, day)
            if not carries_on:
                # A number between two days, such as a week's, does not end a run that is well under way.
                ahead = [day_by_column[later] for later in range(column + 1, gap_end) if later in day_by_column]
                if len(run) >= _FEWEST_DAY_NUMBERS and any(is_next_day(last_day, later) for later in ahead):
                    continue
                yield run
                run = []
        run.append(column)
    if run:
        yield run


def _columns_of_short_week(table: Table, above: GridBlock, cells: dict[int, str]) -> list[int]:
    """Return the row's columns of days, if it is the short week that ends a month laid out in weeks."""
    if len(above.columns) != _DAYS_IN_A_WEEK:
        return []
    columns = [column for column in above.columns if column in cells]
    texts = [table.at(above.header, above.columns[-1]), *(cells[column] for column in columns)]
    days = [read_heading(text).days.get("dmy") for text in texts]
    carries_on = all(earlier and later and is_next_day(earlier, later) for earlier, later in pairwise(days))
    return columns if carries_on else []


def _holds_codes(table: Table, block: GridBlock) -> bool:
    """Return whether anything but weekdays stands under the block's days."""
    for row in block.rows:
        if any(table.at(row, column) for column in block.columns) and not is_weekday_row(table, block, row):
            return True
    return False


def _has_months(table: Table, block: GridBlock) -> bool:
    return read_heading(table.at(block.header, block.columns[0])).has_month


def _is_mostly_under(columns: list[int], block: GridBlock) -> bool:
    return 2 * len(set(columns) & set(block.columns)) > len(columns)
