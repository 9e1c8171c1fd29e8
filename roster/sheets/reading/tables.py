"""Read a file as tables of tidy text, whatever its format."""

import json
import re
import subprocess
import sys
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cache
from itertools import islice, product

from django.utils.translation import gettext_lazy
from xlsxwriter.utility import xl_rowcol_to_cell

from roster.sheets.reading import unpacking
from roster.sheets.reading.questions import FileAnswers
from roster.sheets.reading.text import read_text, rows_of_text
from roster.sheets.reading.unpacking import PlacedText, UnpackedSheet
from solver.toolkit import WORKBOOK_MARKS, formula_safe, is_blank
from solver.vocabulary import limits
from wards.errors import RefusedError
from wards.text import one_line

_UNPACKING_SECONDS = 20
_MOST_COLUMNS = 2000
_LARGEST_MERGE = 2000
# Unicode has a full-width copy of ASCII, from "!" to "~", at this distance.
_FULL_WIDTH_OFFSET = 0xFEE0
_NARROWED = {narrow + _FULL_WIDTH_OFFSET: narrow for narrow in range(ord("!"), ord("~") + 1)}
# Spaces of no width, and marks of writing direction.
_INVISIBLE = dict.fromkeys([0x200B, 0x200E, 0x200F, 0x2060, 0xFEFF])
_TIDYING = _NARROWED | _INVISIBLE
# The first bytes of documents, pictures and archives that are uploaded by mistake.
_OTHER_FORMATS = (b"%PDF", b"\x89PNG", b"\xff\xd8\xff", b"GIF8", b"{\\rtf", b"\x1f\x8b", b"Rar!", b"7z\xbc")
_MARKUP = re.compile(r"\s*(<(!|\?xml|html|head|meta|body|div|table)|MIME-Version)", re.IGNORECASE)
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
    """The text in the cells of one sheet. A text file is one table, which has no name."""

    name: str
    # By row and then by column, both from 0 and in order. Empty cells and rows are missing.
    rows: dict[int, dict[int, str]]
    # By row and column, the text that a merged cell shows over each of the cells that it hides.
    covered: dict[tuple[int, int], str] = field(default_factory=dict)
    # Whether its rows are the spreadsheet's columns.
    is_turned: bool = False

    def at(self, row: int, column: int) -> str:
        """Return the cell's own text, or "" if it is empty."""
        return self.rows.get(row, {}).get(column, "")

    def shown_at(self, row: int, column: int) -> str:
        """Return the cell's own text, or else that of a merged cell that covers it."""
        return self.at(row, column) or self.covered.get((row, column), "")

    def cell_name(self, row: int, column: int) -> str:
        """Return the name that the spreadsheet gives the cell, such as B7."""
        if self.is_turned:
            row, column = column, row
        return str(xl_rowcol_to_cell(row, column))

    def transposed(self) -> "Table":
        """Return the table on its side, with rows for columns. Its cells keep their names."""
        rows: dict[int, dict[int, str]] = defaultdict(dict)
        for row, cells in self.rows.items():
            for column, text in cells.items():
                rows[column][row] = text
        covered = {(column, row): text for (row, column), text in self.covered.items()}
        return Table(self.name, dict(sorted(rows.items())), covered, is_turned=True)


def tables_of(content: bytes, given: FileAnswers) -> list[Table]:
    """Return a table for each sheet of a file that is not hidden. Refuse a file that is empty or is no spreadsheet."""
    if len(content) > limits.FILE_BYTES:
        raise _refusal("oversized")
    if content.startswith(_OTHER_FORMATS):
        raise _refusal("other")
    tables = _tables_of_workbook(content) if is_workbook(content) else [_table_of_text(read_text(content, given))]
    if not any(table.rows for table in tables):
        raise _refusal("empty")
    return tables


def is_workbook(content: bytes) -> bool:
    """Return whether the file begins as .xlsx, .xls and .ods do. Any other is read as text."""
    return content.startswith(WORKBOOK_MARKS)


def _refusal(fault: str) -> RefusedError:
    values = {
        "limit": limits.FILE_BYTES // 10**6,
        "unpacked": unpacking.UNPACKED_BYTES // 10**6,
        "sheets": unpacking.MOST_SHEETS,
        "cells": unpacking.MOST_CELLS,
    }
    return RefusedError(str(_FAULTS[fault]) % values)


def _tidy(text: str) -> str:
    """Return a cell's text cut to length, on one line, and without full-width or invisible characters.

    A cell that looks empty is empty.
    """
    narrowed = text[: unpacking.LONGEST_CELL].translate(_TIDYING)
    if is_blank(narrowed):
        return ""
    return unicodedata.normalize("NFC", one_line(narrowed))


def _make_table(name: str, cells: Iterable[PlacedText]) -> Table:
    """Return a table of the cells, which come in reading order. Refuse too many, or one that is too far out."""
    rows: dict[int, dict[int, str]] = defaultdict(dict)
    tidy = cache(_tidy)
    # They are counted first, since tidying and placing a cell takes far more than holding it.
    counted = list(islice(cells, unpacking.MOST_CELLS + 1))
    if len(counted) > unpacking.MOST_CELLS:
        raise _refusal("large")
    for row, column, raw_text in counted:
        text = tidy(raw_text)
        if not text:
            continue
        if column > _MOST_COLUMNS:
            raise _refusal("spread")
        rows[row][column] = text
    return Table(_tidy(name), dict(rows))


def _table_of_text(text: str) -> Table:
    # More than one NUL in a hundred, apart from any padding at the end, makes it a binary file.
    if 100 * text.rstrip("\0").count("\0") > len(text):
        raise _refusal("other")
    if _MARKUP.match(text):
        raise _refusal("markup")
    return _make_table("", _cells_of_text(text))


def _cells_of_text(text: str) -> Iterator[PlacedText]:
    for row, cells in enumerate(rows_of_text(text)):
        for column, cell in enumerate(cells):
            if cell:
                yield row, column, _without_guard(cell)


def _without_guard(cell: str) -> str:
    """Return the cell without what keeps a spreadsheet from taking it for a formula ('=1) or a number (="007")."""
    if cell.startswith("'") and formula_safe(cell[1:]) == cell:
        return cell[1:]
    if cell.startswith('="') and cell.endswith('"'):
        return cell[2:-1]
    return cell


def _tables_of_workbook(content: bytes) -> list[Table]:
    return [_table_of_sheet(sheet) for sheet in _unpack(content) if not sheet["is_hidden"]]


def _unpack(content: bytes) -> list[UnpackedSheet]:
    """Return a workbook's sheets, as read by `unpacking` in a process of its own."""
    command = [sys.executable, "-P", unpacking.__file__]
    try:
        process = subprocess.run(command, input=content, capture_output=True, timeout=_UNPACKING_SECONDS)
    except subprocess.TimeoutExpired:
        raise _refusal("large") from None
    if process.returncode != 0:
        raise _refusal("spread" if b"memory allocation" in process.stderr else "damaged")
    answer: list[UnpackedSheet] | str = json.loads(process.stdout)
    if isinstance(answer, str):
        raise _refusal(answer)
    return answer


def _table_of_sheet(sheet: UnpackedSheet) -> Table:
    table = _make_table(sheet["name"], sorted(sheet["cells"]))
    for top, left, bottom, right in sheet["merged"]:
        text = table.at(top, left)
        size = (bottom - top + 1) * (right - left + 1)
        if text and size <= _LARGEST_MERGE and len(table.covered) < unpacking.MOST_CELLS:
            places = product(range(top, bottom + 1), range(left, right + 1))
            table.covered |= dict.fromkeys(places, text)
    return table
