"""How often, and when last, the events of each of a nurse's days have changed. A calendar goes by that."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date, datetime
from itertools import pairwise
from typing import NamedTuple

from roster.days.history import PastCell, RecordChanges, cells_ever_of_nurse, changes_to_shifts_by_records
from roster.feeds.wording import mark_if_in_charge
from roster.models.feeds import DayChange
from wards.models import Nurse


class EventAge(NamedTuple):
    """How often an event has changed, and when it last did."""

    sequence: int
    changed_at: datetime


@dataclass
class DayHistory:
    """All that has changed one day's events."""

    # Every cell that has been published for it, oldest first.
    cells: list[PastCell] = field(default_factory=list)
    # When leave, a duty or a last day took its shift away, cut it short or gave it back.
    losses: list[datetime] = field(default_factory=list)
    records: list[RecordChanges] = field(default_factory=list)

    @property
    def of_shift(self) -> EventAge:
        """The age of the shift's event: by versions that alter it, its losses, and records that move its ends."""
        shifts = _shifts_that_changed_the_event(self.cells)
        sequence = len(shifts) - 1 + len(self.losses) + sum(record.changes for record in self.records)
        instants = [shifts[-1].published_at, *self.losses, *(record.changed_at for record in self.records)]
        return EventAge(sequence, max(instants))

    @property
    def of_day_off(self) -> EventAge:
        """The age of the event for a day off. A shift takes it away, so when it is back the day has had more shifts."""
        return EventAge(len(_shifts_that_changed_the_event(self.cells)), _day_off_since(self.cells))


def read_changes(nurse: Nurse, since: date) -> dict[date, DayHistory]:
    """Return the history of each of the nurse's published days, from that day on."""
    histories: dict[date, DayHistory] = defaultdict(DayHistory)
    for cell in cells_ever_of_nurse(nurse, since):
        histories[cell.day].cells.append(cell)
    for day, changed_at in DayChange.objects.filter(nurse=nurse, day__gte=since).values_list("day", "changed_at"):
        histories[day].losses.append(changed_at)
    for day, records in changes_to_shifts_by_records(nurse, since).items():
        histories[day].records = records
    return histories


def _summary_of(shift: PastCell) -> str:
    return mark_if_in_charge(shift.title, shift.duty)


def _shifts_that_changed_the_event(cells: list[PastCell]) -> list[PastCell]:
    """Return one day's first shift, and each later one that changed the day's event, oldest first.

    A shift changes the event if it looks different, or if it comes back after a time without one. A cell that was
    replaced only to give the day a new label changes nothing.
    """
    shifts = [cell for cell in cells if cell.shift_type_id]
    shown_shifts = shifts[:1]
    for earlier, later in pairwise(shifts):
        follows_at_once = earlier.replaced_in_id == later.added_in_id
        if not follows_at_once or not _look_alike(earlier, later):
            shown_shifts.append(later)
    return shown_shifts


def _look_alike(earlier: PastCell, later: PastCell) -> bool:
    """Return whether a calendar shows the same for both shifts."""
    has_same_times = earlier.starts_at == later.starts_at and earlier.ends_at == later.ends_at
    has_same_words = _summary_of(earlier) == _summary_of(later) and earlier.place == later.place
    return has_same_times and has_same_words


def _day_off_since(cells: list[PastCell]) -> datetime:
    """Return when a day became a day off: when the first cell after its last shift was published.

    If no cell follows that shift, as when another ward took it back, the shift's own time of publication serves.
    """
    since = cells[-1].published_at
    for cell in reversed(cells):
        if cell.shift_type_id:
            break
        since = cell.published_at
    return since
