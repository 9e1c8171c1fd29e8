"""Find the roster in a file."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, replace
from datetime import date
from functools import cache, cached_property
from pathlib import PurePath

from django.utils.translation import gettext as _

from roster.sheets.reading.codes import DAYS_OFF, is_usual, match_key
from roster.sheets.reading.dates import months_named
from roster.sheets.reading.found import MOST_DAYS, SheetRoster
from roster.sheets.reading.grids import GridLayout
from roster.sheets.reading.legends import Explained, legend_of
from roster.sheets.reading.listing import ListLayout
from roster.sheets.reading.questions import Given, OpenQuestionError
from roster.sheets.reading.tables import Table, tables_of
from roster.sheets.reading.unpacking import NO_VALUE
from solver.vocabulary import limits
from wards.errors import RefusedError
from wards.text import folded, join_list

Layout = GridLayout | ListLayout


@dataclass(frozen=True)
class Reading:
    found: SheetRoster
    legend: dict[str, Explained]
    # The names of all the sheets that hold a roster.
    sheets: list[str]

    @cached_property
    def spellings(self) -> dict[str, tuple[str, str, int]]:
        """By the key of each code: how it is written, the first cell that holds it, and how many do."""
        cells: dict[str, list[tuple[str, str]]] = defaultdict(list)
        keys = cache(match_key)
        for cell in self.found.cells():
            cells[keys(cell[0])].append(cell)
        # In a sheet that is typed in lower case, the case of a code says nothing.
        is_lower = "".join(written[0][0] for written in cells.values()).islower()
        spellings = {}
        for key, written in cells.items():
            text = self.legend[key].code if key in self.legend else min({text for text, _cell in written})
            spellings[key] = (text.upper() if is_lower else text, written[0][1], len(written))
        return spellings

    @property
    def has_only_marks(self) -> bool:
        """If so, a cross may well mean that she works."""
        return self.spellings.keys() <= DAYS_OFF.keys()

    @property
    def blanks(self) -> int:
        return sum(len(self.found.dates) - len(person.days) for person in self.found.people)


def read_roster_sheet(content: bytes, file_name: str, given: Given, known_names: Collection[str] = ()) -> Reading:
    """`known_names` are keys. A row that has one of them is a nurse's, even with no days."""
    tables = tables_of(content, given)
    layouts = [layout for table in tables if (layout := _best_layout(table, known_names))]
    # A sheet of hours by nurse and day looks like a roster in numbers.
    layouts = [layout for layout in layouts if layout.has_words] or layouts
    if not layouts:
        raise _nothing_found(tables)
    found = _chosen(layouts, given).read(PurePath(file_name).stem, given)
    if len(found.people) > limits.NURSES:
        raise RefusedError(_("A ward can have %s nurses at most.") % limits.NURSES)
    if (found.dates[-1] - found.dates[0]).days > MOST_DAYS:
        raise RefusedError(_("The sheet’s dates span more than %s days. Check their years, or split it.") % MOST_DAYS)
    if 2 * sum(len(person.name) > 1 and is_usual(person.name) for person in found.people) > len(found.people):
        raise RefusedError(
            _("Cell %s: this sheet lists shifts, with names under the days. It needs a row for each nurse.")
            % found.people[0].cell
        )
    _settle_formulas(found, given)
    others = [table.name for table in tables if table.rows and table.name != found.sheet]
    found.notes += [
        _("The roster is read from the sheet “%(sheet)s”, and not from: %(others)s.")
        % {"sheet": found.sheet, "others": join_list(others)}
    ] * bool(others)
    legend = legend_of(tables, {match_key(text) for text in {text for text, _cell in found.cells()}})
    return Reading(found, legend, [layout.table.name for layout in layouts])


def _best_layout(table: Table, known_names: Collection[str]) -> Layout | None:
    layouts: list[Layout] = [GridLayout(table, known_names), ListLayout(table)]
    if not layouts[1].size and len(table.rows) <= 2 * MOST_DAYS:
        layouts.append(GridLayout(table.turned(), known_names))
    size, layout = max(((each.size, each) for each in layouts), key=lambda entry: entry[0])
    return layout if size else None


def _chosen(layouts: list[Layout], given: Given) -> Layout:
    names = [layout.table.name for layout in layouts]
    if given.sheet and names != [""]:
        layouts = [layout for layout in layouts if folded(layout.table.name) == folded(given.sheet)]
    elif given.month and len(layouts) > 1:
        layouts = [layout for layout in layouts if _is_of(layout, given.month, given)]
    if len(layouts) != 1:
        raise OpenQuestionError(_("Say which sheet to read."), "sheet", dict(zip(names, names, strict=True)))
    return layouts[0]


def _is_of(layout: Layout, month: date, given: Given) -> bool:
    try:
        dates = layout.read("", replace(given, month=None)).dates
    except RefusedError:
        return month.month in months_named(f"{layout.titles()} {layout.table.name}")
    return dates[len(dates) // 2].replace(day=1) == month


def _nothing_found(tables: list[Table]) -> RefusedError:
    for table in tables:
        for row, cells in table.rows.items():
            if len(unstored := [column for column, text in cells.items() if text == NO_VALUE]) > 1:
                return RefusedError(no_value(table.cell_name(row, unstored[0])))
    return RefusedError(
        _(
            "No roster was found. It needs a row or a column of days, such as 1, 2, 3 or dates, "
            "and the nurses’ names with their shifts."
        )
    )


def no_value(cell: str) -> str:
    return (
        _(
            "Cell %s has a formula with no stored value, or with an error. "
            "Open the file in your spreadsheet, mend it, and save it."
        )
        % cell
    )


def _settle_formulas(found: SheetRoster, given: Given) -> None:
    for person in found.people:
        if NO_VALUE in person.name + person.number:
            raise RefusedError(no_value(person.cell))
    if unstored := [cell for text, cell in found.cells() if text == NO_VALUE]:
        if not given.formulas_are_blank:
            raise OpenQuestionError(no_value(unstored[0]), "formulas_are_blank", {"yes": _("Read such cells as empty")})
        found.notes.append(_("Formulas with no value are read as empty cells: %s.") % ", ".join(unstored[:20]))
        for person in found.people:
            person.days = {day: cell for day, cell in person.days.items() if cell[0] != NO_VALUE}
