"""A file as tables of tidy text, whatever its format."""

import json
import re
import subprocess
import sys
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import product
from typing import Any

from django.utils.translation import gettext_lazy
from xlsxwriter.utility import xl_rowcol_to_cell

from roster.sheets.reading import unpacking
from roster.sheets.reading.questions import Given
from roster.sheets.reading.text import decoded, rows_of_text
from solver.toolkit import WORKBOOK_MARKS, formula_safe
from solver.vocabulary import limits
from wards.errors import RefusedError
from wards.text import one_line

_UNPACKING_SECONDS, _MOST_COLUMNS, _LARGEST_MERGE = 20, 2000, 2000
_NARROWED = {wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)} | dict.fromkeys(
    [0x200B, 0x200E, 0x200F, 0x2060, 0xFEFF]
)
_OTHER_FORMATS = (b"%PDF", b"\x89PNG", b"\xff\xd8\xff", b"GIF8", b"{\\rtf", b"\x1f\x8b", b"Rar!", b"7z\xbc")
_FAULTS = {
    "encrypted": gettext_lazy("The file is protected by a password. Save a copy without one."),
    "damaged": gettext_lazy("The file is damaged or cut short. Open it in your spreadsheet, and save it again."),
    "other": gettext_lazy("This is not a spreadsheet. Use .xlsx, .xls, .ods, CSV or tab-separated text."),
    "markup": gettext_lazy(
        "This is a web page or XML, whatever its name says. Open it in Excel, and save it as .xlsx."
    ),
    "unpacks": gettext_lazy("The file unpacks to more than %(unpacked)s MB. Copy the roster into a new workbook."),
    "large": gettext_lazy(
        "The file has more than %(sheets)s sheets or %(cells)s cells. Copy the roster into a new workbook."
    ),
    "spread": gettext_lazy(
        "A sheet has something in a cell very far from the rest. Copy the roster into a new workbook."
    ),
    "oversized": gettext_lazy("The file is larger than the limit of %(limit)s MB."),
    "empty": gettext_lazy("The file is empty."),
}


@dataclass
class Table:
    name: str
    # By row and then by column, both from 0 and in order. Empty cells and rows are missing.
    rows: dict[int, dict[int, str]]
    # The text that a merged cell shows over each of the cells that it hides.
    covered: dict[tuple[int, int], str] = field(default_factory=dict)
    is_turned: bool = False

    def at(self, row: int, column: int) -> str:
        return self.rows.get(row, {}).get(column, "")

    def shown_at(self, row: int, column: int) -> str:
        return self.at(row, column) or self.covered.get((row, column), "")

    def cell_name(self, row: int, column: int) -> str:
        """As the spreadsheet names it."""
        return str(xl_rowcol_to_cell(*((column, row) if self.is_turned else (row, column))))

    def turned(self) -> "Table":
        rows: dict[int, dict[int, str]] = defaultdict(dict)
        for row, cells in self.rows.items():
            for column, text in cells.items():
                rows[column][row] = text
        return Table(
            self.name, dict(sorted(rows.items())), {place[::-1]: text for place, text in self.covered.items()}, True
        )


def _refusal(fault: str) -> RefusedError:
    values = {
        "limit": limits.FILE_BYTES // 10**6,
        "unpacked": unpacking.UNPACKED_BYTES // 10**6,
        "sheets": unpacking.MOST_SHEETS,
        "cells": unpacking.MOST_CELLS,
    }
    return RefusedError(str(_FAULTS[fault]) % values)


def tables_of(content: bytes, given: Given) -> list[Table]:
    """Hidden sheets are left out."""
    if len(content) > limits.FILE_BYTES:
        raise _refusal("oversized")
    if content.startswith(_OTHER_FORMATS):
        raise _refusal("other")
    tables = _from_workbook(content) if content.startswith(WORKBOOK_MARKS) else [_from_text(decoded(content, given))]
    if not any(table.rows for table in tables):
        raise _refusal("empty")
    return tables


def _tidy(text: str) -> str:
    return unicodedata.normalize("NFC", one_line(text[: unpacking.LONGEST_CELL].translate(_NARROWED)))


def _table(name: str, cells: Iterable[Sequence[Any]]) -> Table:
    rows: dict[int, dict[int, str]] = defaultdict(dict)
    tidy = cache(_tidy)
    for count, (row, column, text) in enumerate(cells):
        if count > unpacking.MOST_CELLS:
            raise _refusal("large")
        if text := tidy(text):
            if column > _MOST_COLUMNS:
                raise _refusal("spread")
            rows[row][column] = text
    return Table(_tidy(name), dict(rows))


def _from_text(text: str) -> Table:
    if 100 * text.rstrip("\0").count("\0") > len(text):
        raise _refusal("other")
    if re.match(r"\s*(<(!|\?xml|html|head|meta|body|div|table)|MIME-Version)", text, re.IGNORECASE):
        raise _refusal("markup")
    cells = (
        (row, column, cell) for row, line in enumerate(rows_of_text(text)) for column, cell in enumerate(line) if cell
    )
    return _table("", ((row, column, _unguarded(cell)) for row, column, cell in cells))


def _unguarded(cell: str) -> str:
    """Without what keeps a spreadsheet from taking it for a formula or a number."""
    if cell.startswith("'") and formula_safe(cell[1:]) == cell:
        return cell[1:]
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell


def _from_workbook(content: bytes) -> list[Table]:
    try:
        command = [sys.executable, "-P", unpacking.__file__]
        done = subprocess.run(command, input=content, capture_output=True, timeout=_UNPACKING_SECONDS)
    except subprocess.TimeoutExpired:
        raise _refusal("large") from None
    sheets = (
        json.loads(done.stdout)
        if done.returncode == 0
        else "spread"
        if b"memory allocation" in done.stderr
        else "damaged"
    )
    if isinstance(sheets, str):
        raise _refusal(sheets)
    tables = []
    for sheet in (each for each in sheets if not each["is_hidden"]):
        tables.append(table := _table(sheet["name"], sorted(sheet["cells"])))
        for top, left, bottom, right in sheet["merged"]:
            text, size = table.at(top, left), (bottom - top + 1) * (right - left + 1)
            if text and size <= _LARGEST_MERGE and len(table.covered) < unpacking.MOST_CELLS:
                table.covered |= dict.fromkeys(product(range(top, bottom + 1), range(left, right + 1)), text)
    return tables
