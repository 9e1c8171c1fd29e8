"""Choose which of one nurse's days get the labels that a rule gives.

A cycle that runs on into the next roster is labelled as early as can be, so whatever days off the rule still demands
there complete its count. A published label stays on a day that is worked only if the nurse was called in on it, and
got no other day off in exchange. Only a 例假, which may not be worked, takes any day off that it can find.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date
from enum import Enum, auto
from math import ceil, floor
from operator import countOf
from typing import NamedTuple

from roster.models.rosters import Label, LabelOrigin
from roster.planning.drafts.clear_days import move_short_regular_days
from roster.planning.problem.working_days import WorkingRow
from roster.planning.snapshot.contents import Cells
from roster.planning.snapshot.period import Snapshot
from solver.vocabulary import OFF
from wards.models import StaffMember
from wards.periods import is_weekend

# In fewer days of the next roster, one more day off for every nurse could leave it without cover.
_FEWEST_DAYS_TO_MAKE_UP_IN = 7


class Relabelling(Enum):
    """What led to a roster's cells, which decides what becomes of its published labels."""

    # It was generated, restored or imported: the labels of days to come are worked out from nothing.
    AFRESH = auto()
    # The ward changed some cells: a label stays on a day off that is now worked.
    CALL_IN = auto()
    # Nurses changed some cells by their own wish: such a label moves to any spare day off.
    TRADE = auto()
    # No cell changed: each label in doubt moves to a day off, in the past too.
    DOUBTS = auto()


class Quota(NamedTuple):
    """So many of one label in one block of days."""

    label: str
    days_off: int
    block: list[date]
    # The cycle that holds the block, and how many 例假 and 休息日 that has in all.
    cycle: list[date]
    days_off_in_cycle: int


