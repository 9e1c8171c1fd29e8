"""How the addresses of a ward and of its periods begin, and how an address names a day."""

from datetime import date

from django.urls import register_converter
from django.urls.converters import StringConverter

from wards.periods import USABLE_YEARS


class _PeriodKey(StringConverter):
    regex = "[0-9]{4}-[0-9-]+"


def read_day(text: str) -> date:
    """Raises ValueError, also for a day so far off that the days around it could not be worked out."""
    day = date.fromisoformat(text)
    if day.year not in USABLE_YEARS:
        raise ValueError(text)
    return day


class _Day:
    regex = "[0-9]{4}-[0-9]{2}-[0-9]{2}"

    def to_python(self, value: str) -> date:
        return read_day(value)

    def to_url(self, value: date | str) -> str:
        return str(value)


register_converter(_PeriodKey, "period")
register_converter(_Day, "day")

WARD = "wards/<slug:slug>/"
MONTH = WARD + "<period:key>/"
