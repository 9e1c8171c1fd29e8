"""Find which of the columns beside the days hold names, staff numbers and groups."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from roster.setup.staff_list import field_for_heading
from roster.sheets.reading.codes import is_number
from roster.sheets.reading.dates import read_heading, weekdays_of
from roster.sheets.reading.found import Person
from roster.sheets.reading.tables import Table

_JOB = re.compile(
    r"(?i)\b(nurse|sister|manager|matron|midwife|assistant|student|lead|hca|rn)\b|護理[長師]|護士|組長|看護師|師長|主任"
)
# How much a text counts towards its column's being the names, where a plain word counts 1.
_WEIGHT_OF_NUMBER = 0.1
_WEIGHT_OF_JOB = 0.3
_WEIGHT_OF_ID_OR_EMAIL = 0.6
# A column that scores more than this share of the chosen one's score is pointed out to the user.
_RIVAL_SHARE = 0.7


@dataclass(frozen=True)
class LabelColumns:
    """The columns that say whose row it is."""

    # Two, if given names and surnames are apart.
    names: tuple[int, ...]
    number: int | None
    groups: int | None
    # A column without a heading that could hold the names just as well.
    rival: int | None = None

    def read_person(self, table: Table, row: int, *, merged: bool = False) -> Person:
        """Return the row's person, with no days yet. With `merged`, a name that is merged down over the row counts."""
        read = table.shown_at if merged else table.at
        name_parts = [read(row, column) for column in self.names]
        return Person(
            name=" ".join(filter(None, name_parts)),
            number="" if self.number is None else table.shown_at(row, self.number),
            cell=table.cell_name(row, self.names[0]),
            groups="" if self.groups is None else table.shown_at(row, self.groups),
        )


@dataclass(frozen=True)
class _CandidateColumn:
    """A column that may hold labels."""

    index: int
    # The field of a staff list that its heading stands for, or "".
    field: str
    # The different texts in it.
    texts: set[str]

    @property
    def name_score(self) -> float:
        """How many rows it tells apart, with less weight for texts that do not look like names."""
        return sum(_weight_as_name(text) for text in self.texts if not _is_date_or_weekday(text))


def find_label_columns(
    table: Table, columns: Sequence[int], heading_rows: Sequence[int], rows: Sequence[int]
) -> LabelColumns | None:
    """Return which of the columns label the rows, or None if none can hold the names.

    The headings decide. Failing those, the names are in the column that tells the most rows apart.
    """
    candidates = [_read_candidate(table, column, heading_rows, rows) for column in columns]
    number_columns = _headed_as("number", candidates)
    names = _headed_name_columns(candidates)
    rival = None
    if not names:
        # With no names at all, the staff numbers stand in for them.
        unheaded = [column for column in candidates if not column.field and column.name_score] or number_columns
        if not unheaded:
            return None
        best = max(unheaded, key=lambda column: column.name_score)
        names = [best]
        rival = None if best.field else _find_rival(best, unheaded)
    numbers = [column.index for column in number_columns if not _is_serial(table, column.index, rows)]
    groups = [column.index for column in _headed_as("groups", candidates)]
    return LabelColumns(
        names=tuple(column.index for column in names),
        number=numbers[0] if numbers else None,
        groups=groups[0] if groups else None,
        rival=rival,
    )


def _read_candidate(table: Table, column: int, heading_rows: Sequence[int], rows: Sequence[int]) -> _CandidateColumn:
    fields = (field_for_heading(table.at(row, column)) for row in heading_rows)
    texts = {table.at(row, column) for row in rows} - {""}
    return _CandidateColumn(column, next(filter(None, fields), ""), texts)


def _headed_as(field: str, candidates: list[_CandidateColumn]) -> list[_CandidateColumn]:
    return [column for column in candidates if column.field == field and column.texts]


def _headed_name_columns(candidates: list[_CandidateColumn]) -> list[_CandidateColumn]:
    """Return the first column that is headed as names, and its neighbour if that holds the rest of each name.

    Any other such column repeats the names, on the far side of the days.
    """
    headed = _headed_as("name", candidates)
    if not headed:
        return []
    first = headed[0]
    return [first, *(column for column in headed if column.index == first.index + 1 and column.texts != first.texts)]


def _find_rival(names: _CandidateColumn, unheaded: list[_CandidateColumn]) -> int | None:
    for column in unheaded:
        if column.texts != names.texts and column.name_score > _RIVAL_SHARE * names.name_score:
            return column.index
    return None


def _weight_as_name(text: str) -> float:
    if is_number(text):
        return _WEIGHT_OF_NUMBER
    if re.search("[0-9@]", text):
        return _WEIGHT_OF_ID_OR_EMAIL
    if _JOB.search(text):
        return _WEIGHT_OF_JOB
    return 1


def _is_date_or_weekday(text: str) -> bool:
    # A single letter could as well be a name, and a plain number a staff number.
    if weekdays_of(text) and not re.fullmatch("[A-Za-z]", text):
        return True
    return not text.isdecimal() and read_heading(text).has_month


def _is_serial(table: Table, column: int, rows: Sequence[int]) -> bool:
    """Return whether the column counts 1, 2, 3 down the page.

    Those are no staff numbers: a nurse would get another whenever a row is added.
    """
    texts = (table.at(row, column) for row in rows)
    numbers = list(dict.fromkeys(filter(None, texts)))
    return numbers == [str(number) for number in range(1, len(numbers) + 1)]
