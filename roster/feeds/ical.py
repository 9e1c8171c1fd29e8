"""The parts of a calendar. The same records always give the same bytes, whatever the host or request."""

from collections.abc import Iterable
from datetime import datetime, timedelta

from icalendar import Calendar, Event, vDuration

from roster.planning.wording import one_line

_REFRESH = timedelta(hours=1)


def calendar(name: str, events: Iterable[Event]) -> bytes:
    whole = Calendar()
    whole.add("prodid", "-//Wardroster//Shifts//EN")
    whole.add("version", "2.0")
    # icalendar writes these two as they come, so the escaping is ours.
    escaped = one_line(name).replace("\\", "\\\\").replace(",", "\\,").replace(";", "\\;")
    whole.add("name", escaped)
    whole.add("x-wr-calname", escaped)
    whole.add("refresh-interval", vDuration(_REFRESH), parameters={"VALUE": "DURATION"})
    whole.add("x-published-ttl", vDuration(_REFRESH))
    for each in events:
        whole.add_component(each)
    body: bytes = whole.to_ical()
    return body


def event(identity: str, summary: str, sequence: int, changed_at: datetime) -> Event:
    made = Event()
    made.add("uid", f"{identity}@wardroster")
    made.add("summary", text(summary))
    made.add("sequence", sequence)
    made.add("dtstamp", changed_at)
    made.add("last-modified", changed_at)
    return made


def text(words: str) -> str:
    # icalendar takes a backslash and a capital N for a line break. An invisible joiner keeps the two apart.
    return one_line(words).replace("\\N", "\\\N{WORD JOINER}N")
