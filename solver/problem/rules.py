"""The rule kinds as a ward file writes them. `translation/` says what each one means."""

from collections.abc import Iterable, Iterator
from datetime import date
from typing import Annotated, ClassVar, Literal, Self

from pydantic import AfterValidator, Field, StrictBool, model_validator

from solver.problem import limits
from solver.problem.errors import InputError
from solver.problem.errors import gettext_noop as _
from solver.problem.fields import (
    WEEKDAYS,
    Amount,
    Date,
    DayName,
    Label,
    Number,
    Record,
    Selection,
    Text,
    Whole,
    refuse_reversed,
)

# A `next_day` shift of 24 hours ends on the second day after the date it is listed under.
SHIFT_REACH = 2


def _hours(hours: float) -> float:
    if not 0 <= hours <= limits.REST_HOURS:
        raise InputError(_('"hours" must be from 0 to %(limit)s.'), limit=limits.REST_HOURS)
    return hours


Hours = Annotated[Number, AfterValidator(_hours)]
Reach = Annotated[Whole, Field(ge=1, le=limits.REACH_DAYS)]
ShortReach = Annotated[Whole, Field(ge=1, le=limits.SHORT_REACH_DAYS)]


class Exemption(Record):
    nurse: Label
    since: Date | None = None
    until: Date | None = None


class BaseRule(Record):
    may_reward: ClassVar[bool] = False

    kind: str
    id: Label | None = None
    name: Text = ""
    group: Label | None = None
    nurses: tuple[Label, ...] | None = None
    exempt: tuple[Exemption, ...] = Field(default=(), max_length=limits.NURSES)
    weight: Number | None = None
    square: StrictBool = False
    since: Date | None = None
    until: Date | None = None

    @model_validator(mode="after")
    def _check_common_keys(self) -> Self:
        if self.group is not None and self.nurses is not None:
            raise InputError(_('A rule takes "group" or "nurses", not both.'))
        if self.nurses == ():
            raise InputError(_('"nurses" is empty. Leave it out to mean everyone.'))
        if self.weight is not None and self.weight < 0 and not self.may_reward:
            raise InputError(_('Only a "sequence" may have a negative weight.'))
        refuse_reversed(self.since, self.until)
        return self

    @property
    def title(self) -> str:
        return self.name or self.kind

    @property
    def reach(self) -> int:
        """How many days on either side of the period can matter to this rule."""
        return 0

    def selections(self) -> Iterator[Selection]:
        """Each choice of codes that the rule makes."""
        yield from ()

    def checks(self, days: int) -> int:
        """Roughly how many checks one nurse's period needs, to refuse huge input before any work."""
        return 1


class RuleOnDays(BaseRule):
    on: tuple[DayName, ...] | None = None
    except_: tuple[DayName, ...] = Field(default=(), alias="except")

    def applies_on(self, day: date) -> bool:
        names = (day, WEEKDAYS[day.weekday()])
        is_named = self.on is None or any(name in self.on for name in names)
        return is_named and not any(name in self.except_ for name in names)

    def except_on(self, days: Iterable[date]) -> Self:
        """Return the rule with those dates added to its `except`."""
        return self.model_copy(update={"except_": (*self.except_, *days)})

    @property
    def plain_dates(self) -> list[date] | None:
        """Its `on`, if that holds dates and no weekdays."""
        dates = [name for name in self.on or () if isinstance(name, date)]
        return dates if self.on is not None and len(dates) == len(self.on) else None


class RuleOfCodes(BaseRule):
    of: Selection = "work"

    def selections(self) -> Iterator[Selection]:
        yield self.of


class BoundedRule(RuleOfCodes):
    min: Amount | None = None
    max: Amount | None = None

    @model_validator(mode="after")
    def _check_range(self) -> Self:
        if self.min is None and self.max is None:
            raise InputError(_('The rule needs "min", "max" or both.'))
        if self.min is not None and self.max is not None and self.min > self.max:
            raise InputError(_('"min" (%(min)s) is above "max" (%(max)s).'), min=self.min, max=self.max)
        return self


