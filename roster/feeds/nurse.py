"""A nurse's calendar, which is written anew only when something in it may have changed."""

import zlib
from hashlib import sha256

from django.core.cache import caches
from django.db.models import Model
from django.utils import translation
from django.utils.translation import gettext as _

from roster.days.history import first_day_of_latest_shifts, stamp_of_days
from roster.days.reading import EARLIEST_DAY, LATEST_DAY, days_of
from roster.feeds.ical import write_calendar
from roster.feeds.nurse_changes import read_changes
from roster.feeds.nurse_events import day_off_events, duty_events, leave_events, record_events, shift_events
from roster.models.feeds import Feed
from wards.languages import language_of

# A feed is bounded by count and not by age, so that its body never changes just because time has passed.
_MOST_SHIFTS = 500


def calendar_of(feed: Feed) -> bytes:
    """Return the body of a nurse's feed: their shifts, duties, leave and recorded hours, and if wanted their days off.

    Calendars ask every hour, and seldom has anything changed. So the body is cached, under a key made of all that it
    depends on, and nothing ever has to clear that cache.
    """
    language = language_of(feed.nurse.user)
    cache_key = _cache_key(feed, language)
    cached_body = caches["feeds"].get(cache_key)
    if cached_body is not None:
        return zlib.decompress(cached_body)
    body = _write_body(feed, language)
    caches["feeds"].set(cache_key, zlib.compress(body))
    return body


def _cache_key(feed: Feed, language: str) -> str:
    """Return a hash that differs as soon as the feed's options, the nurse or any of the nurse's days does."""
    everything = [_column_values(feed), _column_values(feed.nurse), stamp_of_days(feed.nurse), language]
    return sha256(repr(everything).encode()).hexdigest()


def _column_values(row: Model) -> list[object]:
    return [getattr(row, field.attname) for field in row._meta.concrete_fields]


def _write_body(feed: Feed, language: str) -> bytes:
    """Read the nurse's days, and return the calendar in that language."""
    nurse = feed.nurse
    first_day = first_day_of_latest_shifts(nurse, _MOST_SHIFTS) or EARLIEST_DAY
    days = days_of([nurse.pk], first_day, LATEST_DAY).of(nurse.pk)
    changes = read_changes(nurse, first_day)
    with translation.override(language):
        events = [
            *shift_events(feed, days, changes),
            *leave_events(days),
            *duty_events(feed, days, changes),
            *record_events(days),
        ]
        if feed.shows_days_off:
            events += day_off_events(nurse, days, changes)
        return write_calendar(_("Shifts of %(nurse)s") % {"nurse": nurse.name}, events)
