"""The rule kinds as a ward file writes them. docs/ward-file.md describes their keys.

A new kind is a class here, named in `AnyRule` at the end, and a function in `solver/model/translation/` that says
what it means. tests/solver/test_rule_kinds.py names any part that is missing.
"""

from collections.abc import Iterable, Iterator
from datetime import date
from typing import Annotated, ClassVar, Literal, Self, get_args

from pydantic import AfterValidator, Field, StrictBool, model_validator

from solver.problem import limits
from solver.problem.errors import InputError
from solver.problem.errors import gettext_noop as _
from solver.problem.fields import (
    WEEKDAYS,
    Amount,
    Date,
    DayName,
    Items,
    Label,
    Number,
    Record,
    Selection,
    Text,
    Whole,
    refuse_reversed_dates,
)

# A `next_day` shift of 24 hours ends on the second day after the date it is listed under.
SHIFT_REACH = 2

_DAY_HOURS = 24
_SHORTEST_MONTH_DAYS = 28
_LONGEST_MONTH_DAYS = 31
# Counting a nurse on a day for cover is far less work than a check of the nurse's own rules, so those go in bulk.
_COVER_DAYS_PER_CHECK = 8
# The work of some kinds grows with the number of shifts. `checks` does not know the ward's, and assumes this many.
_USUAL_SHIFTS = 4


def _check_hours(hours: float) -> float:
    if not 0 <= hours <= limits.REST_HOURS:
        raise InputError(_('"hours" must be from 0 to %(limit)s.'), limit=limits.REST_HOURS)
    return hours


