"""A row for each nurse and day."""

import re
from collections import Counter
from itertools import islice
from math import inf

from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from roster.setup.staff_list import field_of
from roster.sheets.reading.codes import is_number, is_usual, match_key
from roster.sheets.reading.dates import read_heading
from roster.sheets.reading.found import MOST_DAYS, Person, SheetRoster, left_out
from roster.sheets.reading.labels import Labels, find_labels
from roster.sheets.reading.months import Clues, Heading, dates_for
from roster.sheets.reading.questions import Given
from roster.sheets.reading.tables import Table
from roster.sheets.reading.unpacking import NO_VALUE
from wards.errors import RefusedError
from wards.periods import dates_from
from wards.text import folded

_HEADINGS = {
    "date": ("date", "day", "shift date", "日期", "日付", "日", "datum", "data"),
    "code": ("shift", "code", "duty", "shift code", "shift type", "wish", "班別", "班", "班次", "勤務"),
}
_SAMPLE = 300


class ListLayout:
    def __init__(self, table: Table) -> None:
        self.table, self.has_words = table, True
        self._rows: list[int] = []
        self._labels: Labels | None = None
        sample = list(islice(table.rows.values(), _SAMPLE))
        dated = Counter(column for cells in sample for column, text in cells.items() if _is_date(text, has_month=True))
        headed = {
            name: (row, column)
            for row, cells in reversed(list(islice(table.rows.items(), 30)))
            if len(cells) >= 3
            for column, text in cells.items()
            for name, words in _HEADINGS.items()
            if folded(text) in words
        }
        if not dated and "date" not in headed:
            return
        self._date = dated.most_common(1)[0][0] if dated else headed["date"][1]
        self._first = next(
            (
                row
                for row, cells in table.rows.items()
                if len(cells) > 1 and _is_date(cells.get(self._date, ""), has_month=bool(dated))
            ),
            0,
        )
        self._rows = [
            row
            for row in table.rows
            if row >= self._first and _is_date(table.shown_at(row, self._date), has_month=bool(dated))
        ]
        others = sorted({column for row in self._rows[:_SAMPLE] for column in table.rows[row]} - {self._date})
        if others[1:]:
            is_headed = "code" in headed and headed["code"][0] < self._first
            self._code = headed["code"][1] if is_headed else max(others, key=self._likeness_to_codes)
            above = [row for row in table.rows if row < self._first][-1:]
            self._labels = find_labels(table, [column for column in others if column != self._code], above, self._rows)

    def _likeness_to_codes(self, column: int) -> tuple[int, float]:
        texts = [text for row in self._rows[:_SAMPLE] if (text := self.table.at(row, column)) and not is_number(text)]
        return sum(map(is_usual, texts)), -sum(map(len, texts)) / len(texts) if texts else -inf

    @property
    def size(self) -> float:
        """How well it explains the table. In a grid on its side, the dates do not repeat and the "names" are codes."""
        if not self._labels:
            return 0
        names = [self._labels.person(self.table, row, merged=True).name for row in self._rows]
        days = {self.table.shown_at(row, self._date) for row in self._rows}
        is_list = 2 * sum(map(is_usual, names)) < len(names) and (
            len(days) < len(names)
            or len(set(names)) == 1
            or any(field_of(self.table.at(self._first - 1, column)) for column in self._labels.names)
        )
        return len(names) if is_list else 0

    def titles(self) -> str:
        return " ".join(text for row, cells in self.table.rows.items() if row < self._first for text in cells.values())

    def read(self, file_name: str, given: Given) -> SheetRoster:
        assert self._labels
        table, people = self.table, dict[tuple[str, str], Person]()
        texts = {table.shown_at(row, self._date): table.cell_name(row, self._date) for row in reversed(self._rows)}
        headings = [Heading(cell, text, read_heading(text)[1]) for text, cell in reversed(texts.items())]
        if all(each.text.isdecimal() for each in headings):
            headings.sort(key=lambda each: int(each.text))
        placed = dates_for(headings, Clues([self.titles(), table.name, file_name], given))
        dates, notes = dict(zip((each.text for each in headings), placed, strict=True)), list[str]()
        for row in (row for row in table.rows if row >= self._first):
            person, written = self._labels.person(table, row, merged=True), table.shown_at(row, self._date)
            text, cell = table.at(row, self._code), table.cell_name(row, self._code)
            if not (day := dates.get(written)) and person.name and is_usual(text):
                raise RefusedError(
                    _("Cell %(cell)s: “%(text)s” is not a date like the others.")
                    % {"cell": table.cell_name(row, self._date), "text": written.replace(NO_VALUE, "=")}
                )
            if not day or not person.name:
                notes.append(
                    left_out(
                        person.cell,
                        " ".join(table.rows[row].values()),
                        _("it has no name") if day else _("it has no days"),
                    )
                )
                continue
            days = people.setdefault((match_key(person.name), person.number), person).days
            if day in days and match_key(days[day][0]) != match_key(text):
                message = _(
                    "Cells %(first)s and %(second)s give %(nurse)s two things on %(day)s. "
                    "If they are two nurses, add a column of staff numbers."
                )
                raise RefusedError(
                    message % {"first": days[day][1], "second": cell, "nurse": person.name, "day": date_format(day)}
                )
            days |= {day: (text, cell)} if text else {}
        known = sorted(filter(None, placed))
        if not known or (known[-1] - known[0]).days > MOST_DAYS:
            raise RefusedError(
                _("The sheet’s dates span more than %s days. Check their years, or split it.") % MOST_DAYS
            )
        # A list may leave out a day on which nobody works.
        return SheetRoster(table.name, dates_from(known[0], known[-1]), list(people.values()), notes)


def _is_date(text: str, *, has_month: bool) -> bool:
    """Five digits could be a spreadsheet's number for a date, or a staff number. Such dates are near today."""
    days = read_heading(text)[0].values()
    is_far = (
        len(text) == 5
        and text.isdecimal()
        and any(abs((day.year or 0) - timezone.localdate().year) > 10 for day in days)
    )
    return (
        any(bool(day.month) == has_month for day in days)
        and not is_far
        and not re.fullmatch(r"[0-9]{1,2}[.,][0-9]{1,2}", text)
    )
