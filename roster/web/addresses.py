"""How the addresses of a ward and of its periods begin, and how an address names a day."""

from datetime import date

from django.urls import register_converter
from django.urls.converters import StringConverter

from wards.periods import USABLE_YEARS


class _PeriodKeyConverter(StringConverter):
    """The part of an address that names a period, by its month or its first date. A view gets it as text."""

    regex = "[0-9]{4}-[0-9-]+"


def read_day(text: str) -> date:
    """Return the day that an ISO date names.

    Raise ValueError for any other text, and for a day so far off that the days around it could not be worked out.
    """
    day = date.fromisoformat(text)
    if day.year not in USABLE_YEARS:
        raise ValueError(text)
    return day


class _DayConverter:
    """The part of an address that names a day. A view gets it as a date."""

    regex = "[0-9]{4}-[0-9]{2}-[0-9]{2}"

    def to_python(self, value: str) -> date:
        """Return the day in an address. Django takes a ValueError to mean that the route does not match."""
        return read_day(value)

    def to_url(self, value: date | str) -> str:
        """Return the day as the ISO date that stands in an address."""
        return str(value)


register_converter(_PeriodKeyConverter, "period")
register_converter(_DayConverter, "day")

# How the routes of a ward begin, and those of one of its periods, be that a month or a cycle.
WARD = "wards/<slug:slug>/"
MONTH = WARD + "<period:key>/"
