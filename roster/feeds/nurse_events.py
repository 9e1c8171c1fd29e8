"""Decide which events a nurse's calendar shows: shifts, leave, recorded hours and days off.

An event that no longer holds is left out and not cancelled: some calendars show a cancelled event as if it were live.
"""

from collections.abc import Iterator
from datetime import date, datetime, timedelta
from itertools import pairwise

from django.utils.translation import gettext as _

from roster.feeds.ical import safe_text, write_all_day_event, write_event
from roster.feeds.nurse_sources import CellHistory, FeedCell, RecordsByDay
from roster.feeds.wording import mark_if_in_charge
from roster.models import Feed, Leave, TimeRecord
from roster.worked.days import WorkedDay
from roster.worked.spans import Span, shift_span
from wards.models import Nurse


def shift_events(feed: Feed, history: CellHistory, records: RecordsByDay) -> Iterator[bytes]:
    """Yield an event for each day on which the nurse has a shift, from its real start to its real end.

    The UID names the nurse and the day, so a calendar takes another shift on that day as a change to the same event.
    Three things change the event, and its sequence counts them all: a version that alters the shift, a new reminder,
    and a time record that moves the shift's start or end.
    """
    reminder = timedelta(minutes=feed.reminder_minutes or 0)
    for day, cells in history.items():
        if _current_shift(cells) is None:
            continue
        shown_shifts = _shifts_that_changed_the_event(cells)
        shift = shown_shifts[-1]
        shift_records = [record for record in records.get(day, []) if _is_part_of_a_shift(record)]
        work = _real_work(shift, shift_records)
        # Records can take out the whole shift.
        if not work:
            continue
        changes_by_versions = len(shown_shifts) - 1
        changes_by_records = sum(record.changes for record in shift_records)
        yield write_event(
            uid=f"{feed.nurse_id}-{day:%Y%m%d}",
            summary=_summary_of(shift),
            sequence=changes_by_versions + feed.revision + changes_by_records,
            changed_at=_last_change(feed, shift, shift_records),
            reminder=reminder,
            dtstart=work[0].start,
            dtend=work[-1].end,
            location=safe_text(shift.place),
        )


def leave_events(approved_leave: list[Leave]) -> Iterator[bytes]:
    """Yield an all-day event for each stretch of leave.

    It never gives the leave's kind or its note: calendars are shared with families and stored by other companies.
    """
    for leave in approved_leave:
        yield write_all_day_event(
            uid=f"{leave.nurse_id}-leave-{leave.pk}",
            summary=_("Leave"),
            sequence=leave.sequence,
            changed_at=leave.changed_at,
            first_day=leave.first_day,
            last_day=leave.last_day,
        )


def record_events(history: CellHistory, records: RecordsByDay) -> Iterator[bytes]:
    """Yield an event for each approved record of overtime or of being on call that is not part of a shift's event."""
    for day, day_records in records.items():
        has_shift = _current_shift(history.get(day, [])) is not None
        for record in day_records:
            if record.state != TimeRecord.State.APPROVED or record.is_cut:
                continue
            if has_shift and _is_part_of_a_shift(record):
                continue
            yield write_event(
                uid=f"{record.staff.nurse_id}-{record.pk}",
                summary=record.get_kind_display(),
                # A record is never edited.
                sequence=0,
                changed_at=record.changed_at,
                dtstart=record.starts_at,
                dtend=record.ends_at,
                location=safe_text(record.staff.ward.name),
            )


def day_off_events(nurse: Nurse, history: CellHistory, night_shift_type_ids: list[int]) -> Iterator[bytes]:
    """Yield an all-day event for each published day off. The day after a night is not one."""
    for day, cells in history.items():
        is_published = any(cell.replaced_in_id is None for cell in cells)
        if not is_published or _current_shift(cells) is not None:
            continue
        if _is_after_night(day, history, night_shift_type_ids):
            continue
        yield write_all_day_event(
            uid=f"{nurse.pk}-{day:%Y%m%d}-off",
            summary=_("Day off"),
            # A shift takes the event away. So when the event comes back, the day has had more shifts than before.
            sequence=len(_shifts_that_changed_the_event(cells)),
            changed_at=_day_off_since(cells),
            first_day=day,
            last_day=day,
        )


def _current_shift(cells: list[FeedCell]) -> FeedCell | None:
    """Return the shift that is in force among one day's cells, if there is one."""
    for cell in cells:
        if cell.shift_type_id and cell.replaced_in_id is None:
            return cell
    return None


def _summary_of(shift: FeedCell) -> str:
    return mark_if_in_charge(shift.title, shift.duty)


def _shifts_that_changed_the_event(cells: list[FeedCell]) -> list[FeedCell]:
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


def _look_alike(earlier: FeedCell, later: FeedCell) -> bool:
    """Return whether a calendar shows the same for both shifts."""
    has_same_times = earlier.starts_at == later.starts_at and earlier.ends_at == later.ends_at
    has_same_words = _summary_of(earlier) == _summary_of(later) and earlier.place == later.place
    return has_same_times and has_same_words


def _is_part_of_a_shift(record: TimeRecord) -> bool:
    """Return whether the record is of a kind that moves a shift's own start or end: time off it, or staying late."""
    return record.is_cut or record.kind == TimeRecord.Kind.LATE


def _real_work(shift: FeedCell, shift_records: list[TimeRecord]) -> list[Span]:
    """Return the spans of the shift as its approved records leave it, in order of time."""
    approved_records = [record for record in shift_records if record.state == TimeRecord.State.APPROVED]
    published_span = shift_span(shift.starts_at, shift.ends_at, shift.unpaid_minutes)
    return WorkedDay(published_span, records=approved_records).work


def _last_change(feed: Feed, shift: FeedCell, shift_records: list[TimeRecord]) -> datetime:
    """Return when a version, a time record or a new reminder last changed the shift's event."""
    instants = [shift.published_at]
    if feed.revised_at:
        instants.append(feed.revised_at)
    instants += [record.changed_at for record in shift_records]
    return max(instants)


def _is_after_night(day: date, history: CellHistory, night_shift_type_ids: list[int]) -> bool:
    """Return whether the nurse sleeps through the day, after a shift that is listed under the day before."""
    shift_before = _current_shift(history.get(day - timedelta(days=1), []))
    return shift_before is not None and shift_before.shift_type_id in night_shift_type_ids


def _day_off_since(cells: list[FeedCell]) -> datetime:
    """Return when a day became a day off: when the first cell after its last shift was published.

    If no cell follows that shift, as when another ward took it back, the shift's own time of publication serves.
    """
    since = cells[-1].published_at
    for cell in reversed(cells):
        if cell.shift_type_id:
            break
        since = cell.published_at
    return since
