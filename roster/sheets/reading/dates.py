"""The usual spellings of days, weekdays and months."""

import re
import unicodedata
from calendar import monthrange
from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple

from solver.toolkit import DATE_ORDERS, EXCEL_DAY_ZERO, full_year

# A spreadsheet's own number for a date of these decades has this many digits.
SERIAL_DATE_DIGITS = 5
_REIWA_YEAR_ZERO = 2018
_FIRST_YEAR = 1990
_LAST_YEAR = 2099
# Without its year or its month, a day may be any that a leap year or a long month has.
_A_LEAP_YEAR = 2000
_A_LONG_MONTH = 1
_LONGEST_HEADING = 45
# In English, German, French, Spanish, Dutch and Polish, without accents.
_MONTH_NAMES = (
    "january jan januar janvier enero januari styczen stycznia",
    "february feb februar fevrier febrero februari luty lutego",
    "march mar marz mrz mars marzo maart marzec marca",
    "april apr avril avr abril abr kwiecien kwietnia",
    "may mai mayo mei maj maja",
    "june jun juni juin junio czerwiec czerwca",
    "july jul juli juillet julio lipiec lipca",
    "august aug aout agosto augustus sierpien sierpnia",
    "september sep sept septembre septiembre wrzesien wrzesnia",
    "october oct oktober okt octobre octubre pazdziernik pazdziernika",
    "november nov novembre noviembre listopad listopada",
    "december dec dezember dez decembre diciembre grudzien grudnia",
)
_WEEKDAY_NAMES = (
    "monday mon mo m 一 月 montag pn pon",
    "tuesday tues tue tu t 二 火 dienstag di wt",
    "wednesday weds wed we w 三 水 mittwoch mi sr",
    "thursday thurs thur thu th t r 四 木 donnerstag do cz czw",
    "friday fri fr f 五 金 freitag pt",
    "saturday sat sa s 六 土 samstag sb sob",
    "sunday sun su s u 日 天 sonntag so nd",
)
_MONTHS = {name: number for number, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}
# Each name with the weekdays that it can mean: "t" is Tuesday or Thursday.
_WEEKDAYS = {
    name: frozenset(weekday for weekday, names in enumerate(_WEEKDAY_NAMES) if name in names.split())
    for name in " ".join(_WEEKDAY_NAMES).split()
}
_NUMERALS = ("一", "二", "三", "四", "五", "六", "七", "八", "九", "十", "十一", "十二")
_TIME_OF_DAY = re.compile(
    r"(?<=[0-9日])[t ,]\s*(?:[上下]午 ?)?[0-9]{1,2}:[0-9]{2}(?::[0-9]{2}(?:\.[0-9]+)?)?"
    r" ?(?:[ap]m)? ?(?:z|utc|[+-][0-9]{2}:?[0-9]{2})?$"
)
# As in 2027-04, 116.04 and 11604.
_YEAR_AND_MONTH = re.compile(
    r"(?<![0-9.])(20[0-9]{2}|1[0-3][0-9])(?:[-/._]|(?=[0-9]{2}(?![0-9])))([0-9]{1,2})(?![0-9:])"
)
# As in 1/4/2027, 2027年4月1日, 1st April 2027 and April 1, 2027.
_WHOLE_DATE = re.compile(
    r"(?<![0-9])[0-9]{1,4}(?:[-/.][0-9]{1,2}[-/.][0-9]{1,4}(?![0-9a-z])| ?年 ?[0-9]{1,2} ?月 ?[0-9]{1,2} ?日)"
    r"|\b[0-9]{1,2}(?:st|nd|rd|th)? [a-z]+,? [0-9]{4}|[a-z]+ [0-9]{1,2}(?:st|nd|rd|th)?, [0-9]{4}"
)
# "Ward 12 April 2027" does not mean the twelfth.
_WARD_NUMBER = re.compile(r"\b(?:ward|unit|floor|level|team|bay|station) ?[0-9]+[a-z]?\b")
_AROUND_A_WEEKDAY = re.compile(r"星期|禮拜|[週周]|曜日?|[().\s]")
_AROUND_A_DAY = re.compile(r"(?<=[0-9])(?: ?[日號]|st|nd|rd|th)(?![a-z])|(?:中華)?民國|年|\b(?:of|de)\b|^day\b")


