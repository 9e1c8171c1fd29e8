import re
from datetime import date
from typing import Any

from django import forms
from django.utils.dates import WEEKDAYS_ABBR
from django.utils.translation import gettext as _

from roster.setup.cover_table import ANY_NUMBER, CoverTable, Need, Row
from solver.vocabulary import WEEKDAYS, limits
from wards.fields import DayField
from wards.meanings import HOLIDAY
from wards.text import folded
from wards.words import dates_among

_NEED = re.compile(r"(\d{1,4})(?: ?(\+)| ?(?:[-–—~]|to) ?(\d{1,4}))?")
_NEW_DATES, _MOST_DATES = 2, 100


class NeedField(forms.CharField):
    widget = forms.TextInput({"size": 3})

    def prepare_value(self, value: Any) -> Any:
        if not isinstance(value, tuple):
            return value
        least, most = value
        return "0+" if value == ANY_NUMBER else str(least) if most is None or not most else f"{least}-{most}"

    def clean(self, value: Any) -> Need | None:
        if not (text := folded(value or "")):
            return None
        if not (found := _NEED.fullmatch(text)):
            raise forms.ValidationError(_("Write a number, or a range such as 3-4."))
        least = int(found[1])
        most = int(found[3]) if found[3] else None if least or found[2] else 0
        if most is not None and most < least:
            raise forms.ValidationError(_("The upper number is below the lower one."))
        if max(least, most or 0) > limits.NURSES:
            raise forms.ValidationError(_("A ward can have %s nurses at most.") % limits.NURSES)
        return least, most


class CoverForm(forms.Form):
    """A line for each weekday, for holidays and for each single date, with a field for each shift."""

    def __init__(self, data: Any, table: CoverTable) -> None:
        super().__init__(data)
        self._table = table
        self.shift_types = list(table.ward.shift_types.filter(retired=False))
        stored = {shift_type.pk: table.row(shift_type.code) for shift_type in self.shift_types}
        dates: list[date | None] = list(dates_among({column for row in stored.values() for column in row}))
        self._headings = {**dict(zip(WEEKDAYS, map(str, WEEKDAYS_ABBR.values()), strict=True)), HOLIDAY: _("Holidays")}
        self._dates = {
            f"date{number}": day for number, day in enumerate(dates + [None] * _NEW_DATES * (len(dates) < _MOST_DATES))
        }
        for line, day in self._dates.items():
            self.fields[line] = DayField(label=_("A single date"), required=False, initial=day)
        for line in (*self._headings, *self._dates):
            for shift_type in self.shift_types:
                label = f"{shift_type.title}, {self._headings.get(line) or self._dates[line] or _('new date')}"
                initial = stored[shift_type.pk].get(str(self._dates.get(line) or line))
                self.fields[f"{line}-{shift_type.code}"] = NeedField(label=label, required=False, initial=initial)
        for field in self.fields.values():
            field.widget.attrs["aria-label"] = field.label

    def _cells(self, line: str) -> list[forms.BoundField]:
        return [self[f"{line}-{shift_type.code}"] for shift_type in self.shift_types]

    @property
    def weekly_lines(self) -> list[tuple[str, list[forms.BoundField]]]:
        return [(heading, self._cells(line)) for line, heading in self._headings.items()]

    @property
    def date_lines(self) -> list[tuple[forms.BoundField, list[forms.BoundField]]]:
        return [(self[line], self._cells(line)) for line in self._dates]

    def clean(self) -> dict[str, Any]:
        data, seen = self.cleaned_data, set()
        for line in (line for line in self._dates if line in data):
            if (
                data[line] is None
                and self._dates[line] is None
                and any(data.get(cell.name) for cell in self._cells(line))
            ):
                self.add_error(line, _("Give the date."))
            elif data[line] and data[line] < self._table.day:
                self.add_error(line, _("This is before the day that the table starts on."))
            elif data[line] and data[line] in seen:
                self.add_error(line, _("Another row has this already."))
            else:
                seen.add(data[line])
        return data

    @property
    def rows(self) -> dict[str, Row]:
        data = self.cleaned_data
        columns = {line: line for line in self._headings} | {
            line: str(data[line]) for line in self._dates if data[line]
        }
        return {
            shift_type.code: {
                column: need
                for line, column in columns.items()
                if (need := data[f"{line}-{shift_type.code}"]) and (need != ANY_NUMBER or column not in WEEKDAYS)
            }
            for shift_type in self.shift_types
        }
