"""Label days off as Taiwan's law counts them, so that each cycle has its 例假 and 休息日, and each holiday its day.

A 例假 (regular day off) may not be worked. A 休息日 (rest day) and a holiday may, at a higher rate of pay.
"""

from collections.abc import Iterable, Iterator, Mapping
from datetime import date, timedelta

from roster.models import Label
from roster.planning.snapshot.contents import CellKey, Cells
from roster.planning.snapshot.period import Snapshot
from solver.vocabulary import OFF
from wards.models import StaffMember
from wards.periods import Period, dates_from, is_weekend
from wards.rule_kinds.time_off import LABELS

# What the grid shows for each label.
LABEL_MARKS: dict[str, str] = {Label.REGULAR: "例", Label.REST: "息", Label.HOLIDAY: "國"}


def labels_for(snapshot: Snapshot, cells: Cells) -> dict[CellKey, str]:
    """Return the labels of a roster with those cells. Days that have come keep the labels they were published with."""
    labels = {
        (nurse, day): label
        for (nurse, day), label in snapshot.published.labels.items()
        if (nurse, day) in cells and day <= snapshot.today
    }
    for rule in snapshot.rules.of_kind(LABELS):
        parameters = LABELS.parameters_of(rule.stored)
        counted_from = date.fromisoformat(parameters["from"])
        regular_blocks = _blocks(snapshot.period, parameters["every"], counted_from)
        cycles = _blocks(snapshot.period, parameters["cycle"], counted_from)
        for staff, terms_by_day in snapshot.rules.staff_concerned(rule):
            days = [day for day in _days_with_cells(staff, terms_by_day, cells) if not terms_by_day[day].is_agency]
            if not days:
                continue
            row = _LabelledRow(snapshot, staff, cells, days, labels)
            for block in regular_blocks:
                row.give_regular_days(block, parameters["regular"])
            for cycle in cycles:
                row.give(Label.REST, cycle, parameters["rest"])
            row.give_holidays()
            labels |= {(staff.nurse_id, day): row.labels[day] for day in days if day in row.labels}
    return labels


def fixed_regular_days(snapshot: Snapshot, cells: Cells) -> Iterator[tuple[StaffMember, date]]:
    """Yield each published 例假 to come that has no other day off to move to, and so may not be worked."""
    for rule in snapshot.rules.of_kind(LABELS):
        parameters = LABELS.parameters_of(rule.stored)
        blocks = _blocks(snapshot.period, parameters["every"], date.fromisoformat(parameters["from"]))
        for staff, terms_by_day in snapshot.rules.staff_concerned(rule):
            row = _LabelledRow(snapshot, staff, cells, _days_with_cells(staff, terms_by_day, cells), {})
            for block in blocks:
                for day in row.fixed_regular_days(block):
                    yield staff, day


def _days_with_cells(staff: StaffMember, days: Iterable[date], cells: Cells) -> list[date]:
    return [day for day in sorted(days) if (staff.nurse_id, day) in cells]


def _blocks(period: Period, length: int, counted_from: date) -> list[list[date]]:
    """Return the blocks of that many days which touch the period. One of all such blocks begins on `counted_from`."""
    days_into_block = (period.start - counted_from).days % length
    start = period.start - timedelta(days_into_block)
    blocks = []
    while start <= period.end:
        blocks.append(dates_from(start, start + timedelta(length - 1)))
        start += timedelta(length)
    return blocks


