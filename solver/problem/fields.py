"""The kinds of value in a ward file, each with its own check."""

import re
import unicodedata
from datetime import date, time
from typing import Annotated, Any, Literal, TypeVar
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainSerializer,
    PlainValidator,
    StrictStr,
)

from solver.problem import limits
from solver.problem.errors import InputError, quote
from solver.problem.errors import gettext_noop as _

# The code of a day off.
OFF = "OFF"
# In the order of `date.weekday`.
WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")

# Such as 8:00, 08:00 or 08:00:00.
_CLOCK = re.compile(r"(?P<hour>[01]?[0-9]|2[0-3]):(?P<minute>[0-5][0-9])(:00)?")
_CONTROL_CATEGORY = "Cc"


class Record(BaseModel):
    """An object in a ward file. It refuses unknown keys, and never changes once it is made."""

    model_config = ConfigDict(frozen=True, extra="forbid")


def _parse_number(value: Any) -> int | float:
    """Return a number within the limit, as an int if it is whole."""
    # NaN alone differs from itself.
    if value is None or value != value:
        raise InputError(_("A number is needed here."))
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise InputError(_("%(value)s is not a number. Write numbers without quotes."), value=quote(value))
    if abs(value) > limits.NUMBER:
        raise InputError(_("%(value)s is beyond the limit of %(limit)s."), value=quote(value), limit=limits.NUMBER)
    return int(value) if value == int(value) else value


def _parse_date(value: Any) -> date:
    try:
        # Not isinstance, which would let a datetime through.
        day = value if type(value) is date else date.fromisoformat(value)
    except (TypeError, ValueError):
        raise InputError(_("%(value)s is not a date. Write it as YYYY-MM-DD."), value=quote(value)) from None
    if not limits.FIRST_YEAR <= day.year <= limits.LAST_YEAR:
        raise InputError(
            _("%(value)s is not in the years %(first)s to %(last)s."),
            value=day,
            first=limits.FIRST_YEAR,
            last=limits.LAST_YEAR,
        )
    return day


def _parse_day_name(value: Any) -> date | str:
    """Return a date, or a weekday's name. Text that begins with a digit is taken to be a date."""
    if not isinstance(value, str) or value[:1].isdigit():
        return _parse_date(value)
    if value not in WEEKDAYS:
        raise InputError(
            _("%(value)s is neither a date (YYYY-MM-DD) nor a weekday (%(weekdays)s)."),
            value=quote(value),
            weekdays=", ".join(WEEKDAYS),
        )
    return value


def _parse_clock(value: Any) -> time:
    if isinstance(value, time):
        return value
    match = _CLOCK.fullmatch(value) if isinstance(value, str) else None
    if match is None:
        raise InputError(_("%(value)s is not a time from 00:00 to 23:59."), value=quote(value))
    return time(int(match["hour"]), int(match["minute"]))


def _parse_selection(value: Any) -> str | tuple[str, ...]:
    if value in ("work", "off"):
        return str(value)
    is_list_of_text = isinstance(value, list | tuple) and all(isinstance(code, str) for code in value)
    if is_list_of_text and value:
        return tuple(value)
    raise InputError(_('%(value)s is not "work", "off" or a list of codes such as ["N"].'), value=quote(value))


def _check_text(value: str) -> str:
    # No database stores a NUL.
    if "\0" in value:
        raise InputError(_("%(value)s holds a control character."), value=quote(value))
    return value


def _check_label(value: str) -> str:
    # Most labels are printable, which is much quicker to tell.
    if not value.isprintable() and any(unicodedata.category(character) == _CONTROL_CATEGORY for character in value):
        raise InputError(_("%(value)s holds a control character."), value=quote(value))
    if not value.strip():
        raise InputError(_("This may not be empty."))
    return value


def _check_zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise InputError(_('%(value)s is not a time zone such as "Asia/Taipei".'), value=quote(name)) from None
    return name


def refuse_reversed_dates(since: date | None, until: date | None) -> None:
    """Refuse a `since` that is after its `until`. Either may be left open."""
    if since and until and since > until:
        raise InputError(_('"since" (%(since)s) is after "until" (%(until)s).'), since=since, until=until)


_WRITTEN_AS_IT_IS = PlainSerializer(lambda value: value)

Item = TypeVar("Item")
# Every list of a ward file. Only its first faulty item is reported, since a report on each of them can take gigabytes.
Items = Annotated[tuple[Item, ...], Field(fail_fast=True)]

Number = Annotated[int | float, PlainValidator(_parse_number), _WRITTEN_AS_IT_IS]
Whole = Annotated[int, BeforeValidator(_parse_number)]
Amount = Annotated[Whole, Field(ge=0)]

Date = Annotated[date, BeforeValidator(_parse_date)]
# One date, or every such weekday.
DayName = Annotated[date | str, PlainValidator(_parse_day_name), PlainSerializer(str)]
Clock = Annotated[time, BeforeValidator(_parse_clock), PlainSerializer(lambda clock: f"{clock:%H:%M}")]

# A choice of codes: any work, a day off, or those listed.
Selection = Annotated[Literal["work", "off"] | tuple[str, ...], PlainValidator(_parse_selection), _WRITTEN_AS_IT_IS]

# A name, for people to read.
Text = Annotated[StrictStr, Field(max_length=limits.TEXT_LENGTH), AfterValidator(_check_text)]
# An id or a group, which other parts of the file refer to.
Label = Annotated[StrictStr, Field(max_length=limits.LABEL_LENGTH), AfterValidator(_check_label)]
Code = Annotated[StrictStr, Field(max_length=limits.CODE_LENGTH), AfterValidator(_check_label)]
Zone = Annotated[StrictStr, Field(max_length=limits.LABEL_LENGTH), AfterValidator(_check_zone)]
