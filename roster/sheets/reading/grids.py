"""Read a table as a grid, with a row for each nurse and a column for each day. A grid on its side is turned first."""

import re
from collections import Counter
from collections.abc import Collection
from datetime import date, timedelta

from django.utils.formats import date_format
from django.utils.translation import gettext as _

from roster.sheets.reading.codes import DAYS_OFF, is_number, match_key
from roster.sheets.reading.date_order import Heading
from roster.sheets.reading.dates import months_in, read_heading, weekdays_of
from roster.sheets.reading.day_blocks import GridBlock, find_day_blocks, is_weekday_row
from roster.sheets.reading.found import Person, SheetCell, SheetRoster
from roster.sheets.reading.grid_rows import GridRows
from roster.sheets.reading.months import Clues, Placing, dates_for
from roster.sheets.reading.questions import FileAnswers
from roster.sheets.reading.tables import Table
from roster.sheets.reading.unpacking import NO_VALUE
from wards.errors import RefusedError

_MOST_TITLE_CELLS = 120
# The weekdays may stand this many rows above or below the days.
_ROWS_TO_WEEKDAYS = 2
# Rows that are named by numbers are more often the days of a grid on its side than nurses.
_WEIGHT_OF_NUMBERED_ROW = 0.3


class GridLayout:
    """A table, taken for a grid. If it is none, its `size` is 0, and it must not be read.

    Finding the days and the nurses needs no month, so sheets can be compared before any question is asked.
    `known_names` are keys. A row that has one of them is a nurse's, even with no days.
    """

    def __init__(self, table: Table, known_names: Collection[str]) -> None:
        self.table = table
        self._blocks = find_day_blocks(table)
        self._rows = GridRows(table, self._blocks, known_names)

    @property
    def has_words(self) -> bool:
        """Whether any code is other than a number."""
        return self._rows.has_words

    @property
    def size(self) -> float:
        """How many of the table's cells it explains as codes."""
        size = 0.0
        for row, person in self._rows.all_nurses():
            weight = _WEIGHT_OF_NUMBERED_ROW if is_number(person.name) else 1
            size += weight * len(self._rows.values[row])
        return size

    def title(self) -> str:
        """Return the text around the first row of days."""
        return self._title_of(self._blocks[0])

    def read(self, file_name: str, given: FileAnswers) -> SheetRoster:
        """Return the roster that the grid holds. The file's name may tell its month."""
        # By the name's key, the staff number, and which of the rows with those it is among one run of dates.
        people: dict[tuple[str, str, int], Person] = {}
        rows_seen: Counter[tuple[str, str]] = Counter()
        all_dates: set[date] = set()
        dates: Placing = []
        dated_block: GridBlock | None = None
        for block in self._blocks:
            nurses = self._rows.nurses[block.header]
            if not nurses:
                continue
            self._refuse_several_columns_a_day(block)
            self._refuse_stray_days(block)
            if dated_block is None or not self._repeats_header(block, dated_block):
                dates = self._read_dates(block, file_name, given, all_dates)
                all_dates.update(filter(None, dates))
                dated_block = block
                rows_seen.clear()
            for row, person in nurses:
                identity = (match_key(person.name), person.number)
                rows_seen[identity] += 1
                first_mention = people.setdefault((*identity, rows_seen[identity]), person)
                first_mention.days |= self._read_days(block, row, dates)
        notes = list(self._rows.notes)
        return SheetRoster(self.table.name, sorted(all_dates), list(people.values()), notes, self._rows.doubtful)

    def _title_of(self, block: GridBlock) -> str:
        """Return the text between the nurses above the block and its own, without days, weekdays and codes."""
        places = self._places_around_header(block)
        rows_of_days = {row for row in {row for row, _column in places} if self._is_filled_by_day(block, row)}
        texts = [
            self.table.at(row, column)
            for row, column in places
            if row not in rows_of_days or column not in block.columns
        ]
        return " ".join(texts[-_MOST_TITLE_CELLS:])

    def _places_around_header(self, block: GridBlock) -> list[tuple[int, int]]:
        """Return the row and column of each cell that may be part of the block's title, in reading order."""
        nurse_rows = [nurse.row for nurse in self._rows.all_nurses()]
        last_above = max((row for row in nurse_rows if row < block.header), default=-1)
        first_below = min((row for row in nurse_rows if row > block.header), default=block.header + 1)
        names_column = block.columns[0] - 1
        places = []
        for row, cells in self.table.rows.items():
            if last_above < row < first_below:
                places += [(row, column) for column in cells]
            elif self.table.is_turned and row >= first_below:
                # What stood above the names now stands to their left.
                places += [(row, column) for column in cells if column < names_column]
        if self.table.is_turned:
            places.sort(key=lambda place: (place[1], place[0]))
        return places

    def _is_filled_by_day(self, block: GridBlock, row: int) -> bool:
        """Return whether the row has something for each day: the days themselves, their weekdays, codes or totals."""
        is_under_days = row > block.header and row in self._rows.values
        return row == block.header or is_under_days or is_weekday_row(self.table, block, row)

    def _header_texts(self, block: GridBlock) -> list[str]:
        return [self.table.at(block.header, column) for column in block.columns]

    def _repeats_header(self, block: GridBlock, above: GridBlock) -> bool:
        """Return whether the block has more nurses for the same dates, and not the same days of another month."""
        if self._header_texts(block) != self._header_texts(above):
            return False
        months = months_in(self._title_of(block))
        return not months or months == months_in(self._title_of(above))

    def _read_dates(self, block: GridBlock, file_name: str, given: FileAnswers, earlier_dates: set[date]) -> Placing:
        """Return the date of each of the block's columns. Refuse one that it, or an earlier block, has already."""
        next_day = max(earlier_dates) + timedelta(1) if earlier_dates else None
        clues = Clues(self._title_of(block), self.table.name, file_name, given, next_day)
        dates = dates_for(self._headings(block), clues)
        seen = set(earlier_dates)
        for column, day in zip(block.columns, dates, strict=True):
            if day is None:
                continue
            if day in seen:
                values = {"cell": self.table.cell_name(block.header, column), "day": date_format(day)}
                raise RefusedError(_("Cell %(cell)s: %(day)s is there twice.") % values)
            seen.add(day)
        return dates

    def _headings(self, block: GridBlock) -> list[Heading]:
        weekday_row = self._find_weekday_row(block)
        headings = []
        for column in block.columns:
            text = self.table.at(block.header, column)
            weekdays = read_heading(text).weekdays
            if not weekdays and weekday_row is not None:
                weekdays = weekdays_of(self.table.at(weekday_row, column))
            headings.append(Heading(self.table.cell_name(block.header, column), text, weekdays))
        return headings

    def _find_weekday_row(self, block: GridBlock) -> int | None:
        for row in range(block.header - _ROWS_TO_WEEKDAYS, block.header + _ROWS_TO_WEEKDAYS + 1):
            if row != block.header and row in self.table.rows and is_weekday_row(self.table, block, row):
                return row
        return None

    def _read_days(self, block: GridBlock, row: int, dates: Placing) -> dict[date, SheetCell]:
        """Return a nurse's cells by date. Refuse a shift under a day that does not exist, such as 31 April."""
        days = {}
        for column, day in zip(block.columns, dates, strict=True):
            text = self.table.shown_at(row, column)
            if not text:
                continue
            cell = self.table.cell_name(row, column)
            if day:
                days[day] = SheetCell(text, cell)
            elif text != NO_VALUE and match_key(text) not in DAYS_OFF:
                message = _("Cell %(cell)s holds “%(text)s”, under a day that its month does not have.")
                raise RefusedError(message % {"cell": cell, "text": text})
        return days

    def _refuse_several_columns_a_day(self, block: GridBlock) -> None:
        """Refuse a block that has a filled column after most of its days."""
        between = [column for column in range(block.columns[0], block.columns[-1]) if column not in block.columns]
        filled = [column for column in between if any(self.table.at(row, column) for row in block.rows)]
        if 2 * len(filled) > len(block.columns):
            message = _(
                "Cell %s: each day has more than one column, such as a start and an end. Give each day one, "
                "with a code."
            )
            raise RefusedError(message % self.table.cell_name(block.header, block.columns[0]))

    def _refuse_stray_days(self, block: GridBlock) -> None:
        """Refuse a column of codes whose heading breaks the run of days. It would otherwise be lost unseen."""
        nurses = self._rows.nurses[block.header]
        column_before = max(0, block.columns[0] - 1)
        column_after = block.columns[-1] + 1
        for column in range(column_before, column_after + 1):
            if column in block.columns:
                continue
            texts = [self.table.at(nurse.row, column) for nurse in nurses]
            heading = self.table.at(block.header, column)
            if self._rows.are_worded_codes(list(filter(None, texts))) and _can_be_day(block, column, heading):
                message = _("Cell %(cell)s: “%(text)s” does not follow on from the days beside it, yet has shifts.")
                values = {"cell": self.table.cell_name(block.header, column), "text": heading.replace(NO_VALUE, "=")}
                raise RefusedError(message % values)


def _can_be_day(block: GridBlock, column: int, heading: str) -> bool:
    """Return whether a column among or beside the days may be meant as a day, and not as a label."""
    if block.columns[0] < column < block.columns[-1]:
        return True
    if not heading:
        return column > block.columns[-1]
    return heading == NO_VALUE or re.search("[0-9]", heading) is not None