class _LabelledRow:
    """One nurse's labels, while they are being given.

    A cycle that runs on into the next roster is labelled as early as can be, so whatever days off the rule still
    demands there complete its count. A published label stays when its day is worked, unless the nurse got another day
    off in exchange. Only a 例假, which may not be worked, takes any day off that it can find.
    """

    def __init__(
        self, snapshot: Snapshot, staff: StaffMember, cells: Cells, days: list[date], given: Mapping[CellKey, str]
    ) -> None:
        """`days` are the ones to label. The `given` labels, such as an earlier rule's, come before the published."""
        self._snapshot = snapshot
        self._days = days
        nurse = staff.nurse_id
        published = snapshot.published
        leave = snapshot.availability.leave_of(nurse)
        work_elsewhere = snapshot.availability.work_elsewhere_of(nurse)
        not_rest = {*work_elsewhere, *(day for day, day_of_leave in leave.items() if not day_of_leave.is_rest)}
        self._days_off = {day for day in days if cells[nurse, day] == OFF and day not in not_rest}
        # Those that were published as shifts.
        self._new_days_off = {day for day in self._days_off if published.cells.get((nurse, day), OFF) != OFF}

        self.labels: dict[date, str] = {}
        for day in (*snapshot.days_before, *snapshot.dates, *snapshot.days_after):
            label = given.get((nurse, day)) or published.labels.get((nurse, day))
            if label:
                self.labels[day] = label
        # The labels of days to come that are no longer off.
        self._displaced: dict[date, str] = {}
        for day in days:
            if day in self.labels and day not in self._days_off and day >= snapshot.today:
                self._displaced[day] = self.labels.pop(day)

    def fixed_regular_days(self, block: list[date]) -> list[date]:
        """Return the block's 例假 to come, if it has no other day off that could take one."""
        if self._spare_days(block) or self._days_that_give_way(block):
            return []
        days_off_to_come = [day for day in block if day in self._days_off and day >= self._snapshot.today]
        return [day for day in days_off_to_come if self.labels.get(day) == Label.REGULAR]

    def give_regular_days(self, block: list[date], count: int) -> None:
        """Give the block that many 例假: on spare days off, then on days whose label gives way, and last on shifts."""
        displaced = self._displaced_days(Label.REGULAR, block)
        giving_way = self._days_that_give_way(block)[: len(displaced)]
        choices = [*self._spare_days(block), *giving_way, *displaced]
        for day in choices[: self._number_lacking(Label.REGULAR, block, count)]:
            if day in giving_way:
                # The two days trade labels, so the worked one is paid as what the day off was.
                self._displaced[displaced.pop()] = self.labels[day]
            self.labels[day] = Label.REGULAR

    def give(self, label: str, block: list[date], count: int) -> None:
        """Give the block that many of a label: on new days off, then where it was published, then on other days off."""
        spare = self._spare_days(block)
        newly_off = [day for day in spare if day in self._new_days_off]
        off_already = [day for day in spare if day not in self._new_days_off]
        choices = [*newly_off, *self._displaced_days(label, block), *off_already]
        for day in choices[: self._number_lacking(label, block, count)]:
            self.labels[day] = label

    def give_holidays(self) -> None:
        """Give one day for each holiday: the holiday itself if it is off, else another day off, else a shift."""
        # A holiday at a weekend is made up on a weekday, which the calendar lists too.
        holidays = [day for day in self._days if day in self._snapshot.holidays and not is_weekend(day)]

        def number_lacking() -> int:
            return self._number_lacking(Label.HOLIDAY, self._days, len(holidays))

        number_displaced = len(self._displaced_days(Label.HOLIDAY, self._days))
        for day in holidays:
            if number_lacking() > number_displaced and self._spare_days([day]):
                self.labels[day] = Label.HOLIDAY
        self.give(Label.HOLIDAY, self._days, len(holidays))
        # With no day off to spare, the nurse works the holiday.
        holidays_first = dict.fromkeys([*holidays, *self._days])
        unlabelled = [day for day in holidays_first if day not in self.labels]
        for day in unlabelled[: number_lacking()]:
            self.labels[day] = Label.HOLIDAY

    def _spare_days(self, block: Iterable[date]) -> list[date]:
        """Return the unlabelled days off, the most fitting first: new ones, no holidays, and from Sunday backwards."""

        def fitness(day: date) -> tuple[bool, bool, int, date]:
            return day not in self._new_days_off, day in self._snapshot.holidays, -day.weekday(), day

        return sorted((day for day in block if day in self._days_off and day not in self.labels), key=fitness)

    def _days_that_give_way(self, block: list[date]) -> list[date]:
        """Return the days off to come whose labels give way to a 例假."""
        days_off_to_come = [day for day in block if day in self._days_off and day > self._snapshot.today]
        return [day for day in days_off_to_come if self.labels.get(day) in (Label.REST, Label.HOLIDAY)]

    def _displaced_days(self, label: str, block: list[date]) -> list[date]:
        return [day for day in block if self._displaced.get(day) == label]

    def _number_lacking(self, label: str, block: list[date], count: int) -> int:
        given = sum(self.labels.get(day) == label for day in block)
        return max(0, count - given)
