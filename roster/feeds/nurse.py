"""A nurse's calendar."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from itertools import pairwise

from django.utils import translation
from django.utils.translation import gettext as _
from icalendar import Alarm, Event

from roster.feeds.ical import calendar, event, text
from roster.models import Assignment, Duty, Feed, Leave
from roster.models.hours import TimeRecord
from roster.worked.days import WorkedDay
from roster.worked.spans import shift_span
from wards.languages import language_of
from wards.models import Nurse

# Bounded by count and not by age, so that the body never changes just because time has passed.
LATEST_SHIFTS, LATEST_LEAVE, LATEST_RECORDS = 500, 100, 1000

# Every assignment that she has had on each day, oldest first.
History = dict[date, list[Assignment]]


def calendar_of(feed: Feed) -> bytes:
    nurse = feed.nurse
    leave = list(Leave.objects.approved().filter(nurse=nurse).reverse()[:LATEST_LEAVE])[::-1]
    history = _without_leave(_history(nurse), leave)
    records = _records(nurse)
    with translation.override(language_of(nurse.user)):
        events = [*_shift_events(feed, history, records), *map(_leave_event, leave)]
        events += [_record_event(each) for each in _on_their_own(history, records)]
        events += _days_off(history) if feed.shows_days_off else ()
        return calendar(_("Shifts of %(nurse)s") % {"nurse": nurse.name}, events)


def _history(nurse: Nurse) -> History:
    cells = Assignment.objects.filter(nurse=nurse)
    earliest = cells.current().shifts().order_by("-day").values_list("day", flat=True)[LATEST_SHIFTS - 1 :].first()
    history: History = defaultdict(list)
    for cell in cells.filter(day__gte=earliest or date.min).select_related("added_in", "shift_type"):
        history[cell.day].append(cell)
    return dict(history)


def _without_leave(history: History, leave: list[Leave]) -> History:
    """Her shifts are hers no more once leave is approved, though the roster may not be mended yet."""
    return {
        day: cells
        for day, cells in history.items()
        if not any(each.first_day <= day <= each.last_day for each in leave)
    }


def _current_shift(cells: list[Assignment]) -> Assignment | None:
    return next((cell for cell in cells if cell.shift_type and cell.replaced_in_id is None), None)


def _records(nurse: Nurse) -> dict[date, list[TimeRecord]]:
    """Those that have ever shown in her calendar, by day."""
    hers = TimeRecord.objects.filter(staff__nurse=nurse, changes__gt=0).select_related("staff__ward")
    by_day = defaultdict(list)
    for record in list(hers.reverse()[:LATEST_RECORDS])[::-1]:
        by_day[record.day].append(record)
    return dict(by_day)


def _changing(shift: Assignment | None, records: Iterable[TimeRecord]) -> list[TimeRecord]:
    """The records that move the shift's own start or end, or once did."""
    return [each for each in records if shift and (each.is_cut or each.kind == TimeRecord.Kind.LATE)]


def _on_their_own(history: History, records: dict[date, list[TimeRecord]]) -> Iterator[TimeRecord]:
    for day, listed in records.items():
        within = _changing(_current_shift(history.get(day, [])), listed)
        yield from (
            each
            for each in listed
            if each.state == TimeRecord.State.APPROVED and not each.is_cut and each not in within
        )


def _record_event(record: TimeRecord) -> Event:
    made = event(f"{record.staff.nurse_id}-{record.pk}", record.get_kind_display(), 0, record.changed_at)
    made.add("dtstart", record.starts_at)
    made.add("dtend", record.ends_at)
    made.add("location", text(record.staff.ward.name))
    return made


def _shift_events(feed: Feed, history: History, records: dict[date, list[TimeRecord]]) -> Iterator[Event]:
    """A shift that was removed is left out: some calendars show a cancelled event as if it were live."""
    for day, cells in history.items():
        if _current_shift(cells):
            changes = _visible_changes(cells)
            shift = changes[-1]
            moving = _changing(shift, records.get(day, ()))
            approved = [each for each in moving if each.state == TimeRecord.State.APPROVED]
            work = WorkedDay(shift_span(shift.starts_at, shift.ends_at, shift.unpaid_minutes), records=approved).work
            if not work:
                continue
            changed_at = max(
                filter(None, [shift.added_in.published_at, feed.revised_at, *(each.changed_at for each in moving)])
            )
            sequence = len(changes) - 1 + feed.revision + sum(each.changes for each in moving)
            made = event(f"{feed.nurse_id}-{day:%Y%m%d}", _summary(shift), sequence, changed_at)
            # In UTC, which every calendar reads alike.
            made.add("dtstart", work[0].start)
            made.add("dtend", work[-1].end)
            made.add("location", text(shift.place))
            if feed.reminder_minutes:
                made.add_component(_reminder(shift, feed.reminder_minutes))
            yield made


def _reminder(shift: Assignment, minutes: int) -> Alarm:
    alarm = Alarm()
    alarm.add("action", "DISPLAY")
    alarm.add("description", text(_summary(shift)))
    alarm.add("trigger", timedelta(minutes=-minutes))
    return alarm


def _summary(shift: Assignment) -> str:
    return _("%s (in charge)") % shift.title if shift.duty == Duty.CHARGE else shift.title


def _visible_changes(cells: list[Assignment]) -> list[Assignment]:
    """Those of a day's shifts that changed its event. A new label for the day does not."""

    def shown(shift: Assignment) -> tuple[object, ...]:
        return _summary(shift), shift.starts_at, shift.ends_at, shift.place

    shifts = [cell for cell in cells if cell.shift_type]
    later = (new for old, new in pairwise(shifts) if old.replaced_in_id != new.added_in_id or shown(old) != shown(new))
    return shifts[:1] + list(later)


def _leave_event(leave: Leave) -> Event:
    # Never its kind or its note: calendars are shared with families and stored by other companies.
    made = event(f"{leave.nurse_id}-leave-{leave.pk}", _("Leave"), leave.sequence, leave.changed_at)
    return _all_day(made, leave.first_day, leave.last_day)


def _days_off(history: History) -> Iterator[Event]:
    """The day after a night is not one."""
    for day, cells in history.items():
        eve = _current_shift(history.get(day - timedelta(1), []))
        is_asleep = eve and eve.shift_type and eve.shift_type.takes_next_day
        is_published = any(cell.replaced_in_id is None for cell in cells)
        if is_published and not (_current_shift(cells) or is_asleep):
            last_shift = max((place for place, cell in enumerate(cells) if cell.shift_type), default=-1)
            since = cells[min(last_shift + 1, len(cells) - 1)].added_in.published_at
            made = event(f"{cells[0].nurse_id}-{day:%Y%m%d}-off", _("Day off"), len(_visible_changes(cells)), since)
            yield _all_day(made, day, day)


def _all_day(made: Event, first: date, last: date) -> Event:
    made.add("dtstart", first)
    made.add("dtend", last + timedelta(1))
    made.add("transp", "TRANSPARENT")
    return made
