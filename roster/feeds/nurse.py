"""A nurse's calendar, which is written anew only when something in it may have changed."""

import zlib
from dataclasses import dataclass
from hashlib import sha256

from django.core.cache import caches
from django.db.models import Model
from django.utils import translation
from django.utils.translation import gettext as _

from roster.feeds.ical import write_calendar
from roster.feeds.nurse_events import day_off_events, leave_events, record_events, shift_events
from roster.feeds.nurse_sources import (
    RecordsByDay,
    read_history,
    read_history_stamp,
    read_leave,
    read_night_shift_types,
    read_time_records,
    without_days_of_leave,
)
from roster.models import Feed, Leave
from wards.languages import language_of


@dataclass(frozen=True)
class _CalendarInputs:
    """All that a nurse's calendar depends on. The published cells are slow to read, so a stamp stands for them."""

    feed: Feed
    leave: list[Leave]
    records: RecordsByDay
    # Empty unless the feed shows days off, which alone need them.
    night_shift_type_ids: list[int]
    history_stamp: str
    language: str


def calendar_of(feed: Feed) -> bytes:
    """Return the body of a nurse's feed: their shifts, leave and recorded hours, and if wanted their days off.

    Calendars ask every hour, and seldom has anything changed. So the body is cached, under a key made of all that it
    depends on, and nothing ever has to clear that cache.
    """
    inputs = _read_inputs(feed)
    cache_key = _cache_key(inputs)
    cached_body = caches["feeds"].get(cache_key)
    if cached_body is not None:
        return zlib.decompress(cached_body)
    body = _write_body(inputs)
    caches["feeds"].set(cache_key, zlib.compress(body))
    return body


def _read_inputs(feed: Feed) -> _CalendarInputs:
    nurse = feed.nurse
    return _CalendarInputs(
        feed=feed,
        leave=read_leave(nurse),
        records=read_time_records(nurse),
        night_shift_type_ids=read_night_shift_types(nurse) if feed.shows_days_off else [],
        history_stamp=read_history_stamp(nurse),
        language=language_of(nurse.user),
    )


def _cache_key(inputs: _CalendarInputs) -> str:
    """Return a hash that differs as soon as any column of any of the inputs does."""
    records = [record for day_records in inputs.records.values() for record in day_records]
    # A record's event names its ward.
    wards = {record.staff.ward for record in records}
    rows = [inputs.feed, inputs.feed.nurse, *inputs.leave, *records, *wards]
    columns = [_column_values(row) for row in rows]
    everything = [columns, inputs.history_stamp, inputs.night_shift_type_ids, inputs.language]
    return sha256(repr(everything).encode()).hexdigest()


def _column_values(row: Model) -> list[object]:
    return [getattr(row, field.attname) for field in row._meta.concrete_fields]


def _write_body(inputs: _CalendarInputs) -> bytes:
    """Read the nurse's published cells, and return the calendar in the nurse's language."""
    feed = inputs.feed
    history = without_days_of_leave(read_history(feed.nurse), inputs.leave)
    with translation.override(inputs.language):
        events = [
            *shift_events(feed, history, inputs.records),
            *leave_events(inputs.leave),
            *record_events(history, inputs.records),
        ]
        if feed.shows_days_off:
            events += day_off_events(feed.nurse, history, inputs.night_shift_type_ids)
        return write_calendar(_("Shifts of %(nurse)s") % {"nurse": feed.nurse.name}, events)