def _days_after_shift(hours: float) -> int:
    """Return how many days after a shift's own the hours that follow it can reach."""
    whole_days = int(hours // _DAY_HOURS)
    # The last day is for the hours left over.
    return SHIFT_REACH + whole_days + 1


Hours = Annotated[Number, AfterValidator(_check_hours)]
# The length of a window or a run, in days.
Reach = Annotated[Whole, Field(ge=1, le=limits.REACH_DAYS)]
ShortReach = Annotated[Whole, Field(ge=1, le=limits.SHORT_REACH_DAYS)]


class Exemption(Record):
    """A nurse whom a rule does not concern after all, and when."""

    nurse: Label
    since: Date | None = None
    until: Date | None = None


# What several kinds share.


class BaseRule(Record):
    """The keys that every rule takes, and the facts that a kind may state about itself."""

    # Whether a negative weight is allowed.
    may_reward: ClassVar[bool] = False
    # How easily a reader sees its part in a conflict, from 0 to 3. An explanation prefers the plainer rules.
    plainness: ClassVar[int] = 0
    # How late a fix offers to waive it, from 0 to 4.
    reluctance_to_waive: ClassVar[int] = 2

    kind: str
    id: Label | None = None
    name: Text = ""
    # With neither a group nor nurses, the rule concerns everyone.
    group: Label | None = None
    nurses: Items[Label] | None = None
    exempt: Items[Exemption] = Field(default=(), max_length=limits.NURSES)
    # With no weight, the rule is hard.
    weight: Number | None = None
    square: StrictBool = False
    # No fix frees anyone from it, and when no legal roster exists it is the last rule to give way.
    law: StrictBool = False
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
        refuse_reversed_dates(self.since, self.until)
        return self

    @property
    def title(self) -> str:
        """What messages call the rule: its name, or failing that its kind."""
        return self.name or self.kind

    @property
    def reach(self) -> int:
        """How many days on either side of the period can matter to this rule."""
        return 0

    @property
    def give_way_rank(self) -> int:
        """When no legal roster exists, rules with a rank give way, lowest first. 0 for a rule that holds."""
        return 0

    def selections(self) -> Iterator[Selection]:
        """Yield each choice of codes that the rule makes, so that they can be checked against the ward's."""
        yield from ()

    def checks(self, days: int) -> int:
        """Estimate how many checks one nurse needs in a period of that length, to refuse huge input before any work."""
        return 1


class RuleOnDays(BaseRule):
    """A rule that can be kept to some dates and weekdays."""

    # None for every day.
    on: Items[DayName] | None = None
    except_: Items[DayName] = Field(default=(), alias="except")

    def applies_on(self, day: date) -> bool:
        """Return whether `on` and `except` leave that day. `since` and `until` are not looked at."""
        weekday = WEEKDAYS[day.weekday()]
        if day in self.except_ or weekday in self.except_:
            return False
        return self.on is None or day in self.on or weekday in self.on

    def except_on(self, days: Iterable[date]) -> Self:
        """Return the rule with those dates added to its `except`."""
        return self.model_copy(update={"except_": (*self.except_, *days)})

    @property
    def plain_dates(self) -> list[date] | None:
        """The rule's `on`, if that is given and holds no weekdays."""
        if self.on is None:
            return None
        dates = [name for name in self.on if isinstance(name, date)]
        return dates if len(dates) == len(self.on) else None


class RuleOfCodes(BaseRule):
    """A rule about the days that hold one of the codes in `of`."""

    of: Selection = "work"

    def selections(self) -> Iterator[Selection]:
        """Yield `of`, the rule's only choice of codes."""
        yield self.of


class BoundedRule(RuleOfCodes):
    """A rule that keeps a number within a range, which may be open at one end."""

    min: Amount | None = None
    max: Amount | None = None

    @model_validator(mode="after")
    def _check_range(self) -> Self:
        if self.min is None and self.max is None:
            raise InputError(_('The rule needs "min", "max" or both.'))
        if self.min is not None and self.max is not None and self.min > self.max:
            raise InputError(_('"min" (%(min)s) is above "max" (%(max)s).'), min=self.min, max=self.max)
        return self


class WindowedRule(BaseRule):
    """A rule that is judged in windows: any `rolling` days in a row, blocks of `every` days, or the whole period."""

    rolling: Reach | None = None
    every: Reach | None = None
    # The first day of any one block.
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
        """The length of a window, or 0 if the window is the whole period."""
        return self.rolling or self.every or 0

    def checks(self, days: int) -> int:
        """Estimate one check for each window that meets the period."""
        if self.rolling:
            return days + self.rolling
        window_days = self.every or days
        return days // window_days + 1


# The kinds.


class CoverRule(BoundedRule, RuleOnDays):
    """How many nurses are on `of` on each day."""

    plainness: ClassVar[int] = 2

    kind: Literal["cover"]
    rank: Annotated[Whole, Field(ge=1, le=limits.RANK)] = 1

    @property
    def give_way_rank(self) -> int:
        """The cover's `rank`: cover gives way so that the nurses' own rules can hold."""
        return self.rank

    def checks(self, days: int) -> int:
        """Estimate one check for every few days that the cover applies to."""
        covered_days = days
        if self.on is not None:
            weeks = days // len(WEEKDAYS) + 1
            covered_days = sum(weeks if isinstance(name, str) else 1 for name in set(self.on))
        return covered_days // _COVER_DAYS_PER_CHECK + 1


class CountRule(BoundedRule, RuleOnDays, WindowedRule):
    """How many days or minutes of `of` each nurse has in each window."""

    plainness: ClassVar[int] = 1

    kind: Literal["count"]
    unit: Literal["shifts", "minutes"] = "shifts"
    # Whether minutes are counted as they were planned, whatever was really worked.
    planned: StrictBool = False
    # Whether the windows are calendar months.
    monthly: StrictBool = False
    # Of each day's planned minutes, only those above the first number and up to the second are counted.
    above: Amount | None = None
    up_to: Amount | None = None
    # Whether a day off counts only if it brings 24 hours that are free of work.
    clear: StrictBool = False
    # Whether a count of some shifts takes in another ward's shift that is the same as one of them, as in `SteadyRule`.
    anywhere: StrictBool = False

    @model_validator(mode="after")
    def _check_count(self) -> Self:
        if self.monthly and (self.rolling or self.every):
            raise InputError(_('A rule takes only one of "rolling", "every" and "monthly".'))
        if self.unit != "minutes" and (self.above is not None or self.up_to is not None):
            raise InputError(_('"above" and "up_to" are for a count of minutes.'))
        if self.clear and (self.of != "off" or self.unit != "shifts" or self.max is not None):
            raise InputError(_('"clear" is for the fewest days off: it takes "of": "off" and "min" alone.'))
        return self

    @property
    def reach(self) -> int:
        """The length of the longest window, or 0 if the window is the whole period."""
        return _LONGEST_MONTH_DAYS if self.monthly else super().reach

    def checks(self, days: int) -> int:
        """Estimate one check for each window; or with `clear`, for each of its days."""
        windows = days // _SHORTEST_MONTH_DAYS + 2 if self.monthly else super().checks(days)
        return windows * (self.reach or days) if self.clear else windows

    def counted_part(self, minutes: int) -> int:
        """Return what a day that is planned with so many minutes adds to the count."""
        if self.up_to is not None:
            minutes = min(minutes, self.up_to)
        return max(0, minutes - (self.above or 0))


class RunRule(BoundedRule):
    """How many days of `of` a nurse has in a row."""

    reluctance_to_waive: ClassVar[int] = 3

    kind: Literal["run"]
    min: Annotated[Amount, Field(le=limits.REACH_DAYS)] | None = None
    # Whether an unknown day ends a run, so that a run beside one must reach `min` too.
    closed: StrictBool = False
    # As in `CountRule`.
    anywhere: StrictBool = False

    @property
    def reach(self) -> int:
        """The longest run that the rule names, as far as a history can go back."""
        longest = max(self.min or 0, self.max or 0)
        return min(longest, limits.REACH_DAYS)

    def checks(self, days: int) -> int:
        """Estimate the runs that cross either edge of the period. A squared cost adds a pattern for each day."""
        at_the_edges = 2 * self.reach
        within = days if self.square else 1
        return at_the_edges + within


class SequenceRule(RuleOnDays):
    """Codes on consecutive days that a nurse should not have; or with a negative weight, should."""

    may_reward: ClassVar[bool] = True

    kind: Literal["sequence"]
    pattern: Items[Selection] = Field(min_length=1, max_length=limits.PATTERN_STEPS)

    @property
    def reach(self) -> int:
        """The length of the pattern."""
        return len(self.pattern)

    def selections(self) -> Iterator[Selection]:
        """Yield each step of the pattern."""
        yield from self.pattern

    def checks(self, days: int) -> int:
        """Estimate one check for each step of the pattern."""
        return len(self.pattern)


class RestRule(RuleOfCodes):
    """The hours that must pass between the end of a shift in `of` and the start of the nurse's next shift."""

    reluctance_to_waive: ClassVar[int] = 4

    kind: Literal["rest"]
    hours: Hours
    # The rest is due only at the end of a run of `of` that is at least this long.
    run: ShortReach | None = None
    # As in `CountRule`.
    anywhere: StrictBool = False

    @property
    def idle_days(self) -> int:
        """How many days after a shift the next can still be too soon."""
        return _days_after_shift(self.hours)

    @property
    def reach(self) -> int:
        """The days of the rest, and those of any run that leads up to the shift before it."""
        lead_days = (self.run or 1) - 1
        return lead_days + self.idle_days

    def checks(self, days: int) -> int:
        """Estimate one check for each shift and each day of the reach."""
        return _USUAL_SHIFTS * self.reach


class BreakRule(WindowedRule):
    """The hours in a row, free of shifts, that a nurse must have in each window, or soon after the last such break."""

    kind: Literal["break"]
    hours: Hours
    rolling: ShortReach | None = None
    every: ShortReach | None = None
    # In place of a window: the most days, of 24 hours each, from the end of one break to the start of the next.
    within: ShortReach | None = None

    @model_validator(mode="after")
    def _check_room(self) -> Self:
        window_days = self.rolling or self.every
        if (window_days is None) == (self.within is None):
            raise InputError(_('A "break" needs "rolling", or "every" and "from", or else "within".'))
        if window_days and self.hours >= _DAY_HOURS * window_days:
            raise InputError(_("%(hours)s hours do not fit in %(days)s days."), hours=self.hours, days=window_days)
        return self

    @property
    def break_days(self) -> int:
        """How many days after a shift another can still cut short the break that follows it."""
        return _days_after_shift(self.hours)

    @property
    def reach(self) -> int:
        """The length of a window, and the days before it whose shifts can run into it; or of the work and the break."""
        if self.within:
            return self.within + self.break_days
        return super().reach + SHIFT_REACH

    def checks(self, days: int) -> int:
        """Estimate one check for each day of each window, since the break may begin on any of them."""
        if self.within:
            return self.within * (days + self.within)
        return self.reach * super().checks(days)


class SteadyRule(BaseRule):
    """A nurse keeps to one shift within each block of `every` days."""

    kind: Literal["steady"]
    every: ShortReach
    # The first day of any one block.
    from_: Date = Field(alias="from")
    # Whether a shift in another ward counts too. One here is the same if it takes most of it, or lies in it.
    anywhere: StrictBool = False

    @property
    def reach(self) -> int:
        """The length of a block."""
        return self.every

    def checks(self, days: int) -> int:
        """Estimate one check for each shift and each day of a block."""
        return _USUAL_SHIFTS * self.every


class WeekendsRule(BaseRule):
    """The most weekends that a nurse works in the period, or the fewest that the nurse has `free`."""

    kind: Literal["weekends"]
    max: Amount | None = None
    free: Amount | None = None
    # Whether any hour of Saturday or Sunday counts, so that a Friday night does.
    clock: StrictBool = False
    # Whether they are counted in each calendar month, and not in the period.
    monthly: StrictBool = False
    # Whether a weekend of the month that lies after the known days counts as worked.
    closed: StrictBool = False

    @model_validator(mode="after")
    def _check_limit(self) -> Self:
        if (self.max is None) == (self.free is None):
            raise InputError(_('The rule needs "max" or "free", and not both.'))
        return self

    @property
    def reach(self) -> int:
        """The length of a month and of a shift that runs into it, or 0 if the period alone is counted."""
        return _LONGEST_MONTH_DAYS + SHIFT_REACH if self.monthly else 0


class RequestRule(RuleOfCodes, RuleOnDays):
    """Days on which a nurse is on `of`; or with `avoid`, is not. It is a wish, or if hard, leave or a pin."""

    plainness: ClassVar[int] = 3
    reluctance_to_waive: ClassVar[int] = 0

    kind: Literal["request"]
    avoid: StrictBool = False
    # A day that is settled, and is not leave that could be moved.
    pinned: StrictBool = False


class PairRule(RuleOnDays):
    """The first nurse works each shift with one of the others; or with `apart`, never with the second."""

    reluctance_to_waive: ClassVar[int] = 1

    kind: Literal["pair"]
    nurses: Items[Label]
    apart: StrictBool = False
    # Whether another shift counts as the same one, if it takes more than half of the first nurse's.
    overlap: StrictBool = False

    @model_validator(mode="after")
    def _check_two(self) -> Self:
        has_deputies = len(self.nurses) > 2
        if len(self.nurses) < 2 or (self.apart and has_deputies):
            raise InputError(_('A "pair" names two nurses. Unless they are "apart", the second may have deputies.'))
        return self

    def checks(self, days: int) -> int:
        """Estimate two checks a day: the nurses of a pair share a sum for each day and shift."""
        return 2 * days


# The one list of kinds, in the order that messages give them, so a new one goes at the end.
# It is a union written out, so that mypy can read it.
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


def kind_of(rule_class: type[BaseRule]) -> str:
    """Return the word that a ward file gives as `kind` for rules of that class."""
    (kind,) = get_args(rule_class.model_fields["kind"].annotation)
    return str(kind)


_RULE_UNION, _DISCRIMINATOR = get_args(AnyRule)
RULE_CLASSES: tuple[type[BaseRule], ...] = get_args(_RULE_UNION)
KINDS = tuple(kind_of(rule_class) for rule_class in RULE_CLASSES)
