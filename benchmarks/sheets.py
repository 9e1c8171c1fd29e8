"""How long `read_sheet` takes over 300 nurses, and what rows that are only formatted add.

python -m benchmarks.sheets
"""

import io
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from random import Random
from statistics import median
from tempfile import TemporaryDirectory

from xlsxwriter import Workbook

from benchmarks.measure import Measured, measure_python
from benchmarks.timing import print_table

_NURSES = 300
_DAYS = 31
_EMPTY_ROWS = 50_000
_READINGS = 5


def _workbook(rows: list[list[str]], empty_rows: int = 0) -> bytes:
    """Return a workbook with borders round those rows, and round that many empty ones below them."""
    empty_row = [""] * (_DAYS + 1)
    file = io.BytesIO()
    with Workbook(file) as book:
        sheet = book.add_worksheet()
        bordered = book.add_format({"border": 1})
        for number, row in enumerate(rows + [empty_row] * empty_rows):
            sheet.write_row(number, 0, row, bordered)
    return file.getvalue()


def _write_files(folder: Path) -> None:
    """Write one made-up month in four ways, each named as its row of the table."""
    random = Random(0)
    dates = [f"2027-03-{day:02}" for day in range(1, _DAYS + 1)]
    nurse_rows = [[f"Nurse {number}", *random.choices(["D", "E", "N", "OFF"], k=_DAYS)] for number in range(_NURSES)]
    grid = [["Name", *dates], *nurse_rows]
    listing = [[day, name, code] for name, *codes in nurse_rows for day, code in zip(dates, codes, strict=True)]
    files = {
        "A grid, CSV": "\n".join(map(",".join, grid)).encode(),
        "A grid, .xlsx": _workbook(grid),
        f"A grid, .xlsx, with {_EMPTY_ROWS:,} empty formatted rows": _workbook(grid, _EMPTY_ROWS),
        "A row for each nurse and day, .xlsx": _workbook(listing),
    }
    for name, content in files.items():
        (folder / name).write_bytes(content)


def _measure_reading(path: Path) -> Measured:
    measured = measure_python("manage.py", "read_sheet", path)
    assert len(measured.output.splitlines()) == _NURSES + 1
    return measured


def main() -> None:
    """Read each file a few times, and print the table."""
    rows = []
    with TemporaryDirectory() as folder:
        # In another process, since a child's peak memory starts from its parent's.
        with ProcessPoolExecutor(1) as pool:
            pool.submit(_write_files, Path(folder)).result()
        for path in sorted(Path(folder).iterdir()):
            readings = [_measure_reading(path) for _reading in range(_READINGS)]
            seconds = median(reading.seconds for reading in readings)
            megabytes = max(reading.megabytes for reading in readings)
            rows.append([path.name, f"{seconds:.2f}", str(megabytes)])
    print_table([f"{_NURSES} nurses", "Seconds", "MB"], rows)


if __name__ == "__main__":
    main()
