"""Decide whether a run of headings puts the day, the month or the year first."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from roster.sheets.reading.dates import PartialDate, read_heading
from roster.sheets.reading.questions import FileAnswers, OpenQuestionError
from solver.toolkit import DATE_ORDERS
from wards.errors import RefusedError

SHORTEST_MONTH = 28
_ORDER_WORDS = {"dmy": gettext_lazy("day first"), "mdy": gettext_lazy("month first"), "ymd": gettext_lazy("year first")}
_FEWEST_DAYS_IN_A_RUN = 3

# The day of each heading, by the order that they are read in.
DaysByOrder = dict[str, list[PartialDate]]


@dataclass(frozen=True)
class Heading:
    """The cell that says which day a column of a grid, or a row of a list, is for."""

    cell: str
    text: str
    # What the weekday in it or beside it can mean. Empty if no weekday is given.
    weekdays: frozenset[int]


def is_next_day(earlier: PartialDate, later: PartialDate) -> bool:
    """Return whether `later` can be the day after `earlier`, as far as they are given."""
    if earlier.whole and later.whole:
        return later.whole - earlier.whole == timedelta(1)
    has_months = earlier.month is not None and later.month is not None
    if later.day == earlier.day + 1:
        return not has_months or later.month == earlier.month
    if later.day == 1 and earlier.day >= SHORTEST_MONTH:
        return earlier.month is None or later.month in (None, earlier.month % 12 + 1)
    return False


def days_in_one_order(headings: Sequence[Heading], given: FileAnswers) -> list[PartialDate]:
    """Return each heading's day, with all of them read in the same order.

    Where orders disagree, prefer one in which the days follow one another, then one that fits the month that is
    given, and then the order that is given. Failing those, ask.
    """
    orders = _possible_orders(headings)
    if _disagree(orders):
        orders = {order: days for order, days in orders.items() if _is_mostly_unbroken(days)} or orders
    if _disagree(orders) and given.month:
        orders = {order: days for order, days in orders.items() if _are_in_month(days, given.month)} or orders
    if given.date_order in orders:
        return orders[given.date_order]
    if _disagree(orders):
        raise _question_of_order(headings, orders)
    return next(iter(orders.values()))


def not_a_date(cell: str, text: str) -> RefusedError:
    """Return the refusal of a cell that stands among dates, and cannot be read as they are."""
    return RefusedError(_("Cell %(cell)s: “%(text)s” is not a date like the others.") % {"cell": cell, "text": text})


def _possible_orders(headings: Sequence[Heading]) -> DaysByOrder:
    """Return the days in each order that every heading can be read in. Refuse if there is no such order."""
    readings = [read_heading(heading.text).days for heading in headings]
    orders = {}
    for order in DATE_ORDERS:
        if all(order in reading for reading in readings):
            orders[order] = [reading[order] for reading in readings]
    if not orders:
        commonest = max(DATE_ORDERS, key=lambda order: sum(order in reading for reading in readings))
        odd = next(heading for heading in headings if commonest not in read_heading(heading.text).days)
        raise not_a_date(odd.cell, odd.text)
    return orders


def _disagree(orders: DaysByOrder) -> bool:
    return len({tuple(days) for days in orders.values()}) > 1


def _is_mostly_unbroken(days: list[PartialDate]) -> bool:
    """Return whether, of every three days, two at least follow the one before."""
    distinct = sorted(set(days), key=lambda day: (day.year or 0, day.month or 0, day.day))
    if len(distinct) < _FEWEST_DAYS_IN_A_RUN:
        return False
    steps = len(distinct) - 1
    steps_of_one_day = sum(is_next_day(earlier, later) for earlier, later in pairwise(distinct))
    return 3 * steps_of_one_day >= 2 * steps


def _are_in_month(days: list[PartialDate], month: date) -> bool:
    return all(day.month == month.month and day.year in (None, month.year) for day in days)


def _question_of_order(headings: Sequence[Heading], orders: DaysByOrder) -> OpenQuestionError:
    """Return the question about the first heading that the orders disagree on."""
    odd = next(heading for place, heading in enumerate(headings) if len({days[place] for days in orders.values()}) > 1)
    message = _("Cell %(cell)s: “%(text)s” can be read as more than one date.") % {"cell": odd.cell, "text": odd.text}
    # Of two orders that give the same days, only one is offered.
    order_by_days = {tuple(days): order for order, days in orders.items()}
    options = {order: str(_ORDER_WORDS[order]) for order in order_by_days.values()}
    return OpenQuestionError(message, "date_order", options)