class PartialDate(NamedTuple):
    """As much of a date as a cell gives."""

    year: int | None
    month: int | None
    day: int

    @property
    def whole(self) -> date | None:
        """The date, or None if its year or its month is missing."""
        return date(self.year, self.month, self.day) if self.year and self.month else None


class HeadingReading(NamedTuple):
    """What a cell says, when it is taken for the heading of a day."""

    # The day that it names, in each of DATE_ORDERS that it can be read in. Empty if it names none.
    days: dict[str, PartialDate]
    # What any weekday beside the day can mean, from 0 for Monday.
    weekdays: frozenset[int]

    @property
    def has_month(self) -> bool:
        """Whether it gives a month in any order, and so is more than a day's number."""
        return any(day.month for day in self.days.values())


_NOT_A_HEADING = HeadingReading({}, frozenset())


def _simplify(text: str) -> str:
    """Return the text in lower case and without accents, with Reiwa years and Chinese months as plain numbers."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    text = "".join(letter for letter in letters if not unicodedata.combining(letter))
    text = re.sub(r"(?:令和|\br) ?([0-9]{1,2})(?= ?[年./-])", lambda found: str(_REIWA_YEAR_ZERO + int(found[1])), text)
    return re.sub("(十[一二]?|[一二三四五六七八九])月", lambda found: f"{_NUMERALS.index(found[1]) + 1}月", text)


def weekdays_of(text: str) -> frozenset[int]:
    """Return the weekdays that the text can mean, from 0 for Monday. There are none if it is no weekday."""
    return _WEEKDAYS.get(_AROUND_A_WEEKDAY.sub("", _simplify(text)), frozenset())


@lru_cache(maxsize=10_000)
def read_heading(text: str) -> HeadingReading:
    """Return the day that a cell names, and any weekday that is given with it."""
    if len(text) > _LONGEST_HEADING or not any(letter.isdecimal() for letter in text):
        return _NOT_A_HEADING
    text = _TIME_OF_DAY.sub("", _simplify(text))
    month = None
    if numbered_month := re.search(r"([0-9]{1,2}) ?月(?= ?[0-9])", text):
        month = int(numbered_month[1])
        text = text.replace(numbered_month[0], " ")
    text = _AROUND_A_DAY.sub(" ", text)

    # The words that are left may be one month and one weekday.
    weekdays = frozenset[int]()
    for word in re.findall(r"[^\W\d_]+", text):
        if word in _MONTHS and month is None:
            month = _MONTHS[word]
        elif not weekdays and weekdays_of(word):
            weekdays = weekdays_of(word)
        else:
            return _NOT_A_HEADING
    # A time, a percentage, a sum or a negative number.
    if re.search(r"[:%+=]|^-", text):
        return _NOT_A_HEADING

    numbers = re.findall("[0-9]+", text.removesuffix(".0"))
    days = {}
    for order in DATE_ORDERS:
        day = _date_from_numbers(numbers, month, order)
        if day and _exists(day):
            days[order] = day
    return HeadingReading(days, weekdays)


def _date_from_numbers(numbers: list[str], month: int | None, order: str) -> PartialDate | None:
    """Return what a heading's numbers give in that order, or None. `month` is one that was given apart from them."""
    if len(numbers) == 1 and month is None and len(numbers[0]) > 2:
        return _date_from_one_number(numbers[0], order)
    parts = _parts_given(numbers, month, order)
    if len(parts) != len(numbers):
        return None
    values = dict(zip(parts, map(int, numbers), strict=True))
    year = full_year(values["y"]) if "y" in values else None
    return PartialDate(year, values.get("m", month), values["d"])


def _date_from_one_number(digits: str, order: str) -> PartialDate | None:
    """Read a spreadsheet's number for a date, such as 46478, or a date without separators, such as 20270401."""
    if len(digits) == SERIAL_DATE_DIGITS:
        day = EXCEL_DAY_ZERO + timedelta(int(digits))
        return PartialDate(day.year, day.month, day.day)
    # A year of the Republic of China has three digits, and any other four.
    if len(digits) not in (len("1160401"), len("20270401")):
        return None
    if order == "ymd":
        return _date_from_numbers([digits[:-4], digits[-4:-2], digits[-2:]], None, order)
    return _date_from_numbers([digits[:2], digits[2:4], digits[4:]], None, order)


