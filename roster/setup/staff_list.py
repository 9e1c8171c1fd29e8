"""Read a pasted list of nurses. What it makes of each column is only a proposal, which the manager then checks.

A column holds one field: "name", "number", "groups", "hours" or "email". The empty string stands for a column that is
not understood.
"""

import csv
import re
import unicodedata
from collections.abc import Sequence
from itertools import zip_longest
from typing import NamedTuple

from django.utils.translation import gettext as _

from solver.vocabulary import limits
from wards.errors import RefusedError
from wards.fields import in_hours
from wards.text import fold_text

# The headings that wards give to each field.
_HEADINGS = {
    "name": (
        "name",
        "names",
        "nurse",
        "full name",
        "first name",
        "last name",
        "surname",
        "staff",
        "staff name",
        "nurse name",
        "employee",
        "employee name",
        "imię i nazwisko",
        "護理師",
        "人員",
        "名前",
        "姓名",
        "名字",
        "氏名",
    ),
    "number": (
        "number",
        "no",
        "no.",
        "id",
        "staff number",
        "staff no",
        "staff id",
        "nurse id",
        "employee number",
        "employee id",
        "職員番号",
        "員編",
        "員工編號",
        "工號",
        "編號",
    ),
    "groups": ("group", "groups", "grade", "band", "role", "level", "team", "zespół", "職級", "職稱", "組別"),
    "hours": ("hours", "hours a week", "weekly hours", "contract", "fte", "wte", "wymiar czasu pracy", "工時"),
    "email": ("email", "e-mail", "mail", "email address", "電子郵件", "信箱"),
}
_HOURS = re.compile(r"(?P<digits>\d{1,3}(?:[.,]\d+)?) ?(?P<unit>%|h|hrs?|hours?|小時)?")
# In a list without headings, a bare number outside this range is not taken for hours a week.
_LEAST_HOURS = 4
_MOST_HOURS = 60
# With fewer rows than this, a column of different words could as well be groups as surnames.
_ENOUGH_ROWS = 4
# What may stand between columns, in order of preference.
_SEPARATORS = "\t;,，"
# A line of nothing but these is empty. The last is the ideographic space.
_FILLERS = " \t,;\u3000"
_BYTE_ORDER_MARK = "\ufeff"
# A spreadsheet copies a cell that has line breaks between quotation marks. This finds any quoted cell.
_QUOTED_CELL = re.compile(r'(?<![^\t;,，\r\n])"(?:[^"\t]|"")*+"(?![^\t;,，\r\n])')
# With more lines than this between them, two quotation marks are stray ones, and each line is a nurse.
_MOST_LINES_IN_A_CELL = 4
# Far more than a list's columns need. Every line is padded to the cells of the longest.
_LONGEST_LINE = 2000


class PastedList(NamedTuple):
    """What was read from a pasted list."""

    # For each nurse, the text of every field.
    nurses: list[dict[str, str]]
    # The heading, or else the first cell, of each column that was not understood.
    left_out: list[str]


class _Amount(NamedTuple):
    """A number with an optional unit, as in a column of hours."""

    digits: str
    unit: str

    @property
    def number(self) -> float:
        """The value of the digits, which may have a decimal comma."""
        return float(self.digits.replace(",", "."))


def field_for_heading(heading: str) -> str:
    """Return the field that a column with that heading holds, or "" if the heading is unknown.

    A corner cell can have two headings, as in "Name / Date", so each part of the heading is tried too.
    """
    whole = fold_text(heading)
    for part in [whole, *re.split(r"[/\\(（]", whole)]:
        bare_part = _without_punctuation(part)
        for field, known_headings in _HEADINGS.items():
            if any(bare_part == _without_punctuation(known) for known in known_headings):
                return field
    return ""


def _without_punctuation(heading: str) -> str:
    return re.sub(r"[\s_.:)]", "", heading)


def read_staff_list(text: str, week_minutes: int) -> PastedList:
    """Read one nurse from each line. Refuse a list that is too long, or has no names.

    The first line may hold headings. `week_minutes` is the ward's full-time week, for hours that are given as a share.
    """
    lines = _lines_of(text)
    separator = _separator_in(lines)
    columns = _columns_of(lines, separator)

    fields = [field_for_heading(column[0]) for column in columns]
    has_headings = "name" in fields
    if not has_headings:
        fields = _guess_fields(columns)
    first_row = 1 if has_headings else 0
    if "name" not in fields or len(lines) <= first_row:
        raise RefusedError(_("No names were found. Put one nurse on each line."), "text")

    # Without headings, a comma may be part of a name, as in "Smith, Ann", so it is put back.
    keeps_commas = separator == "," and not has_headings
    nurses = []
    for row in range(first_row, len(lines)):
        nurse = _join_cells([column[row] for column in columns], fields, keeps_commas=keeps_commas)
        nurse["hours"] = as_hours(nurse["hours"], week_minutes)
        nurses.append(nurse)

    unknown_columns = [column for column, field in zip(columns, fields, strict=True) if not field]
    left_out = [_filled_cells(column)[0] for column in unknown_columns]
    return PastedList(nurses, left_out)


