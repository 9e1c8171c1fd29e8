"""Read a header's dates in whichever way a spreadsheet has spelt them."""

import re
import unicodedata
from collections.abc import Sequence
from datetime import date

from solver.problem import limits

# The orders that a date's year, month and day are written in.
DATE_ORDERS = ("ymd", "dmy", "mdy")
# A spreadsheet stores a date as the number of days since this one.
EXCEL_DAY_ZERO = date(1899, 12, 30)

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MIDNIGHT = re.compile(r"[t ]\s*(0?0:00(:00(\.0+)?)?|12:00(:00)? am)(z|[+-]00:?00)?$")
_REPUBLIC_OF_CHINA_YEAR_ZERO = 1911
# A longer line is no header, and is not worth the time that reading it would take.
_MOST_CELLS = 4 * limits.DAYS
_LONGEST_HEADING = 60


def heading_dates(cells: Sequence[str], expected: Sequence[date]) -> list[date | None]:
    """Return each cell's date, or None for a cell that has none. A line too long to be a header gives no items.

    Of day first and month first, the order that gives the most of the expected dates is the right one.
    """
    if len(cells) > _MOST_CELLS:
        return []
    readings = [[_read_date(cell, order) for cell in cells] for order in DATE_ORDERS]
    period = set(expected)
    return max(readings, key=lambda dates: (len(period.intersection(dates)), len(set(dates))))


def full_year(number: int) -> int:
    """Return the year that a written one stands for: 27, and 116 of the Republic of China, are both 2027."""
    if number < 100:
        return 2000 + number
    if number < 1000:
        return _REPUBLIC_OF_CHINA_YEAR_ZERO + number
    return number


def _read_date(cell: str, order: str) -> date | None:
    text = unicodedata.normalize("NFKC", cell[:_LONGEST_HEADING]).strip().casefold()
    text = _MIDNIGHT.sub("", text)
    if re.fullmatch(r"[0-9]{5}", text):
        return date.fromordinal(EXCEL_DAY_ZERO.toordinal() + int(text))
    if re.fullmatch(r"[0-9]{8}", text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    numbers = [int(digits) for digits in re.findall(r"[0-9]+", text)]
    for word in re.findall(r"[a-z]+", text):
        if word[:3] in _MONTHS:
            numbers.insert(order.index("m"), _MONTHS.index(word[:3]) + 1)
    if len(numbers) != len(order):
        return None
    parts = dict(zip(order, numbers, strict=True))
    try:
        return date(full_year(parts["y"]), parts["m"], parts["d"])
    except (ValueError, OverflowError):
        return None
