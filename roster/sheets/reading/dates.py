"""The usual spellings of days, weekdays and months."""

import re
import unicodedata
from calendar import monthrange
from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple

ORDERS = ("ymd", "dmy", "mdy")
_EXCEL_DAY_ZERO = date(1899, 12, 30)
_REPUBLIC_OF_CHINA, _REIWA = 1911, 2018
_FIRST_YEAR, _LAST_YEAR = 1990, 2099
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
_WEEKDAYS = {
    name: frozenset(number for number, each in enumerate(_WEEKDAY_NAMES) if name in each.split())
    for names in _WEEKDAY_NAMES
    for name in names.split()
}
_NUMERALS = ("一", "二", "三", "四", "五", "六", "七", "八", "九", "十", "十一", "十二")
_TIME_OF_DAY = re.compile(
    r"(?<=[0-9日])[t ,]\s*(?:[上下]午 ?)?[0-9]{1,2}:[0-9]{2}(?::[0-9]{2}(?:\.[0-9]+)?)?"
    r" ?(?:[ap]m)? ?(?:z|utc|[+-][0-9]{2}:?[0-9]{2})?$"
)
_YEAR_AND_MONTH = re.compile(
    r"(?<![0-9.])(20[0-9]{2}|1[0-3][0-9])(?:[-/._]|(?=[0-9]{2}(?![0-9])))([0-9]{1,2})(?![0-9:])"
)
_WHOLE_DATE = re.compile(
    r"(?<![0-9])[0-9]{1,4}(?:[-/.][0-9]{1,2}[-/.][0-9]{1,4}(?![0-9a-z])| ?年 ?[0-9]{1,2} ?月 ?[0-9]{1,2} ?日)"
    r"|\b[0-9]{1,2}(?:st|nd|rd|th)? [a-z]+,? [0-9]{4}|[a-z]+ [0-9]{1,2}(?:st|nd|rd|th)?, [0-9]{4}"
)
_WARD_NUMBER = re.compile(r"\b(?:ward|unit|floor|level|team|bay|station) ?[0-9]+[a-z]?\b")
_AROUND_A_WEEKDAY = re.compile(r"星期|禮拜|[週周]|曜日?|[().\s]")


class Day(NamedTuple):
    """As much of a date as a cell gives."""

    year: int | None
    month: int | None
    day: int

    @property
    def whole(self) -> date | None:
        return date(self.year, self.month, self.day) if self.year and self.month else None


def _plain(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text.casefold())
    text = "".join(letter for letter in letters if not unicodedata.combining(letter))
    text = re.sub(r"(?:令和|\br) ?([0-9]{1,2})(?= ?[年./-])", lambda found: str(_REIWA + int(found[1])), text)
    return re.sub("(十[一二]?|[一二三四五六七八九])月", lambda found: f"{_NUMERALS.index(found[1]) + 1}月", text)


def weekdays_of(text: str) -> frozenset[int]:
    """Those that it can mean, from 0 for Monday."""
    return _WEEKDAYS.get(_AROUND_A_WEEKDAY.sub("", _plain(text)), frozenset())


@lru_cache(maxsize=10_000)
def read_heading(text: str) -> tuple[dict[str, Day], frozenset[int]]:
    """The day that a cell names in each order of day and month that can be read; and any weekday given with it."""
    if len(text) > 45 or not any(letter.isdecimal() for letter in text):
        return {}, frozenset()
    text = _TIME_OF_DAY.sub("", _plain(text))
    month = None
    if named := re.search(r"([0-9]{1,2}) ?月(?= ?[0-9])", text):
        month, text = int(named[1]), text.replace(named[0], " ")
    text = re.sub(r"(?<=[0-9])(?: ?[日號]|st|nd|rd|th)(?![a-z])|(?:中華)?民國|年|\b(?:of|de)\b|^day\b", " ", text)
    weekdays = frozenset[int]()
    for word in re.findall(r"[^\W\d_]+", text):
        if word in _MONTHS and month is None:
            month = _MONTHS[word]
        elif weekdays or not (weekdays := weekdays_of(word)):
            return {}, frozenset()
    if re.search(r"[:%+=]|^-", text):
        return {}, frozenset()
    numbers = re.findall("[0-9]+", text.removesuffix(".0"))
    days = {order: _day(numbers, month, order) for order in ORDERS}
    return {order: day for order, day in days.items() if day and _exists(day)}, weekdays


