"""A nurse's calendar. The same records always give the same bytes, whatever the clock, host or request."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, datetime, timedelta
from itertools import pairwise

from django.conf import settings
from django.utils import translation
from django.utils.translation import gettext as _
from icalendar import Calendar, Event, vDuration

from roster.models import Assignment, Duty, Leave
from roster.planning.wording import one_line
from wards.models import Nurse

# Bounded by count and not by age, so that the body never changes just because time has passed.
LATEST_SHIFTS, LATEST_LEAVE = 500, 100
_REFRESH = timedelta(hours=1)


def calendar_of(nurse: Nurse) -> bytes:
    calendar = Calendar()
    calendar.add("prodid", "-//Wardroster//Shifts//EN")
    calendar.add("version", "2.0")
    with translation.override(settings.LANGUAGE_CODE):
        name = one_line(_("Shifts of %(nurse)s") % {"nurse": nurse.name})
        events = [*_shift_events(nurse), *_leave_events(nurse)]
    # icalendar writes these two as they come, so the escaping is ours.
    escaped = name.replace("\\", "\\\\").replace(",", "\\,").replace(";", "\\;")
    calendar.add("name", escaped)
    calendar.add("x-wr-calname", escaped)
    calendar.add("refresh-interval", vDuration(_REFRESH), parameters={"VALUE": "DURATION"})
    calendar.add("x-published-ttl", vDuration(_REFRESH))
    for event in events:
        calendar.add_component(event)
    body: bytes = calendar.to_ical()
    return body


def _shift_events(nurse: Nurse) -> Iterator[Event]:
    """A shift that was removed is left out: some calendars show a cancelled event as if it were live."""
    shifts = Assignment.objects.shifts().filter(nurse=nurse)
    days = list(shifts.current().order_by("-day").values_list("day", flat=True)[:LATEST_SHIFTS])
    by_day = defaultdict(list)
    for shift in shifts.filter(day__gte=min(days, default=date.max)).select_related("added_in"):
        by_day[shift.day].append(shift)
    for day in sorted(days):
        changes = _visible_changes(by_day[day])
        shift = changes[-1]
        event = _event(f"{nurse.pk}-{day:%Y%m%d}", _summary(shift), len(changes) - 1, shift.added_in.published_at)
        # In UTC, which every calendar reads alike.
        event.add("dtstart", shift.starts_at)
        event.add("dtend", shift.ends_at)
        event.add("location", _text(shift.place))
        yield event


def _summary(shift: Assignment) -> str:
    return _("%s (in charge)") % shift.title if shift.duty == Duty.CHARGE else shift.title


def _visible_changes(history: list[Assignment]) -> list[Assignment]:
    """Those of a day's assignments that changed its event. A new label for the day does not."""

    def event(shift: Assignment) -> tuple[object, ...]:
        return _summary(shift), shift.starts_at, shift.ends_at, shift.place

    later = (new for old, new in pairwise(history) if old.replaced_in_id != new.added_in_id or event(old) != event(new))
    return [history[0], *later]


def _leave_events(nurse: Nurse) -> Iterator[Event]:
    for leave in reversed(Leave.objects.approved().filter(nurse=nurse).reverse()[:LATEST_LEAVE]):
        # Never its kind or its note: calendars are shared with families and stored by other companies.
        event = _event(f"{nurse.pk}-leave-{leave.pk}", _("Leave"), leave.sequence, leave.changed_at)
        event.add("dtstart", leave.first_day)
        event.add("dtend", leave.last_day + timedelta(1))
        event.add("transp", "TRANSPARENT")
        yield event


def _event(identity: str, summary: str, sequence: int, changed_at: datetime) -> Event:
    event = Event()
    event.add("uid", f"{identity}@wardroster")
    event.add("summary", _text(summary))
    event.add("sequence", sequence)
    event.add("dtstamp", changed_at)
    event.add("last-modified", changed_at)
    return event


def _text(text: str) -> str:
    # icalendar takes a backslash and a capital N for a line break. An invisible joiner keeps the two apart.
    return one_line(text).replace("\\N", "\\\N{WORD JOINER}N")
