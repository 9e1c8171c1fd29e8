"""Write a table as CSV or as a workbook. Text stays text in both, whatever it begins with."""

import csv
import io
import unicodedata
from collections.abc import Iterable, Sequence
from datetime import UTC, date, datetime
from decimal import Decimal

from xlsxwriter import Workbook

from solver.toolkit import csv_bytes, formula_safe

Value = str | int | Decimal | date | None
XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_WIDEST = 40
_FORMATS = {str: "@", Decimal: "0.00", date: "yyyy-mm-dd"}


def as_csv(rows: Iterable[Sequence[Value]]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows([formula_safe(each) if isinstance(each, str) else each for each in row] for row in rows)
    return csv_bytes(text.getvalue())


def width_of(text: str) -> int:
    return sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in text)


def new_workbook(file: io.BytesIO) -> Workbook:
    """It takes no text for a formula or a link, and the same cells always give the same bytes."""
    workbook = Workbook(file, {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False})
    workbook.set_properties({"author": "Wardroster", "created": datetime(2000, 1, 1, tzinfo=UTC)})
    return workbook


def as_workbook(title: str, rows: Sequence[Sequence[Value]]) -> bytes:
    """The first row holds the headings."""
    file = io.BytesIO()
    with new_workbook(file) as workbook:
        sheet = workbook.add_worksheet(title)
        styles = {kind: workbook.add_format({"num_format": form}) for kind, form in _FORMATS.items()}
        for column, values in enumerate(zip(*rows, strict=True)):
            for row, value in enumerate(values):
                # `write` would take "{=…}" for a formula.
                (sheet.write_string if isinstance(value, str) else sheet.write)(
                    row, column, value, styles.get(type(value))
                )
            sheet.set_column(column, column, min(_WIDEST, 2 + max(width_of(str(each)) for each in values)))
        sheet.freeze_panes(1, 2)
    return file.getvalue()


def in_decimal_hours(minutes: int) -> Decimal:
    """Two places are enough to tell any two minutes apart."""
    return (Decimal(minutes) / 60).quantize(Decimal("0.01"))
