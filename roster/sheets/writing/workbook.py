"""The roster as a workbook, which reads back as the same roster."""

import io
from collections import Counter
from functools import cache
from math import ceil
from typing import Any

from django.utils.formats import date_format
from django.utils.translation import gettext as _
from xlsxwriter import Workbook
from xlsxwriter.utility import xl_range, xl_rowcol_to_cell

from roster.files.tables import new_workbook, width_of
from roster.sheets.writing.wall import Wall
from roster.web.styles import shift_class
from solver.vocabulary import OFF

# The stylesheet's colours, by class.
_COLOURS = {
    "weekend": "#E9EEF0",
    "holiday": "#F6E3E0",
    "leave": "#DDDDDD",
    "absent": "#C9D1D5",
    **{
        shift_class(place): colour
        for place, colour in enumerate(
            ("#FDEEB3", "#C6E8D3", "#C5D3F5", "#E5CFF0", "#FBD5BD", "#BFE6EE", "#F7CEDB", "#DDE5B6")
        )
    },
}
_A4, _ROWS_ON_A_PAGE, _DAYS_ON_A_PAGE = 9, 42, 35
_DATES, _WEEKDAYS, _TOP, _LEFT = 1, 2, 3, 2


class _Writer:
    def __init__(self, workbook: Workbook, wall: Wall) -> None:
        self._workbook, self._wall = workbook, wall
        self._sheet = workbook.add_worksheet(_("Roster"))
        self._style = cache(self._new_style)
        self._right, self._bottom = _LEFT + len(wall.days), _TOP + len(wall.rows)

    def _new_style(self, css: str, number_format: str = "General") -> Any:
        classes = css.split()
        colours = [colour for name, colour in _COLOURS.items() if name in classes]
        style = {
            "border": 1,
            "border_color": "#84949B",
            "align": "left" if "name" in classes else "center",
            "num_format": number_format,
        }
        style |= {
            "bold": "heading" in classes or "charge" in classes,
            "underline": int("charge" in classes),
            "italic": "trainee" in classes,
        }
        return self._workbook.add_format(style | ({"bg_color": colours[-1]} if colours else {}))

    def _text(self, row: int, column: int, text: str, css: str) -> None:
        if text:
            self._sheet.write_string(row, column, text, self._style(css, "@"))
        else:
            self._sheet.write_blank(row, column, None, self._style(css))

    def headings(self) -> None:
        wall = self._wall
        title = self._workbook.add_format({"bold": True, "font_size": 13})
        self._sheet.write_string(0, 0, f"{wall.ward.name}, {wall.period}. {wall.edition}", title)
        self._text(_WEEKDAYS, 0, _("Staff number"), "heading name")
        self._text(_WEEKDAYS, 1, _("Name"), "heading name")
        for column, (day, heading) in enumerate(wall.days.items(), _LEFT):
            self._sheet.write_datetime(_DATES, column, day, self._style(f"heading {heading.css}", "d"))
            self._text(_WEEKDAYS, column, date_format(day, "D"), heading.css)
        for column, text in enumerate([*(each.code for each, _css in wall.shifts), _("Hours")], self._right):
            self._text(_WEEKDAYS, column, text, "heading")

    def nurses(self) -> None:
        """Each formula has its value stored too, for viewers that do not calculate."""
        shift_types = [each for each, _css in self._wall.shifts]
        for line, row in enumerate(self._wall.rows, _TOP):
            self._text(line, 0, row.number, "name")
            self._text(line, 1, row.name, "name")
            for column, cell in enumerate(row.cells, _LEFT):
                self._text(line, column, cell.text, cell.css)
            counts, terms = Counter(cell.code for cell in row.cells), []
            for column, each in enumerate(shift_types, self._right):
                self._count(
                    line,
                    column,
                    xl_range(line, _LEFT, line, self._right - 1),
                    xl_rowcol_to_cell(_WEEKDAYS, column, True),
                    counts[each.code],
                )
                terms.append(f"{xl_rowcol_to_cell(line, column)}*{each.shift.worked_minutes}")
            minutes = sum(counts[each.code] * each.shift.worked_minutes for each in shift_types)
            self._sheet.write_formula(
                line, self._right + len(terms), f"=({'+'.join(terms) or 0})/60", self._style("", "0.0"), minutes / 60
            )

    def cover(self) -> None:
        for line, (each, css) in enumerate(self._wall.shifts, self._bottom):
            self._text(line, 1, each.code, f"heading name {css}")
            for column, count in enumerate(self._wall.on_duty(each.code), _LEFT):
                self._count(
                    line,
                    column,
                    xl_range(_TOP, column, self._bottom - 1, column),
                    xl_rowcol_to_cell(line, 1, col_abs=True),
                    count,
                )

    def _count(self, row: int, column: int, cells: str, code: str, value: int) -> None:
        # COUNTIF would take a code such as "*" or ">8" for a pattern.
        self._sheet.write_formula(row, column, f"=SUMPRODUCT(--EXACT({cells},{code}))", self._style(""), value)

    def page(self) -> None:
        wall, sheet = self._wall, self._sheet
        sheet.set_column(0, 0, min(14, 2 + max([10, *(width_of(row.number) for row in wall.rows)])))
        sheet.set_column(1, 1, min(28, 2 + max([6, *(width_of(row.name) for row in wall.rows)])))
        sheet.set_column(
            _LEFT,
            self._right + len(wall.shifts) - 1,
            max([4.6, *(1 + width_of(each.code) for each, _css in wall.shifts)]),
        )
        sheet.freeze_panes(_TOP, _LEFT)
        sheet.set_landscape()
        sheet.set_paper(_A4)
        sheet.set_margins(0.3, 0.3, 0.4, 0.5)
        sheet.fit_to_pages(
            ceil(len(wall.days) / _DAYS_ON_A_PAGE), int(self._bottom + len(wall.shifts) <= _ROWS_ON_A_PAGE)
        )
        sheet.repeat_rows(0, _WEEKDAYS)
        sheet.repeat_columns(0, 1)
        sheet.set_footer("&R&P / &N")

    def legend(self) -> None:
        wall = self._wall
        self._sheet = self._workbook.add_worksheet(_("Legend"))
        lines = [
            (each.code, css, each.title, f"{each.start:%H:%M}–{each.end:%H:%M}", _("(next day)") * each.next_day)
            for each, css in wall.shifts
        ]
        lines += [(mark, "", meaning, OFF, "") for mark, meaning in wall.marks.items()]
        for row, (code, css, *words) in enumerate(lines):
            for column, text in enumerate([code, *filter(None, words)]):
                self._text(row, column, text, "name" if column else css)
        self._sheet.write_string(len(lines) + 1, 0, _("Underlined: in charge. Italic: a trainee."))
        self._sheet.set_column(1, 3, 28)


def wall_as_workbook(wall: Wall) -> bytes:
    file = io.BytesIO()
    with new_workbook(file) as workbook:
        writer = _Writer(workbook, wall)
        for part in (writer.headings, writer.nurses, writer.cover, writer.page, writer.legend):
            part()
    return file.getvalue()