def _day(numbers: list[str], month: int | None, order: str) -> Day | None:
    if len(numbers) == 1 and month is None and len(digits := numbers[0]) > 2:
        if len(digits) == 5:
            return Day(*(_EXCEL_DAY_ZERO + timedelta(int(digits))).timetuple()[:3])
        numbers = [digits[:-4], digits[-4:-2], digits[-2:]] if order == "ymd" else [digits[:2], digits[2:4], digits[4:]]
        if len(digits) not in (7, 8):
            return None
    if len(numbers) == 3 - (month is not None):
        # A long number can only be the year.
        letters = "ymd" if len(numbers[0]) > 2 else order
    else:
        letters = order.replace("y", "") if len(numbers) > 1 or month else "d"
    letters = letters.replace("m", "") if month else letters
    if len(letters) != len(numbers):
        return None
    values = dict(zip(letters, map(int, numbers), strict=True))
    return Day(_year(values["y"]) if "y" in values else None, values.get("m", month), values["d"])


def _year(number: int) -> int:
    return number + (2000 if number < 100 else _REPUBLIC_OF_CHINA if number < 1000 else 0)


def _exists(day: Day) -> bool:
    if (day.year is not None and not _FIRST_YEAR <= day.year <= _LAST_YEAR) or not (
        day.month is None or 1 <= day.month <= 12
    ):
        return False
    return 1 <= day.day <= monthrange(day.year or 2000, day.month or 1)[1]


def dates_in(title: str) -> list[date]:
    readings = (
        day
        for text in _WHOLE_DATE.findall(_WARD_NUMBER.sub(" ", _plain(title)))
        for day in read_heading(text)[0].values()
    )
    return [day.whole for day in readings if day.whole]


def without_dates(title: str) -> str:
    return _WHOLE_DATE.sub(lambda found: " " if dates_in(found[0]) else found[0], _WARD_NUMBER.sub(" ", _plain(title)))


def months_in(title: str) -> list[date]:
    """The first days of those that it names. A whole date, such as that of printing, names none."""
    text = without_dates(title)
    named = [
        (_year(int(year)), int(month))
        for year, month in re.findall(r"(?<![0-9])([0-9]{2,4}) ?年度? ?([0-9]{1,2}) ?月", text)
    ]
    named += [(_year(int(year)), int(month)) for year, month in _YEAR_AND_MONTH.findall(text)]
    named += [
        (int(year), int(month)) for month, year in re.findall(r"(?<![0-9])([0-9]{1,2})[-/.](20[0-9]{2})(?![0-9])", text)
    ]
    for word, year in re.findall(r"([a-z]+)\.?(?: de)?[ ,/_'-]*(20[0-9]{2}|(?<=[-'])[0-9]{2})(?![0-9])", text):
        named += [(_year(int(year)), _MONTHS[word])] if word in _MONTHS else []
    named = [each for each in named if _exists(Day(*each, 1))] or [
        (year, month) for year in years_in(text) for month in months_named(text)
    ]
    return list(dict.fromkeys(date(year, month, 1) for year, month in named if _exists(Day(year, month, 1))))


def months_named(title: str) -> list[int]:
    text = _plain(title)
    numbered = re.findall(r"([0-9]{1,2}) ?月", text) + re.findall(r"(?:month|月份)\W{1,4}([0-9]{1,2})\b", text)
    return [*(_MONTHS[word] for word in re.findall("[a-z]+", text) if word in _MONTHS), *map(int, numbered)]


def years_in(title: str) -> list[int]:
    years = re.findall(r"(?<![0-9])(20[0-9]{2}|1[0-3][0-9](?= ?年)|(?<=民國)1[0-3][0-9])(?![0-9])", _plain(title))
    # A financial year, as in 2026/27.
    years += [
        second for first, second in re.findall(r"20([0-9]{2})[-/]([0-9]{2})\b", title) if int(second) == int(first) + 1
    ]
    return list(dict.fromkeys(_year(int(year)) for year in years))
