"""One made-up April, written as wards' spreadsheets write it."""

import csv
import io
from datetime import date, datetime

import xlwt
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import CoveredTableCell, Table, TableCell, TableRow
from odf.text import P
from openpyxl import Workbook

from tests.samples import DATA

EXPECTED = (DATA / "april.expected.csv").read_text(encoding="utf-8-sig")
_HEADER, *STAFF = csv.reader(EXPECTED.splitlines())
APRIL = [date.fromisoformat(day) for day in _HEADER[1:]]


def grid(heading=str, staff=STAFF, corner="Name"):
    return [[corner, *map(heading, APRIL)], *map(list, staff)]


def listing(heading=str):
    return [[heading(day), row[0], code] for row in STAFF for day, code in zip(APRIL, row[1:], strict=True)]


def turned(rows):
    return [list(column) for column in zip(*rows, strict=True)]


def text(rows, separator=",", encoding="utf-8"):
    file = io.StringIO()
    csv.writer(file, delimiter=separator).writerows(rows)
    return file.getvalue().encode(encoding)


def saved(book):
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def xlsx(rows=None, merged=(), **sheets):
    book = Workbook()
    book.remove(book.active)
    for name, lines in (sheets or {"Sheet": rows}).items():
        sheet = book.create_sheet(name)
        for line in lines:
            sheet.append(line)
        for top, left, bottom, right in merged:
            sheet.merge_cells(None, top + 1, left + 1, bottom + 1, right + 1)
    return saved(book)


def xls(rows, merged=()):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Sheet", cell_overwrite_ok=True)
    for top, left, bottom, right in merged:
        sheet.merge(top, bottom, left, right)
    for row, line in enumerate(rows):
        for column, value in enumerate(line):
            if value == "#REF!":
                sheet.row(row).set_cell_error(column, value)
            else:
                sheet.write(
                    row, column, value, xlwt.easyxf(num_format_str="d" if isinstance(value, date) else "General")
                )
    return saved(book)


def ods(rows, merged=()):
    book, table = OpenDocumentSpreadsheet(), Table(name="Sheet")
    spans = {(top, left): right - left + 1 for top, left, _bottom, right in merged}
    for row, line in enumerate(rows):
        table.addElement(cells := TableRow())
        for column, value in enumerate(line):
            if any(row == top and left < column <= right for top, left, _bottom, right in merged):
                cell = CoveredTableCell()
            elif isinstance(value, date):
                cell = TableCell(valuetype="date", datevalue=datetime.combine(value, datetime.min.time()).isoformat())
            elif str(value).startswith("="):
                cell = TableCell(formula=f"of:{value}")
            else:
                cell = TableCell(valuetype="string", numbercolumnsspanned=spans.get((row, column), 1))
                cell.addElement(P(text=str(value)))
            cells.addElement(cell)
    book.spreadsheet.addElement(table)
    return saved(book)
