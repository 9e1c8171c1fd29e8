"""How long `read_sheet` takes over 300 nurses, and what rows that are only formatted add.

python -m benchmarks.sheets
"""

import io
import os
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from random import Random
from statistics import median
from tempfile import TemporaryDirectory
from time import monotonic

from xlsxwriter import Workbook

from benchmarks.compare import print_table
from benchmarks.measure import ROOT

_NURSES, _DAYS, _EMPTY_ROWS, _TIMES = 300, 31, 50_000, 5


def workbook(rows: list[list[str]], empty_rows: int = 0) -> bytes:
    file = io.BytesIO()
    with Workbook(file) as book:
        sheet, bordered = book.add_worksheet(), book.add_format({"border": 1})
        for number, row in enumerate([*rows, *[[""] * (_DAYS + 1)] * empty_rows]):
            sheet.write_row(number, 0, row, bordered)
    return file.getvalue()


def measured(path: Path) -> tuple[float, int]:
    """The whole command's seconds, and the megabytes of the largest of its processes."""
    began = monotonic()
    process = subprocess.Popen([sys.executable, "manage.py", "read_sheet", str(path)], cwd=ROOT, stdout=subprocess.PIPE)
    assert process.stdout
    assert len(process.stdout.readlines()) == _NURSES + 1
    _pid, process.returncode, usage = os.wait4(process.pid, 0)
    return monotonic() - began, usage.ru_maxrss // 1024


def write_files(folder: Path) -> None:
    random, dates = Random(0), [f"2027-03-{day:02}" for day in range(1, _DAYS + 1)]
    staff = [[f"Nurse {number}", *random.choices(["D", "E", "N", "OFF"], k=_DAYS)] for number in range(_NURSES)]
    grid, listing = (
        [["Name", *dates], *staff],
        [[day, name, code] for name, *row in staff for day, code in zip(dates, row, strict=True)],
    )
    files = {
        "A grid, CSV": "\n".join(map(",".join, grid)).encode(),
        "A grid, .xlsx": workbook(grid),
        f"A grid, .xlsx, with {_EMPTY_ROWS:,} empty formatted rows": workbook(grid, _EMPTY_ROWS),
        "A row for each nurse and day, .xlsx": workbook(listing),
    }
    for name, content in files.items():
        (folder / name).write_bytes(content)


def main() -> None:
    with TemporaryDirectory() as folder:
        # In another process, since a child's peak memory starts from its parent's.
        with ProcessPoolExecutor(1) as pool:
            pool.submit(write_files, Path(folder)).result()
        rows = []
        for path in sorted(Path(folder).iterdir()):
            seconds, megabytes = zip(*(measured(path) for _ in range(_TIMES)), strict=True)
            rows.append([path.name, f"{median(seconds):.2f}", str(max(megabytes))])
    print_table([f"{_NURSES} nurses", "Seconds", "MB"], rows)


if __name__ == "__main__":
    main()
