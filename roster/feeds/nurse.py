"""A nurse's calendar."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, timedelta
from itertools import pairwise

from django.conf import settings
from django.utils import translation
from django.utils.translation import gettext as _
from icalendar import Alarm, Event

from roster.feeds.ical import calendar, event, text
from roster.models import Assignment, Duty, Feed, Leave
from wards.models import Nurse

# Bounded by count and not by age, so that the body never changes just because time has passed.
LATEST_SHIFTS, LATEST_LEAVE = 500, 100

# Every assignment that she has had on each day, oldest first.
History = dict[date, list[Assignment]]


def calendar_of(feed: Feed) -> bytes:
    nurse = feed.nurse
    leave = list(Leave.objects.approved().filter(nurse=nurse).reverse()[:LATEST_LEAVE])[::-1]
    history = _history(nurse)
    with translation.override(settings.LANGUAGE_CODE):
        events = [*_shift_events(feed, history), *map(_leave_event, leave)]
        events += _days_off(history, leave) if feed.shows_days_off else ()
        return calendar(_("Shifts of %(nurse)s") % {"nurse": nurse.name}, events)


def _history(nurse: Nurse) -> History:
    cells = Assignment.objects.filter(nurse=nurse)
    earliest = cells.current().shifts().order_by("-day").values_list("day", flat=True)[LATEST_SHIFTS - 1 :].first()
    history: History = defaultdict(list)
    for cell in cells.filter(day__gte=earliest or date.min).select_related("added_in", "shift_type"):
        history[cell.day].append(cell)
    return dict(history)


def _current_shift(cells: list[Assignment]) -> Assignment | None:
    return next((cell for cell in cells if cell.shift_type and cell.replaced_in_id is None), None)


def _shift_events(feed: Feed, history: History) -> Iterator[Event]:
    """A shift that was removed is left out: some calendars show a cancelled event as if it were live."""
    for day, cells in history.items():
        if _current_shift(cells):
            changes = _visible_changes(cells)
            shift = changes[-1]
            changed_at = max(filter(None, [shift.added_in.published_at, feed.revised_at]))
            made = event(f"{feed.nurse_id}-{day:%Y%m%d}", _summary(shift), len(changes) - 1 + feed.revision, changed_at)
            # In UTC, which every calendar reads alike.
            made.add("dtstart", shift.starts_at)
            made.add("dtend", shift.ends_at)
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


def _days_off(history: History, leave: list[Leave]) -> Iterator[Event]:
    """Neither a day of leave nor the day after a night is one."""
    for day, cells in history.items():
        eve = _current_shift(history.get(day - timedelta(1), []))
        is_asleep = eve and eve.shift_type and eve.shift_type.takes_next_day
        is_published = any(cell.replaced_in_id is None for cell in cells)
        on_leave = any(each.first_day <= day <= each.last_day for each in leave)
        if is_published and not (_current_shift(cells) or is_asleep or on_leave):
            last_shift = max((place for place, cell in enumerate(cells) if cell.shift_type), default=-1)
            since = cells[min(last_shift + 1, len(cells) - 1)].added_in.published_at
            made = event(f"{cells[0].nurse_id}-{day:%Y%m%d}-off", _("Day off"), len(_visible_changes(cells)), since)
            yield _all_day(made, day, day)


def _all_day(made: Event, first: date, last: date) -> Event:
    made.add("dtstart", first)
    made.add("dtend", last + timedelta(1))
    made.add("transp", "TRANSPARENT")
    return made
