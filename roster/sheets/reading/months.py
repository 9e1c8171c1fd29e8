"""Decide which dates a run of headings stands for, by the headings themselves, their weekdays and the sheet's titles.

A month is given as its first day. The headings may run over more than one month: a day's *offset* is how many months
it is after the first heading, and the *main* month is the one that has the most of the days.
"""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise

from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from roster.sheets.reading.date_order import SHORTEST_MONTH, Heading, days_in_one_order
from roster.sheets.reading.dates import PartialDate, dates_in, month_numbers_in, months_in, without_dates, years_in
from roster.sheets.reading.questions import FileAnswers, OpenQuestionError
from wards.periods import Period

# A month that is not given is looked for this far on each side of the present one.
_MONTHS_AROUND_TODAY = 12
# A heading up to this many months before the first is taken as earlier, and any other as later.
_MOST_MONTHS_BACK = 5

# Each heading's date, or None for a day that its month lacks, such as 31 April.
Placing = list[date | None]


@dataclass(frozen=True)
class Clues:
    """What may tell the month of a run of headings, apart from the headings themselves."""

    # The text above the days.
    title: str
    sheet_name: str
    file_name: str
    given: FileAnswers
    # The day after the block of days above this one, if there is such a block.
    next_day: date | None = None

    @property
    def texts(self) -> list[str]:
        """All the texts that may name a month."""
        return [self.title, self.sheet_name, self.file_name]


def dates_for(headings: Sequence[Heading], clues: Clues) -> Placing:
    """Return each heading's date. Ask for the month if the clues give none or several, or the weekdays disagree."""
    days = days_in_one_order(headings, clues.given)
    whole_dates = [day.whole for day in days]
    if all(whole_dates):
        _require_right_weekdays(headings, whole_dates)
        return whole_dates
    candidates = _candidate_placings(days, clues)
    if not candidates:
        options = _month_options(_placings_near_today(headings, days))
        raise OpenQuestionError(_("The sheet does not say which month and year it is for."), "month", options)
    fitting = {month: dates for month, dates in candidates.items() if not _first_wrong_weekday(headings, dates)}
    if not fitting:
        _require_right_weekdays(headings, next(iter(candidates.values())))
    if len(fitting) > 1:
        raise OpenQuestionError(_("The days could be those of more than one month."), "month", _month_options(fitting))
    return next(iter(fitting.values()))


def _add_months(month: date, months: int) -> date:
    year, months_into_year = divmod(12 * month.year + month.month - 1 + months, 12)
    return date(year, months_into_year + 1, 1)


def _offsets(days: Sequence[PartialDate]) -> list[int]:
    """Return how many months each day is after the first."""
    months = [day.month for day in days if day.month]
    if len(months) == len(days):
        return [(month - months[0] + _MOST_MONTHS_BACK) % 12 - _MOST_MONTHS_BACK for month in months]
    # Where only the days' numbers are given, a new month begins each time that they go back to 1.
    offsets = [0]
    for earlier, later in pairwise(days):
        begins_month = later.day == 1 and earlier.day > 1
        offsets.append(offsets[-1] + 1 if begins_month else offsets[-1])
    return offsets


def _main_offset(days: Sequence[PartialDate]) -> int:
    offset, _day_count = Counter(_offsets(days)).most_common(1)[0]
    return offset


def _place(days: Sequence[PartialDate], month: date, offset: int) -> Placing | None:
    """Return the days' dates if those with that offset are in that month, or None if that does not fit."""
    dates: Placing = []
    for day, own_offset in zip(days, _offsets(days), strict=True):
        own_month = Period.month_of(_add_months(month, own_offset - offset))
        if day.month not in (None, own_month.start.month) or day.year not in (None, own_month.start.year):
            return None
        dates.append(own_month.start + timedelta(day.day - 1) if day.day <= own_month.days else None)
    if any(day.month is None for day in days) and _skips_end_of_month(dates):
        return None
    return dates


def _skips_end_of_month(dates: Placing) -> bool:
    """Return whether a month begins before the last has ended, as "30, 1" would after a month of 31 days."""
    pairs = pairwise(filter(None, dates))
    return any(later.day == 1 and later - earlier != timedelta(1) for earlier, later in pairs)


def _placings(days: Sequence[PartialDate], months: Iterable[date], offsets: Collection[int]) -> dict[date, Placing]:
    """Try each month at each offset, and return the placings that fit, by their main month."""
    main_offset = _main_offset(days)
    placings = {}
    for month in months:
        for offset in offsets:
            if dates := _place(days, month, offset):
                placings[_add_months(month, main_offset - offset)] = dates
    return placings


