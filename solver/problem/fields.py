"""The kinds of value in a ward file, each with its own check."""

import re
import unicodedata
from datetime import date, time
from typing import Annotated, Any, Literal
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
from solver.problem.errors import InputError, quoted
from solver.problem.errors import gettext_noop as _

OFF = "OFF"
WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")


class Record(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")


def _number(value: Any) -> int | float:
    if value is None or value != value:
        raise InputError(_("A number is needed here."))
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise InputError(_("%(value)s is not a number. Write numbers without quotes."), value=quoted(value))
    if not abs(value) <= limits.NUMBER:
        raise InputError(_("%(value)s is beyond the limit of %(limit)s."), value=quoted(value), limit=limits.NUMBER)
    return int(value) if value == int(value) else value


def _date(value: Any) -> date:
    try:
        day = value if type(value) is date else date.fromisoformat(value)
    except (TypeError, ValueError):
        raise InputError(_("%(value)s is not a date. Write it as YYYY-MM-DD."), value=quoted(value)) from None
    if not limits.FIRST_YEAR <= day.year <= limits.LAST_YEAR:
        raise InputError(
            _("%(value)s is not in the years %(first)s to %(last)s."),
            value=day,
            first=limits.FIRST_YEAR,
            last=limits.LAST_YEAR,
        )
    return day


def _day_name(value: Any) -> date | str:
    if isinstance(value, str) and not value[:1].isdigit():
        if value not in WEEKDAYS:
            raise InputError(
                _("%(value)s is neither a date (YYYY-MM-DD) nor a weekday (%(weekdays)s)."),
                value=quoted(value),
                weekdays=", ".join(WEEKDAYS),
            )
        return value
    return _date(value)


def _clock(value: Any) -> time:
    if isinstance(value, time):
        return value
    if isinstance(value, str) and (found := re.fullmatch(r"([01]?[0-9]|2[0-3]):([0-5][0-9])(:00)?", value)):
        return time(int(found[1]), int(found[2]))
    raise InputError(_("%(value)s is not a time from 00:00 to 23:59."), value=quoted(value))


def _selection(value: Any) -> str | tuple[str, ...]:
    if value in ("work", "off"):
        return str(value)
    if isinstance(value, list | tuple) and value and all(isinstance(code, str) for code in value):
        return tuple(value)
    raise InputError(_('%(value)s is not "work", "off" or a list of codes such as ["N"].'), value=quoted(value))


def _text(value: str) -> str:
    # No database stores a NUL.
    if "\0" in value:
        raise InputError(_("%(value)s holds a control character."), value=quoted(value))
    return value


def _label(value: str) -> str:
    if any(unicodedata.category(character) == "Cc" for character in value):
        raise InputError(_("%(value)s holds a control character."), value=quoted(value))
    if not value.strip():
        raise InputError(_("This may not be empty."))
    return value


def _zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise InputError(_('%(value)s is not a time zone such as "Asia/Taipei".'), value=quoted(name)) from None
    return name


def refuse_reversed(first: date | None, last: date | None) -> None:
    if first and last and first > last:
        raise InputError(_('"since" (%(since)s) is after "until" (%(until)s).'), since=first, until=last)


Number = Annotated[int | float, PlainValidator(_number), PlainSerializer(lambda number: number)]
Whole = Annotated[int, BeforeValidator(_number)]
Amount = Annotated[Whole, Field(ge=0)]
Date = Annotated[date, BeforeValidator(_date)]
DayName = Annotated[date | str, PlainValidator(_day_name), PlainSerializer(str)]
Clock = Annotated[time, BeforeValidator(_clock), PlainSerializer(lambda clock: f"{clock:%H:%M}")]
Selection = Annotated[
    Literal["work", "off"] | tuple[str, ...], PlainValidator(_selection), PlainSerializer(lambda value: value)
]
Text = Annotated[StrictStr, Field(max_length=200), AfterValidator(_text)]
Label = Annotated[StrictStr, Field(max_length=64), AfterValidator(_label)]
Code = Annotated[StrictStr, Field(max_length=16), AfterValidator(_label)]
Zone = Annotated[StrictStr, Field(max_length=64), AfterValidator(_zone)]
