"""Which dates a run of headings stands for, by the headings themselves, their weekdays and the sheet's titles."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import accumulate, pairwise

from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from roster.sheets.reading.dates import (
    ORDERS,
    Day,
    dates_in,
    months_in,
    months_named,
    read_heading,
    without_dates,
    years_in,
)
from roster.sheets.reading.questions import Given, OpenQuestionError
from wards.errors import RefusedError
from wards.periods import Period

_ORDER_WORDS = {"dmy": gettext_lazy("day first"), "mdy": gettext_lazy("month first"), "ymd": gettext_lazy("year first")}
# A year that is not given is looked for this far on each side of the present one.
_YEARS_AROUND = 1
_ENOUGH_DAYS = 3


@dataclass(frozen=True)
class Heading:
    cell: str
    text: str
    # Empty if no weekday is given.
    weekdays: frozenset[int]


@dataclass(frozen=True)
class Clues:
    # The text above the days, the sheet's name, the file's name.
    titles: Sequence[str]
    given: Given
    # The day after the block of days above this one, if there is one.
    follows: date | None = None


def follows(one: Day, other: Day) -> bool:
    if one.whole and other.whole:
        return other.whole - one.whole == timedelta(1)
    same_month = one.month == other.month or None in (one.month, other.month)
    return (same_month and other.day == one.day + 1) or (
        other.day == 1 and one.day >= 28 and (one.month is None or other.month in (None, one.month % 12 + 1))
    )


def dates_for(headings: Sequence[Heading], clues: Clues) -> list[date | None]:
    """None for a day that its month lacks."""
    days = _in_one_order(headings, clues.given)
    if all(day.whole for day in days):
        _require_weekdays(headings, [day.whole for day in days])
        return [day.whole for day in days]
    candidates = _candidates(days, clues)
    if not candidates:
        raise OpenQuestionError(
            _("The sheet does not say which month and year it is for."), "month", _likely(headings, days)
        )
    fitting = {month: dates for month, dates in candidates.items() if not _wrong_weekday(headings, dates)}
    if not fitting:
        _require_weekdays(headings, next(iter(candidates.values())))
    if len(fitting) > 1:
        raise OpenQuestionError(_("The days could be those of more than one month."), "month", _options(fitting))
    return next(iter(fitting.values()))


def _in_one_order(headings: Sequence[Heading], given: Given) -> list[Day]:
    """Day first or month first: the order in which the days follow one another, or that is known."""
    readings = [read_heading(heading.text)[0] for heading in headings]
    orders = {order: [each[order] for each in readings] for order in ORDERS if all(order in each for each in readings)}
    if not orders:
        usual = max(ORDERS, key=lambda order: sum(order in each for each in readings))
        odd = next(heading for heading, each in zip(headings, readings, strict=True) if usual not in each)
        raise RefusedError(
            _("Cell %(cell)s: “%(text)s” is not a date like the others.") % {"cell": odd.cell, "text": odd.text}
        )
    if len(set(map(tuple, orders.values()))) > 1:
        orders = {order: days for order, days in orders.items() if _is_unbroken(days)} or orders
    if len(set(map(tuple, orders.values()))) > 1 and (month := given.month):
        orders = {
            order: days
            for order, days in orders.items()
            if all(day.month == month.month and day.year in (None, month.year) for day in days)
        } or orders
    if len(set(map(tuple, orders.values()))) == 1 or given.date_order in orders:
        return orders.get(given.date_order) or next(iter(orders.values()))
    odd = next(
        heading for heading, each in zip(headings, readings, strict=True) if len({each[order] for order in orders}) > 1
    )
    message = _("Cell %(cell)s: “%(text)s” can be read as more than one date.") % {"cell": odd.cell, "text": odd.text}
    distinct = {tuple(days): order for order, days in orders.items()}.values()
    raise OpenQuestionError(message, "date_order", {order: str(_ORDER_WORDS[order]) for order in distinct})


def _is_unbroken(days: list[Day]) -> bool:
    """Of every three days, two at least follow the one before."""
    distinct = sorted(set(days), key=lambda day: (day.year or 0, day.month or 0, day.day))
    return len(distinct) >= _ENOUGH_DAYS and 3 * sum(follows(*pair) for pair in pairwise(distinct)) >= 2 * (
        len(distinct) - 1
    )


def _month_after(month: date, months: int) -> date:
    year, number = divmod(12 * month.year + month.month - 1 + months, 12)
    return date(year, number + 1, 1)


def _offsets(days: Sequence[Day]) -> list[int]:
    """How many months each is after the first."""
    if all(day.month for day in days):
        return [((day.month or 0) - (days[0].month or 0) + 5) % 12 - 5 for day in days]
    return [0, *accumulate(int(later.day < earlier.day and later.day == 1) for earlier, later in pairwise(days))]


def _placed(days: Sequence[Day], month: date, offset: int) -> list[date | None] | None:
    """With the days of that offset in that month. None if that does not fit."""
    dates: list[date | None] = []
    for day, each in zip(days, _offsets(days), strict=True):
        own = Period.month_of(_month_after(month, each - offset))
        if day.month not in (None, own.start.month) or day.year not in (None, own.start.year):
            return None
        dates.append(own.start + timedelta(day.day - 1) if day.day <= own.days else None)
    ends = (
        earlier
        for earlier, later in pairwise(filter(None, dates))
        if later.day == 1 and later - earlier != timedelta(1)
    )
    return None if any(day.month is None for day in days) and any(ends) else dates


def _main_offset(days: Sequence[Day]) -> int:
    return Counter(_offsets(days)).most_common(1)[0][0]


def _candidates(days: Sequence[Day], clues: Clues) -> dict[date, list[date | None]]:
    """By the month that most of the days would be in."""
    main, offsets = _main_offset(days), Counter(_offsets(days))
    # A title names the month that is there whole. Of two parts of months, it could name either.
    named_offsets = [main] if offsets[main] >= 28 else list(offsets)

    def tried(months: Iterable[date], at: Iterable[int]) -> dict[date, list[date | None]]:
        placings = (
            (_month_after(month, main - offset), _placed(days, month, offset)) for month in months for offset in at
        )
        return {month: dates for month, dates in placings if dates}

    if clues.follows and clues.follows.day == days[0].day and not months_in(clues.titles[0]):
        return tried([clues.follows.replace(day=1)], [0])
    if clues.given.month and not clues.follows:
        return tried([clues.given.month], [main]) or tried([clues.given.month], offsets)
    stated = [date(day.year, day.month, 1) for day in days if day.year and day.month]
    everything = " ".join(map(without_dates, clues.titles))
    months = [day.month for day in days if day.month] or months_named(everything)
    pieced = [
        date(year, month, 1) for year in years_in(everything) for month in dict.fromkeys(months) if 1 <= month <= 12
    ]
    # Either a title or a sheet's name can be left over from last month, so neither overrules the other.
    named = [month for title in clues.titles[:2] for month in months_in(title)]
    for source in (stated, named, _ranges(days, clues), months_in(clues.titles[2]), pieced):
        if found := tried(source, named_offsets) or tried(source if days[0].month else (), offsets):
            return found
    return {}


def _ranges(days: Sequence[Day], clues: Clues) -> list[date]:
    """A whole date in a title may be when it was printed, unless it is the sheet's own first day."""
    wholes = (day for title in clues.titles for day in dates_in(title))
    return [_month_after(day, _main_offset(days)) for day in wholes if day.day == days[0].day]