def _lines_of(text: str) -> list[str]:
    """Return the lines that are not empty. Refuse more than a ward's nurses and one line of headings."""
    text = _QUOTED_CELL.sub(_on_one_line, text.replace(_BYTE_ORDER_MARK, ""))
    lines = [line for line in text.splitlines() if line.strip(_FILLERS)]
    if any(len(line) > _LONGEST_LINE for line in lines):
        raise RefusedError(_("A line is longer than the limit of %s characters.") % _LONGEST_LINE, "text")
    if len(lines) > limits.NURSES + 1:
        raise RefusedError(
            _("The list has %(lines)s lines, and a ward can have %(limit)s nurses at most.")
            % {"lines": len(lines), "limit": limits.NURSES},
            "text",
        )
    return lines


def _on_one_line(quoted_cell: re.Match[str]) -> str:
    """Return a quoted cell with a space for each of its line breaks."""
    lines = quoted_cell[0].splitlines()
    return " ".join(lines) if len(lines) <= _MOST_LINES_IN_A_CELL else quoted_cell[0]


def _separator_in(lines: list[str]) -> str:
    """Return the most preferred separator that any line holds, or a tab if the list has one column."""
    for separator in _SEPARATORS:
        if any(separator in line for line in lines):
            return separator
    return "\t"


def _columns_of(lines: list[str], separator: str) -> list[list[str]]:
    """Split the lines into columns, each with a cell for every line. Empty columns are dropped."""
    rows = []
    for line in lines:
        # Each line has its own reader, so that a stray quotation mark cannot swallow the lines after it.
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        rows.append([" ".join(cell.split()) for cell in cells])
    columns = [list(column) for column in zip_longest(*rows, fillvalue="")]
    return [column for column in columns if any(column)]


def _filled_cells(column: Sequence[str]) -> list[str]:
    return [cell for cell in column if cell]


def _join_cells(cells: list[str], fields: list[str], *, keeps_commas: bool) -> dict[str, str]:
    """Return one row's text by field. Several columns can hold one field, such as first and last names."""
    texts = {}
    for wanted in _HEADINGS:
        parts = [cell for cell, field in zip(cells, fields, strict=True) if field == wanted and cell]
        between = ", " if wanted == "groups" or keeps_commas else " "
        texts[wanted] = between.join(parts)
    return texts


def _guess_fields(columns: Sequence[Sequence[str]]) -> list[str]:
    """Return the field that each column seems to hold, for a list without headings."""
    fields: list[str] = []
    for column in columns:
        fields.append(_guess_field(column, fields, is_only_column=len(columns) == 1))
    return fields


def _guess_field(column: Sequence[str], earlier_fields: list[str], *, is_only_column: bool) -> str:
    """Return the field that a column seems to hold, given those of the columns to its left."""
    cells = _filled_cells(column)
    is_after_name = "name" in earlier_fields
    if any("@" in cell for cell in cells):
        return "email"
    if is_after_name and "hours" not in earlier_fields and all(_could_be_hours(cell) for cell in cells):
        return "hours"
    if not is_only_column and _could_be_staff_numbers(cells, is_after_name=is_after_name):
        return "" if "number" in earlier_fields else "number"
    if not is_after_name:
        return "name"
    differs_in_every_row = len(set(cells)) == len(column)
    is_rest_of_name = earlier_fields[-1] == "name" and differs_in_every_row and len(cells) >= _ENOUGH_ROWS
    return "name" if is_rest_of_name else "groups"


def _could_be_staff_numbers(cells: list[str], *, is_after_name: bool) -> bool:
    """Return whether the cells all differ and all have a digit.

    Until a column of names is found, they must have no spaces either, since "Nurse 1" is a name.
    """
    all_have_digits = all(re.search(r"\d", cell) for cell in cells)
    all_differ = len(set(cells)) == len(cells)
    if not all_have_digits or not all_differ:
        return False
    return is_after_name or not any(" " in cell for cell in cells)


def _read_amount(cell: str) -> _Amount | None:
    found = _HOURS.fullmatch(fold_text(cell))
    if not found:
        return None
    return _Amount(found["digits"], found["unit"] or "")


def _could_be_hours(cell: str) -> bool:
    """Return whether the cell has a unit, or is a share such as 0.8, or is a likely number of hours a week."""
    amount = _read_amount(cell)
    if amount is None:
        return False
    if amount.unit:
        return True
    is_share = 0 < amount.number <= 1 and not amount.digits.isdecimal()
    if is_share:
        return True
    # A leading zero marks a staff number.
    return not amount.digits.startswith("0") and _LEAST_HOURS <= amount.number <= _MOST_HOURS


def as_hours(cell: str, week_minutes: int) -> str:
    """Return the hours a week that the cell gives, as text for a form.

    A share of full time, as 80% or 0.8, becomes hours. What cannot be read is left for the form to point out.
    """
    amount = _read_amount(cell)
    if amount is None:
        return unicodedata.normalize("NFKC", cell)
    if amount.unit == "%":
        return in_hours(week_minutes * amount.number / 100)
    if amount.number <= 1:
        return in_hours(week_minutes * amount.number)
    return in_hours(60 * amount.number)
