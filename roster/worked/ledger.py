"""Read balances, and keep the ledger in step with leave and time records.

A staff member has a balance in each *account*. An account is a kind of leave, or None for time owed. The author of an
entry is whoever decided on the leave or the record that it follows from.
"""

from calendar import monthrange
from collections import Counter
from collections.abc import Iterable, Mapping
from copy import copy
from datetime import date
from typing import NamedTuple

from django.db.models import QuerySet, Sum
from django.utils.translation import gettext as _

from roster.models import Allowance, Leave, LedgerEntry, TimeRecord
from roster.models.audit import account_of
from roster.worked.days import StaffId
from wards.access import Actor
from wards.models import AbsenceKind, StaffMember

# The id of a kind of leave, or None for time owed.
AccountId = int | None


class _AccountAndDay(NamedTuple):
    """Where in a staff member's ledger some minutes are booked."""

    account: AbsenceKind | None
    day: date


def account_for(kind: AbsenceKind) -> AbsenceKind | None:
    """Return the account that leave of that kind is taken from: the kind's own, or None for time owed."""
    return None if kind.uses_time_owed else kind


def account_name(account: AbsenceKind | None) -> str:
    """Return what pages call an account: the name of its kind of leave, or "Time owed"."""
    return account.name if account else _("Time owed")


def balances(entries: QuerySet[LedgerEntry]) -> dict[tuple[StaffId, AccountId], int]:
    """Return the minutes that those entries add up to, for each staff member and account that has any entry."""
    totals = entries.order_by().values_list("staff", "account").annotate(Sum("minutes"))
    return {(staff_id, account_id): minutes for staff_id, account_id, minutes in totals}


def balances_of(staff: StaffMember) -> dict[AbsenceKind | None, int]:
    """Return the staff member's minutes in each account that has entries, with time owed first.

    Leave that is approved and still to come is taken off already.
    """
    totals = balances(staff.ledger.all())
    minutes_by_account = {}
    for account in [None, *staff.ward.absence_kinds.all()]:
        account_id = account.pk if account else None
        if (staff.pk, account_id) in totals:
            minutes_by_account[account] = totals[staff.pk, account_id]
    return minutes_by_account


def named_balances(places: Iterable[StaffMember]) -> list[tuple[str, int]]:
    """Return the name and the minutes of each balance that a nurse has in those places, for a page to list."""
    names_and_minutes = []
    for staff in places:
        for account, minutes in balances_of(staff).items():
            names_and_minutes.append((account_name(account), minutes))
    return names_and_minutes


def first_day_of_balance(staff: StaffMember, account: AbsenceKind | None) -> date:
    """Return the first day on which the staff member has a balance in that account, which is the day of its opening.

    Without an opening, a kind of leave never has a balance (`date.max`), and time owed always has one (`date.min`).
    """
    openings = staff.ledger.filter(account=account, cause=LedgerEntry.Cause.OPENING)
    opened_on = openings.values_list("day", flat=True).first()
    if opened_on:
        return opened_on
    return date.max if account else date.min


def year_after(day: date, years: int = 1) -> date:
    """Return the same date that many years later, or earlier if negative. 29 February may become the 28th."""
    year = day.year + years
    _first_weekday, days_in_month = monthrange(year, day.month)
    return day.replace(year=year, day=min(day.day, days_in_month))


def cost_of(leave: Leave, staff: StaffMember) -> dict[date, int]:
    """Return the minutes that the leave takes from the staff member's balance, in each leave year that it touches.

    Each key is the leave's first counted day in that year. Days before the balance was opened are not counted.
    """
    account = account_for(leave.kind)
    allowance = staff.allowances.filter(kind=account).first() if account else None
    # Read again with the ward and the memberships, which each day of the leave asks for.
    loaded_staff = StaffMember.objects.select_related("ward").prefetch_related("memberships").get(pk=staff.pk)
    cost: dict[date, int] = {}
    first_day_in_year = None
    for day in leave.days_between(first_day_of_balance(staff, account), date.max):
        if first_day_in_year is None or _begins_a_leave_year(day, allowance):
            first_day_in_year = day
            cost[first_day_in_year] = 0
        cost[first_day_in_year] += leave.minutes_on(day, loaded_staff)
    return cost


def _begins_a_leave_year(day: date, allowance: Allowance | None) -> bool:
    """Return whether the day is an anniversary of the allowance. Without an allowance there are no leave years."""
    if allowance is None:
        return False
    years_apart = day.year - allowance.next_year.year
    return day == year_after(allowance.next_year, years_apart)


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
        wanted[_AccountAndDay(account, record.day)] = record.minutes if record.is_overtime else -record.minutes
    reason = record.answer or record.note
    template = LedgerEntry(staff=record.staff, record=record, cause=_cause_of(record), reason=reason)
    _book_difference(wanted, record.entries.all(), template, by)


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
