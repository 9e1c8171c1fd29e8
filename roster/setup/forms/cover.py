"""The cover table as a form."""

import re
from collections.abc import Mapping
from datetime import date
from typing import Any, NamedTuple

from django import forms
from django.http import QueryDict
from django.utils.dates import WEEKDAYS_ABBR
from django.utils.translation import gettext as _

from roster.setup.cover_table import ANY_NUMBER, CoverTable, Need, ShiftNeeds, without_unlimited_weekdays
from solver.vocabulary import WEEKDAYS, limits
from wards.fields import DayField
from wards.models import ShiftType
from wards.parameters import HOLIDAY, dates_among
from wards.text import fold_text

# "3", "3+", "3-4" or "3 to 4".
_NEED = re.compile(r"(?P<least>\d{1,4})(?: ?(?P<or_more>\+)| ?(?:[-–—~]|to) ?(?P<most>\d{1,4}))?")
# The form offers this many lines for new dates, until the table has the most that it takes.
_NEW_DATES = 2
_MOST_DATES = 100


class NeedField(forms.CharField):
    """One cell of the table. "3" means at least three and "3-4" three or four, but "0" nobody and "0+" any number."""

    widget = forms.TextInput({"size": 3})

    def prepare_value(self, value: Any) -> Any:
        """Return a stored need as it would be typed, and anything that was typed as it is."""
        if not isinstance(value, Need):
            return value
        if value == ANY_NUMBER:
            return "0+"
        if not value.most:
            return str(value.least)
        return f"{value.least}-{value.most}"

    def clean(self, value: Any) -> Need | None:
        """Return the need that was typed, or None for an empty cell."""
        text = fold_text(value or "")
        if not text:
            return None
        need = _read_need(text)
        if need.most is not None and need.most < need.least:
            raise forms.ValidationError(_("The upper number is below the lower one."))
        if max(need.least, need.most or 0) > limits.NURSES:
            raise forms.ValidationError(_("A ward can have %s nurses at most.") % limits.NURSES)
        return need


def _read_need(text: str) -> Need:
    found = _NEED.fullmatch(text)
    if not found:
        raise forms.ValidationError(_("Write a number, or a range such as 3-4."))
    least = int(found["least"])
    if found["most"]:
        return Need(least, most=int(found["most"]))
    if least == 0 and not found["or_more"]:
        return Need(least, most=0)
    return Need(least, most=None)


class CoverLine(NamedTuple):
    """One line of the table on the page."""

    # The name of a weekday, "Holidays", or the field for a single date.
    heading: str | forms.BoundField
    cells: list[forms.BoundField]


class CoverForm(forms.Form):
    """A line for each weekday, for holidays and for each single date, with a field for each shift.

    A line is named "mon" to "sun", "holiday", or "date0" and so on, which is also the name of its date's field.
    """

    def __init__(self, data: QueryDict | None, table: CoverTable) -> None:
        super().__init__(data)
        self._table = table
        self.shift_types = list(table.ward.shift_types.filter(retired=False))
        self._stored_rows = {shift_type.code: table.row(shift_type.code) for shift_type in self.shift_types}
        self._headings_by_line = {weekday: str(WEEKDAYS_ABBR[number]) for number, weekday in enumerate(WEEKDAYS)}
        self._headings_by_line[HOLIDAY] = _("Holidays")
        self._dates_by_line = _dates_by_line(self._stored_rows)

        for line, day in self._dates_by_line.items():
            self.fields[line] = DayField(label=_("A single date"), required=False, initial=day)
        for line, heading in self._headings_by_line.items():
            self._add_cells(line, heading, day_name=line)
        for line, day in self._dates_by_line.items():
            iso_date = str(day) if day else ""
            self._add_cells(line, iso_date, day_name=iso_date)
        for field in self.fields.values():
            field.widget.attrs["aria-label"] = field.label

    def _add_cells(self, line: str, heading: str, *, day_name: str) -> None:
        """Add the line's field for each shift. A line for a new date has neither a heading nor a day's name."""
        for shift_type in self.shift_types:
            line_name = heading or _("new date")
            label = f"{shift_type.title}, {line_name}"
            stored_need = self._stored_rows[shift_type.code].get(day_name)
            self.fields[_cell_name(line, shift_type)] = NeedField(label=label, required=False, initial=stored_need)

    def _cells(self, line: str) -> list[forms.BoundField]:
        return [self[_cell_name(line, shift_type)] for shift_type in self.shift_types]

    @property
    def weekly_lines(self) -> list[CoverLine]:
        """The lines for the weekdays and for holidays."""
        return [CoverLine(heading, self._cells(line)) for line, heading in self._headings_by_line.items()]

    @property
    def date_lines(self) -> list[CoverLine]:
        """The lines for single dates, the empty ones last."""
        return [CoverLine(self[line], self._cells(line)) for line in self._dates_by_line]

    def clean(self) -> dict[str, Any]:
        """Refuse new numbers without a date, and a date that is too early or is given twice."""
        cleaned_data = self.cleaned_data
        seen_dates = set()
        for line, stored_date in self._dates_by_line.items():
            if line not in cleaned_data:
                # The date could not be read, and its field says so already.
                continue
            day = cleaned_data[line]
            if day is None:
                # Emptying a stored date is how its line is removed.
                has_numbers = any(cleaned_data.get(cell.name) for cell in self._cells(line))
                if has_numbers and stored_date is None:
                    self.add_error(line, _("Give the date."))
            elif day < self._table.day:
                self.add_error(line, _("This is before the day that the table starts on."))
            elif day in seen_dates:
                self.add_error(line, _("Another row has this already."))
            else:
                seen_dates.add(day)
        return cleaned_data

    @property
    def rows(self) -> dict[str, ShiftNeeds]:
        """What was typed for each shift, by its code, once the form is valid."""
        day_names_by_line = {line: line for line in self._headings_by_line}
        for line in self._dates_by_line:
            if day := self.cleaned_data[line]:
                day_names_by_line[line] = str(day)
        return {shift_type.code: self._row(shift_type, day_names_by_line) for shift_type in self.shift_types}

    def _row(self, shift_type: ShiftType, day_names_by_line: Mapping[str, str]) -> ShiftNeeds:
        row: ShiftNeeds = {}
        for line, day_name in day_names_by_line.items():
            need = self.cleaned_data[_cell_name(line, shift_type)]
            if need is not None:
                row[day_name] = need
        return without_unlimited_weekdays(row)


def _cell_name(line: str, shift_type: ShiftType) -> str:
    return f"{line}-{shift_type.code}"


def _dates_by_line(rows: Mapping[str, ShiftNeeds]) -> dict[str, date | None]:
    """Return a line for each date that any shift's row has, and after them the lines for new dates."""
    day_names = {day_name for row in rows.values() for day_name in row}
    dates: list[date | None] = [*dates_among(day_names)]
    if len(dates) < _MOST_DATES:
        dates += [None] * _NEW_DATES
    return {f"date{number}": day for number, day in enumerate(dates)}
