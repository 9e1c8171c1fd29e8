"""Tell the nurses' rows of a grid from its totals, notes, legends and headings."""

import re
from collections import Counter
from collections.abc import Collection
from typing import NamedTuple

from django.utils.translation import gettext as _

from roster.sheets.reading.codes import is_number, is_total_or_note, is_usual, match_key
from roster.sheets.reading.day_blocks import GridBlock, is_weekday_row
from roster.sheets.reading.found import Person, describe_left_out
from roster.sheets.reading.labels import LabelColumns, find_label_columns
from roster.sheets.reading.tables import Table
from roster.sheets.reading.unpacking import NO_VALUE

_LONGEST_CODE = 16
# A code that only one row has must be this short.
_LONGEST_RARE_CODE = 4
# The headings of the label columns may stand this far above the days.
_HEADING_ROWS_ABOVE = 3
# A row that begins with a code, and has fewer cells than this under the days, explains that code.
_FEWEST_DAYS_AFTER_A_CODE = 3


class NurseRow(NamedTuple):
    """A row of a grid that is taken for a nurse's."""

    row: int
    person: Person


class GridRows:
    """The rows under a grid's days, sorted into those of nurses and those that are left out.

    `known_names` are keys. A row that has one of them is a nurse's, even with no days.
    """

    def __init__(self, table: Table, blocks: list[GridBlock], known_names: Collection[str]) -> None:
        self._table = table
        self._blocks = blocks
        self._known_names = known_names
        # By row, the texts under the days. Rows of weekdays are missing.
        self.values = _values_by_row(table, blocks)
        rows_with_words = [values for values in self.values.values() if not _are_numbers(values)]
        # Whether any code is other than a number.
        self.has_words = bool(rows_with_words)
        self._code_keys = _find_code_keys(rows_with_words or self.values.values())
        # By the header row of each block.
        self.nurses: dict[int, list[NurseRow]] = {block.header: [] for block in blocks}
        # Whatever is left out, in words.
        self.notes: list[str] = []
        # Rows that are left out for having no codes, and yet could be nurses'.
        self.doubtful: list[Person] = []
        if labels := self._find_labels():
            for block in blocks:
                self._sort_rows(block, labels)
            self._note_rival_column(labels)

    def all_nurses(self) -> list[NurseRow]:
        """Return the nurses' rows of every block, from the top down."""
        return [nurse for nurses in self.nurses.values() for nurse in nurses]

    def are_worded_codes(self, texts: list[str]) -> bool:
        """Return whether there are texts, and each is one of the grid's codes and no number."""
        return bool(texts) and all(self._is_code(text) and not is_number(text) for text in texts)

    def _is_code(self, text: str) -> bool:
        return match_key(text) in self._code_keys

    def _can_be_name(self, text: str) -> bool:
        return bool(text) and not (is_total_or_note(text) or is_usual(text) or self._is_code(text))

    def _find_labels(self) -> LabelColumns | None:
        """Look for the names before the days, and failing that on either side."""
        if not self._blocks:
            return None
        table = self._table
        first_block = self._blocks[0]
        rows = [row for row, values in self.values.items() if values]
        if self.has_words:
            rows = [row for row in rows if not _are_numbers(self.values[row])]
        top = first_block.header - _HEADING_ROWS_ABOVE
        first_row = min(rows, default=0)
        # The nearest heading comes first.
        heading_rows = [row for row in reversed(table.rows) if top <= row < first_row]
        filled_columns = {column for row in rows for column in table.rows[row]}
        beside = sorted(filled_columns - set(first_block.columns))
        before = [column for column in beside if column < first_block.columns[0]]
        labels = find_label_columns(table, before, heading_rows, rows)
        return labels or find_label_columns(table, beside, heading_rows, rows)

    def _sort_rows(self, block: GridBlock, labels: LabelColumns) -> None:
        """Take the rows that are plainly nurses', and then judge each of the others by its place among those."""
        people = {row: self._read_person(labels, row) for row in block.rows if row in self.values}
        objections = {row: self._why_no_nurse(person, self.values[row], block) for row, person in people.items()}
        certain_rows = [row for row, objection in objections.items() if not objection]
        for row, person in people.items():
            values = self.values[row]
            if not objections[row] or self._is_nurse_after_all(row, person, certain_rows):
                self.nurses[block.header].append(NurseRow(row, person))
            elif person.name or values:
                self.notes.append(describe_left_out(person.cell, person.name or " ".join(values), objections[row]))
                adjoins_nurses = bool(certain_rows) and row <= certain_rows[-1] + 1
                if adjoins_nurses and self._can_be_name(person.name) and _are_numbers(values):
                    self.doubtful.append(person)

    def _read_person(self, labels: LabelColumns, row: int) -> Person:
        # A name that is merged over two rows of shifts, such as planned and worked, is the name of both.
        return labels.read_person(self._table, row, merged=self.are_worded_codes(self.values[row]))

    def _why_no_nurse(self, person: Person, values: list[str], block: GridBlock) -> str:
        """Return why the row, taken by itself, is not a nurse's; or "" if it is one."""
        if not person.name:
            return _("it has no name")
        if not values:
            return _("it has no days")
        if _are_numbers(values):
            return "" if self._is_nurse_in_numbers(person.name, values) else _("it holds numbers")
        return "" if self._is_nurse_in_words(person.name, values, block) else _("it is a note")

    def _is_nurse_in_numbers(self, name: str, values: list[str]) -> bool:
        """Return whether a row of numbers is a nurse's, in a ward whose codes are numbers, and not totals."""
        if is_total_or_note(name) or self._is_code(name):
            return False
        if set(values) == {NO_VALUE}:
            # The row is kept, so that its formulas are asked about.
            return True
        keys = set(map(match_key, values))
        # Among codes in words, 0 is a day off, but a row of nothing else is a count.
        is_count_of_nothing = self.has_words and keys == {"0"}
        return keys <= self._code_keys and not is_usual(name) and not is_count_of_nothing

    def _is_nurse_in_words(self, name: str, values: list[str], block: GridBlock) -> bool:
        """Return whether a row with words under the days is a nurse's, and not a note or a line of a legend."""
        if is_total_or_note(name) or any(_defines_a_code(text) for text in (name, *values)):
            return False
        keys = list(map(match_key, values))
        code_count = sum(key in self._code_keys for key in keys)
        fills_a_third = 3 * len(values) > len(block.columns)
        if not fills_a_third and (self._is_code(name) or is_usual(name)):
            explains_its_code = code_count < len(keys) or len(keys) < _FEWEST_DAYS_AFTER_A_CODE
            if explains_its_code:
                return False
        repeats_itself = len(set(keys)) <= max(2, len(keys) // 2)
        if fills_a_third and repeats_itself and max(map(len, keys)) <= _LONGEST_CODE:
            return True
        possible_codes = sum(key in self._code_keys or _can_be_rare_code(key) for key in keys)
        return code_count > 0 and 2 * possible_codes > len(keys)

    def _is_nurse_after_all(self, row: int, person: Person, certain_rows: list[int]) -> bool:
        """Return whether a row that does not look like a nurse's is one, by its name or by the rows around it."""
        if not self._can_be_name(person.name):
            return False
        if match_key(person.name) in self._known_names:
            return True
        values = self.values[row]
        if not values:
            return bool(person.number) or self._is_labelled_like(row, certain_rows)
        is_among_nurses = bool(certain_rows) and certain_rows[0] < row < certain_rows[-1]
        return is_among_nurses and not _are_numbers(values) and max(map(len, values)) <= _LONGEST_CODE

    def _is_labelled_like(self, row: int, nurse_rows: list[int]) -> bool:
        """Return whether a row with no days fills the same label columns as a nurse's row does.

        A heading or a footnote fills only one.
        """
        filled = set(self._table.rows[row])
        if len(filled) <= 1:
            return False
        day_columns = {column for block in self._blocks for column in block.columns}
        return any(filled == set(self._table.rows[nurse_row]) - day_columns for nurse_row in nurse_rows)

    def _note_rival_column(self, labels: LabelColumns) -> None:
        nurses = self.all_nurses()
        if labels.rival is None or not nurses:
            return
        cell = self._table.cell_name(nurses[0].row, labels.rival)
        text = self._table.at(nurses[0].row, labels.rival)
        self.notes.append(describe_left_out(cell, text, _("if this column has the names, head it “Name”")))


def _values_by_row(table: Table, blocks: list[GridBlock]) -> dict[int, list[str]]:
    values = {}
    for block in blocks:
        for row in block.rows:
            if not is_weekday_row(table, block, row):
                values[row] = _values_under_days(table, block, row)
    return values


def _values_under_days(table: Table, block: GridBlock, row: int) -> list[str]:
    """Return the texts that a row shows under the days, without those that are merged down from the row above."""
    own_cells = table.rows[row]
    values = []
    for column in block.columns:
        if column in own_cells:
            values.append(own_cells[column])
        elif (row, column) in table.covered and (row - 1, column) not in table.covered:
            values.append(table.covered[row, column])
    return values


def _find_code_keys(rows: Collection[list[str]]) -> set[str]:
    """Return the keys of the grid's codes: short texts that are usual, or that more than one row has."""
    row_counts: Counter[str] = Counter()
    for values in rows:
        row_counts.update({match_key(text) for text in set(values)})
    shared = {key for key, count in row_counts.items() if count > 1 or is_usual(key)}
    return {key for key in shared if len(key) <= _LONGEST_CODE and key != NO_VALUE}


def _are_numbers(values: list[str]) -> bool:
    return all(map(is_number, values))


def _can_be_rare_code(key: str) -> bool:
    # A word with a colon, such as "By:", begins a note.
    return len(key) <= _LONGEST_RARE_CODE and not key.endswith(":")


def _defines_a_code(text: str) -> bool:
    """Return whether the text is like "D = day shift", and is no formula."""
    return not text.startswith("=") and re.match(r"\S+ ?=", text) is not None
