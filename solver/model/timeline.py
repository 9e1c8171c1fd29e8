"""What is known of each nurse's days, inside the period and on both sides of it."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date, datetime, time
from functools import cached_property
from zoneinfo import ZoneInfo

from solver.model.primitives import OFF_ONLY, Charge, Pattern, bit_positions
from solver.problem import limits
from solver.problem.definition import Actual, Away, NurseEntry, Problem
from solver.problem.fields import OFF, WEEKDAYS, Selection
from solver.problem.rules import BaseRule, RuleOnDays, WindowedRule

# Masks here start this many days before the period, so that every window and run fits.
ORIGIN = limits.REACH_DAYS + 2
LENGTH = 2 * ORIGIN + limits.DAYS + limits.LOOKAHEAD_DAYS
ALWAYS = (1 << LENGTH) - 1


def days_between(first: int, last: int) -> int:
    """The days from `first` to `last`, where day 0 is the period's first."""
    first, last = max(first, -ORIGIN), min(last, LENGTH - ORIGIN - 1)
    return ((1 << last - first + 1) - 1) << first + ORIGIN if first <= last else 0


def single_day(day: int) -> int:
    return days_between(day, day)


def days_in(mask: int) -> Iterator[int]:
    return (position - ORIGIN for position in bit_positions(mask))


@dataclass(frozen=True)
class Shape:
    """A pattern before it is fitted to a nurse. Its steps may name fixed days' symbols as well as codes."""

    steps: tuple[int, ...]
    starts: int = ALWAYS
    miss: int = 1
    cost: float | None = None
    # Days at each end that only mark where a run stops.
    flank: int = 0
    short: bool = False
    joins: bool = False


@dataclass(frozen=True)
class NurseDays:
    """One nurse's days: the cells to be chosen, and the days that each symbol is fixed on."""

    index: int
    nurse: NurseEntry
    cells: int
    fixed: dict[int, int]
    away: dict[int, Away]
    actual: dict[int, Actual]

    def fixed_on(self, symbols: int) -> int:
        return sum(days for symbol, days in self.fixed.items() if symbols & symbol)

    @cached_property
    def shifts_elsewhere(self) -> dict[int, tuple[float, float]]:
        """By day: when her shift in another ward starts and ends, in seconds."""
        return {
            day: (away.start.timestamp(), away.end.timestamp())
            for day, away in self.away.items()
            if away.start and away.end
        }

    @cached_property
    def settled_work(self) -> list[tuple[float, float]]:
        """Her shifts in other wards, and her real times."""
        real = (
            (each.start.timestamp(), each.end.timestamp()) for each in self.actual.values() if each.start and each.end
        )
        return [*self.shifts_elsewhere.values(), *real]