def _parts_given(numbers: list[str], month: int | None, order: str) -> str:
    """Return which of year, month and day the numbers stand for, as letters in their order."""
    numbers_in_a_whole_date = 3 if month is None else 2
    if len(numbers) == numbers_in_a_whole_date:
        # A long number can only be the year.
        parts = "ymd" if len(numbers[0]) > 2 else order
    elif len(numbers) > 1 or month:
        parts = order.replace("y", "")
    else:
        parts = "d"
    return parts.replace("m", "") if month else parts


def _exists(day: PartialDate) -> bool:
    """Return whether the calendar has such a day, in the years that a roster could be for."""
    if day.year is not None and not _FIRST_YEAR <= day.year <= _LAST_YEAR:
        return False
    if day.month is not None and not 1 <= day.month <= 12:
        return False
    _first_weekday, days_in_month = monthrange(day.year or _A_LEAP_YEAR, day.month or _A_LONG_MONTH)
    return 1 <= day.day <= days_in_month


def dates_in(title: str) -> list[date]:
    """Return the whole dates in a title, each in every order that it can be read in."""
    dates = []
    for text in _WHOLE_DATE.findall(_without_ward_number(title)):
        dates += [day.whole for day in read_heading(text).days.values() if day.whole]
    return dates


def without_dates(title: str) -> str:
    """Return a title in plain spelling, without its whole dates and the ward's number."""
    return _WHOLE_DATE.sub(lambda found: " " if dates_in(found[0]) else found[0], _without_ward_number(title))


def _without_ward_number(title: str) -> str:
    return _WARD_NUMBER.sub(" ", _simplify(title))


def months_in(title: str) -> list[date]:
    """Return the first day of each month that a title names with a year.

    A whole date, such as that of printing, names none.
    """
    text = without_dates(title)
    if months := _first_days(_months_beside_years(text)):
        return months
    # The year and the month may stand apart.
    return _first_days([PartialDate(year, month, 1) for year in years_in(text) for month in month_numbers_in(text)])


def _months_beside_years(text: str) -> list[PartialDate]:
    """Return the first day of each month that is written together with its year. It need not exist."""
    months = []
    for year, month in re.findall(r"(?<![0-9])([0-9]{2,4}) ?年度? ?([0-9]{1,2}) ?月", text):
        months.append(PartialDate(full_year(int(year)), int(month), 1))
    for year, month in _YEAR_AND_MONTH.findall(text):
        months.append(PartialDate(full_year(int(year)), int(month), 1))
    # As in 04/2027.
    for month, year in re.findall(r"(?<![0-9])([0-9]{1,2})[-/.](20[0-9]{2})(?![0-9])", text):
        months.append(PartialDate(int(year), int(month), 1))
    # As in April 2027 and Apr-27.
    for word, year in re.findall(r"([a-z]+)\.?(?: de)?[ ,/_'-]*(20[0-9]{2}|(?<=[-'])[0-9]{2})(?![0-9])", text):
        if word in _MONTHS:
            months.append(PartialDate(full_year(int(year)), _MONTHS[word], 1))
    return months


def _first_days(months: list[PartialDate]) -> list[date]:
    """Return the dates of those that exist, each once."""
    return list(dict.fromkeys(month.whole for month in months if _exists(month) and month.whole))


def month_numbers_in(title: str) -> list[int]:
    """Return the number of each month that a title names, with or without a year. A number may be out of range."""
    text = _simplify(title)
    named = [_MONTHS[word] for word in re.findall("[a-z]+", text) if word in _MONTHS]
    numbered = re.findall(r"([0-9]{1,2}) ?月", text) + re.findall(r"(?:month|月份)\W{1,4}([0-9]{1,2})\b", text)
    return [*named, *map(int, numbered)]


def years_in(title: str) -> list[int]:
    """Return the years that a title names, each once."""
    years = re.findall(r"(?<![0-9])(20[0-9]{2}|1[0-3][0-9](?= ?年)|(?<=民國)1[0-3][0-9])(?![0-9])", _simplify(title))
    # A financial year, as in 2026/27, names its second year too.
    for first, second in re.findall(r"20([0-9]{2})[-/]([0-9]{2})\b", title):
        if int(second) == int(first) + 1:
            years.append(second)
    return list(dict.fromkeys(full_year(int(year)) for year in years))
