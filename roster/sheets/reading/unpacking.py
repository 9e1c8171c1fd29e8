"""A program that takes a workbook on standard input, and gives its cells as JSON on standard output.

The readers lay a sheet out in memory from its first cell to its last, so a small file can ask for gigabytes. In a
process of its own that ends this process, and not the server. It loads no Django, so as to start quickly, and it
imports nothing of Wardroster's, which is why it is one file.
"""

import io
import json
import posixpath
import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from typing import IO, NamedTuple, TypedDict
from xml.etree import ElementTree
from zipfile import ZipFile

import xlrd
from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

MOST_SHEETS = 60
MOST_CELLS = 600_000
LONGEST_CELL = 300
UNPACKED_BYTES = 150_000_000
# Stands in a cell for a formula that has no stored value, or whose value is an error.
NO_VALUE = "\ufffe"

# The most cells, empty ones too, between a sheet's first cell and its last.
_LARGEST_AREA = 10 * MOST_CELLS
_MEMORY_BYTES = 1_000_000_000
_CHUNK_BYTES = 200_000
# A spreadsheet counts its days from this year, so a small number or a time of day comes out as a date in it.
_FIRST_YEAR = 1900
_ZIP_ENCRYPTED_FLAG = 1
_XLSX_CELL = rb'<(?:\w+:)?c (?=[^>]*\br="([A-Z]+)([0-9]+)")'
_XLSX_ERROR = re.compile(_XLSX_CELL + rb'[^>]*\bt="e"')
# An empty text is a stored value too, and is marked as text.
_XLSX_UNSTORED = re.compile(
    _XLSX_CELL + rb'(?![^>]*\bt="str")[^>]*><(?:\w+:)?f\b[^>]*(?:/>|>[^<]*</(?:\w+:)?f>)(?:<v ?/>|<v></v>)?</'
)
# A filled cell has one of these: the first two in .xlsx, and the last in .ods.
_VALUE_TAGS = (b"</v>", b"</is>", b"office:value-type=")
_EMPTY_VALUE = b"<v></v>"
_ODS_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"

# Row, column and text. These are plain tuples, since they travel as JSON arrays and there can be 600,000 of them.
PlacedText = tuple[int, int, str]
# Top, left, bottom and right, all of them inside the range.
MergedRange = tuple[int, int, int, int]


class UnpackedSheet(TypedDict):
    """One sheet, as it is sent to `tables.py`. Rows and columns count from 0."""

    name: str
    is_hidden: bool
    cells: list[PlacedText]
    merged: list[MergedRange]


class UnreadableError(Exception):
    """The workbook cannot be read. The argument is a key for `tables.py` to put into words."""


class _SheetExtras(NamedTuple):
    """What calamine does not tell of a sheet."""

    # The cells that hold an error, or a formula with no stored value. The text of each is NO_VALUE.
    valueless: list[PlacedText]
    # Only for .ods.
    merged: list[MergedRange]


def _as_text(value: object) -> str:
    """Return a cell's value as text: a date as YYYY-MM-DD, and a time or a length of time as HH:MM."""
    if isinstance(value, datetime):
        is_date = value.year > _FIRST_YEAR or value.time() == time()
        value = value.date() if is_date else value.time()
    if isinstance(value, date):
        # A date in the first year is a plain day number, in a cell that is formatted as a date.
        return str(value.day) if value.year == _FIRST_YEAR else value.isoformat()
    if isinstance(value, time):
        value = timedelta(hours=value.hour, minutes=value.minute, seconds=value.second)
    if isinstance(value, timedelta):
        seconds = value.total_seconds()
        sign = "-" if seconds < 0 else ""
        hours, minutes = divmod(round(abs(seconds) / 60), 60)
        return f"{sign}{hours:02}:{minutes:02}"
    if isinstance(value, float):
        return f"{value:.12g}"
    return str(value)[:LONGEST_CELL]


def _filled_cells(rows: Iterable[Iterable[object]]) -> list[PlacedText]:
    cells = []
    for row, values in enumerate(rows):
        cells += [(row, column, _as_text(value)) for column, value in enumerate(values) if value != ""]
    return cells


