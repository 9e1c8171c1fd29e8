"""Read a header's dates in whichever way a spreadsheet has spelt them."""

import re
import unicodedata
from collections.abc import Sequence
from datetime import date

from solver.problem import limits

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_ORDERS = ("ymd", "dmy", "mdy")
_MIDNIGHT = re.compile(r"[t ]\s*(0?0:00(:00(\.0+)?)?|12:00(:00)? am)(z|[+-]00:?00)?$")
_EXCEL_DAY_ZERO = date(1899, 12, 30).toordinal()
_REPUBLIC_OF_CHINA_YEAR_ZERO = 1911


def heading_dates(cells: Sequence[str], expected: Sequence[date]) -> list[date | None]:
    """Each cell's date, or None. Of day-first and month-first, the order that fits the period is the right one."""
    if len(cells) > 4 * limits.DAYS:
        return []
    readings = [[_date(cell, order) for cell in cells] for order in _ORDERS]
    period = set(expected)
    return max(readings, key=lambda dates: (len(period.intersection(dates)), len(set(dates))))


def _date(cell: str, order: str) -> date | None:
    text = _MIDNIGHT.sub("", unicodedata.normalize("NFKC", cell[:60]).strip().casefold())
    if re.fullmatch(r"[0-9]{5}", text):
        return date.fromordinal(_EXCEL_DAY_ZERO + int(text))
    if re.fullmatch(r"[0-9]{8}", text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    numbers = [int(digits) for digits in re.findall(r"[0-9]+", text)]
    for word in re.findall(r"[a-z]+", text):
        if word[:3] in _MONTHS:
            numbers.insert(order.index("m"), _MONTHS.index(word[:3]) + 1)
    if len(numbers) != len(order):
        return None
    year, month, day = (numbers[order.index(letter)] for letter in "ymd")
    if year < 1000:
        year += 2000 if year < 100 else _REPUBLIC_OF_CHINA_YEAR_ZERO
    try:
        return date(year, month, day)
    except (ValueError, OverflowError):
        return None
