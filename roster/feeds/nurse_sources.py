"""Read what a nurse's calendar is made of, in all of the nurse's wards: published cells, leave and time records."""

from collections import defaultdict
from datetime import date, datetime
from typing import NamedTuple

from django.db.models import Count, F, Max

from roster.models import Assignment, Leave, TimeRecord
from wards.models import Nurse, ShiftType

# A feed is bounded by count and not by age, so that its body never changes just because time has passed.
_MOST_SHIFTS = 500
_MOST_LEAVE = 100
_MOST_RECORDS = 1000


class FeedCell(NamedTuple):
    """The columns of an `Assignment` that a feed needs. A feed reads hundreds, and models are slow to make."""

    day: date
    # None for a day off, whose times are None too and must not be read.
    shift_type_id: int | None
    duty: str
    title: str
    place: str
    starts_at: datetime
    ends_at: datetime
    unpaid_minutes: int
    added_in_id: int
    replaced_in_id: int | None
    # When the version that added it was published.
    published_at: datetime


# Every cell that has ever been published for the nurse on each day, oldest first.
CellHistory = dict[date, list[FeedCell]]
RecordsByDay = dict[date, list[TimeRecord]]


def read_history(nurse: Nurse) -> CellHistory:
    """Return the nurse's published cells, current and replaced, back to the day of the oldest shift that a feed holds.

    The replaced cells tell how often each day's event has changed.
    """
    cells = Assignment.objects.filter(nurse=nurse)
    latest_shift_days = cells.current().shifts().order_by("-day").values_list("day", flat=True)
    # None if the nurse has fewer shifts than a feed holds.
    oldest_day = latest_shift_days[_MOST_SHIFTS - 1 :].first()
    recent_cells = cells.filter(day__gte=oldest_day or date.min).annotate(published_at=F("added_in__published_at"))
    history: CellHistory = defaultdict(list)
    for columns in recent_cells.values_list(*FeedCell._fields):
        cell = FeedCell._make(columns)
        history[cell.day].append(cell)
    return dict(history)


def read_history_stamp(nurse: Nurse) -> str:
    """Return a short text that differs whenever the nurse's published cells do, without reading them all."""
    # Counting is enough, because a published cell never changes: it is replaced, and another is added.
    counts = Assignment.objects.filter(nurse=nurse).aggregate(Count("pk"), Max("pk"), Count("replaced_in"))
    return repr(counts)


def without_days_of_leave(history: CellHistory, approved_leave: list[Leave]) -> CellHistory:
    """Return the history without the days on which the nurse is on leave.

    A shift is the nurse's no more once leave is approved, though the roster may not be mended yet.
    """
    remaining = {}
    for day, cells in history.items():
        is_on_leave = any(leave.first_day <= day <= leave.last_day for leave in approved_leave)
        if not is_on_leave:
            remaining[day] = cells
    return remaining


def read_leave(nurse: Nurse) -> list[Leave]:
    """Return the nurse's latest approved leave, oldest first."""
    newest_first = list(Leave.objects.approved().filter(nurse=nurse).reverse()[:_MOST_LEAVE])
    return list(reversed(newest_first))


def read_time_records(nurse: Nurse) -> RecordsByDay:
    """Return the latest of the nurse's time records that have ever shown in the calendar, oldest first.

    Withdrawn ones are among them, since they count toward how often a shift's event has changed.
    """
    records = TimeRecord.objects.filter(staff__nurse=nurse, changes__gt=0).select_related("staff__ward")
    newest_first = list(records.reverse()[:_MOST_RECORDS])
    records_by_day = defaultdict(list)
    for record in reversed(newest_first):
        records_by_day[record.day].append(record)
    return dict(records_by_day)


def read_night_shift_types(nurse: Nurse) -> list[int]:
    """Return the ids of the shift types, in the nurse's wards, after which a nurse sleeps through the next day."""
    shift_types = ShiftType.objects.filter(ward__staff__nurse=nurse)
    return [shift_type.pk for shift_type in shift_types if shift_type.takes_next_day]
