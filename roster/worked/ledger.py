"""Read balances, and keep the ledger in step with leave and records. Whoever decided those is each entry's author."""

from calendar import monthrange
from collections import Counter
from collections.abc import Iterable, Mapping
from copy import copy
from datetime import date

from django.db.models import QuerySet, Sum
from django.utils.translation import gettext as _

from roster.models import Leave
from roster.models.audit import account_of
from roster.models.hours import TimeRecord
from roster.models.ledger import LedgerEntry
from wards.access import Actor
from wards.models import AbsenceKind, StaffMember

# A staff member's key, and the key of a kind of leave or None for time owed.
Account = tuple[int, int | None]


def account_for(kind: AbsenceKind) -> AbsenceKind | None:
    return None if kind.uses_time_owed else kind


def account_name(account: AbsenceKind | None) -> str:
    return account.name if account else _("Time owed")


def balances(entries: QuerySet[LedgerEntry]) -> dict[Account, int]:
    totals = entries.order_by().values_list("staff", "account").annotate(Sum("minutes"))
    return {(staff, account): minutes for staff, account, minutes in totals}


def balances_of(staff: StaffMember) -> dict[AbsenceKind | None, int]:
    """Each that is kept for her, with leave that is approved and still to come."""
    hers = balances(staff.ledger.all())
    accounts = [None, *staff.ward.absence_kinds.all()]
    return {each: hers[key] for each in accounts if (key := (staff.pk, each.pk if each else None)) in hers}


def named_balances(places: Iterable[StaffMember]) -> list[tuple[str, int]]:
    return [(account_name(account), minutes) for staff in places for account, minutes in balances_of(staff).items()]


def kept_since(staff: StaffMember, account: AbsenceKind | None) -> date:
    """A kind of leave has a balance from its opening on. Time owed always has one."""
    opened = staff.ledger.filter(account=account, cause=LedgerEntry.Cause.OPENING).values_list("day", flat=True).first()
    return opened or (date.max if account else date.min)


def year_after(day: date, years: int = 1) -> date:
    return day.replace(year=day.year + years, day=min(day.day, monthrange(day.year + years, day.month)[1]))


def cost_of(leave: Leave, staff: StaffMember) -> dict[date, int]:
    """Its minutes in each of her leave years, by its first day in that year."""
    account = account_for(leave.kind)
    allowance = staff.allowances.filter(kind=account).first() if account else None
    member = StaffMember.objects.select_related("ward").prefetch_related("memberships").get(pk=staff.pk)
    cost: dict[date, int] = {}
    first = date.min
    for day in leave.days_between(kept_since(staff, account), date.max):
        if not cost or (allowance and day == year_after(allowance.next_year, day.year - allowance.next_year.year)):
            first = day
        cost[first] = cost.get(first, 0) + leave.minutes_on(day, member)
    return cost


def book_leave(leave: Leave, by: Actor) -> None:
    staff = leave.kind.ward.staff.filter(nurse=leave.nurse).first()
    if staff:
        cost = cost_of(leave, staff) if leave.state == Leave.State.APPROVED else {}
        wanted = {(account_for(leave.kind), day): -minutes for day, minutes in cost.items()}
        _bring_to(wanted, LedgerEntry(staff=staff, leave=leave, cause=LedgerEntry.Cause.LEAVE), leave.entries.all(), by)


def book_record(record: TimeRecord, by: Actor) -> None:
    account = account_for(record.absence_kind) if record.absence_kind else None
    is_booked = record.is_banked or (record.absence_kind and record.day >= kept_since(record.staff, account))
    minutes = record.minutes if record.is_overtime else -record.minutes
    wanted = {(account, record.day): minutes} if is_booked and record.state == TimeRecord.State.APPROVED else {}
    causes = LedgerEntry.Cause
    cause = causes.OVERTIME if record.is_overtime else causes.LEAVE if record.absence_kind else causes.EARLY
    like = LedgerEntry(staff=record.staff, record=record, cause=cause, reason=record.answer or record.note)
    _bring_to(wanted, like, record.entries.all(), by)


def _bring_to(
    wanted: Mapping[tuple[AbsenceKind | None, date], int], like: LedgerEntry, earlier: QuerySet[LedgerEntry], by: Actor
) -> None:
    """Add the entries that make the earlier ones come to what is wanted."""
    booked = Counter[tuple[AbsenceKind | None, date]]()
    for entry in earlier.select_related("account"):
        booked[entry.account, entry.day] += entry.minutes
    for account, day in dict.fromkeys([*booked, *wanted]):
        if minutes := wanted.get((account, day), 0) - booked[account, day]:
            entry = copy(like)
            entry.account, entry.day, entry.minutes, entry.author = account, day, minutes, account_of(by)
            entry.cause = LedgerEntry.Cause.CORRECTION if (account, day) in booked else like.cause
            entry.save()
