"""The parts of a calendar. The same records always give the same bytes, whatever the host or request."""

from collections.abc import Iterable
from datetime import datetime, timedelta
from functools import lru_cache

from icalendar import Calendar, Event, vDuration
from icalendar.parser import Contentline

from wards.text import one_line

_REFRESH = timedelta(hours=1)
_END = b"END:VCALENDAR\r\n"
_REMEMBERED_LINES = 20_000


def calendar(name: str, events: Iterable[bytes]) -> bytes:
    whole = Calendar()
    whole.add("prodid", "-//Wardroster//Shifts//EN")
    whole.add("version", "2.0")
    # icalendar writes these two as they come, so the escaping is ours.
    escaped = one_line(name).replace("\\", "\\\\").replace(",", "\\,").replace(";", "\\;")
    whole.add("name", escaped)
    whole.add("x-wr-calname", escaped)
    whole.add("refresh-interval", vDuration(_REFRESH), parameters={"VALUE": "DURATION"})
    whole.add("x-published-ttl", vDuration(_REFRESH))
    return b"".join([whole.to_ical().removesuffix(_END), *events, _END])


def event(
    identity: str, summary: str, sequence: int, changed_at: datetime, reminder: timedelta | None = None, **more: object
) -> bytes:
    """`more` are further properties, by name. Instants are in UTC, which every calendar reads alike."""
    words = text(summary)
    lines = [
        Contentline(f"UID:{identity}@wardroster").to_ical() + b"\r\n",
        *_lines(summary=words, sequence=sequence, dtstamp=changed_at, last_modified=changed_at, **more),
    ]
    if reminder:
        lines.append(_component(b"VALARM", _lines(action="DISPLAY", description=words, trigger=-reminder)))
    return _component(b"VEVENT", lines)


def _component(name: bytes, lines: Iterable[bytes]) -> bytes:
    return b"BEGIN:%s\r\n%sEND:%s\r\n" % (name, b"".join(lines), name)


def _lines(**properties: object) -> Iterable[bytes]:
    return map(_line, properties.keys(), properties.values())


@lru_cache(maxsize=_REMEMBERED_LINES, typed=True)
def _line(name: str, value: object) -> bytes:
    """icalendar takes a third of a second over one nurse's shifts, and her colleagues' have nearly the same lines."""
    holder, name = Event(), name.replace("_", "-").upper()
    holder.add(name, value)
    line: bytes = holder.content_line(name, holder[name]).to_ical()
    return line + b"\r\n"


def text(words: str) -> str:
    # icalendar takes a backslash and a capital N for a line break. An invisible joiner keeps the two apart.
    return one_line(words).replace("\\N", "\\\N{WORD JOINER}N")
