"""Read a table as a list, with a row for each nurse and day."""

import re
from collections import Counter
from datetime import date
from itertools import islice
from math import inf
from typing import NamedTuple

from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from roster.setup.staff_list import field_for_heading
from roster.sheets.reading.codes import is_number, is_usual, match_key
from roster.sheets.reading.date_order import Heading, not_a_date
from roster.sheets.reading.dates import SERIAL_DATE_DIGITS, read_heading
from roster.sheets.reading.found import Person, SheetCell, SheetRoster, describe_left_out, require_short_span
from roster.sheets.reading.labels import LabelColumns, find_label_columns
from roster.sheets.reading.months import Clues, dates_for
from roster.sheets.reading.questions import FileAnswers
from roster.sheets.reading.tables import Table
from roster.sheets.reading.unpacking import NO_VALUE
from wards.errors import RefusedError
from wards.periods import dates_from
from wards.text import fold_text

_DATE_HEADINGS = ("date", "day", "shift date", "日期", "日付", "日", "datum", "data")
_CODE_HEADINGS = ("shift", "code", "duty", "shift code", "shift type", "wish", "班別", "班", "班次", "勤務")
_HEADING_ROWS = 30
# A date, a name and a code.
_FEWEST_COLUMNS = 3
_SAMPLE_ROWS = 300
_MOST_YEARS_FROM_TODAY = 10


class _HeadingPlace(NamedTuple):
    """Where a column's heading stands."""

    row: int
    column: int


class ListLayout:
    """A table, taken for a list. If it is none, its `size` is 0, and it must not be read."""

    # Only a grid can be a table of hours that passes for a roster in numbers.
    has_words = True

    def __init__(self, table: Table) -> None:
        self.table = table
        self._dated_rows: list[int] = []
        self._labels: LabelColumns | None = None
        if (date_column := _commonest_date_column(table)) is not None:
            self._find_columns(date_column, has_month=True)
        elif heading := _find_heading(table, _DATE_HEADINGS):
            self._find_columns(heading.column, has_month=False)

    def _find_columns(self, date_column: int, *, has_month: bool) -> None:
        """Find the rows that have a date, and which of their other columns hold the codes and the labels."""
        table = self.table
        self._date_column = date_column
        self._first_row = _first_dated_row(table, date_column, has_month=has_month)
        for row in table.rows:
            if row >= self._first_row and _is_date(table.shown_at(row, date_column), has_month=has_month):
                self._dated_rows.append(row)
        filled_columns = {column for row in self._dated_rows[:_SAMPLE_ROWS] for column in table.rows[row]}
        filled_columns.add(date_column)
        if len(filled_columns) < _FEWEST_COLUMNS:
            return
        other_columns = sorted(filled_columns - {date_column})
        heading = _find_heading(table, _CODE_HEADINGS)
        if heading and heading.row < self._first_row:
            self._code_column = heading.column
        else:
            self._code_column = max(other_columns, key=self._likeness_to_codes)
        label_columns = [column for column in other_columns if column != self._code_column]
        rows_above = [row for row in table.rows if row < self._first_row]
        self._labels = find_label_columns(table, label_columns, rows_above[-1:], self._dated_rows)

    def _likeness_to_codes(self, column: int) -> tuple[int, float]:
        """Return a key that ranks columns by how many usual codes they have, and then by how short their words are."""
        texts = [self.table.at(row, column) for row in self._dated_rows[:_SAMPLE_ROWS]]
        words = [text for text in texts if text and not is_number(text)]
        mean_length = sum(map(len, words)) / len(words) if words else inf
        return sum(map(is_usual, words)), -mean_length

    @property
    def size(self) -> float:
        """How many of the table's cells it explains as codes.

        A grid on its side has a column of dates too, but its dates do not repeat, and its "names" are codes.
        """
        if not self._labels:
            return 0
        names = [self._labels.read_person(self.table, row, merged=True).name for row in self._dated_rows]
        if 2 * sum(map(is_usual, names)) >= len(names):
            return 0
        dates = {self.table.shown_at(row, self._date_column) for row in self._dated_rows}
        dates_repeat = len(dates) < len(names)
        is_of_one_nurse = len(set(names)) == 1
        names_are_headed = any(
            field_for_heading(self.table.at(self._first_row - 1, column)) for column in self._labels.names
        )
        return len(names) if dates_repeat or is_of_one_nurse or names_are_headed else 0

    def title(self) -> str:
        """Return all the text above the list."""
        rows_above = [cells for row, cells in self.table.rows.items() if row < self._first_row]
        return " ".join(text for cells in rows_above for text in cells.values())

    def read(self, file_name: str, given: FileAnswers) -> SheetRoster:
        """Return the roster that the list holds. The file's name may tell its month."""
        assert self._labels
        table = self.table
        dates = self._dates_by_text(file_name, given)
        people: dict[tuple[str, str], Person] = {}
        notes = []
        for row, cells in table.rows.items():
            if row < self._first_row:
                continue
            person = self._labels.read_person(table, row, merged=True)
            written_date = table.shown_at(row, self._date_column)
            day = dates.get(written_date)
            code = SheetCell(table.at(row, self._code_column), table.cell_name(row, self._code_column))
            if day and person.name:
                first_mention = people.setdefault((match_key(person.name), person.number), person)
                _add_day(first_mention.days, day, code, person.name)
            elif person.name and is_usual(code.text):
                raise not_a_date(table.cell_name(row, self._date_column), written_date.replace(NO_VALUE, "="))
            else:
                why = _("it has no name") if day else _("it has no days")
                notes.append(describe_left_out(person.cell, " ".join(cells.values()), why))
        listed_dates = sorted(filter(None, dates.values()))
        require_short_span(listed_dates)
        # A list may leave out a day on which nobody works.
        return SheetRoster(table.name, dates_from(listed_dates[0], listed_dates[-1]), list(people.values()), notes)

    def _dates_by_text(self, file_name: str, given: FileAnswers) -> dict[str, date | None]:
        """Return the date that each text in the column of dates stands for."""
        table = self.table
        # From the bottom up, so that each text is left with the first cell that has it.
        first_cells = {}
        for row in reversed(self._dated_rows):
            first_cells[table.shown_at(row, self._date_column)] = table.cell_name(row, self._date_column)
        headings = [Heading(cell, text, read_heading(text).weekdays) for text, cell in reversed(first_cells.items())]
        if all(heading.text.isdecimal() for heading in headings):
            headings.sort(key=lambda heading: int(heading.text))
        dates = dates_for(headings, Clues(self.title(), table.name, file_name, given))
        return {heading.text: day for heading, day in zip(headings, dates, strict=True)}


