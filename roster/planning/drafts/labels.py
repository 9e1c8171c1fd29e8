"""Label days off as Taiwan's law counts them, so that each cycle has its 例假 and 休息日, and each holiday its day."""

from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from typing import Any

from roster.models import Label
from roster.planning.snapshot.contents import CellKey, Cells
from roster.planning.snapshot.period import Snapshot
from solver.vocabulary import OFF
from wards.models import StaffMember
from wards.periods import dates_from, is_weekend

MARKS: dict[str, str] = {Label.REGULAR: "例", Label.REST: "息", Label.HOLIDAY: "國"}


def labels_for(snapshot: Snapshot, cells: Cells) -> dict[CellKey, str]:
    labels = {
        key: label for key, label in snapshot.published.labels.items() if key in cells and key[1] <= snapshot.today
    }
    for rule in snapshot.rules.of_kind("labels"):
        terms = rule.stored.parameters
        blocks = {key: _blocks(snapshot, terms[key], terms) for key in ("every", "cycle")}
        for staff, days in snapshot.rules.staff_concerned(rule):
            if own := [day for day in sorted(days) if (staff.nurse_id, day) in cells and not days[day].is_agency]:
                row = _Row(snapshot, staff, cells, own, labels)
                for block in blocks["every"]:
                    row.give_regular(block, terms["regular"])
                for block in blocks["cycle"]:
                    row.give(Label.REST, block, terms["rest"])
                row.give_holidays()
                labels |= {(staff.nurse_id, day): row.labels[day] for day in own if day in row.labels}
    return labels


def fixed_regular_days(snapshot: Snapshot, cells: Cells) -> Iterator[tuple[StaffMember, date]]:
    """Each published 例假 to come that has no other day off to move to, and so may not be worked."""
    for rule in snapshot.rules.of_kind("labels"):
        blocks = _blocks(snapshot, rule.stored.parameters["every"], rule.stored.parameters)
        for staff, days in snapshot.rules.staff_concerned(rule):
            row = _Row(snapshot, staff, cells, [day for day in sorted(days) if (staff.nurse_id, day) in cells], {})
            yield from ((staff, day) for block in blocks for day in row.fixed_regular(block))


def _blocks(snapshot: Snapshot, length: int, terms: dict[str, Any]) -> list[list[date]]:
    period = snapshot.period
    first = period.start - timedelta((period.start - date.fromisoformat(terms["from"])).days % length)
    starts = (first + timedelta(offset) for offset in range(0, (period.day_after - first).days, length))
    return [dates_from(start, start + timedelta(length - 1)) for start in starts]


class _Row:
    """One nurse's labels.

    A cycle that runs on into the next roster is labelled as early as can be, so whatever days off the rule still
    demands there complete its count. A published label stays when its day is worked, unless she got another day off
    in exchange. Only a 例假, which may not be worked, takes any day off that it can find.
    """

    def __init__(
        self, snapshot: Snapshot, staff: StaffMember, cells: Cells, days: list[date], given: dict[CellKey, str]
    ) -> None:
        self._snapshot, self._days = snapshot, days
        nurse, published = staff.nurse_id, snapshot.published
        leave = snapshot.availability.leave_of(nurse)
        self._off = {
            day
            for day in days
            if cells[nurse, day] == OFF
            and day not in snapshot.availability.work_elsewhere_of(nurse)
            and (day not in leave or leave[day].is_rest)
        }
        self._newly_off = {day for day in self._off if published.cells.get((nurse, day), OFF) != OFF}
        self.labels = {
            day: label
            for day in (*snapshot.days_before, *snapshot.dates, *snapshot.days_after)
            if (label := given.get((nurse, day)) or published.labels.get((nurse, day)))
        }
        # The labels of days to come that are no longer off.
        self._displaced = {
            day: self.labels.pop(day)
            for day in days
            if day in self.labels and day not in self._off and day >= snapshot.today
        }

    def _spare(self, block: Iterable[date]) -> list[date]:
        """Her unlabelled days off, the most fitting first."""
        spare = (day for day in block if day in self._off and day not in self.labels)
        return sorted(
            spare, key=lambda day: (day not in self._newly_off, day in self._snapshot.holidays, -day.weekday(), day)
        )

    def _lacking(self, label: str, block: list[date], count: int) -> int:
        return max(0, count - sum(self.labels.get(day) == label for day in block))

    def _displaced_in(self, label: str, block: list[date]) -> list[date]:
        return [day for day in block if self._displaced.get(day) == label]

    def _yielding(self, block: list[date]) -> list[date]:
        """Her days off to come whose labels give way to a 例假."""
        return [
            day
            for day in block
            if day in self._off and day > self._snapshot.today and self.labels.get(day) in (Label.REST, Label.HOLIDAY)
        ]

    def fixed_regular(self, block: list[date]) -> list[date]:
        if self._spare(block) or self._yielding(block):
            return []
        to_come = (day for day in block if day in self._off and day >= self._snapshot.today)
        return [day for day in to_come if self.labels.get(day) == Label.REGULAR]

    def give_regular(self, block: list[date], count: int) -> None:
        displaced, others = self._displaced_in(Label.REGULAR, block), self._yielding(block)
        for day in [*self._spare(block), *others[: len(displaced)], *displaced][
            : self._lacking(Label.REGULAR, block, count)
        ]:
            if day in others:
                self._displaced[displaced.pop()] = self.labels[day]
            self.labels[day] = Label.REGULAR

    def give(self, label: str, block: list[date], count: int) -> None:
        spare = self._spare(block)
        exchanged = [day for day in spare if day in self._newly_off]
        days = [*exchanged, *self._displaced_in(label, block), *spare[len(exchanged) :]]
        self.labels |= dict.fromkeys(days[: self._lacking(label, block, count)], label)

    def give_holidays(self) -> None:
        """A holiday at a weekend is made up on a weekday, which the calendar lists too."""
        holidays = [day for day in self._days if day in self._snapshot.holidays and not is_weekend(day)]
        for day in holidays:
            lacks = self._lacking(Label.HOLIDAY, self._days, len(holidays)) > len(
                self._displaced_in(Label.HOLIDAY, self._days)
            )
            if lacks and self._spare([day]):
                self.labels[day] = Label.HOLIDAY
        self.give(Label.HOLIDAY, self._days, len(holidays))
        # With no day off to spare, she works her holiday.
        worked = [day for day in dict.fromkeys([*holidays, *self._days]) if day not in self.labels]
        self.labels |= dict.fromkeys(worked[: self._lacking(Label.HOLIDAY, self._days, len(holidays))], Label.HOLIDAY)
