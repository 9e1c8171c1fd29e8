"""Which of the columns beside the days hold names, staff numbers and groups."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from roster.setup.staff_list import field_of
from roster.sheets.reading.codes import is_number
from roster.sheets.reading.dates import read_heading, weekdays_of
from roster.sheets.reading.found import Person
from roster.sheets.reading.tables import Table

_JOB = re.compile(
    r"(?i)\b(nurse|sister|manager|matron|midwife|assistant|student|lead|hca|rn)\b|護理[長師]|護士|組長|看護師|師長|主任"
)


@dataclass(frozen=True)
class Labels:
    # Two, if given names and surnames are apart.
    names: tuple[int, ...]
    number: int | None
    groups: int | None
    # A column without a heading that could hold the names just as well.
    rival: int | None = None

    def person(self, table: Table, row: int, *, merged: bool = False) -> Person:
        read = table.shown_at if merged else table.at
        name = " ".join(filter(None, (read(row, column) for column in self.names)))
        number, groups = (
            "" if column is None else table.shown_at(row, column) for column in (self.number, self.groups)
        )
        return Person(name, number, table.cell_name(row, self.names[0]), groups)


def find_labels(
    table: Table, columns: Sequence[int], heading_rows: Sequence[int], rows: Sequence[int]
) -> Labels | None:
    """By their headings; and failing those, the names are the column that tells the most rows apart."""
    fields = {
        column: next(filter(None, (field_of(table.at(row, column)) for row in heading_rows)), "") for column in columns
    }
    texts = {column: {table.at(row, column) for row in rows} - {""} for column in columns}

    def headed(name: str) -> list[int]:
        return [column for column in columns if fields[column] == name and texts[column]]

    def likeness(column: int) -> float:
        return sum(
            0.1 if is_number(text) else 0.6 if re.search("[0-9@]", text) else 0.3 if _JOB.search(text) else 1
            for text in texts[column]
            if not _is_of_the_calendar(text)
        )

    names = headed("name")
    # The names may be repeated on the far side of the days.
    names = [
        column
        for column in names
        if column == names[0] or (column == names[0] + 1 and texts[column] != texts[names[0]])
    ]
    unheaded = [column for column in columns if not fields[column] and likeness(column)] or headed("number")
    if not (names := names or sorted(unheaded, key=lambda column: -likeness(column))[:1]):
        return None
    rivals = (
        column
        for column in unheaded
        if column not in names and not fields[names[0]] and texts[column] != texts[names[0]]
    )
    rival = next((column for column in rivals if likeness(column) > 0.7 * likeness(names[0])), None)
    numbers = [column for column in headed("number") if not _is_serial(table, column, rows)]
    return Labels(tuple(names), next(iter(numbers), None), next(iter(headed("groups")), None), rival)


def _is_of_the_calendar(text: str) -> bool:
    """A single letter could as well be a name."""
    return bool(
        (weekdays_of(text) and not re.fullmatch("[A-Za-z]", text))
        or (not text.isdecimal() and any(day.month for day in read_heading(text)[0].values()))
    )


def _is_serial(table: Table, column: int, rows: Sequence[int]) -> bool:
    """1, 2, 3 down the page would give a nurse another number whenever a row is added."""
    numbers = list(dict.fromkeys(filter(None, (table.at(row, column) for row in rows))))
    return numbers == [str(number) for number in range(1, len(numbers) + 1)]
