"""A program: a workbook on standard input, and its cells as JSON on standard output.

The readers lay a sheet out in memory from its first cell to its last, so a small file can ask for gigabytes. In a
process of its own that ends this process, and not the server. It loads no Django, so as to start quickly.
"""

import io
import json
import posixpath
import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from typing import Any
from xml.etree import ElementTree
from zipfile import ZipFile

import xlrd
from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

MOST_SHEETS, MOST_CELLS, LONGEST_CELL, UNPACKED_BYTES = 60, 600_000, 300, 150_000_000
# Stands in a cell for a formula that has no stored value, or whose value is an error.
NO_VALUE = "\ufffe"
_MEMORY_BYTES, _CHUNK_BYTES = 1_000_000_000, 200_000
_CELL = rb'<(?:\w+:)?c (?=[^>]*\br="([A-Z]+)([0-9]+)")'
_ERROR = re.compile(_CELL + rb'[^>]*\bt="e"')
# An empty text is a stored value too, and is marked as text.
_UNSTORED = re.compile(
    _CELL + rb'(?![^>]*\bt="str")[^>]*><(?:\w+:)?f\b[^>]*(?:/>|>[^<]*</(?:\w+:)?f>)(?:<v ?/>|<v></v>)?</'
)
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"

# Its name, whether it is hidden, its cells as [row, column, text], and its merged ranges as [top, left, bottom, right].
Sheet = dict[str, Any]


class UnreadableError(Exception):
    """Its argument is a key for `tables.py` to put into words."""


def _text(value: object) -> str:
    if isinstance(value, datetime):
        value = value.date() if value.year > 1900 or value.time() == time() else value.time()
    if isinstance(value, date):
        # A plain day number in a cell that is formatted as a date.
        return str(value.day) if value.year == 1900 else value.isoformat()
    if isinstance(value, timedelta | time):
        seconds = (
            value.total_seconds()
            if isinstance(value, timedelta)
            else 3600 * value.hour + 60 * value.minute + value.second
        )
        return "{}{:02}:{:02}".format("-" * (seconds < 0), *divmod(round(abs(seconds) / 60), 60))
    return f"{value:.12g}" if isinstance(value, float) else str(value)[:LONGEST_CELL]


def _cells(rows: Iterable[Iterable[object]]) -> list[list[Any]]:
    return [
        [row, column, _text(value)]
        for row, values in enumerate(rows)
        for column, value in enumerate(values)
        if value != ""
    ]


def _from_xls(content: bytes) -> Iterator[Sheet]:
    """calamine would read an error as an empty cell, and xlrd tells them apart."""
    if "EncryptedPackage".encode("utf-16-le") in content:
        raise UnreadableError("encrypted")
    try:
        book = xlrd.open_workbook(file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    except xlrd.biffh.XLRDError as error:
        raise UnreadableError("encrypted" if "encrypted" in str(error) else "damaged") from None

    def value(cell: xlrd.sheet.Cell) -> object:
        if cell.ctype == xlrd.XL_CELL_DATE:
            moment = xlrd.xldate_as_datetime(float(cell.value), book.datemode)
            return moment.time() if float(cell.value) < 1 else moment
        return NO_VALUE if cell.ctype == xlrd.XL_CELL_ERROR else cell.value

    for sheet in book.sheets():
        merged = [[top, left, below - 1, beside - 1] for top, below, left, beside in sheet.merged_cells]
        yield {
            "name": sheet.name,
            "is_hidden": bool(sheet.visibility),
            "cells": _cells(map(value, row) for row in sheet.get_rows()),
            "merged": merged,
        }


def _from_archive(content: bytes) -> Iterator[Sheet]:
    archive = ZipFile(io.BytesIO(content))
    if sum(part.file_size for part in archive.infolist()) > UNPACKED_BYTES:
        raise UnreadableError("unpacks")
    if any(part.flag_bits & 1 for part in archive.infolist()):
        raise UnreadableError("encrypted")
    is_ods = "content.xml" in archive.namelist()
    if not (b"spreadsheet" in archive.read("mimetype") if is_ods else "xl/workbook.xml" in archive.namelist()):
        raise UnreadableError("other")
    slimmed = io.BytesIO(content) if is_ods else _without_empty_rows(archive)
    book, archive = CalamineWorkbook.from_filelike(slimmed), ZipFile(slimmed)
    extras = _ods_extras(archive) if is_ods else _xlsx_extras(archive)
    for about in (each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet):
        sheet, (valueless, merged) = book.get_sheet_by_name(about.name), extras.get(about.name, ([], []))
        if sheet.end and (sheet.end[0] + 1) * (sheet.end[1] + 1) > 10 * MOST_CELLS:
            raise UnreadableError("spread")
        yield {
            "name": about.name,
            "is_hidden": about.visible != SheetVisibleEnum.Visible,
            "cells": _cells(sheet.to_python(skip_empty_area=False)) + [[*cell, NO_VALUE] for cell in valueless],
            "merged": merged or [[*first, *last] for first, last in sheet.merged_cell_ranges or ()],
        }


# By sheet, what calamine does not tell: the cells that have no value, and in .ods the merged ranges.
Extras = dict[str, tuple[list[tuple[int, int]], list[list[int]]]]


def _xlsx_extras(archive: ZipFile) -> Extras:
    targets = {
        each.get("Id"): each.get("Target", "")
        for each in ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    }
    extras: Extras = {}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).findall("{*}sheets/{*}sheet"):
        target = next(targets[value] for key, value in sheet.attrib.items() if key.endswith("}id"))
        part = archive.read(posixpath.normpath(posixpath.join("xl", target)).lstrip("/"))
        extras[sheet.get("name", "")] = (list(_valueless(part)), [])
    return extras


