"""One ward and period: all that the solver needs. The fields are the ward file's keys, as in docs/ward-file.md."""

from collections.abc import Mapping, Sequence
from datetime import UTC, date, datetime, time, timedelta
from functools import cached_property, lru_cache
from typing import Annotated, Literal, Self
from zoneinfo import ZoneInfo

from pydantic import AwareDatetime, Field, StrictBool, model_validator

from solver.problem import limits
from solver.problem.errors import InputError
from solver.problem.errors import gettext_noop as _
from solver.problem.fields import (
    OFF,
    Amount,
    Clock,
    Code,
    Date,
    Items,
    Label,
    Record,
    Text,
    Whole,
    Zone,
    refuse_reversed_dates,
)
from solver.problem.rules import AnyRule

# Each nurse's id, with their code for each day of the period.
Roster = Mapping[str, Sequence[str]]

DAY_MINUTES = 24 * 60
_MOST_MINUTES = 2 * DAY_MINUTES
Minutes = Annotated[Amount, Field(le=_MOST_MINUTES)]

# The longest period, with the longest history and future.
_MOST_KNOWN_DAYS = limits.REACH_DAYS + limits.DAYS + limits.REACH_DAYS
# One page asks for the same shift's times on the same day several times over.
_MOST_INSTANTS_REMEMBERED = 4000


class Shift(Record):
    """One of the ward's shifts: its code, and its times on the ward's clock."""

    code: Code
    name: Text = ""
    start: Clock
    # An end that is not after the start falls on the next day.
    end: Clock
    # Whether the shift begins after the midnight that ends the date it is listed under.
    next_day: StrictBool = False
    minutes: Minutes | None = None

    @model_validator(mode="after")
    def _check_code(self) -> Self:
        if self.code == OFF:
            raise InputError(_('"OFF" means a day off, and cannot be the code of a shift.'))
        return self

    @property
    def clock_minutes(self) -> int:
        """The shift's length on the clock. A shift that ends at the time it starts takes a whole day."""
        length = (minute_of_day(self.end) - minute_of_day(self.start)) % DAY_MINUTES
        return length or DAY_MINUTES

    @property
    def worked_minutes(self) -> int:
        """The time that counts as worked: `minutes` if that is given, and otherwise the length on the clock."""
        return self.clock_minutes if self.minutes is None else self.minutes

    def instants(self, listed_on: date, zone: ZoneInfo) -> tuple[datetime, datetime]:
        """Return the start and end in UTC. Each is converted alone, since the clocks may change in between."""
        start_date = listed_on + timedelta(days=1) if self.next_day else listed_on
        return _instants_from(start_date, self.start, self.end, zone)


@lru_cache(maxsize=_MOST_INSTANTS_REMEMBERED)
def _instants_from(start_date: date, start: time, end: time, zone: ZoneInfo) -> tuple[datetime, datetime]:
    end_date = start_date + timedelta(days=1) if end <= start else start_date
    return (
        datetime.combine(start_date, start, zone).astimezone(UTC),
        datetime.combine(end_date, end, zone).astimezone(UTC),
    )


def minute_of_day(clock: time) -> int:
    """Return how many minutes after midnight the time is."""
    return clock.hour * 60 + clock.minute


class MemberDates(Record):
    """Dates on which a nurse belongs to the ward, and any groups that the nurse is in on those dates alone."""

    since: Date | None = None
    until: Date | None = None
    groups: Items[Label] = ()

    @model_validator(mode="after")
    def _check_dates(self) -> Self:
        refuse_reversed_dates(self.since, self.until)
        return self


