"""Keep the ledger in step with leave and time records, by what the nurse's days say that they count for.

The author of an entry is whoever made the change that it follows from.
"""

from collections import Counter
from collections.abc import Mapping
from copy import copy
from datetime import date
from typing import NamedTuple

from django.db.models import QuerySet

from roster.days.leave_value import counted_minutes, days_with
from roster.days.reading import day_of
from roster.models.audit import account_of
from roster.models.leave import Leave
from roster.models.ledger import Allowance, LedgerEntry
from roster.models.time_records import TimeRecord
from roster.worked.balances import account_for, first_day_of_balance, year_after
from wards.access import Actor
from wards.models import AbsenceKind, StaffMember


class _AccountAndDay(NamedTuple):
    """Where in a staff member's ledger some minutes are booked."""

    account: AbsenceKind | None
    day: date


def cost_of(leave: Leave, staff: StaffMember) -> dict[date, int]:
    """Return the minutes that the leave takes from the staff member's balance, in each leave year that it touches.

    Each key is the leave's first counted day in that year. Days before the balance was opened are not counted.
    """
    account = account_for(leave.kind)
    opened_on = first_day_of_balance(staff, account)
    if opened_on > leave.last_day:
        return {}
    allowance = staff.allowances.filter(kind=account).first() if account else None

    cost: dict[date, int] = {}
    first_days_by_year: dict[int, date] = {}
    for day, minutes in counted_minutes(leave, days_with(leave)).items():
        if day >= opened_on:
            first_day = first_days_by_year.setdefault(_leave_year_of(day, allowance), day)
            cost[first_day] = cost.get(first_day, 0) + minutes
    return cost


def _leave_year_of(day: date, allowance: Allowance | None) -> int:
    """Return the calendar year in which the day's leave year began. Without an allowance all days have the same."""
    if allowance is None:
        return 0
    anniversary = year_after(allowance.next_year, day.year - allowance.next_year.year)
    return day.year if day >= anniversary else day.year - 1


def book_leave(leave: Leave, by: Actor) -> None:
    """Bring the ledger in step with the leave as it is now: take its cost if it is approved, and otherwise nothing.

    Call it after any change to the leave. It is booked in the ward whose kind of leave it is.
    """
    staff = leave.kind.ward.staff.filter(nurse=leave.nurse).first()
    if staff is None:
        return
    wanted = {}
    if leave.state == Leave.State.APPROVED:
        account = account_for(leave.kind)
        for day, minutes in cost_of(leave, staff).items():
            wanted[_AccountAndDay(account, day)] = -minutes
    template = LedgerEntry(staff=staff, leave=leave, cause=LedgerEntry.Cause.LEAVE)
    _book_difference(wanted, leave.entries.all(), template, by)


def book_record(record: TimeRecord, by: Actor) -> None:
    """Bring the ledger in step with the time record as it is now. Call it after any change to the record's state.

    Banked overtime adds to time owed. Going home early, if banked, takes from it. Leave for part of a shift takes from
    the account of its kind.
    """
    account = account_for(record.absence_kind) if record.absence_kind else None
    wanted = {}
    if record.state == TimeRecord.State.APPROVED and _changes_a_balance(record, account):
        wanted[_AccountAndDay(account, record.day)] = record.minutes if record.is_overtime else -_time_taken(record)
    reason = record.answer or record.note
    template = LedgerEntry(staff=record.staff, record=record, cause=_cause_of(record), reason=reason)
    _book_difference(wanted, record.entries.all(), template, by)


def _time_taken(record: TimeRecord) -> int:
    """Return the minutes that a record takes out of a shift. It takes none from a part that no longer stands."""
    time_off = day_of(record.staff.nurse_id, record.day).time_off
    return sum(cut.span.minutes for cut in time_off if cut.record == record)


def _changes_a_balance(record: TimeRecord, account: AbsenceKind | None) -> bool:
    """Return whether the record is banked, or is leave on a day when its account has a balance."""
    if record.is_banked:
        return True
    return record.absence_kind is not None and record.day >= first_day_of_balance(record.staff, account)


def _cause_of(record: TimeRecord) -> LedgerEntry.Cause:
    if record.is_overtime:
        return LedgerEntry.Cause.OVERTIME
    if record.absence_kind:
        return LedgerEntry.Cause.LEAVE
    return LedgerEntry.Cause.EARLY


def _book_difference(
    wanted: Mapping[_AccountAndDay, int], earlier_entries: QuerySet[LedgerEntry], template: LedgerEntry, by: Actor
) -> None:
    """Add the entries that make the earlier ones come to the wanted minutes, since no entry is ever changed.

    Each new entry is a copy of `template`. Where something was booked before, its cause is a correction instead.
    """
    booked: Counter[_AccountAndDay] = Counter()
    for entry in earlier_entries.select_related("account"):
        booked[_AccountAndDay(entry.account, entry.day)] += entry.minutes
    not_yet_booked = [key for key in wanted if key not in booked]

    for key in [*booked, *not_yet_booked]:
        missing_minutes = wanted.get(key, 0) - booked[key]
        if not missing_minutes:
            continue
        entry = copy(template)
        entry.account = key.account
        entry.day = key.day
        entry.minutes = missing_minutes
        entry.author = account_of(by)
        if key in booked:
            entry.cause = LedgerEntry.Cause.CORRECTION
        entry.save()
