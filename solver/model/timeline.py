"""What is known of each nurse's days, inside the period and on both sides of it; and which days a rule judges.

Each day of a nurse is either a *cell*, whose code is to be chosen, or *fixed* on one symbol.
"""

from calendar import monthrange
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property

from solver.model.clock import DayTimes, Interval, WardClock, interval_of
from solver.model.masks import (
    ALWAYS,
    EARLIEST_DAY,
    LATEST_DAY,
    TIMELINE_LENGTH,
    CodeMask,
    DayMask,
    SymbolMask,
    TimelineMask,
    days_between,
    single_bit,
    single_day,
    to_timeline_mask,
    union,
)
from solver.model.primitives import DayRange
from solver.model.symbols import Symbols
from solver.problem.definition import ActualDay, AwayDay, NurseEntry, Problem
from solver.problem.fields import OFF, WEEKDAYS
from solver.problem.rules import BaseRule, CountRule, RuleOnDays, WindowedRule

_WEEK_DAYS = len(WEEKDAYS)
# The timeline's earliest day, and every seventh day after it.
_WEEKLY: TimelineMask = union(single_bit(position) for position in range(0, TIMELINE_LENGTH, _WEEK_DAYS))


@dataclass(frozen=True)
class NurseDays:
    """One nurse's days: the cells to be chosen, and the days that each symbol is fixed on."""

    # The nurse's position in the problem.
    index: int
    entry: NurseEntry
    cells: TimelineMask
    # The days on which the nurse can miss a rule: the cells, and in a check of a roster as worked, other work too.
    answered_for: TimelineMask
    fixed_days: dict[SymbolMask, TimelineMask]
    away_by_day: dict[int, AwayDay]
    actual_by_day: dict[int, ActualDay]
    # The cells that can hold each set of codes. That is any code in every cell, unless the timeline is one roster's.
    choices: dict[CodeMask, TimelineMask]
    _possible_days: dict[SymbolMask, TimelineMask] = field(default_factory=dict, init=False, compare=False, repr=False)

    def possible_on(self, symbols: SymbolMask) -> TimelineMask:
        """Return the days that are fixed on any of the symbols, and the cells that can hold one."""
        days = self._possible_days.get(symbols)
        if days is None:
            days = self.fixed_on(symbols)
            for codes, cells in self.choices.items():
                if symbols & codes:
                    days |= cells
            self._possible_days[symbols] = days
        return days

    def fixed_on(self, symbols: SymbolMask) -> TimelineMask:
        """Return the days that are fixed on any of the symbols."""
        days = 0
        for symbol, symbol_days in self.fixed_days.items():
            if symbols & symbol:
                days |= symbol_days
        return days

    @cached_property
    def shifts_elsewhere(self) -> dict[int, Interval]:
        """The times of the nurse's shifts in other wards and of their duties, by day."""
        shifts = {}
        for day, away in self.away_by_day.items():
            interval = interval_of(away)
            if interval is not None:
                shifts[day] = interval
        return shifts

    @cached_property
    def work_without_shift(self) -> list[Interval]:
        """The work that no cell decides: shifts in other wards, duties, and real work on a day with no shift."""
        real_work = [interval_of(actual) for actual in self.actual_by_day.values() if actual.code == OFF]
        return [*self.shifts_elsewhere.values(), *filter(None, real_work)]

    @cached_property
    def days_worked_without_shift(self) -> TimelineMask:
        """The days that hold real work if they hold no shift."""
        return union(single_day(day) for day, actual in self.actual_by_day.items() if actual.code == OFF and actual.end)

    @cached_property
    def real_shifts(self) -> list[Interval]:
        """The real times of the nurse's shifts, each of which holds only while its day has that shift."""
        real_work = [interval_of(actual) for actual in self.actual_by_day.values() if actual.code != OFF]
        return list(filter(None, real_work))