class CoverRule(BoundedRule, RuleOnDays):
    kind: Literal["cover"]
    rank: Annotated[Whole, Field(ge=1, le=limits.RANK)] = 1

    def checks(self, days: int) -> int:
        # Counting a nurse on a day is far less work than a check of her own, so those go in bulk.
        if self.on is not None:
            days = sum(days // 7 + 1 if isinstance(name, str) else 1 for name in set(self.on))
        return days // 8 + 1


class WindowedRule(BaseRule):
    rolling: Reach | None = None
    every: Reach | None = None
    from_: Date | None = Field(default=None, alias="from")

    @model_validator(mode="after")
    def _check_window(self) -> Self:
        if self.rolling and self.every:
            raise InputError(_('A rule takes "rolling" or "every", not both.'))
        if (self.every is None) != (self.from_ is None):
            raise InputError(_('"every" and "from" go together: give both or neither.'))
        return self

    @property
    def reach(self) -> int:
        return self.rolling or self.every or 0

    def checks(self, days: int) -> int:
        return days + self.rolling if self.rolling else days // (self.every or days) + 1


class CountRule(BoundedRule, RuleOnDays, WindowedRule):
    kind: Literal["count"]
    unit: Literal["shifts", "minutes"] = "shifts"
    # Whether minutes are counted as they were planned, whatever was really worked.
    planned: StrictBool = False


class RunRule(BoundedRule):
    kind: Literal["run"]
    min: Annotated[Amount, Field(le=limits.REACH_DAYS)] | None = None
    closed: StrictBool = False

    @property
    def reach(self) -> int:
        return min(max(self.min or 0, self.max or 0), limits.REACH_DAYS)

    def checks(self, days: int) -> int:
        return 2 * self.reach + (days if self.square else 1)


class SequenceRule(RuleOnDays):
    may_reward: ClassVar[bool] = True

    kind: Literal["sequence"]
    pattern: tuple[Selection, ...] = Field(min_length=1, max_length=limits.PATTERN_STEPS)

    @property
    def reach(self) -> int:
        return len(self.pattern)

    def selections(self) -> Iterator[Selection]:
        yield from self.pattern

    def checks(self, days: int) -> int:
        return len(self.pattern)


class RestRule(RuleOfCodes):
    kind: Literal["rest"]
    hours: Hours
    # The rest is due only at the end of a run of `of` that is at least this long.
    run: ShortReach | None = None

    @property
    def idle_days(self) -> int:
        """How many days after a shift the next can still be too soon."""
        return int(self.hours // 24) + SHIFT_REACH + 1

    @property
    def reach(self) -> int:
        return self.idle_days + (self.run or 1) - 1

    def checks(self, days: int) -> int:
        return 4 * self.reach


class BreakRule(WindowedRule):
    kind: Literal["break"]
    hours: Hours
    rolling: ShortReach | None = None
    every: ShortReach | None = None

    @model_validator(mode="after")
    def _check_room(self) -> Self:
        window = self.rolling or self.every
        if window is None:
            raise InputError(_('A "break" needs "rolling", or "every" and "from".'))
        if self.hours >= 24 * window:
            raise InputError(_("%(hours)s hours do not fit in %(days)s days."), hours=self.hours, days=window)
        return self

    @property
    def reach(self) -> int:
        return super().reach + SHIFT_REACH

    def checks(self, days: int) -> int:
        return self.reach * super().checks(days)


class SteadyRule(BaseRule):
    kind: Literal["steady"]
    every: ShortReach
    from_: Date = Field(alias="from")

    @property
    def reach(self) -> int:
        return self.every

    def checks(self, days: int) -> int:
        return 4 * self.every


class WeekendsRule(BaseRule):
    kind: Literal["weekends"]
    max: Amount | None = None
    free: Amount | None = None
    clock: StrictBool = False

    @model_validator(mode="after")
    def _check_limit(self) -> Self:
        if (self.max is None) == (self.free is None):
            raise InputError(_('The rule needs "max" or "free", and not both.'))
        return self


class RequestRule(RuleOfCodes, RuleOnDays):
    kind: Literal["request"]
    avoid: StrictBool = False
    # A day that is settled, and is not leave that could be moved.
    pinned: StrictBool = False


class PairRule(RuleOnDays):
    kind: Literal["pair"]
    nurses: tuple[Label, ...]
    apart: StrictBool = False
    overlap: StrictBool = False

    @model_validator(mode="after")
    def _check_two(self) -> Self:
        if len(self.nurses) < 2 or (self.apart and len(self.nurses) > 2):
            raise InputError(_('A "pair" names two nurses. Unless they are "apart", the second may have deputies.'))
        return self

    def checks(self, days: int) -> int:
        return 2 * days


AnyRule = Annotated[
    CoverRule
    | CountRule
    | RunRule
    | SequenceRule
    | RestRule
    | BreakRule
    | SteadyRule
    | WeekendsRule
    | RequestRule
    | PairRule,
    Field(discriminator="kind"),
]
KINDS = ("cover", "count", "run", "sequence", "rest", "break", "steady", "weekends", "request", "pair")