class AwayDay(Record):
    """A day that is settled outside this roster, which shows it as OFF."""

    on: Date
    # An absence is leave. Elsewhere is a shift in another ward. A duty is other work, such as training.
    role: Literal["absence", "elsewhere", "duty"]
    minutes: Minutes = 0
    start: AwareDatetime | None = None
    end: AwareDatetime | None = None
    # An absence that is settled, and is not leave that could be moved.
    pinned: StrictBool = False

    @model_validator(mode="after")
    def _check_times(self) -> Self:
        if self.role == "absence" and (self.start or self.end):
            raise InputError(_('An absence takes the whole day, and has no "start" or "end".'))
        has_times_in_order = self.start and self.end and self.start <= self.end
        if self.role == "elsewhere" and not has_times_in_order:
            raise InputError(_('A shift elsewhere needs a "start", and an "end" after it.'))
        if self.role == "duty" and not has_times_in_order:
            raise InputError(_('A duty needs a "start", and an "end" after it.'))
        return self


class ActualDay(Record):
    """What a nurse really worked on a day that holds `code`, from the first start to the last end."""

    on: Date
    code: Code = OFF
    # Without these two, the nurse worked nothing.
    start: AwareDatetime | None = None
    end: AwareDatetime | None = None
    # Beyond the code's own; or if negative, short of them.
    minutes: Annotated[Whole, Field(ge=-_MOST_MINUTES, le=_MOST_MINUTES)] = 0
    # The same, for minutes that were planned so: the shift was published with another length.
    planned: Annotated[Whole, Field(ge=-_MOST_MINUTES, le=_MOST_MINUTES)] = 0

    @model_validator(mode="after")
    def _check_times(self) -> Self:
        has_times_in_order = self.start and self.end and self.start < self.end
        if (self.start or self.end) and not has_times_in_order:
            raise InputError(_('Real times need a "start", and an "end" after it.'))
        return self


class NurseEntry(Record):
    """One nurse of the ward, with all that is known of their days before the roster is made."""

    id: Label
    name: Text = ""
    groups: Items[Label] = ()
    # The codes that the nurse may work. None for all of them.
    shifts: Items[Code] | None = None
    # The nurse's codes just before and just after the period, in date order.
    history: Items[Code] = Field(default=(), max_length=limits.REACH_DAYS)
    future: Items[Code] = Field(default=(), max_length=limits.REACH_DAYS)
    # None for a nurse who is always in the ward.
    member: Items[MemberDates] | None = Field(default=None, max_length=limits.DAYS)
    away: Items[AwayDay] = Field(default=(), max_length=_MOST_KNOWN_DAYS)
    actual: Items[ActualDay] = Field(default=(), max_length=_MOST_KNOWN_DAYS)

    @property
    def all_groups(self) -> set[str]:
        """Every group that the nurse is in, whether always or only on some dates."""
        groups = set(self.groups)
        for dates in self.member or ():
            groups.update(dates.groups)
        return groups


class Problem(Record):
    """One ward's period, with its shifts, nurses and rules.

    Make one with `parse_problem` or `read_problem`, which also check what refers to what.
    """

    name: Text = ""
    start: Date
    days: Annotated[Whole, Field(ge=1, le=limits.DAYS)]
    timezone: Zone = "UTC"
    # Days after the period to plan under the hard rules, and then leave out.
    lookahead: Annotated[Amount, Field(le=limits.LOOKAHEAD_DAYS)] = 0
    # Groups that rules may name although nobody is in them.
    groups: Items[Label] = ()
    shifts: Items[Shift] = Field(min_length=1, max_length=limits.SHIFTS)
    nurses: Items[NurseEntry] = Field(min_length=1, max_length=limits.NURSES)
    rules: Items[AnyRule] = Field(max_length=limits.RULES)

    @cached_property
    def codes(self) -> tuple[str, ...]:
        """Every code, in the order that numbers them inside the solver. OFF is number 0."""
        return (OFF, *(shift.code for shift in self.shifts))

    @cached_property
    def dates(self) -> tuple[date, ...]:
        """The period's dates in order, without the look-ahead."""
        return tuple(self.date_of(day) for day in range(self.days))

    def date_of(self, day: int) -> date:
        """Return the date of a day's number. Day 0 is the period's first, and the days before it are negative."""
        return self.start + timedelta(day)

    def day_of(self, when: date) -> int:
        """Return the number of a date, which may lie outside the period. The period's first is day 0."""
        return (when - self.start).days