def _likely(headings: Sequence[Heading], days: Sequence[Day]) -> dict[str, str]:
    """The months near today that the weekdays allow."""
    today = timezone.localdate()
    near = (_month_after(today, months) for months in range(-12 * _YEARS_AROUND, 12 * _YEARS_AROUND + 1))
    placings = {month: _placed(days, month, _main_offset(days)) for month in near}
    is_told = any(heading.weekdays for heading in headings) or days[0].month
    return _options(
        {month: dates for month, dates in placings.items() if is_told and dates and not _wrong_weekday(headings, dates)}
    )


def _options(placings: dict[date, list[date | None]]) -> dict[str, str]:
    known = {month: sorted(filter(None, dates)) for month, dates in placings.items()}
    return {
        f"{month:%Y-%m}": f"{date_format(dates[0])} – {date_format(dates[-1])}"
        for month, dates in known.items()
        if dates
    }


def _wrong_weekday(headings: Sequence[Heading], dates: Sequence[date | None]) -> tuple[Heading, date] | None:
    pairs = zip(headings, dates, strict=True)
    return next(
        ((each, day) for each, day in pairs if day and each.weekdays and day.weekday() not in each.weekdays), None
    )


def _require_weekdays(headings: Sequence[Heading], dates: Sequence[date | None]) -> None:
    if wrong := _wrong_weekday(headings, dates):
        values = {"cell": wrong[0].cell, "day": date_format(wrong[1]), "weekday": date_format(wrong[1], "l")}
        message = _(
            "Cell %(cell)s: %(day)s is a %(weekday)s, and the sheet gives another weekday. "
            "Check its month and its weekdays."
        )
        raise OpenQuestionError(message % values, "month", {})