def _candidate_placings(days: Sequence[PartialDate], clues: Clues) -> dict[date, Placing]:
    """Return the placings that the strongest clue allows, by their main month."""
    main_offset = _main_offset(days)
    days_by_offset = Counter(_offsets(days))
    every_offset = list(days_by_offset)
    if clues.next_day and clues.next_day.day == days[0].day and not months_in(clues.title):
        # This block carries on from the one above.
        return _placings(days, [clues.next_day.replace(day=1)], [0])
    if clues.given.month and not clues.next_day:
        given = [clues.given.month]
        return _placings(days, given, [main_offset]) or _placings(days, given, every_offset)

    # A title names the month that is there whole. Of two parts of months, it could name either.
    named_offsets = [main_offset] if days_by_offset[main_offset] >= SHORTEST_MONTH else every_offset
    for months in _months_by_clue(days, clues):
        placings = _placings(days, months, named_offsets)
        if not placings and days[0].month:
            placings = _placings(days, months, every_offset)
        if placings:
            return placings
    return {}


def _months_by_clue(days: Sequence[PartialDate], clues: Clues) -> list[list[date]]:
    """Return the months that each kind of clue names, the strongest kind first."""
    return [
        [date(day.year, day.month, 1) for day in days if day.year and day.month],
        # Either a title or a sheet's name can be left over from last month, so neither overrules the other.
        months_in(clues.title) + months_in(clues.sheet_name),
        _months_from_first_date(days, clues),
        months_in(clues.file_name),
        _months_pieced_together(days, clues),
    ]


def _months_from_first_date(days: Sequence[PartialDate], clues: Clues) -> list[date]:
    """Return the main months that follow from a title such as "1 April 2027 to 30 April 2027".

    A whole date in a title may be when it was printed, unless it is the sheet's own first day.
    """
    dates = [day for text in clues.texts for day in dates_in(text)]
    return [_add_months(day, _main_offset(days)) for day in dates if day.day == days[0].day]


def _months_pieced_together(days: Sequence[PartialDate], clues: Clues) -> list[date]:
    """Return each year that is named anywhere, with each month of the headings or else of the other texts."""
    everything = " ".join(map(without_dates, clues.texts))
    numbers = [day.month for day in days if day.month] or month_numbers_in(everything)
    months = [number for number in dict.fromkeys(numbers) if 1 <= number <= 12]
    return [date(year, month, 1) for year in years_in(everything) for month in months]


def _placings_near_today(headings: Sequence[Heading], days: Sequence[PartialDate]) -> dict[date, Placing]:
    """Return the placings near today that the headings' weekdays and months allow. Without either, return none."""
    has_weekdays = any(heading.weekdays for heading in headings)
    if not has_weekdays and not days[0].month:
        return {}
    today = timezone.localdate()
    near = [_add_months(today, months) for months in range(-_MONTHS_AROUND_TODAY, _MONTHS_AROUND_TODAY + 1)]
    placings = _placings(days, near, [_main_offset(days)])
    return {month: dates for month, dates in placings.items() if not _first_wrong_weekday(headings, dates)}


def _month_options(placings: dict[date, Placing]) -> dict[str, str]:
    """Return the first and last date of each placing in words, by its month as YYYY-MM."""
    options = {}
    for month, placing in placings.items():
        if dates := sorted(filter(None, placing)):
            options[f"{month:%Y-%m}"] = f"{date_format(dates[0])} – {date_format(dates[-1])}"
    return options


def _first_wrong_weekday(headings: Sequence[Heading], dates: Placing) -> tuple[Heading, date] | None:
    for heading, day in zip(headings, dates, strict=True):
        if day and heading.weekdays and day.weekday() not in heading.weekdays:
            return heading, day
    return None


def _require_right_weekdays(headings: Sequence[Heading], dates: Placing) -> None:
    wrong = _first_wrong_weekday(headings, dates)
    if wrong is None:
        return
    heading, day = wrong
    message = _(
        "Cell %(cell)s: %(day)s is a %(weekday)s, and the sheet gives another weekday. "
        "Check its month and its weekdays."
    )
    values = {"cell": heading.cell, "day": date_format(day), "weekday": date_format(day, "l")}
    raise OpenQuestionError(message % values, "month", {})
