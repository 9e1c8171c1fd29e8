"""Read a pasted list of nurses. What it makes of each column is only a proposal, which the manager then checks."""

import csv
import re
import unicodedata
from collections.abc import Sequence

from django.utils.translation import gettext as _

from solver.vocabulary import limits
from wards.errors import RefusedError
from wards.fields import in_hours
from wards.text import folded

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
_HOURS = re.compile(r"(\d{1,3}(?:[.,]\d+)?) ?(%|h|hrs?|hours?|小時)?")
_LEAST_HOURS, _MOST_HOURS = 4, 60
# With fewer rows than this, a column of different words could as well be groups as surnames.
_ENOUGH_ROWS = 4


def field_of(heading: str) -> str:
    """What a column with that heading holds, or nothing. A corner cell can have two headings, as in "Name / Date"."""
    parts = [folded(heading), *re.split(r"[/\\(（]", folded(heading))]
    return next((name for part in parts for name, words in _HEADINGS.items() if _bare(part) in map(_bare, words)), "")


def _bare(heading: str) -> str:
    return re.sub(r"[\s_.:)]", "", heading)


def read_staff_list(text: str, week_minutes: int) -> tuple[list[dict[str, str]], list[str]]:
    """Each nurse's fields; and for each column that was left out, its heading or first cell."""
    lines = [line for line in text.replace("\ufeff", "").splitlines() if line.strip(" \t,;\u3000")]
    if len(lines) > limits.NURSES + 1:
        raise RefusedError(
            _("The list has %(lines)s lines, and a ward can have %(limit)s nurses at most.")
            % {"lines": len(lines), "limit": limits.NURSES},
            "text",
        )
    separator = next((each for each in "\t;,，" if any(each in line for line in lines)), "\t")
    rows = [
        [" ".join(cell.split()) for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True))]
        for line in lines
    ]
    columns = [
        [row[index] if index < len(row) else "" for row in rows] for index in range(max(map(len, rows), default=0))
    ]
    columns = [column for column in columns if any(column)]
    fields = [field_of(column[0]) for column in columns]
    has_headings = "name" in fields
    if not has_headings:
        fields = _guessed(columns)
    if "name" not in fields or len(rows) <= has_headings:
        raise RefusedError(_("No names were found. Put one nurse on each line."), "text")

    def joined(field: str, row: int) -> str:
        between = ", " if field == "groups" or (separator == "," and not has_headings) else " "
        return between.join(
            column[row] for column, name in zip(columns, fields, strict=True) if name == field and column[row]
        )

    nurses = [{field: joined(field, row) for field in _HEADINGS} for row in range(has_headings, len(rows))]
    left_out = [next(filter(None, column)) for column, name in zip(columns, fields, strict=True) if not name]
    return [{**nurse, "hours": as_hours(nurse["hours"], week_minutes)} for nurse in nurses], left_out


def _guessed(columns: Sequence[Sequence[str]]) -> list[str]:
    fields: list[str] = []
    for column in columns:
        cells = list(filter(None, column))
        is_distinct, has_digits = len(set(cells)) == len(column), all(re.search(r"\d", cell) for cell in cells)
        if any("@" in cell for cell in cells):
            field = "email"
        elif "name" in fields and "hours" not in fields and all(map(_could_be_hours, cells)):
            field = "hours"
        elif has_digits and len(set(cells)) == len(cells) and columns[1:] and ("name" in fields or _is_code(cells)):
            field = "" if "number" in fields else "number"
        elif "name" not in fields or (fields[-1] == "name" and is_distinct and len(cells) >= _ENOUGH_ROWS):
            field = "name"
        else:
            field = "groups"
        fields.append(field)
    return fields


def _is_code(cells: list[str]) -> bool:
    return not any(" " in cell for cell in cells)


def _could_be_hours(cell: str) -> bool:
    found = _HOURS.fullmatch(folded(cell))
    if not found:
        return False
    number = float(found[1].replace(",", "."))
    is_share = 0 < number <= 1 and not found[1].isdecimal()
    return bool(found[2]) or is_share or (not found[1].startswith("0") and _LEAST_HOURS <= number <= _MOST_HOURS)


def as_hours(cell: str, week_minutes: int) -> str:
    """A share of full time, as 80% or 0.8, becomes hours. What cannot be read is left for the form to point out."""
    found = _HOURS.fullmatch(folded(cell))
    if not found:
        return unicodedata.normalize("NFKC", cell)
    number = float(found[1].replace(",", "."))
    return in_hours(
        week_minutes * number / 100 if found[2] == "%" else week_minutes * number if number <= 1 else 60 * number
    )