def _valueless(sheet: bytes) -> Iterator[tuple[int, int]]:
    errors = _ERROR.findall(sheet) if b't="e"' in sheet else []
    for letters, number in errors + (_UNSTORED.findall(sheet) if b"<f" in sheet or b":f" in sheet else []):
        yield int(number) - 1, sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters))) - 1


def _without_empty_rows(archive: ZipFile) -> io.BytesIO:
    """Parsing would spend seconds on rows that are only formatted. Searching stretches of them for a value does not."""
    file = io.BytesIO()
    with ZipFile(file, "w") as slimmed:
        for name in (name for name in archive.namelist() if name.endswith((".xml", ".rels"))):
            with archive.open(name) as source, slimmed.open(name, "w") as target:
                rest = b""
                while chunk := source.read(_CHUNK_BYTES):
                    rows, opening, after = (rest + chunk).rpartition(b"<row ")
                    rows, rest = (rows, opening + after) if rows else (opening + after, b"")
                    is_empty = (
                        rest and rows.startswith(b"<row ") and not any(sign in rows for sign in (b"</c>", b"sheetData"))
                    )
                    target.write(b"" if is_empty else rows)
                target.write(rest)
    file.seek(0)
    return file


def _ods_extras(archive: ZipFile) -> Extras:
    extras: Extras = {}
    for table in ElementTree.fromstring(archive.read("content.xml")).iter(_TABLE + "table"):
        valueless, merged = extras.setdefault(table.get(_TABLE + "name", ""), ([], []))
        row = 0
        for line in table.iter(_TABLE + "table-row"):
            column = 0
            for cell in line:
                down, across = (int(cell.get(f"{_TABLE}number-{way}-spanned", 1)) - 1 for way in ("rows", "columns"))
                kinds = [value for key, value in cell.attrib.items() if key.endswith("}value-type")]
                merged += [[row, column, row + down, column + across]] * bool(down or across)
                valueless += [(row, column)] * bool(
                    cell.get(_TABLE + "formula") and ("error" in kinds or not (kinds or len(cell)))
                )
                column += int(cell.get(_TABLE + "number-columns-repeated", 1))
            row += int(line.get(_TABLE + "number-rows-repeated", 1))
    return extras


def _sheets(content: bytes) -> list[Sheet]:
    sheets: list[Sheet] = []
    for sheet in (_from_archive if content.startswith(b"PK") else _from_xls)(content):
        sheets.append(sheet)
        if len(sheets) > MOST_SHEETS or sum(len(each["cells"]) for each in sheets) > MOST_CELLS:
            raise UnreadableError("large")
    return sheets


def main() -> None:
    with suppress(ImportError, ValueError):
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (_MEMORY_BYTES, _MEMORY_BYTES))
    try:
        answer: object = _sheets(sys.stdin.buffer.read())
    except UnreadableError as error:
        answer = str(error)
    except PasswordError:
        answer = "encrypted"
    except MemoryError:
        answer = "spread"
    except Exception as error:
        answer = "spread" if "Cell limit" in str(error) else "damaged"
    sys.stdout.write(json.dumps(answer))


if __name__ == "__main__":
    main()