class LabelledRow:
    """One nurse's labels, while they are being given."""

    def __init__(
        self,
        snapshot: Snapshot,
        staff: StaffMember,
        cells: Cells,
        days: list[date],
        how: Relabelling,
        given: Mapping[date, str],
    ) -> None:
        """`days` are the ones to label. The `given` labels, which are an earlier rule's, stay as they are."""
        nurse = staff.nurse_id
        published = snapshot.published
        availability = snapshot.availability
        self._snapshot = snapshot
        self._days = days

        self._published_codes: dict[date, str] = {}
        self._published_labels: dict[date, str] = {}
        self._origins: dict[date, str] = {}
        ward_id = snapshot.ward.pk
        for day, nurse_day in snapshot.nurse_days.of(nurse).items():
            cell = nurse_day.cell_in(ward_id)
            if cell is None:
                continue
            self._published_codes[day] = cell.code
            if cell.label_origin:
                self._origins[day] = cell.label_origin
            if cell.label:
                self._published_labels[day] = cell.label
        is_new_row = not any(day in self._published_codes for day in days)
        self._how = Relabelling.AFRESH if is_new_row else how

        not_rest = availability.days_not_at_rest(nurse)
        self._codes = {day: cells[nurse, day] for day in days}
        self._days_off = {day for day in days if self._codes[day] == OFF and day not in not_rest}
        self._days_lent = set(availability.work_elsewhere_of(nurse))
        # Those that were published as shifts.
        self._new_days_off: set[date] = set()
        if self._how != Relabelling.AFRESH:
            self._new_days_off = {day for day in self._days_off if published.cells.get((nurse, day), OFF) != OFF}

        self.labels = dict(self._published_labels)
        # The days whose label, or lack of one, is not to change.
        self._settled = {day for day in self._days_that_may_be_settled() if self._is_settled(day)}
        self._settled |= self._codes.keys() & given.keys()
        self.labels |= {day: label for day, label in given.items() if day in self._codes}
        # The published labels of days that are now worked, which have to find a day again.
        self._displaced: dict[date, str] = {}
        for day in days:
            if day in self._settled or day not in self.labels:
                continue
            if day not in self._days_off:
                self._displaced[day] = self.labels.pop(day)
            elif self._how == Relabelling.AFRESH:
                del self.labels[day]

    def _days_that_may_be_settled(self) -> list[date]:
        """Return the days worth asking about. One to come is settled only by a manager, or while doubts are moved."""
        if self._how == Relabelling.DOUBTS:
            return self._days
        today = self._snapshot.today
        return [day for day in self._days if day <= today or day in self._origins]

    def _is_settled(self, day: date) -> bool:
        """Return whether the day's label is past changing, or a manager has set it and the cell is the same."""
        origin = self._origins.get(day)
        is_unchanged = self._codes[day] == self._published_codes.get(day)
        if origin == LabelOrigin.CORRECTED and is_unchanged:
            return True
        if self._how == Relabelling.DOUBTS:
            return day not in self._days_off and origin != LabelOrigin.DOUBTFUL
        today = self._snapshot.today
        if day in self._published_labels:
            return day < today or (day == today and (is_unchanged or day in self._days_off))
        return day < today and day in self._snapshot.closed_days

    def days_ever_labelled(self) -> list[date]:
        """Return the days that have a label, or were published with a label or an origin. No other has an origin."""
        return sorted(self._codes.keys() & {*self.labels, *self._published_labels, *self._origins})

    def origin_on(self, day: date) -> str:
        """Return the `LabelOrigin` of the day's label, once all have been given."""
        origin = self._origins.get(day, "")
        if day in self._settled:
            return origin
        if day in self._days_off or day not in self.labels or day not in self._published_labels:
            return ""
        was_worked = self._published_codes[day] != OFF
        if was_worked:
            return origin
        is_worked_holiday = self.labels[day] == Label.HOLIDAY and self._how == Relabelling.AFRESH
        return "" if is_worked_holiday and day not in self._days_lent else LabelOrigin.CALLED_IN

    def fixed_regular_days(self, block: list[date]) -> list[date]:
        """Return the block's 例假 to come, if it has no other day off that could take one."""
        if self._spare_days_to_come(block) or self._days_that_give_way(block):
            return []
        days_off_to_come = [day for day in block if day in self._days_off and day >= self._snapshot.today]
        return [day for day in days_off_to_come if self.labels.get(day) == Label.REGULAR]

    def give_all(self, quotas: Sequence[Quota], working_days: WorkingRow | None = None) -> None:
        """Give each quota its days, and then each holiday. With `working_days`, each 例假 needs 24 free hours."""
        for quota in quotas:
            if quota.label == Label.REGULAR:
                self._give_regular_days(quota)
            else:
                self._give_rest_days(quota)
        self._give_holidays(quotas)
        for quota in quotas:
            if working_days and quota.label == Label.REGULAR:
                movable = [day for day in quota.block if day in self._days_off and day not in self._settled]
                move_short_regular_days(self._snapshot.ward, working_days, self.labels, movable)

    def _give_regular_days(self, quota: Quota) -> None:
        """Give the block its 例假: on spare days off, then on days whose label gives way, and last on shifts."""
        number_to_give = self._number_to_give(quota)
        if not number_to_give:
            return
        block = quota.block
        displaced = self._displaced_days(Label.REGULAR, block)
        giving_way = self._days_that_give_way(block)[: len(displaced)] if displaced else []
        staying = [day for day in displaced if self._stays_on(day) or self._has_no_other_day(block)]
        # A nurse who is called in cannot be told afterwards that some day gone by was the 例假.
        is_moving = bool(displaced) and self._how in (Relabelling.CALL_IN, Relabelling.TRADE)
        spare = self._spare_days_to_come(block) if is_moving else self._spare_days(block)
        for day in [*spare, *giving_way, *(displaced if is_moving else staying)][:number_to_give]:
            if day in giving_way:
                # The two days trade labels, so the worked one is paid as what the day off was.
                self._displaced[displaced.pop()] = self.labels[day]
            self.labels[day] = Label.REGULAR

    def _give_rest_days(self, quota: Quota) -> None:
        number_to_give = self._number_to_give(quota)
        if not number_to_give:
            return
        choices = self._choices(Label.REST, quota.block)
        if self._has_no_other_day(quota.block):
            choices += [day for day in self._displaced_days(Label.REST, quota.block) if day not in choices]
        for day in choices[:number_to_give]:
            self.labels[day] = Label.REST

    def _give_holidays(self, quotas: Sequence[Quota]) -> None:
        """Give one day for each holiday: the holiday itself if it is off, else another day off, else a shift."""
        # A holiday at a weekend is made up on a weekday, which the calendar lists too.
        holidays = [day for day in sorted(self._snapshot.holidays) if day in self._codes and not is_weekend(day)]

        def number_lacking() -> int:
            return self._number_lacking(Label.HOLIDAY, self._days, len(holidays))

        if not number_lacking():
            return
        displaced = self._displaced_days(Label.HOLIDAY, self._days)
        number_staying = sum(map(self._stays_on, displaced))
        for day in holidays:
            if number_lacking() > number_staying and self._spare_days([day]):
                self.labels[day] = Label.HOLIDAY
        for day in self._choices(Label.HOLIDAY, self._days)[: number_lacking()]:
            self.labels[day] = Label.HOLIDAY

        holidays_first = dict.fromkeys([*holidays, *self._days])
        days_off = [day for day in holidays_first if day in self._days_off]
        for can_be_spared in (self._can_be_spared, self._is_owed_only_by_rounding):
            for day in days_off:
                if not number_lacking():
                    return
                if can_be_spared(day, quotas):
                    self.labels[day] = Label.HOLIDAY

        # With no day off to spare, the nurse works the holiday. A manager who has corrected the row has the last word.
        is_corrected = any(self._origins.get(day) == LabelOrigin.CORRECTED for day in self._days)
        last_resorts = displaced if is_corrected or self._how == Relabelling.DOUBTS else list(holidays_first)
        if self._how != Relabelling.AFRESH:
            last_resorts = list(dict.fromkeys([*displaced, *last_resorts]))
        unlabelled = [day for day in last_resorts if day not in self.labels and day not in self._settled]
        for day in unlabelled[: number_lacking()]:
            self.labels[day] = Label.HOLIDAY

    def _choices(self, label: str, block: list[date]) -> list[date]:
        """Return the days for a label, best first: new days off, days on which it stays, and other days off."""
        spare = self._spare_days(block)
        newly_off = [day for day in spare if day in self._new_days_off]
        off_already = [day for day in spare if day not in self._new_days_off]
        staying = [day for day in self._displaced_days(label, block) if self._stays_on(day)]
        return [*newly_off, *staying, *off_already]

    def _stays_on(self, day: date) -> bool:
        """Return whether a label on that worked day comes before a day that was off already."""
        origin = self._origins.get(day)
        if origin == LabelOrigin.CALLED_IN or day in self._days_lent:
            return True
        if self._how == Relabelling.TRADE:
            return self._published_codes[day] != OFF
        return self._how == Relabelling.CALL_IN

    def _has_no_other_day(self, block: list[date]) -> bool:
        """Return whether no day of the block in another roster could take a label: none is unknown, or spare."""
        other_days = [day for day in block if day not in self._codes]
        return all(day in self.labels or self._published_codes.get(day, OFF) != OFF for day in other_days)

    def _can_be_spared(self, day: date, quotas: Sequence[Quota]) -> bool:
        """Return whether the day off can give its label up, since its cycle's unknown days make up for it."""
        quota = self._quota_met_by(day, quotas)
        return quota is not None and self._block_can_spare(quota) and self._cycle_can_spare(quota, floor)

    def _quota_met_by(self, day: date, quotas: Sequence[Quota]) -> Quota | None:
        """Return the quota whose label the day has, if it is a day off whose label can still change."""
        if day not in self._days_off or day in self._settled:
            return None
        return next((quota for quota in quotas if quota.label == self.labels.get(day) and day in quota.block), None)

    def _cycle_can_spare(self, quota: Quota, round_to_come: Callable[[float], int]) -> bool:
        total = quota.days_off_in_cycle
        return self._count_of_rest(quota.cycle) + self._left_to_unknown_days(quota.cycle, total, round_to_come) > total

    def _is_owed_only_by_rounding(self, day: date, quotas: Sequence[Quota]) -> bool:
        """Return whether the day off can give its label up, since the row as a whole keeps its share without it.

        The parts of two cycles at a roster's ends can together round to more than the roster's share.
        """
        quota = self._quota_met_by(day, quotas)
        if quota is None or (quota.label == Label.REGULAR and not self._block_can_spare(quota)):
            return False
        share_of_row = quota.days_off_in_cycle * len(self._days) // len(quota.cycle)
        if self._count_of_rest(self._days) <= share_of_row:
            return False
        unknown = self._unknown_days(quota.cycle)
        if unknown and unknown[0] < self._days[0]:
            return True
        return len(unknown) >= _FEWEST_DAYS_TO_MAKE_UP_IN and self._cycle_can_spare(quota, ceil)

    def _block_can_spare(self, quota: Quota) -> bool:
        in_block = _count_label(quota.label, quota.block, self.labels)
        return in_block + self._left_to_unknown_days(quota.block, quota.days_off, ceil) > quota.days_off

    def _count_of_rest(self, days: list[date]) -> int:
        """Count the 例假 and 休息日 among those days."""
        return _count_label(Label.REGULAR, days, self.labels) + _count_label(Label.REST, days, self.labels)

    def _unknown_days(self, block: list[date]) -> list[date]:
        """Return the block's days that no roster tells of."""
        return [day for day in block if day not in self._codes and day not in self._published_codes]

    def _left_to_unknown_days(self, block: list[date], days_off: int, round_to_come: Callable[[float], int]) -> int:
        """Return the part of a block's days off that falls to its days which no roster tells of.

        The next roster has to give the part that is still to come, so the caller says how that is rounded.
        """
        unknown = self._unknown_days(block)
        days_before = sum(day < self._days[0] for day in unknown)
        days_to_come = len(unknown) - days_before
        return ceil(days_off * days_before / len(block)) + round_to_come(days_off * days_to_come / len(block))

    def _spare_days(self, block: Iterable[date]) -> list[date]:
        """Return the unlabelled days off, the most fitting first: new ones, no holidays, and from Sunday backwards."""

        def fitness(day: date) -> tuple[bool, bool, int, date]:
            return day not in self._new_days_off, day in self._snapshot.holidays, -day.weekday(), day

        spare = (day for day in block if day in self._days_off and day not in self.labels and day not in self._settled)
        return sorted(spare, key=fitness)

    def _spare_days_to_come(self, block: Iterable[date]) -> list[date]:
        return [day for day in self._spare_days(block) if day >= self._snapshot.today]

    def _days_that_give_way(self, block: list[date]) -> list[date]:
        """Return the days off to come whose labels give way to a 例假."""
        movable = [day for day in block if day in self._days_off and day not in self._settled]
        days_off_to_come = [day for day in movable if day > self._snapshot.today or self._how == Relabelling.DOUBTS]
        return [day for day in days_off_to_come if self.labels.get(day) in (Label.REST, Label.HOLIDAY)]

    def _displaced_days(self, label: str, block: list[date]) -> list[date]:
        if not self._displaced:
            return []
        return [day for day in block if self._displaced.get(day) == label]

    def _number_to_give(self, quota: Quota) -> int:
        """Return how many labels the block lacks. If only part of it is known, a change of cells gives it no more."""
        lacking = self._number_lacking(quota.label, quota.block, quota.days_off)
        if not lacking or self._how == Relabelling.AFRESH:
            return lacking
        is_partly_known = any(day not in self._published_codes for day in quota.block)
        if not is_partly_known or not _count_label(Label.HOLIDAY, self._days, self._published_labels):
            return lacking
        published_count = _count_label(quota.label, quota.block, self._published_labels)
        return self._number_lacking(quota.label, quota.block, min(quota.days_off, published_count))

    def _number_lacking(self, label: str, block: list[date], count: int) -> int:
        return max(0, count - _count_label(label, block, self.labels))


def _count_label(label: str, days: Iterable[date], labels: Mapping[date, str]) -> int:
    return countOf(map(labels.get, days), label)
