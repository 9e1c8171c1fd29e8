"""Find the roster in a file."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, replace
from datetime import date
from functools import cache, cached_property
from pathlib import PurePath
from typing import NamedTuple

from django.utils.translation import gettext as _

from roster.sheets.reading.codes import DAYS_OFF, is_usual, match_key
from roster.sheets.reading.dates import month_numbers_in
from roster.sheets.reading.found import MOST_DAYS, SheetCell, SheetRoster, require_short_span
from roster.sheets.reading.grids import GridLayout
from roster.sheets.reading.legends import LegendEntry, legend_of
from roster.sheets.reading.listing import ListLayout
from roster.sheets.reading.questions import FileAnswers, OpenQuestionError
from roster.sheets.reading.tables import Table, tables_of
from roster.sheets.reading.unpacking import NO_VALUE
from solver.vocabulary import limits
from wards.errors import RefusedError
from wards.text import fold_text, join_list

# A grid on its side has a row for each day, and may have as many again for other things.
_MOST_ROWS_OF_A_TURNED_GRID = 2 * MOST_DAYS
_MOST_CELLS_NAMED = 20

SheetLayout = GridLayout | ListLayout


class CodeUse(NamedTuple):
    """How a sheet writes one code, and where."""

    written: str
    first_cell: str
    cell_count: int


@dataclass(frozen=True)
class RosterReading:
    """The roster that was found in a file, with what the file says of its codes."""

    found: SheetRoster
    # By the key of each code that the file explains.
    legend: dict[str, LegendEntry]
    # The names of all the sheets that hold a roster.
    sheets: list[str]

    @cached_property
    def spellings(self) -> dict[str, CodeUse]:
        """How each code is used, by its key."""
        cells_by_key: dict[str, list[SheetCell]] = defaultdict(list)
        key_of = cache(match_key)
        for cell in self.found.cells():
            cells_by_key[key_of(cell.text)].append(cell)
        # In a sheet that is typed in lower case, the case of a code says nothing.
        is_lower_case = "".join(cells[0].text for cells in cells_by_key.values()).islower()
        spellings = {}
        for key, cells in cells_by_key.items():
            written = self.legend[key].code if key in self.legend else min(cell.text for cell in cells)
            spellings[key] = CodeUse(written.upper() if is_lower_case else written, cells[0].name, len(cells))
        return spellings

    @property
    def has_only_marks(self) -> bool:
        """Whether every code would be a day off. If so, a cross may well mean that the nurse works."""
        return self.spellings.keys() <= DAYS_OFF.keys()

    @property
    def blanks(self) -> int:
        """The number of empty cells among the people's days."""
        return sum(len(self.found.dates) - len(person.days) for person in self.found.people)


def read_roster_sheet(
    content: bytes, file_name: str, given: FileAnswers, known_names: Collection[str] = ()
) -> RosterReading:
    """Find the roster in a file, and read it. Raise OpenQuestionError for anything that `given` leaves open.

    `known_names` are keys. A row that has one of them is a nurse's, even with no days.
    """
    tables = tables_of(content, given)
    layouts = _roster_layouts(tables, known_names)
    found = _choose_sheet(layouts, given).read(PurePath(file_name).stem, given)
    _require_roster_of_a_ward(found)
    _drop_valueless_formulas(found, given)
    other_sheets = [table.name for table in tables if table.rows and table.name != found.sheet]
    if other_sheets:
        values = {"sheet": found.sheet, "others": join_list(other_sheets)}
        found.notes.append(_("The roster is read from the sheet “%(sheet)s”, and not from: %(others)s.") % values)
    codes = {cell.text for cell in found.cells()}
    legend = legend_of(tables, {match_key(code) for code in codes})
    return RosterReading(found, legend, [layout.table.name for layout in layouts])


def describe_valueless_formula(cell: str) -> str:
    """Return the message for a cell whose formula has no value."""
    message = _(
        "Cell %s has a formula with no stored value, or with an error. "
        "Open the file in your spreadsheet, mend it, and save it."
    )
    return message % cell


