"""Write calendars and their events in the iCalendar format.

The same arguments always give the same bytes, whatever the host or request.
"""

from collections.abc import Iterable
from datetime import date, datetime, timedelta
from functools import lru_cache

from icalendar import Calendar, Event, Timezone, TimezoneStandard, vDuration
from icalendar.parser import Contentline

from wards.text import one_line

# The value of an event's `transp` which says that it does not make anyone busy.
NOT_BUSY = "TRANSPARENT"

_REFRESH_INTERVAL = timedelta(hours=1)
_END_OF_LINE = b"\r\n"
_END_OF_CALENDAR = b"END:VCALENDAR\r\n"
_REMEMBERED_LINES = 20_000


def write_calendar(name: str, events: Iterable[bytes]) -> bytes:
    """Return a whole calendar with that name, around events that are written already."""
    calendar = Calendar()
    calendar.add("prodid", "-//Wardroster//Shifts//EN")
    calendar.add("version", "2.0")
    # icalendar writes these two as they come, so they are escaped here.
    escaped_name = one_line(name).replace("\\", "\\\\").replace(",", "\\,").replace(";", "\\;")
    calendar.add("name", escaped_name)
    calendar.add("x-wr-calname", escaped_name)
    calendar.add("refresh-interval", vDuration(_REFRESH_INTERVAL), parameters={"VALUE": "DURATION"})
    calendar.add("x-published-ttl", vDuration(_REFRESH_INTERVAL))
    header = calendar.to_ical().removesuffix(_END_OF_CALENDAR)
    # RFC 5545 §3.6 wants one component at least. A time zone is one that no calendar shows.
    components = list(events) or [_write_utc_zone()]
    return b"".join([header, *components, _END_OF_CALENDAR])


def _write_utc_zone() -> bytes:
    """Return the component that describes UTC as a time zone."""
    standard_time = TimezoneStandard()
    # A zone's start is a local time, with no zone of its own.
    standard_time.add("dtstart", datetime(1970, 1, 1))  # noqa: DTZ001
    standard_time.add("tzoffsetfrom", timedelta(0))
    standard_time.add("tzoffsetto", timedelta(0))
    zone = Timezone()
    zone.add("tzid", "UTC")
    zone.add_component(standard_time)
    written: bytes = zone.to_ical()
    return written


def write_event(
    *, uid: str, summary: str, sequence: int, changed_at: datetime, reminder: timedelta | None = None, **more: object
) -> bytes:
    """Return one event.

    `uid` stays the same for the event's whole life, and `sequence` rises whenever the event changes. `reminder` is how
    long before its start an alarm goes off. `more` are further iCalendar properties by name, written in the order
    given. Instants are in UTC, which every calendar reads alike.
    """
    safe_summary = safe_text(summary)
    # No other event has this line, so it is not worth remembering.
    lines = [Contentline(f"UID:{uid}@wardroster").to_ical() + _END_OF_LINE]
    lines += _write_lines(summary=safe_summary, sequence=sequence, dtstamp=changed_at, last_modified=changed_at, **more)
    if reminder:
        alarm_lines = _write_lines(action="DISPLAY", description=safe_summary, trigger=-reminder)
        lines.append(_write_component(b"VALARM", alarm_lines))
    return _write_component(b"VEVENT", lines)


def write_all_day_event(
    *, uid: str, summary: str, sequence: int, changed_at: datetime, first_day: date, last_day: date
) -> bytes:
    """Return an event over whole days, which does not make anyone busy. The other arguments are as for any event."""
    return write_event(
        uid=uid,
        summary=summary,
        sequence=sequence,
        changed_at=changed_at,
        dtstart=first_day,
        # iCalendar wants the first day that is no longer part of the event.
        dtend=last_day + timedelta(days=1),
        transp=NOT_BUSY,
    )


def safe_text(text: str) -> str:
    """Return text that a user typed as one line, which a calendar will show as it is."""
    # icalendar takes a backslash and a capital N for a line break. An invisible joiner keeps the two apart.
    return one_line(text).replace("\\N", "\\\N{WORD JOINER}N")


def _write_component(name: bytes, lines: Iterable[bytes]) -> bytes:
    """Return the lines between a BEGIN and an END of that name."""
    return b"BEGIN:%s\r\n%sEND:%s\r\n" % (name, b"".join(lines), name)


def _write_lines(**properties: object) -> list[bytes]:
    """Return a line for each property. An underscore in a name stands for a hyphen."""
    return [_write_line(name, value) for name, value in properties.items()]


@lru_cache(maxsize=_REMEMBERED_LINES, typed=True)
def _write_line(name: str, value: object) -> bytes:
    """Return one property as an escaped and folded line.

    Lines are remembered, because icalendar takes a third of a second over one nurse's shifts, and the colleagues'
    shifts have nearly the same lines.
    """
    ical_name = name.replace("_", "-").upper()
    # Adding the value to an event makes icalendar choose the right type for it.
    scratch_event = Event()
    scratch_event.add(ical_name, value)
    line: bytes = scratch_event.content_line(ical_name, scratch_event[ical_name]).to_ical()
    return line + _END_OF_LINE
