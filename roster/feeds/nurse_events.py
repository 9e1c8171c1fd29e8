"""Turn a nurse's days into the events of their calendar: shifts, leave, duties, recorded hours and days off.

An event that no longer holds is left out and not cancelled: some calendars show a cancelled event as if it were live.
"""

from collections.abc import Iterator, Mapping
from datetime import date, timedelta

from django.utils.translation import gettext as _

from roster.days.day import EMPTY_DAY, NurseDay, Piece
from roster.feeds.ical import safe_text, write_all_day_event, write_event
from roster.feeds.nurse_changes import DayHistory
from roster.feeds.wording import mark_if_in_charge
from roster.models.feeds import Feed
from wards.models import Nurse

_MOST_LEAVE = 100
_MOST_DUTIES = 500
_MOST_RECORDS = 1000

_NurseDays = Mapping[date, NurseDay]


def shift_events(feed: Feed, days: _NurseDays, changes: Mapping[date, DayHistory]) -> Iterator[bytes]:
    """Yield an event for each day on which the nurse has a shift, from its real start to its real end.

    The UID names the nurse and the day, so a calendar takes another shift on that day as a change to the same event.
    """
    reminder = timedelta(minutes=feed.reminder_minutes or 0)
    for day, nurse_day in days.items():
        shift = nurse_day.shift
        work = [piece.span for piece in nurse_day.pieces if _is_part_of_shift(piece, nurse_day)]
        # Records can take out the whole shift.
        if shift is None or not work:
            continue
        age = changes[day].of_shift
        yield write_event(
            uid=f"{feed.nurse_id}-{day:%Y%m%d}",
            summary=mark_if_in_charge(shift.title, shift.role),
            # A new reminder changes every event.
            sequence=age.sequence + feed.revision,
            changed_at=max(age.changed_at, feed.revised_at or age.changed_at),
            reminder=reminder,
            dtstart=work[0].start,
            dtend=work[-1].end,
            location=safe_text(shift.place),
        )


def _is_part_of_shift(piece: Piece, day: NurseDay) -> bool:
    """Return whether the shift's own event holds the piece: the shift, a duty within it, or staying late after it."""
    if piece.record:
        return day.shift is not None and piece.record.stays_late
    return day.is_within_shift(piece)


def leave_events(days: _NurseDays) -> Iterator[bytes]:
    """Yield an all-day event for each stretch of leave.

    It never gives the leave's kind or its note: calendars are shared with families and stored by other companies.
    """
    approved_leave = dict.fromkeys(day.absence.leave for day in days.values() if day.absence and day.absence.ward_id)
    for leave in list(approved_leave)[-_MOST_LEAVE:]:
        yield write_all_day_event(
            uid=f"{leave.nurse_id}-leave-{leave.pk}",
            summary=_("Leave"),
            sequence=leave.sequence,
            changed_at=leave.changed_at,
            first_day=leave.first_day,
            last_day=leave.last_day,
        )


def duty_events(feed: Feed, days: _NurseDays, changes: Mapping[date, DayHistory]) -> Iterator[bytes]:
    """Yield an event for each day of each duty, at its times. A private kind is not named."""
    duties = [(day, duty) for day, nurse_day in days.items() for duty in nurse_day.duties]
    for day, duty in duties[-_MOST_DUTIES:]:
        leave = duty.leave
        # A sick call can cut it short, or take it away until that is withdrawn.
        losses = changes[day].losses
        yield write_event(
            uid=f"{leave.nurse_id}-duty-{leave.pk}-{day:%Y%m%d}",
            summary=_("Duty") if duty.kind.is_private else duty.kind.name,
            sequence=leave.sequence + feed.revision + len(losses),
            changed_at=max(leave.changed_at, *losses, feed.revised_at or leave.changed_at),
            reminder=timedelta(minutes=feed.reminder_minutes or 0) if duty.takes_day else None,
            dtstart=duty.span.start,
            dtend=duty.span.end,
            location=safe_text(duty.kind.ward.name),
        )


def record_events(days: _NurseDays) -> Iterator[bytes]:
    """Yield an event for each record of overtime or of being on call that is not part of a shift's event."""
    records = [
        piece.record
        for day in days.values()
        for piece in day.pieces
        if piece.record and not _is_part_of_shift(piece, day)
    ]
    for record in records[-_MOST_RECORDS:]:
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


def day_off_events(nurse: Nurse, days: _NurseDays, changes: Mapping[date, DayHistory]) -> Iterator[bytes]:
    """Yield an all-day event for each published day off. The day after a night is not one."""
    for day, nurse_day in days.items():
        if not nurse_day.is_published or nurse_day.shift or nurse_day.absence or nurse_day.duties:
            continue
        shift_before = days.get(day - timedelta(1), EMPTY_DAY).shift
        if shift_before and shift_before.takes_next_day:
            continue
        age = changes[day].of_day_off
        yield write_all_day_event(
            uid=f"{nurse.pk}-{day:%Y%m%d}-off",
            summary=_("Day off"),
            sequence=age.sequence,
            changed_at=age.changed_at,
            first_day=day,
            last_day=day,
        )