def _sheets_of_xls(content: bytes) -> Iterator[UnpackedSheet]:
    """Yield the sheets of an .xls file. This uses xlrd, since calamine would read an error as an empty cell."""
    # An .xlsx file with a password is wrapped in the container of .xls.
    if "EncryptedPackage".encode("utf-16-le") in content:
        raise UnreadableError("encrypted")
    try:
        book = xlrd.open_workbook(file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    except xlrd.biffh.XLRDError as error:
        raise UnreadableError("encrypted" if "encrypted" in str(error) else "damaged") from None

    def value_of(cell: xlrd.sheet.Cell) -> object:
        if cell.ctype == xlrd.XL_CELL_DATE:
            moment = xlrd.xldate_as_datetime(float(cell.value), book.datemode)
            return moment.time() if float(cell.value) < 1 else moment
        return NO_VALUE if cell.ctype == xlrd.XL_CELL_ERROR else cell.value

    for sheet in book.sheets():
        yield UnpackedSheet(
            name=sheet.name,
            is_hidden=bool(sheet.visibility),
            cells=_filled_cells(map(value_of, row) for row in sheet.get_rows()),
            merged=[(top, left, below - 1, beside - 1) for top, below, left, beside in sheet.merged_cells],
        )


def _sheets_of_archive(content: bytes) -> Iterator[UnpackedSheet]:
    """Yield the sheets of an .xlsx or .ods file."""
    archive = ZipFile(io.BytesIO(content))
    is_ods = "content.xml" in archive.namelist()
    _require_workbook(archive, is_ods=is_ods)
    _require_few_cells(archive)
    file = io.BytesIO(content) if is_ods else _without_empty_rows(archive)
    book = CalamineWorkbook.from_filelike(file)
    extras_by_sheet = _ods_extras(archive) if is_ods else _xlsx_extras(ZipFile(file))
    for metadata in book.sheets_metadata:
        if metadata.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = book.get_sheet_by_name(metadata.name)
        if sheet.end:
            last_row, last_column = sheet.end
            if (last_row + 1) * (last_column + 1) > _LARGEST_AREA:
                raise UnreadableError("spread")
        extras = extras_by_sheet.get(metadata.name, _SheetExtras([], []))
        yield UnpackedSheet(
            name=metadata.name,
            is_hidden=metadata.visible != SheetVisibleEnum.Visible,
            cells=_filled_cells(sheet.to_python(skip_empty_area=False)) + extras.valueless,
            merged=extras.merged or [(*first, *last) for first, last in sheet.merged_cell_ranges or ()],
        )


def _require_workbook(archive: ZipFile, *, is_ods: bool) -> None:
    """Refuse an archive that unpacks to too much, has a password, or is some other kind of document."""
    if sum(part.file_size for part in archive.infolist()) > UNPACKED_BYTES:
        raise UnreadableError("unpacks")
    if any(part.flag_bits & _ZIP_ENCRYPTED_FLAG for part in archive.infolist()):
        raise UnreadableError("encrypted")
    is_workbook = b"spreadsheet" in archive.read("mimetype") if is_ods else "xl/workbook.xml" in archive.namelist()
    if not is_workbook:
        raise UnreadableError("other")


def _require_few_cells(archive: ZipFile) -> None:
    """Refuse a workbook with too many filled cells. They are counted by their tags, before any sheet is laid out."""
    cell_count = 0
    for name in archive.namelist():
        if name != "content.xml" and not name.startswith("xl/worksheets/"):
            continue
        with archive.open(name) as part:
            while chunk := part.read(_CHUNK_BYTES):
                # A tag that two chunks share is missed. The cells are counted again once they are read.
                cell_count += sum(chunk.count(tag) for tag in _VALUE_TAGS) - chunk.count(_EMPTY_VALUE)
                if cell_count > MOST_CELLS:
                    raise UnreadableError("large")


def _without_empty_rows(archive: ZipFile) -> io.BytesIO:
    """Return a copy of an .xlsx file's XML parts, without long stretches of rows that are only formatted."""
    file = io.BytesIO()
    with ZipFile(file, "w") as slimmed:
        for name in archive.namelist():
            if name.endswith((".xml", ".rels")):
                with archive.open(name) as source, slimmed.open(name, "w") as target:
                    _copy_rows_with_values(source, target)
    file.seek(0)
    return file


def _copy_rows_with_values(source: IO[bytes], target: IO[bytes]) -> None:
    """Copy XML a chunk at a time, and drop each chunk of whole rows that has no value.

    Parsing would spend seconds on such rows. Searching them for a value does not.
    """
    unfinished_row = b""
    while chunk := source.read(_CHUNK_BYTES):
        stretch = unfinished_row + chunk
        last_row_start = stretch.rfind(b"<row ")
        if last_row_start <= 0:
            target.write(stretch)
            unfinished_row = b""
            continue
        rows = stretch[:last_row_start]
        unfinished_row = stretch[last_row_start:]
        is_only_formatted = rows.startswith(b"<row ") and b"</c>" not in rows and b"sheetData" not in rows
        if not is_only_formatted:
            target.write(rows)
    target.write(unfinished_row)


def _xlsx_extras(archive: ZipFile) -> dict[str, _SheetExtras]:
    relations = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {relation.get("Id"): relation.get("Target", "") for relation in relations}
    workbook = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    extras = {}
    for sheet in workbook.findall("{*}sheets/{*}sheet"):
        target = next(targets[value] for key, value in sheet.attrib.items() if key.endswith("}id"))
        path = posixpath.normpath(posixpath.join("xl", target)).lstrip("/")
        extras[sheet.get("name", "")] = _SheetExtras(_xlsx_valueless_cells(archive.read(path)), merged=[])
    return extras


def _xlsx_valueless_cells(xml: bytes) -> list[PlacedText]:
    names = []
    # The plain searches spare most sheets the slow patterns.
    if b't="e"' in xml:
        names += _XLSX_ERROR.findall(xml)
    if b"<f" in xml or b":f" in xml:
        names += _XLSX_UNSTORED.findall(xml)
    return [(int(digits) - 1, _column_index(letters), NO_VALUE) for letters, digits in names]


def _column_index(letters: bytes) -> int:
    """Return 0 for column A, 25 for Z, and 26 for AA."""
    number = 0
    for letter in letters:
        number = 26 * number + letter - ord("A") + 1
    return number - 1


def _ods_extras(archive: ZipFile) -> dict[str, _SheetExtras]:
    extras_by_sheet: dict[str, _SheetExtras] = {}
    for table in ElementTree.fromstring(archive.read("content.xml")).iter(_ODS_TABLE + "table"):
        extras = extras_by_sheet.setdefault(table.get(_ODS_TABLE + "name", ""), _SheetExtras([], []))
        for row, column, cell in _ods_cells(table):
            bottom = row + _ods_count(cell, "number-rows-spanned") - 1
            right = column + _ods_count(cell, "number-columns-spanned") - 1
            if (bottom, right) != (row, column):
                extras.merged.append((row, column, bottom, right))
            if _is_valueless_formula(cell):
                extras.valueless.append((row, column, NO_VALUE))
    return extras_by_sheet


def _ods_cells(table: ElementTree.Element) -> Iterator[tuple[int, int, ElementTree.Element]]:
    """Yield each cell's row, column and element. A repeated row or cell comes once, at its first place."""
    row = 0
    for row_element in table.iter(_ODS_TABLE + "table-row"):
        column = 0
        for cell in row_element:
            yield row, column, cell
            column += _ods_count(cell, "number-columns-repeated")
        row += _ods_count(row_element, "number-rows-repeated")


def _ods_count(element: ElementTree.Element, attribute: str) -> int:
    return int(element.get(_ODS_TABLE + attribute, 1))


def _is_valueless_formula(cell: ElementTree.Element) -> bool:
    if not cell.get(_ODS_TABLE + "formula"):
        return False
    value_types = [value for key, value in cell.attrib.items() if key.endswith("}value-type")]
    has_stored_value = bool(value_types) or len(cell) > 0
    return "error" in value_types or not has_stored_value


def _read_sheets(content: bytes) -> list[UnpackedSheet]:
    read = _sheets_of_archive if content.startswith(b"PK") else _sheets_of_xls
    sheets = []
    cell_count = 0
    for sheet in read(content):
        sheets.append(sheet)
        cell_count += len(sheet["cells"])
        if len(sheets) > MOST_SHEETS or cell_count > MOST_CELLS:
            raise UnreadableError("large")
    return sheets


def main() -> None:
    """Print the workbook's sheets as a JSON list, or the key of its fault as a JSON string."""
    # Windows has no such limit, and another system may refuse it.
    with suppress(ImportError, ValueError):
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (_MEMORY_BYTES, _MEMORY_BYTES))
    answer: list[UnpackedSheet] | str
    try:
        answer = _read_sheets(sys.stdin.buffer.read())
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