def _add_day(days: dict[date, SheetCell], day: date, code: SheetCell, nurse: str) -> None:
    """Add a code to a nurse's days, unless it is empty. Refuse one that differs from what the day has already."""
    earlier = days.get(day)
    if earlier and match_key(earlier.text) != match_key(code.text):
        message = _(
            "Cells %(first)s and %(second)s give %(nurse)s two things on %(day)s. "
            "If they are two nurses, add a column of staff numbers."
        )
        values = {"first": earlier.name, "second": code.name, "nurse": nurse, "day": date_format(day)}
        raise RefusedError(message % values)
    if code.text:
        days[day] = code


def _commonest_date_column(table: Table) -> int | None:
    """Return the column that has the most dates with a month, or None if there are no such dates."""
    counts: Counter[int] = Counter()
    for cells in islice(table.rows.values(), _SAMPLE_ROWS):
        counts.update(column for column, text in cells.items() if _is_date(text, has_month=True))
    return max(counts, key=lambda column: counts[column], default=None)


def _find_heading(table: Table, words: tuple[str, ...]) -> _HeadingPlace | None:
    """Return where one of the words heads a column: in the first row that has any, and there the last."""
    for row, cells in islice(table.rows.items(), _HEADING_ROWS):
        if len(cells) >= _FEWEST_COLUMNS:
            columns = [column for column, text in cells.items() if fold_text(text) in words]
            if columns:
                return _HeadingPlace(row, columns[-1])
    return None


def _first_dated_row(table: Table, date_column: int, *, has_month: bool) -> int:
    """Return the first row that has a date and something more, or 0. A date alone is a title."""
    for row, cells in table.rows.items():
        if len(cells) > 1 and _is_date(cells.get(date_column, ""), has_month=has_month):
            return row
    return 0


def _is_date(text: str, *, has_month: bool) -> bool:
    """Return whether the text is a date with a month; or, if not `has_month`, a day's number alone."""
    days = read_heading(text).days.values()
    if not any(bool(day.month) == has_month for day in days):
        return False
    if len(text) == SERIAL_DATE_DIGITS and text.isdecimal():
        # It could be a spreadsheet's number for a date, or a staff number. Such dates are near today.
        this_year = timezone.localdate().year
        return all(abs((day.year or 0) - this_year) <= _MOST_YEARS_FROM_TODAY for day in days)
    # 7.5 is hours, and not the seventh of May.
    return not re.fullmatch(r"[0-9]{1,2}[.,][0-9]{1,2}", text)
