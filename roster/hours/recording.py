"""Record what happened, report overtime, decide on it, and withdraw a mistake."""

from contextlib import AbstractContextManager
from datetime import date, timedelta

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from roster.hours.placing import overlap_refusal, overlapping, place
from roster.models import Roster, audit
from roster.models.hours import TimeRecord
from roster.notices.telling import tell, tell_managers
from roster.planning.drafts.saving import note_change
from roster.planning.publishing.locks import lock_rosters
from roster.planning.publishing.published import published_rosters
from roster.planning.runs.repair import RosterToRepair
from roster.planning.wording.misses import describe_miss
from roster.planning.wording.voice import Voice
from roster.worked.closing import changing_hours, closed_refusal, last_closed_day
from roster.worked.ledger import book_record
from roster.worked.spans import minutes_between
from solver.vocabulary import SHIFT_REACH, limits
from wards.access import Actor, require_her_or_manager, require_herself, require_manager
from wards.errors import RefusedError
from wards.models import StaffMember

# A manager may know this much ahead that someone will stay late.
_OVERTIME_AHEAD = timedelta(hours=12)
_FURTHEST_AHEAD = timedelta(days=366)


def _same_as(record: TimeRecord) -> TimeRecord | None:
    """What a double tap finds."""
    alike = {
        name: getattr(record, name)
        for name in ("staff", "kind", "state", "starts_at", "ends_at", "is_banked", "absence_kind")
    }
    return TimeRecord.objects.filter(**alike).first()


def _changing(record: TimeRecord, is_correction: bool = False) -> AbstractContextManager[None]:
    first, last = (instant.astimezone(record.staff.ward.zone).date() for instant in (record.starts_at, record.ends_at))
    return changing_hours(record.staff.nurse, first, last, is_correction=is_correction)


@transaction.atomic
def record_time(record: TimeRecord, *, unpaid_minutes: int = 0, is_correction: bool = False, by: Actor) -> TimeRecord:
    """`record` is new, with its nurse, kind and times. Recording the same twice makes one record."""
    staff, ward = record.staff, record.staff.ward
    require_manager(by, ward)
    if record.starts_at > ward.now() + (_OVERTIME_AHEAD if record.is_overtime else _FURTHEST_AHEAD):
        raise RefusedError(
            _("That is too far ahead. Plan a shift in the roster, and record overtime when it happens."), "day"
        )
    # Publishing takes the roster's lock and then the nurse's, so the same order here.
    lock_rosters(ward, [record.starts_at.astimezone(ward.zone).date()])
    if same := _same_as(record):
        return same
    place(record, unpaid_minutes)
    _approve(record, is_correction, by)
    if record.is_cut and record.starts_at > ward.now():
        # Otherwise a swap or a run could take away the shift that it is cut from.
        roster = ward.rosters.get(start=ward.period_of(record.day).start)
        roster.pins.get_or_create(nurse=staff.nurse, day=record.day)
        note_change(roster)
    return record


def _approve(record: TimeRecord, is_correction: bool, by: Actor) -> None:
    _store(record, TimeRecord.State.APPROVED, is_correction, by)
    times = "–".join(f"{each.astimezone(record.staff.ward.zone):%H:%M}" for each in (record.starts_at, record.ends_at))
    tell([record.staff.nurse], record.staff.ward, "time_recorded", day=record.day, what=record.kind, times=times)
    _audit("record_time", record, by)


def _store(record: TimeRecord, state: str, is_correction: bool, by: Actor) -> None:
    with _changing(record, is_correction):
        record.state, record.changes, record.changed_at = state, record.changes + 1, timezone.now()
        record.save()
    book_record(record, by)


def _audit(action: str, record: TimeRecord, by: Actor) -> None:
    audit(action, by, record.staff.ward, nurse=record.staff.nurse_id, day=record.day)


@transaction.atomic
def report_overtime(record: TimeRecord, *, unpaid_minutes: int = 0, by: Actor) -> TimeRecord:
    """It counts for nothing until a manager approves it."""
    staff, ward = record.staff, record.staff.ward
    require_herself(by, staff)
    if not record.is_overtime:
        raise PermissionDenied
    if record.starts_at > ward.now():
        raise RefusedError(_("That has not happened yet."), "day")
    staff.nurse.lock()
    if record.starts_at < ward.midnight(max(last_closed_day(ward), date(limits.FIRST_YEAR, 1, 1)) + timedelta(1)):
        raise closed_refusal(ward, _("Ask your manager to enter it as a correction."), "day")
    record.state = TimeRecord.State.REPORTED
    if same := _same_as(record):
        return same
    place(record, unpaid_minutes)
    record.save()
    tell_managers(ward, "overtime_reported", who=staff.nurse.name, day=record.day)
    _audit("report_overtime", record, by)
    return record


def _reload(record: TimeRecord) -> None:
    record.staff.nurse.lock()
    record.refresh_from_db()


@transaction.atomic
def decide_overtime(record: TimeRecord, *, approve: bool, is_banked: bool = False, answer: str = "", by: Actor) -> None:
    require_manager(by, record.staff.ward)
    _reload(record)
    if record.state != TimeRecord.State.REPORTED:
        raise RefusedError(_("This request is no longer waiting. It is now: %s.") % record.get_state_display())
    if approve:
        # The roster may have changed since she reported it.
        place(record, minutes_between(record.starts_at, record.ends_at) - record.minutes)
        record.is_banked = is_banked
        _approve(record, False, by)
    elif answer.strip():
        record.state, record.answer = TimeRecord.State.DECLINED, answer.strip()
        record.save()
        tell([record.staff.nurse], record.staff.ward, "time_declined", day=record.day, answer=record.answer)
        _audit("decline_overtime", record, by)
    else:
        raise RefusedError(_("Tell her why it is declined."), "answer")


@transaction.atomic
def withdraw_record(record: TimeRecord, *, is_correction: bool = False, by: Actor) -> None:
    """A nurse may withdraw her own report while it waits. What it put in the ledger is taken back by another entry."""
    _reload(record)
    if record.state == TimeRecord.State.APPROVED:
        require_manager(by, record.staff.ward)
        if record.is_cut and (other := overlapping(record).first()):
            raise overlap_refusal(record, other)
        _store(record, TimeRecord.State.WITHDRAWN, is_correction, by)
        tell([record.staff.nurse], record.staff.ward, "time_withdrawn", day=record.day)
    else:
        require_her_or_manager(by, record.staff)
        if not TimeRecord.objects.waiting().filter(pk=record.pk).update(state=TimeRecord.State.WITHDRAWN):
            return
    _audit("withdraw_record", record, by)


def breaches_around(staff: StaffMember, day: date) -> dict[str, Roster | None]:
    """Her broken rules near that day, in words; each with its roster if a shift to come is now too close."""
    found: dict[str, Roster | None] = {}
    for roster in published_rosters(staff.ward, day - timedelta(1), day + timedelta(SHIFT_REACH + 1)):
        mending = RosterToRepair.read(roster, musts_only=True)
        for miss in mending.broken(mending.standing_cells):
            if miss.kind != "cover" and staff.number in miss.nurses:
                line = describe_miss(mending.problem, miss, Voice(mending.snapshot.team.names))
                found[line] = found.get(line) or (roster if mending.is_lost_rest(miss) else None)
    return found