class Timeline:
    """Every nurse's days, from which the rules are translated.

    With `looking_ahead`, the look-ahead's days are cells too, and rules judge only those. With `counts_absent`, cover
    counts a nurse on days of absence as well, which is how to ask what the leave costs. With `as_worked`, a miss is
    charged even if duties, other wards' shifts or real times in the period make it by themselves. No roster could
    mend such a miss, so that is for checking and never for solving.

    `held_days` are one roster's: for each nurse, the days that hold each code, by its number. With them, the patterns
    that this roster does not match are left out. That is nearly all, and the rest measure no other roster.
    """

    def __init__(
        self,
        problem: Problem,
        *,
        looking_ahead: bool = False,
        counts_absent: bool = False,
        as_worked: bool = False,
        held_days: Sequence[Mapping[int, DayMask]] | None = None,
    ) -> None:
        self.problem = problem
        self.as_worked = as_worked
        self.looking_ahead = looking_ahead
        self._counts_absent = counts_absent
        self._held_days = held_days
        if looking_ahead:
            self.days = problem.days + problem.lookahead
            self.judged_days = days_between(problem.days, self.days - 1)
        else:
            self.days = problem.days
            self.judged_days = days_between(0, self.days - 1)

        self.symbols = Symbols(problem.codes)
        self.clock = WardClock(problem, self.symbols)
        self.nurses = [self._lay_out_days(index, entry) for index, entry in enumerate(problem.nurses)]
        self.nurses_by_id = {nurse.entry.id: nurse for nurse in self.nurses}

    # A nurse's days.

    def _lay_out_days(self, index: int, entry: NurseEntry) -> NurseDays:
        """Sort a nurse's days into those that the entry gives, the cells, and the rest, which are unknown."""
        away_by_day = {self.problem.day_of(away.on): away for away in entry.away}
        actual_by_day = {self.problem.day_of(actual.on): actual for actual in entry.actual}

        fixed_days: dict[SymbolMask, TimelineMask] = defaultdict(int)
        for day, symbol in self._given_symbols(entry, away_by_day).items():
            fixed_days[symbol] |= single_day(day)
        given_days = union(fixed_days.values())
        days_in_ward = days_between(0, self.days - 1) & self._member_days(entry)
        cells = days_in_ward & ~given_days
        other_work = days_in_ward & fixed_days.get(self.symbols.elsewhere, 0) if self.as_worked else 0
        fixed_days[self.symbols.unknown] = ALWAYS & ~given_days & ~cells
        choices = self._choices(index, cells)
        return NurseDays(index, entry, cells, cells | other_work, dict(fixed_days), away_by_day, actual_by_day, choices)

    def _choices(self, index: int, cells: TimelineMask) -> dict[CodeMask, TimelineMask]:
        if self._held_days is None:
            return {self.symbols.codes: cells}
        return {single_bit(code): cells & to_timeline_mask(days) for code, days in self._held_days[index].items()}

    def _given_symbols(self, entry: NurseEntry, away_by_day: dict[int, AwayDay]) -> dict[int, SymbolMask]:
        """Return the symbol of each day that the entry tells of. A day away overrides the history and the future."""
        symbol_by_day = {}
        for day, code in enumerate(entry.history, start=-len(entry.history)):
            symbol_by_day[day] = self.symbols.by_code[code]
        for day, code in enumerate(entry.future, start=self.days):
            symbol_by_day[day] = self.symbols.by_code[code]
        for day, away in away_by_day.items():
            symbol_by_day[day] = self.symbols.absent if away.role == "absence" else self.symbols.elsewhere
        return symbol_by_day

    def _member_days(self, entry: NurseEntry) -> TimelineMask:
        if entry.member is None:
            return ALWAYS
        return union(self._days_within(dates.since, dates.until) for dates in entry.member)

    def _days_in_group(self, entry: NurseEntry, group: str) -> TimelineMask:
        if group in entry.groups:
            return ALWAYS
        days = 0
        for dates in entry.member or ():
            if group in dates.groups:
                days |= self._days_within(dates.since, dates.until)
        return days

    def cover_days(self, nurse: NurseDays) -> TimelineMask:
        """Return the days on which a shift of the nurse's would count as cover."""
        if not self._counts_absent:
            return nurse.cells
        absences = nurse.fixed_on(self.symbols.absent) & self._member_days(nurse.entry)
        return nurse.cells | absences

    # Dates and weekdays.

    def _days_within(self, since: date | None, until: date | None) -> TimelineMask:
        first = self.problem.day_of(since) if since else EARLIEST_DAY
        last = self.problem.day_of(until) if until else LATEST_DAY
        return days_between(first, last)

    @cached_property
    def weekdays(self) -> dict[str, TimelineMask]:
        """All the Mondays under "mon", and so on."""
        earliest_weekday = self.problem.date_of(EARLIEST_DAY).weekday()
        days_by_name = {}
        for weekday, name in enumerate(WEEKDAYS):
            days_later = (weekday - earliest_weekday) % _WEEK_DAYS
            days_by_name[name] = (_WEEKLY << days_later) & ALWAYS
        return days_by_name

    def _named_days(self, names: Iterable[date | str]) -> TimelineMask:
        days = 0
        for name in names:
            if isinstance(name, str):
                days |= self.weekdays[name]
            else:
                days |= single_day(self.problem.day_of(name))
        return days

    # The days and the nurses that a rule judges.

    def chosen_days(self, rule: RuleOnDays) -> TimelineMask:
        """Return the days that the rule's `on` and `except` leave."""
        days = ALWAYS if rule.on is None else self._named_days(rule.on)
        return days & ~self._named_days(rule.except_)

    def days_in_force(self, rule: BaseRule) -> TimelineMask:
        """Return the judged days that lie within the rule's `since` and `until`."""
        return self.judged_days & self._days_within(rule.since, rule.until)

    def exempt_days(self, rule: BaseRule) -> dict[str, TimelineMask]:
        """Return the days on which each nurse in the rule's `exempt` is free of it, by the nurse's id."""
        days_by_id: dict[str, TimelineMask] = defaultdict(int)
        for exemption in rule.exempt:
            days_by_id[exemption.nurse] |= self._days_within(exemption.since, exemption.until)
        return days_by_id

    def concerned_nurses(self, rule: BaseRule) -> Iterator[tuple[NurseDays, TimelineMask]]:
        """Yield each nurse whom the rule concerns, with the days on which it does."""
        days_in_force = self.days_in_force(rule)
        exempt_days = self.exempt_days(rule)
        nurses = self.nurses
        if rule.nurses is not None:
            nurses = [self.nurses_by_id[nurse_id] for nurse_id in rule.nurses]
        for nurse in nurses:
            days = days_in_force & ~exempt_days.get(nurse.entry.id, 0)
            if rule.group is not None:
                days &= self._days_in_group(nurse.entry, rule.group)
            if days & (self.cover_days(nurse) | nurse.answered_for):
                yield nurse, days

    def windows(self, rule: WindowedRule) -> list[DayRange]:
        """Return each of the rule's windows that meets the period, in order."""
        if rule.rolling:
            # The earliest ends on day 0.
            first_days = range(1 - rule.rolling, self.days)
            return [DayRange(first, first + rule.rolling - 1) for first in first_days]
        if rule.every and rule.from_:
            return self.blocks(rule.every, rule.from_)
        if isinstance(rule, CountRule) and rule.monthly:
            return self.months
        return [DayRange(0, self.days - 1)]

    @cached_property
    def months(self) -> list[DayRange]:
        """Each calendar month that meets the period, in order."""
        months = []
        first = 1 - self.problem.start.day
        while first < self.days:
            first_date = self.problem.date_of(first)
            _first_weekday, length = monthrange(first_date.year, first_date.month)
            months.append(DayRange(first, first + length - 1))
            first += length
        return months

    def times_of(self, nurse: NurseDays, day: int) -> DayTimes:
        """Return when the nurse would be at work by each symbol that the day may hold, here or elsewhere."""
        times = self.clock.real_times(nurse.actual_by_day, day)
        if day in nurse.shifts_elsewhere:
            return {**times, self.symbols.elsewhere: nurse.shifts_elsewhere[day]}
        return times

    def blocks(self, length: int, counted_from: date) -> list[DayRange]:
        """Return each block of `length` days that meets the period. Blocks run both ways from `counted_from`."""
        days_since_counted_from = (self.problem.start - counted_from).days
        days_into_block = days_since_counted_from % length
        first_days = range(-days_into_block, self.days, length)
        return [DayRange(first, first + length - 1) for first in first_days]
