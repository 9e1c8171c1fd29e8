"""Make a kind of leave a duty, which is work with times; change those times; or make it leave again."""

from datetime import date, time, timedelta

from django.db import transaction
from django.utils.translation import gettext as _

from roster.days.reading import LATEST_DAY
from roster.models.audit import audit
from roster.models.leave import Leave
from roster.notices.leave import tell_nurse_of_leave
from roster.planning.publishing.consequences import changing_days
from roster.planning.publishing.locks import lock_rosters
from solver.vocabulary import minute_of_day
from wards.access import Actor, require_manager
from wards.errors import RefusedError
from wards.models import AbsenceKind
from wards.periods import dates_from, stretches


def can_be_duty(kind: AbsenceKind) -> bool:
    """Return whether the kind could be work. Rest, sickness and time off in lieu cannot."""
    return not (kind.is_rest or kind.is_sickness or kind.uses_time_owed)


@transaction.atomic
def make_duty(kind: AbsenceKind, start: time, end: time, *, by: Actor) -> None:
    """Make the kind a duty with those usual times, or give one new times. Duties that are entered keep their own.

    Its leave from tomorrow on becomes duties, with the hours that it has. Earlier days stay as they were.
    """
    _lock(kind, by)
    if not can_be_duty(kind):
        raise RefusedError(_("Rest days, sickness and time off in lieu cannot be a duty."))
    if end <= start:
        raise RefusedError(_("A duty ends after it starts, and before midnight."), "end")

    length = minute_of_day(end) - minute_of_day(start)
    has_new_length = (
        kind.duty_start and kind.duty_end and length != minute_of_day(kind.duty_end) - minute_of_day(kind.duty_start)
    )
    if has_new_length or kind.minutes > length:
        # With no hours of its own, a duty counts for its length.
        kind.minutes = 0
    _store_times(kind, start, end, by)


@transaction.atomic
def make_leave(kind: AbsenceKind, *, by: Actor) -> None:
    """Keep the kind as leave, or make it leave again. Its duties of whole days from tomorrow on become leave."""
    _lock(kind, by)
    _store_times(kind, None, None, by)


def _lock(kind: AbsenceKind, by: Actor) -> None:
    require_manager(by, kind.ward)
    lock_rosters(kind.ward, [kind.ward.today(), LATEST_DAY])
    kind.refresh_from_db()


def _store_times(kind: AbsenceKind, start: time | None, end: time | None, by: Actor) -> None:
    was_duty = kind.is_duty
    kind.duty_start = start
    kind.duty_end = end
    kind.is_offered_as_duty = False
    kind.save()
    if kind.is_duty != was_duty:
        tomorrow = kind.ward.today() + timedelta(1)
        entries = Leave.objects.approved_or_waiting().filter(kind=kind, last_day__gte=tomorrow, is_within_shift=False)
        for entry in entries.select_related("nurse", "kind__ward"):
            if entry.is_duty != kind.is_duty:
                with changing_days(entry.nurse, entry.first_day, entry.last_day, ward=kind.ward, by=by):
                    _convert_from(entry, tomorrow)
    audit("save_absence_kinds", by, kind.ward)


def _convert_from(entry: Leave, first_day: date) -> None:
    """Give the entry's days from that one on the times that its kind now has. A day off among them is no duty."""
    days = entry.days_between(first_day, entry.last_day)
    pieces = [
        entry.piece(first, last)
        for first, last in stretches(day for day in days if day.isoformat() not in entry.rest_days)
    ]
    if not pieces:
        return
    if entry.first_day < first_day:
        entry.cut_to(entry.first_day, first_day - timedelta(1))
    else:
        # The record itself stays, so that programs and calendars still know it.
        first_piece = pieces.pop(0)
        entry.cut_to(first_piece.first_day, first_piece.last_day)
        pieces.insert(0, entry)
    entry.save()
    for piece in pieces:
        _give_times_of_kind(piece)
        piece.save()
        if piece.state == Leave.State.APPROVED:
            tell_nurse_of_leave(piece, piece.kind.ward, "changed")


def _give_times_of_kind(entry: Leave) -> None:
    entry.duty_start = entry.kind.duty_start
    entry.duty_end = entry.kind.duty_end
    entry.starts_at = None
    own_days = {day.isoformat() for day in dates_from(entry.first_day, entry.last_day)}
    entry.day_minutes = {day: minutes for day, minutes in entry.day_minutes.items() if day in own_days}
