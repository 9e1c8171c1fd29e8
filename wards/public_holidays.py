"""A ward's holidays: its country's, from the holidays library, with the ward's own changes."""

import re
from calendar import monthrange
from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from functools import cache, cached_property
from importlib.resources import files

from django.utils.translation import gettext, gettext_noop, pgettext
from holidays import country_holidays
from holidays.registry import COUNTRIES

from wards.models import PeakDay, Ward

# Peak days are found by name from year to year, so the names must not follow the reader's language.
_LANGUAGE = "en_US"
_BETWEEN_NAMES = "; "
# The library names countries in English alone.
_TRANSLATED_COUNTRIES = (
    gettext_noop("Taiwan"),
    gettext_noop("Hong Kong"),
    gettext_noop("Macau"),
    gettext_noop("Japan"),
)


def countries() -> list[tuple[str, str]]:
    named = ((code, re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)) for name, code, *_others in COUNTRIES.values())
    return [(code, gettext(name) if name in _TRANSLATED_COUNTRIES else name) for code, name in named]


def regions(country: str) -> list[tuple[str, str]]:
    if not country:
        return []
    calendar = country_holidays(country)
    names = {code: name for name, code in reversed(calendar.subdivisions_aliases.items())}
    return [(code, names.get(code, code)) for code in calendar.subdivisions]


@cache
def _official(country: str, region: str, year: int, language: str = _LANGUAGE) -> dict[date, str]:
    if not country:
        return {}
    # A later release of the library may have dropped the region.
    known = region if region in dict(regions(country)) else None
    return dict(country_holidays(country, known, years=year, language=language))


class Holidays:
    def __init__(self, ward: Ward) -> None:
        self._ward = ward

    @cached_property
    def changes(self) -> dict[date, str]:
        return dict(self._ward.holiday_changes.values_list("day", "name"))

    def official(self, year: int) -> dict[date, str]:
        return _official(self._ward.country, self._ward.region, year)

    def between(self, first: date, last: date) -> dict[date, str]:
        named = {day: name for year in range(first.year, last.year + 1) for day, name in self.official(year).items()}
        return {day: name for day, name in sorted((named | self.changes).items()) if name and first <= day <= last}

    def shown(self, day: date, name: str) -> str:
        """In the reader's language, unless the ward gave the name."""
        official = names_of(self.official(day.year).get(day, ""))
        if not name or not set(names_of(name)) <= set(official):
            return name
        # Translators: this language as the holidays library spells it. A country that lacks it gives its own.
        return _official(self._ward.country, self._ward.region, day.year, pgettext("holidays", "en_US")).get(day, name)

    def dates_of(self, peak: PeakDay, year: int) -> list[date]:
        if peak.month and peak.day:
            return [date(year, peak.month, min(peak.day, monthrange(year, peak.month)[1]))]
        named = self.between(date(year, 1, 1), date(year, 12, 31))
        return [day for day, names in named.items() if peak.name in names_of(names)]

    def peaks_between(self, first: date, last: date) -> Iterator[tuple[PeakDay, date, date | None]]:
        """Each peak day, with its date and the matching date of the year before."""
        for peak in self._ward.peak_days.all():
            for year in range(first.year, last.year + 1):
                before = self.dates_of(peak, year - 1)
                # From the end: Taiwan's Lunar New Year's Eve is the last of the days that have its name.
                for day in reversed(self.dates_of(peak, year)):
                    last_year = before.pop() if before else None
                    if first <= day <= last:
                        yield peak, day, last_year


def names_of(holiday: str) -> list[str]:
    """Two holidays can fall on one day."""
    return holiday.split(_BETWEEN_NAMES)


def zones_by_country() -> dict[str, list[str]]:
    zones = defaultdict(list)
    for line in files("tzdata").joinpath("zoneinfo/zone.tab").read_text(encoding="utf-8").splitlines():
        if not line.startswith("#"):
            country, _place, zone, *_comment = line.split("\t")
            zones[country].append(zone)
    return zones
