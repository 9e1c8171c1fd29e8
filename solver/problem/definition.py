"""One ward and period: all that the solver needs. The fields are the ward file's keys."""

from collections.abc import Mapping, Sequence
from datetime import UTC, date, datetime, time, timedelta
from functools import cached_property
from typing import Annotated, Literal, Self
from zoneinfo import ZoneInfo

from pydantic import AwareDatetime, Field, StrictBool, model_validator

from solver.problem import limits
from solver.problem.errors import InputError
from solver.problem.errors import gettext_noop as _
from solver.problem.fields import OFF, Amount, Clock, Code, Date, Label, Record, Text, Whole, Zone, refuse_reversed
from solver.problem.rules import AnyRule

# Each nurse's id, with her code for each day of the period.
Roster = Mapping[str, Sequence[str]]

DAY_MINUTES = 24 * 60
Minutes = Annotated[Amount, Field(le=2 * DAY_MINUTES)]


class Shift(Record):
    code: Code
    name: Text = ""
    start: Clock
    end: Clock
    next_day: StrictBool = False
    minutes: Minutes | None = None

    @model_validator(mode="after")
    def _check_code(self) -> Self:
        if self.code == OFF:
            raise InputError(_('"OFF" means a day off, and cannot be the code of a shift.'))
        return self

    @property
    def clock_minutes(self) -> int:
        return (minute_of_day(self.end) - minute_of_day(self.start)) % DAY_MINUTES or DAY_MINUTES

    @property
    def worked_minutes(self) -> int:
        return self.clock_minutes if self.minutes is None else self.minutes

    def instants(self, listed_on: date, zone: ZoneInfo) -> tuple[datetime, datetime]:
        """The start and end in UTC. Each is converted alone, since the clocks may change in between."""
        first = listed_on + timedelta(self.next_day)
        last = first + timedelta(self.end <= self.start)
        return (
            datetime.combine(first, self.start, zone).astimezone(UTC),
            datetime.combine(last, self.end, zone).astimezone(UTC),
        )


def minute_of_day(clock: time) -> int:
    return clock.hour * 60 + clock.minute


class MemberDates(Record):
    """Dates on which a nurse belongs to the ward, and any groups she is in on those dates alone."""

    since: Date | None = None
    until: Date | None = None
    groups: tuple[Label, ...] = ()

    @model_validator(mode="after")
    def _check_dates(self) -> Self:
        refuse_reversed(self.since, self.until)
        return self


class Away(Record):
    """A day that is settled outside this roster, which shows it as OFF."""

    on: Date
    role: Literal["absence", "elsewhere"]
    minutes: Minutes = 0
    start: AwareDatetime | None = None
    end: AwareDatetime | None = None
    # An absence that is settled, and is not leave that could be moved.
    pinned: StrictBool = False

    @model_validator(mode="after")
    def _check_times(self) -> Self:
        if self.role == "absence" and (self.start or self.end):
            raise InputError(_('An absence takes the whole day, and has no "start" or "end".'))
        if self.role == "elsewhere" and not (self.start and self.end and self.start <= self.end):
            raise InputError(_('A shift elsewhere needs a "start", and an "end" after it.'))
        return self


class Actual(Record):
    """What she really worked on a day that holds `code`, from her first start to her last end."""

    on: Date
    code: Code = OFF
    # Without them, she worked nothing.
    start: AwareDatetime | None = None
    end: AwareDatetime | None = None
    # Beyond the code's own; or if negative, short of them.
    minutes: Annotated[Whole, Field(ge=-2 * DAY_MINUTES, le=2 * DAY_MINUTES)] = 0

    @model_validator(mode="after")
    def _check_times(self) -> Self:
        if (self.start or self.end) and not (self.start and self.end and self.start < self.end):
            raise InputError(_('Real times need a "start", and an "end" after it.'))
        return self


class NurseEntry(Record):
    id: Label
    name: Text = ""
    groups: tuple[Label, ...] = ()
    shifts: tuple[Code, ...] | None = None
    history: tuple[Code, ...] = Field(default=(), max_length=limits.REACH_DAYS)
    future: tuple[Code, ...] = Field(default=(), max_length=limits.REACH_DAYS)
    member: tuple[MemberDates, ...] | None = Field(default=None, max_length=limits.DAYS)
    away: tuple[Away, ...] = Field(default=(), max_length=2 * limits.REACH_DAYS + limits.DAYS)
    actual: tuple[Actual, ...] = Field(default=(), max_length=2 * limits.REACH_DAYS + limits.DAYS)

    @property
    def all_groups(self) -> set[str]:
        return {*self.groups, *(group for dates in self.member or () for group in dates.groups)}


class Problem(Record):
    """Make one with `parse_problem` or `read_problem`, which also check what refers to what."""

    name: Text = ""
    start: Date
    days: Annotated[Whole, Field(ge=1, le=limits.DAYS)]
    timezone: Zone = "UTC"
    lookahead: Annotated[Amount, Field(le=limits.LOOKAHEAD_DAYS)] = 0
    groups: tuple[Label, ...] = ()
    shifts: tuple[Shift, ...] = Field(min_length=1, max_length=limits.SHIFTS)
    nurses: tuple[NurseEntry, ...] = Field(min_length=1, max_length=limits.NURSES)
    rules: tuple[AnyRule, ...] = Field(max_length=limits.RULES)

    @cached_property
    def codes(self) -> tuple[str, ...]:
        """Every code, in the order that numbers them inside the solver. OFF is number 0."""
        return (OFF, *(shift.code for shift in self.shifts))

    @cached_property
    def dates(self) -> tuple[date, ...]:
        return tuple(self.date_of(day) for day in range(self.days))

    def date_of(self, day: int) -> date:
        return self.start + timedelta(day)

    def day_of(self, when: date) -> int:
        return (when - self.start).days