class Timeline:
    """Every nurse's line. With `looking_ahead`, the days after the period are cells too, and rules judge only those."""

    def __init__(self, problem: Problem, *, looking_ahead: bool = False, counts_absent: bool = False) -> None:
        self.problem = problem
        self.looking_ahead, self._counts_absent = looking_ahead, counts_absent
        self.days = problem.days + (problem.lookahead if looking_ahead else 0)
        self.judged = days_between(problem.days if looking_ahead else 0, self.days - 1)

        # A symbol is one bit: a code, or one of three things that only a fixed day can be.
        self.symbols = {code: 1 << number for number, code in enumerate(problem.codes)}
        self.codes = (1 << len(problem.codes)) - 1
        self.unknown, self.absent, self.elsewhere = (1 << len(problem.codes) + extra for extra in range(3))
        self.work = self.codes & ~OFF_ONLY | self.elsewhere
        self.idle = OFF_ONLY | self.absent | self.unknown
        self.known = self.codes | self.absent | self.elsewhere

        self.lines = [self._line(index, nurse) for index, nurse in enumerate(problem.nurses)]
        self._by_id = {line.nurse.id: line for line in self.lines}
        self._instants: dict[int, dict[int, tuple[float, float]]] = {}

    def _line(self, index: int, nurse: NurseEntry) -> NurseDays:
        away = {self.problem.day_of(entry.on): entry for entry in nurse.away}
        outside = [*enumerate(nurse.history, -len(nurse.history)), *enumerate(nurse.future, self.days)]
        symbols = {day: self.symbols[code] for day, code in outside}
        symbols |= {day: self.absent if entry.role == "absence" else self.elsewhere for day, entry in away.items()}
        fixed: dict[int, int] = defaultdict(int)
        for day, symbol in symbols.items():
            fixed[symbol] |= single_day(day)
        settled = sum(fixed.values())
        cells = days_between(0, self.days - 1) & self._member_days(nurse) & ~settled
        fixed[self.unknown] = ALWAYS & ~settled & ~cells
        return NurseDays(
            index, nurse, cells, dict(fixed), away, {self.problem.day_of(each.on): each for each in nurse.actual}
        )

    def _member_days(self, nurse: NurseEntry, group: str | None = None) -> int:
        if nurse.member is None:
            return ALWAYS
        days = 0
        for dates in nurse.member:
            if group is None or group in dates.groups:
                days |= self._dated(dates.since, dates.until)
        return days

    def _dated(self, since: date | None, until: date | None) -> int:
        day_of = self.problem.day_of
        return days_between(day_of(since) if since else -LENGTH, day_of(until) if until else LENGTH)

    def line_of(self, nurse: str) -> NurseDays:
        return self._by_id[nurse]

    def countable(self, line: NurseDays) -> int:
        """The days on which a shift of hers would be cover. To ask what leave costs, her absences count too."""
        return line.cells | (line.fixed_on(self.absent) & self._member_days(line.nurse) if self._counts_absent else 0)

    def select(self, selection: Selection) -> int:
        if selection == "work":
            return self.work
        return OFF_ONLY if selection == "off" else sum({self.symbols[code] for code in selection})

    @cached_property
    def weekdays(self) -> dict[str, int]:
        weekly = sum(1 << position for position in range(0, LENGTH, 7))
        first = self.problem.date_of(-ORIGIN).weekday()
        return {name: weekly << (number - first) % 7 & ALWAYS for number, name in enumerate(WEEKDAYS)}

    def _named_days(self, names: Iterable[date | str]) -> int:
        days = 0
        for name in names:
            days |= self.weekdays[name] if isinstance(name, str) else single_day(self.problem.day_of(name))
        return days

    def applies(self, rule: RuleOnDays) -> int:
        """The days that the rule's `on` and `except` leave."""
        return (ALWAYS if rule.on is None else self._named_days(rule.on)) & ~self._named_days(rule.except_)

    def in_force(self, rule: BaseRule) -> int:
        return self.judged & self._dated(rule.since, rule.until)

    def exempt(self, rule: BaseRule) -> dict[str, int]:
        days: dict[str, int] = defaultdict(int)
        for exemption in rule.exempt:
            days[exemption.nurse] |= self._dated(exemption.since, exemption.until)
        return days

    def concerned(self, rule: BaseRule) -> Iterator[tuple[NurseDays, int]]:
        """Each nurse whom the rule concerns, with the days on which it does."""
        in_force, exempt = self.in_force(rule), self.exempt(rule)
        for line in self.lines if rule.nurses is None else map(self.line_of, rule.nurses):
            days = in_force & ~exempt[line.nurse.id]
            if rule.group is not None and rule.group not in line.nurse.groups:
                days &= self._member_days(line.nurse, rule.group) if line.nurse.member else 0
            if days & self.countable(line):
                yield line, days

    def windows(self, rule: WindowedRule) -> list[tuple[int, int]]:
        if rule.rolling:
            return [(first, first + rule.rolling - 1) for first in range(1 - rule.rolling, self.days)]
        return self.blocks(rule.every, rule.from_) if rule.every and rule.from_ else [(0, self.days - 1)]

    def blocks(self, length: int, counted_from: date) -> list[tuple[int, int]]:
        earliest = -(-self.problem.day_of(counted_from) % length)
        return [(first, first + length - 1) for first in range(earliest, self.days, length)]

    def instants(self, day: int) -> dict[int, tuple[float, float]]:
        """When each shift listed under that day starts and ends, in seconds, by its symbol."""
        if day not in self._instants:
            listed_on, zone = self.problem.date_of(day), ZoneInfo(self.problem.timezone)
            self._instants[day] = {}
            for shift in self.problem.shifts:
                start, end = shift.instants(listed_on, zone)
                self._instants[day][self.symbols[shift.code]] = (start.timestamp(), end.timestamp())
        return self._instants[day]

    def real_instants(self, line: NurseDays, day: int) -> dict[int, tuple[float, float]]:
        """With her real times in place of the planned ones. Work on a day with no shift is under `idle`."""
        actual = line.actual.get(day)
        if actual is None:
            return self.instants(day)
        symbol = self.idle if actual.code == OFF else self.symbols[actual.code]
        others = {each: span for each, span in self.instants(day).items() if each != symbol}
        return others | (
            {symbol: (actual.start.timestamp(), actual.end.timestamp())} if actual.start and actual.end else {}
        )

    def midnight(self, day: int) -> float:
        """When that day begins, in seconds."""
        return datetime.combine(self.problem.date_of(day), time(), ZoneInfo(self.problem.timezone)).timestamp()

    def fit(self, shape: Shape, line: NurseDays, days: int, charge: Charge) -> Iterator[Pattern]:
        """The shape's patterns for one nurse: wherever her fixed days agree with it, and it meets a cell in `days`."""
        possible, touching, all_cells = shape.starts, 0, ALWAYS
        for offset, step in enumerate(shape.steps):
            possible &= (line.fixed_on(step) | (line.cells if step & self.codes else 0)) >> offset
            if not possible:
                return
            touching |= (line.cells & days) >> offset
            all_cells &= line.cells >> offset
        possible &= touching
        cost = charge.cost(shape.miss) if shape.cost is None else shape.cost

        def pattern(steps: Iterable[int], starts: int, skipped: int) -> Pattern:
            shown = (shape.flank - skipped, len(shape.steps) - 1 - shape.flank - skipped)
            codes = tuple(step & self.codes for step in steps)
            return Pattern(charge, line.index, codes, starts, shape.miss, cost, shown, shape.short, shape.joins)

        if possible & all_cells:
            yield pattern(shape.steps, (possible & all_cells) >> ORIGIN, 0)
        for start in bit_positions(possible & ~all_cells):
            # Its fixed days match already: drop those at the ends, and let those in between match anything.
            cells = line.cells >> start & (1 << len(shape.steps)) - 1
            first, last = next(bit_positions(cells)), cells.bit_length() - 1
            steps = (shape.steps[offset] if cells >> offset & 1 else self.codes for offset in range(first, last + 1))
            yield pattern(steps, 1 << start + first - ORIGIN, first)
