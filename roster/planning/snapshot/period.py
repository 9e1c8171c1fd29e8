"""`Snapshot`: everything stored that bears on one ward's period."""

from collections.abc import Collection, Mapping
from copy import copy
from dataclasses import dataclass, field, replace
from datetime import date, datetime, timedelta
from functools import cached_property
from types import MappingProxyType
from typing import Self
from uuid import UUID

from roster.days.day import Days, LostShift, PublishedShift
from roster.days.reading import days_of, nurses_of
from roster.models.leave import Leave
from roster.models.rosters import CellAbsence, Concession, Pin
from roster.models.wishes import StandingWish, Wish
from roster.planning.snapshot.availability import Availability
from roster.planning.snapshot.balances import FairnessBalances, balances_before
from roster.planning.snapshot.consents import Consents
from roster.planning.snapshot.contents import CellKey, Cells, Contents, copy_of
from roster.planning.snapshot.payback import payback_aims
from roster.planning.snapshot.real_times import RealTimes, real_times_in
from roster.planning.snapshot.rules import RulesInForce
from roster.planning.snapshot.team import Team
from roster.planning.snapshot.ward_days import WardDays, sort_days
from roster.planning.snapshot.wishes import read_standing_wishes, read_wishes
from roster.worked.banked import Credit, banked_overtime
from roster.worked.closing import ClosedDays
from roster.worked.overtime import NormalDays
from solver.vocabulary import OFF, SHIFT_REACH
from wards.models import ShiftType, Ward
from wards.periods import Period, dates_from
from wards.public_holidays import Holidays
from wards.rule_kinds.working_time import BANKED, NORMAL_DAY

# A run also plans this many days after the period, so that the next one stays solvable.
LOOKAHEAD_DAYS = 7


