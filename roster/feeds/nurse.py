"""A nurse's calendar."""

import zlib
from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date, datetime, timedelta
from hashlib import sha256
from itertools import pairwise
from typing import Any, NamedTuple

from django.core.cache import caches
from django.db.models import Count, F, Max, Model
from django.utils import translation
from django.utils.translation import gettext as _

from roster.feeds.ical import calendar, event, text
from roster.models import Assignment, Duty, Feed, Leave
from roster.models.hours import TimeRecord
from roster.worked.days import WorkedDay
from roster.worked.spans import shift_span
from wards.languages import language_of
from wards.models import Nurse, ShiftType

# Bounded by count and not by age, so that the body never changes just because time has passed.
LATEST_SHIFTS, LATEST_LEAVE, LATEST_RECORDS = 500, 100, 1000


class _Cell(NamedTuple):
    """An assignment's columns. A feed reads hundreds, and models are slow to make."""

    day: date
    shift_type_id: int | None
    duty: str
    title: str
    place: str
    starts_at: datetime
    ends_at: datetime
    unpaid_minutes: int
    added_in_id: int
    replaced_in_id: int | None
    published_at: datetime


# Every assignment that she has had on each day, oldest first.
History = dict[date, list[_Cell]]


def calendar_of(feed: Feed) -> bytes:
    """Calendars ask every hour, and seldom has anything changed. So the body is kept, under all that it is made of."""
    nurse = feed.nurse
    leave = list(Leave.objects.approved().filter(nurse=nurse).reverse()[:LATEST_LEAVE])[::-1]
    records, nights = _records(nurse), _nights(nurse) if feed.shows_days_off else []
    # A published cell never changes: it is replaced, and another is added.
    cells = Assignment.objects.filter(nurse=nurse).aggregate(Count("pk"), Max("pk"), Count("replaced_in"))
    timed = [record for listed in records.values() for record in listed]
    rows = [_columns(each) for each in (feed, nurse, *leave, *timed, *{record.staff.ward for record in timed})]
    language = language_of(nurse.user)
    key = sha256(repr([rows, cells, nights, language]).encode()).hexdigest()
    if (kept := caches["feeds"].get(key)) is not None:
        return zlib.decompress(kept)
    history = _without_leave(_history(nurse), leave)
    with translation.override(language):
        events = [*_shift_events(feed, history, records), *map(_leave_event, leave)]
        events += [_record_event(each) for each in _on_their_own(history, records)]
        events += _days_off(nurse, history, nights) if feed.shows_days_off else ()
        body = calendar(_("Shifts of %(nurse)s") % {"nurse": nurse.name}, events)
    caches["feeds"].set(key, zlib.compress(body))
    return body


def _columns(record: Model) -> list[object]:
    return [getattr(record, field.attname) for field in record._meta.concrete_fields]


def _nights(nurse: Nurse) -> list[int]:
    return [each.pk for each in ShiftType.objects.filter(ward__staff__nurse=nurse) if each.takes_next_day]


def _history(nurse: Nurse) -> History:
    cells = Assignment.objects.filter(nurse=nurse)
    earliest = cells.current().shifts().order_by("-day").values_list("day", flat=True)[LATEST_SHIFTS - 1 :].first()
    history: History = defaultdict(list)
    recent = cells.filter(day__gte=earliest or date.min).annotate(published_at=F("added_in__published_at"))
    for cell in map(_Cell._make, recent.values_list(*_Cell._fields)):
        history[cell.day].append(cell)
    return dict(history)


def _without_leave(history: History, leave: list[Leave]) -> History:
    """Her shifts are hers no more once leave is approved, though the roster may not be mended yet."""
    return {
        day: cells
        for day, cells in history.items()
        if not any(each.first_day <= day <= each.last_day for each in leave)
    }


def _current_shift(cells: list[_Cell]) -> _Cell | None:
    return next((cell for cell in cells if cell.shift_type_id and cell.replaced_in_id is None), None)


def _records(nurse: Nurse) -> dict[date, list[TimeRecord]]:
    """Those that have ever shown in her calendar, by day."""
    hers = TimeRecord.objects.filter(staff__nurse=nurse, changes__gt=0).select_related("staff__ward")
    by_day = defaultdict(list)
    for record in list(hers.reverse()[:LATEST_RECORDS])[::-1]:
        by_day[record.day].append(record)
    return dict(by_day)


def _changing(shift: _Cell | None, records: Iterable[TimeRecord]) -> list[TimeRecord]:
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


def _record_event(record: TimeRecord) -> bytes:
    return event(
        f"{record.staff.nurse_id}-{record.pk}",
        record.get_kind_display(),
        0,
        record.changed_at,
        dtstart=record.starts_at,
        dtend=record.ends_at,
        location=text(record.staff.ward.name),
    )


def _shift_events(feed: Feed, history: History, records: dict[date, list[TimeRecord]]) -> Iterator[bytes]:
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
            changed_at = max(filter(None, [shift.published_at, feed.revised_at, *(each.changed_at for each in moving)]))
            yield event(
                f"{feed.nurse_id}-{day:%Y%m%d}",
                _summary(shift),
                len(changes) - 1 + feed.revision + sum(each.changes for each in moving),
                changed_at,
                timedelta(minutes=feed.reminder_minutes or 0),
                dtstart=work[0].start,
                dtend=work[-1].end,
                location=text(shift.place),
            )


def _summary(shift: _Cell) -> str:
    return _("%s (in charge)") % shift.title if shift.duty == Duty.CHARGE else shift.title


def _visible_changes(cells: list[_Cell]) -> list[_Cell]:
    """Those of a day's shifts that changed its event. A new label for the day does not."""

    def shown(shift: _Cell) -> tuple[object, ...]:
        return _summary(shift), shift.starts_at, shift.ends_at, shift.place

    shifts = [cell for cell in cells if cell.shift_type_id]
    later = (new for old, new in pairwise(shifts) if old.replaced_in_id != new.added_in_id or shown(old) != shown(new))
    return shifts[:1] + list(later)


def _leave_event(leave: Leave) -> bytes:
    # Never its kind or its note: calendars are shared with families and stored by other companies.
    days = _all_day(leave.first_day, leave.last_day)
    return event(f"{leave.nurse_id}-leave-{leave.pk}", _("Leave"), leave.sequence, leave.changed_at, **days)


def _days_off(nurse: Nurse, history: History, nights: list[int]) -> Iterator[bytes]:
    """The day after a night is not one."""
    for day, cells in history.items():
        eve = _current_shift(history.get(day - timedelta(1), []))
        is_asleep = eve and eve.shift_type_id in nights
        is_published = any(cell.replaced_in_id is None for cell in cells)
        if is_published and not (_current_shift(cells) or is_asleep):
            last_shift = max((place for place, cell in enumerate(cells) if cell.shift_type_id), default=-1)
            since = cells[min(last_shift + 1, len(cells) - 1)].published_at
            sequence = len(_visible_changes(cells))
            yield event(f"{nurse.pk}-{day:%Y%m%d}-off", _("Day off"), sequence, since, **_all_day(day, day))


def _all_day(first: date, last: date) -> dict[str, Any]:
    return {"dtstart": first, "dtend": last + timedelta(1), "transp": "TRANSPARENT"}