def _roster_layouts(tables: list[Table], known_names: Collection[str]) -> list[SheetLayout]:
    """Return the layout of each table that holds a roster. Refuse if none does."""
    layouts = []
    for table in tables:
        if layout := _best_layout(table, known_names):
            layouts.append(layout)
    if not layouts:
        raise _why_no_roster(tables)
    # A sheet of hours by nurse and day looks like a roster in numbers.
    return [layout for layout in layouts if layout.has_words] or layouts


def _best_layout(table: Table, known_names: Collection[str]) -> SheetLayout | None:
    """Return the layout that explains the most of the table, or None if none explains any."""
    as_grid = GridLayout(table, known_names)
    as_list = ListLayout(table)
    sizes: dict[SheetLayout, float] = {as_grid: as_grid.size, as_list: as_list.size}
    if not sizes[as_list] and len(table.rows) <= _MOST_ROWS_OF_A_TURNED_GRID:
        as_turned_grid = GridLayout(table.transposed(), known_names)
        sizes[as_turned_grid] = as_turned_grid.size
    best = max(sizes, key=lambda layout: sizes[layout])
    return best if sizes[best] else None


def _why_no_roster(tables: list[Table]) -> RefusedError:
    """Return the refusal of a file with no roster. A row of formulas with no values may have been its days."""
    for table in tables:
        for row, cells in table.rows.items():
            valueless = [column for column, text in cells.items() if text == NO_VALUE]
            if len(valueless) > 1:
                return RefusedError(describe_valueless_formula(table.cell_name(row, valueless[0])))
    return RefusedError(
        _(
            "No roster was found. It needs a row or a column of days, such as 1, 2, 3 or dates, "
            "and the nurses’ names with their shifts."
        )
    )


def _choose_sheet(layouts: list[SheetLayout], given: FileAnswers) -> SheetLayout:
    """Return the only layout, or the one with the name or the month that is given. Failing those, ask."""
    names = [layout.table.name for layout in layouts]
    is_text_file = names == [""]
    if given.sheet and not is_text_file:
        layouts = [layout for layout in layouts if fold_text(layout.table.name) == fold_text(given.sheet)]
    elif given.month and len(layouts) > 1:
        layouts = [layout for layout in layouts if _is_for_month(layout, given.month, given)]
    if len(layouts) != 1:
        raise OpenQuestionError(_("Say which sheet to read."), "sheet", {name: name for name in names})
    return layouts[0]


def _is_for_month(layout: SheetLayout, month: date, given: FileAnswers) -> bool:
    """Return whether the sheet's middle day is in the month; or, if it cannot be dated, whether it names the month."""
    try:
        dates = layout.read("", replace(given, month=None)).dates
    except RefusedError:
        return month.month in month_numbers_in(f"{layout.title()} {layout.table.name}")
    return dates[len(dates) // 2].replace(day=1) == month


def _require_roster_of_a_ward(found: SheetRoster) -> None:
    """Refuse too many nurses or days, and a sheet whose rows are shifts and not nurses."""
    if len(found.people) > limits.NURSES:
        raise RefusedError(_("A ward can have %s nurses at most.") % limits.NURSES)
    require_short_span(found.dates)
    # A single letter could as well be a name.
    named_like_shifts = sum(len(person.name) > 1 and is_usual(person.name) for person in found.people)
    if 2 * named_like_shifts > len(found.people):
        message = _("Cell %s: this sheet lists shifts, with names under the days. It needs a row for each nurse.")
        raise RefusedError(message % found.people[0].cell)


def _drop_valueless_formulas(found: SheetRoster, given: FileAnswers) -> None:
    """Empty the days whose formulas have no value, once the user has agreed. Refuse such a name or staff number."""
    for person in found.people:
        if NO_VALUE in person.name or NO_VALUE in person.number:
            raise RefusedError(describe_valueless_formula(person.cell))
    valueless = [cell.name for cell in found.cells() if cell.text == NO_VALUE]
    if not valueless:
        return
    if not given.formulas_are_blank:
        raise OpenQuestionError(
            describe_valueless_formula(valueless[0]), "formulas_are_blank", {"yes": _("Read such cells as empty")}
        )
    named = ", ".join(valueless[:_MOST_CELLS_NAMED])
    found.notes.append(_("Formulas with no value are read as empty cells: %s.") % named)
    for person in found.people:
        person.days = {day: cell for day, cell in person.days.items() if cell.text != NO_VALUE}