@dataclass(frozen=True, eq=False)
class Snapshot:
    """One ward's period, as its records stand.

    Each part is read when it is first asked for, in a fixed number of queries, and is then kept. So take a new
    snapshot after storing anything. No part can be changed: the methods named `with_` return a variant.
    """

    ward: Ward
    period: Period
    # The ward's clock when the snapshot was taken, so that every part agrees on what has begun.
    now: datetime = field(init=False)
    # Whether published shifts to come keep their times too. A draft gives them their shift type's present times.
    keeps_times: bool = False
    # Leave or a duty that is taken as it is here, whatever is stored for it.
    supposed_leave: Leave | None = None
    # If it is given, everyone else is left out. That is enough for a nurse's own figures, and makes no problem.
    only_nurse: UUID | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "now", self.ward.now())

    # Days

    @cached_property
    def today(self) -> date:
        """The ward's date when the snapshot was taken."""
        return self.now.date()

    @cached_property
    def dates(self) -> tuple[date, ...]:
        """The period's days, in order."""
        return tuple(self.period.dates)

    @cached_property
    def months(self) -> tuple[Period, ...]:
        """The calendar months that hold a day of the period, in order."""
        return tuple(dict.fromkeys(map(Period.month_of, self.dates)))

    @cached_property
    def horizon(self) -> Period:
        """The period, and the days after it that a run looks ahead to."""
        return Period(self.period.start, self.period.days + LOOKAHEAD_DAYS)

    @cached_property
    def surroundings(self) -> Period:
        """The period, and as many days on each side as any rule can see."""
        reach = self.rules.reach_days
        return Period(self.period.start - timedelta(reach), self.period.days + 2 * reach)

    @cached_property
    def days_before(self) -> tuple[date, ...]:
        """The days of the surroundings that come before the period."""
        return tuple(dates_from(self.surroundings.start, self.period.day_before))

    @cached_property
    def days_after(self) -> tuple[date, ...]:
        """The days of the surroundings that come after the period."""
        return tuple(dates_from(self.period.day_after, self.surroundings.end))

    @cached_property
    def calendar(self) -> Holidays:
        """The ward's holidays and peak days, in any year."""
        return Holidays(self.ward)

    @cached_property
    def holidays(self) -> Mapping[date, str]:
        """The name of each holiday in the period."""
        return MappingProxyType(self.calendar.between(self.period.start, self.period.end))

    # Shift types

    @cached_property
    def shift_types(self) -> Mapping[str, ShiftType]:
        """The ward's shift types by code, in its own order. Retired ones are among them."""
        return MappingProxyType({shift_type.code: shift_type for shift_type in self.ward.shift_types.all()})

    @cached_property
    def codes_in_use(self) -> tuple[str, ...]:
        """The codes of the shift types that are not retired."""
        return tuple(code for code, shift_type in self.shift_types.items() if not shift_type.retired)

    @cached_property
    def night_codes(self) -> frozenset[str]:
        """The codes of the shifts that count as nights."""
        return frozenset(code for code, shift_type in self.shift_types.items() if shift_type.is_night)

    @cached_property
    def sleep_codes(self) -> tuple[str, ...]:
        """The codes of the shifts whose next day is spent asleep."""
        return tuple(code for code, shift_type in self.shift_types.items() if shift_type.takes_next_day)

    # People and rules

    @cached_property
    def team(self) -> Team:
        """Who is in the ward, on which days and on what terms."""
        return Team(self.ward, self.period, self.horizon, self.codes_in_use, self.only_nurse)

    @cached_property
    def rules(self) -> RulesInForce:
        """The ward's rules that touch the horizon, and those that follow its nurses from other wards."""
        return RulesInForce(self.team, self.shift_types, self.calendar)

    @cached_property
    def concessions(self) -> tuple[Concession, ...]:
        """The agreed exceptions to rules: this roster's, and those on the days just after it."""
        near = Concession.objects.filter(first_day__lte=self.horizon.end, last_day__gte=self.horizon.start)
        return tuple(near.filter(roster__ward=self.ward).prefetch_related("rule", "staff__nurse", "agreed_by"))

    @cached_property
    def consents(self) -> Consents:
        """The consents that loosen rules of law, and the requests for them."""
        return Consents(self.ward)

    @cached_property
    def normal_days(self) -> NormalDays:
        """How many normal minutes the ward's rules give a day, at any date."""
        return NormalDays(self.ward)

    @cached_property
    def normal_minutes(self) -> int | None:
        """The most that a day of the period counts toward a contract. The rest is overtime. None for no limit."""
        if not self.rules.of_kind(NORMAL_DAY):
            return None
        return self.normal_days.minutes_between(self.period.start, self.period.end)

    @cached_property
    def availability(self) -> Availability:
        """Who is on leave, at a duty or at work in another ward, in the surroundings."""
        return Availability(self.team, self.shift_types, self._ward_days.unusual)

    @cached_property
    def wishes(self) -> tuple[Wish, ...]:
        """The team's wishes for dates in the period."""
        return read_wishes(self.team)

    @cached_property
    def standing_wishes(self) -> tuple[StandingWish, ...]:
        """The team's wishes for every week."""
        return read_standing_wishes(self.team)

    # What was planned, and what happened

    @cached_property
    def nurse_days(self) -> Days:
        """The days of everyone whom the ward lists, in the surroundings and the days that a run looks ahead to."""
        return self._days_between(self.surroundings.start, self._last_day_read)

    @cached_property
    def _last_day_read(self) -> date:
        return max(self.surroundings.end, self.horizon.end + timedelta(SHIFT_REACH))

    def _days_between(self, first: date, last: date) -> Days:
        nurses = [self.only_nurse] if self.only_nurse else nurses_of(self.ward)
        return days_of(nurses, first, last, supposing=self.supposed_leave)

    @cached_property
    def measured_dates(self) -> tuple[date, date]:
        """The first and the last day that any measured rule has to see, and at least the surroundings."""
        reach = timedelta(max(self.rules.measured_reach_days(self.consents), self.rules.reach_days))
        return self.period.start - reach, self.period.end + reach

    @cached_property
    def measured_days(self) -> Days:
        """The same nurses' days, between those two."""
        first, last = self.measured_dates
        if first == self.surroundings.start:
            return self.nurse_days
        if last <= self._last_day_read:
            return self._days_between(first, last)
        # The days in the middle are read already, and they are most of what is stored.
        earlier = self._days_between(first, self.surroundings.start - timedelta(1))
        later = self._days_between(self._last_day_read + timedelta(1), last)
        return Days.joined(earlier, self.nurse_days, later)

    @cached_property
    def _ward_days(self) -> WardDays:
        return sort_days(self.nurse_days, self.ward.pk, self.period)

    @cached_property
    def published(self) -> Contents:
        """This ward's published cells in the surroundings, as they stand: a shift that is lost is off."""
        return self._ward_days.standing

    @cached_property
    def published_in_period(self) -> Contents:
        """The same for the period alone, which is its latest version as that stands."""
        dates = set(self.dates)

        def within_period(facts: Mapping[CellKey, str]) -> Mapping[CellKey, str]:
            return MappingProxyType({(nurse, day): fact for (nurse, day), fact in facts.items() if day in dates})

        published = self.published
        other_facts = map(within_period, (published.roles, published.labels, published.label_origins))
        return Contents(self._ward_days.cells_in_period, *other_facts)

    @cached_property
    def lost_shifts(self) -> Mapping[CellKey, LostShift]:
        """The period's published shifts that no longer stand in full."""
        lost_shifts = self._ward_days.lost_shifts
        return MappingProxyType({key: lost for key, lost in lost_shifts.items() if lost.shift.day in self.period})

    @cached_property
    def vacated(self) -> Mapping[CellKey, PublishedShift]:
        """Those of the lost shifts that are not over, and that no version has made up for yet."""
        vacated = {}
        for (nurse, day), lost in self.lost_shifts.items():
            cell = self.nurse_days.on(nurse, day).cell_in(self.ward.pk)
            if cell and cell.absence != CellAbsence.KNOWN and lost.shift.span.end > self.now:
                vacated[nurse, day] = lost.shift
        return MappingProxyType(vacated)

    @cached_property
    def published_with_vacated(self) -> Contents:
        """The published cells with the vacated shifts still in them, from which a new version's changes are told."""
        return self.published.with_shifts(self.vacated)

    @cached_property
    def closed_days(self) -> ClosedDays:
        """The days whose hours have gone to payroll."""
        return ClosedDays(self.ward)

    @cached_property
    def pins(self) -> frozenset[CellKey]:
        """The cells that the manager has pinned."""
        pins = Pin.objects.filter(roster__ward=self.ward, roster__start=self.period.start)
        return frozenset(pins.values_list("nurse", "day"))

    @cached_property
    def real_times(self) -> RealTimes:
        """The days of the surroundings that did not go as planned."""
        return real_times_in(self._ward_days.unusual)

    @cached_property
    def fairness_balances(self) -> FairnessBalances:
        """How far each staff member was from a fair part when the period began."""
        return balances_before(self.ward, self.period)

    @cached_property
    def banked_overtime(self) -> Mapping[int, Mapping[int, list[Credit]]]:
        """By the id of each rule on it, and then by staff member: the overtime that has been banked."""
        rules = self.rules.of_kind(BANKED)
        return MappingProxyType({rule.stored.pk: banked_overtime(self.team.members, rule.stored) for rule in rules})

    @cached_property
    def paybacks(self) -> Mapping[int, int]:
        """By staff member: how many minutes below the contract this roster aims, to pay back time owed."""
        return MappingProxyType(payback_aims(self.rules))

    # Questions that take several parts

    def is_wish_met(self, wish: Wish, cells: Cells) -> bool:
        """Return whether a roster with those cells grants the wish."""
        nurse = wish.staff.nurse_id
        cells_of_eve = cells if wish.day > self.period.start else self.published.cells
        code_of_eve = cells_of_eve.get((nurse, wish.day - timedelta(1)))
        return wish.is_met_by(cells.get((nurse, wish.day), OFF), after_night=code_of_eve in self.sleep_codes)

    def standing_in(self, contents: Contents) -> Contents:
        """Return a draft or a version without those of its shifts that are published, and no longer stand."""
        lost = [key for key, lost in self.lost_shifts.items() if contents.cells.get(key) == lost.shift.code]
        if not lost:
            return contents
        roles = {key: role for key, role in contents.roles.items() if key not in lost}
        return replace(contents, cells=copy_of(contents.cells) | dict.fromkeys(lost, OFF), roles=roles)

    def keeps_times_on(self, day: date) -> bool:
        """Return whether a published shift that stays on that day keeps its times. New ones apply from tomorrow."""
        return self.keeps_times or day <= self.today or day not in self.period

    def retimed_shifts_of(self, nurse: UUID) -> dict[date, PublishedShift]:
        """Return the nurse's published shifts that keep other times than their shift type now has."""
        retimed = self._ward_days.retimed.get(nurse, {})
        return {day: shift for day, shift in retimed.items() if self.keeps_times_on(day)}

    def normal_part(self, minutes: int) -> int:
        """Return how many of a day's planned minutes are not overtime."""
        return min(minutes, self.normal_minutes or minutes)

    def solver_roster(self, cells: Cells) -> dict[str, list[str]]:
        """Return the cells as the solver takes them: a code for each day, by staff number. An empty cell is off."""
        cells = self.standing_in(Contents(cells)).cells
        return {
            staff.number: [cells.get((nurse, day), OFF) for day in self.dates]
            for nurse, staff in self.team.by_nurse.items()
        }

    def cells_of(self, solver_roster: Mapping[str, Collection[str]]) -> Cells:
        """Return a roster of the solver's as cells."""
        return {
            (staff.nurse_id, day): code
            for staff in self.team.members
            for day, code in zip(self.dates, solver_roster[staff.number], strict=True)
        }

    # Variants

    def with_leave(self, leave: Leave) -> Self:
        """Return the snapshot as it would be with that leave or duty, in the state that it has."""
        return replace(self, supposed_leave=leave)

    def with_published_times(self) -> Self:
        """Return the snapshot for a roster as it is published, whose shifts to come keep their times too."""
        return self._with_part("keeps_times", True)

    def with_pins(self, pins: Collection[CellKey]) -> Self:
        """Return the snapshot with just those cells pinned."""
        return self._with_part("pins", frozenset(pins))

    def _with_part(self, name: str, part: object) -> Self:
        """Return a copy with one part replaced. It shares what has been read, so no other part may depend on that."""
        variant = copy(self)
        object.__setattr__(variant, name, part)
        return variant
