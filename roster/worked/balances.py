"""What a staff member's ledger comes to, in the present leave year and in later ones.

A staff member has a balance in each *account*. An account is a kind of leave, or None for time owed.
"""

from calendar import monthrange
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date

from django.db.models import Exists, OuterRef, Q, QuerySet, Sum
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from roster.models.ledger import Allowance, LedgerEntry
from roster.worked.totals import StaffId
from wards.models import AbsenceKind, StaffMember

# The id of a kind of leave, or None for time owed.
AccountId = int | None


@dataclass(frozen=True)
class YearBalance:
    """What will be left in one account at the end of one leave year."""

    # None for the present leave year. An account without an allowance has no other.
    first_day: date | None
    # What a later year begins with: its allowance, and as much of the year before as may be carried over.
    credited: int
    left: int


def account_for(kind: AbsenceKind) -> AbsenceKind | None:
    """Return the account that leave of that kind is taken from: the kind's own, or None for time owed."""
    return None if kind.uses_time_owed else kind


def account_name(account: AbsenceKind | None) -> str:
    """Return what pages call an account: the name of its kind of leave, or "Time owed"."""
    return account.name if account else _("Time owed")


def year_after(day: date, years: int = 1) -> date:
    """Return the same date that many years later, or earlier if negative. 29 February may become the 28th."""
    year = day.year + years
    _first_weekday, days_in_month = monthrange(year, day.month)
    return day.replace(year=year, day=min(day.day, days_in_month))


def first_day_of_balance(staff: StaffMember, account: AbsenceKind | None) -> date:
    """Return the first day on which the staff member has a balance in that account, which is the day of its opening.

    Without an opening, a kind of leave never has a balance (`date.max`), and time owed always has one (`date.min`).
    """
    openings = staff.ledger.filter(account=account, cause=LedgerEntry.Cause.OPENING)
    opened_on = openings.values_list("day", flat=True).first()
    if opened_on:
        return opened_on
    return date.max if account else date.min


def sums_of(entries: QuerySet[LedgerEntry]) -> dict[tuple[StaffId, AccountId], int]:
    """Return the minutes that those entries add up to, for each staff member and account that has any entry."""
    totals = entries.order_by().values_list("staff", "account").annotate(Sum("minutes"))
    return {(staff_id, account_id): minutes for staff_id, account_id, minutes in totals}


def balances(entries: QuerySet[LedgerEntry]) -> dict[tuple[StaffId, AccountId], int]:
    """Return the present balances among those entries. Leave in a later leave year is left to that year's allowance."""
    allowances = Allowance.objects.filter(staff=OuterRef("staff"), kind=OuterRef("account"))
    is_in_later_year = Exists(allowances.filter(next_year__lte=OuterRef("day")))
    return sums_of(entries.filter(~is_in_later_year | Q(cause=LedgerEntry.Cause.OPENING)))


def balances_of(staff: StaffMember) -> dict[AbsenceKind | None, int]:
    """Return the staff member's minutes in each account that has entries, with time owed first.

    Leave that is approved and still to come in this leave year is taken off already.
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
        for account in balances_of(staff):
            for year in year_balances(staff, account):
                names_and_minutes.append((name_in_year(account, year), year.left))
    return names_and_minutes


def name_in_year(account: AbsenceKind | None, year: YearBalance) -> str:
    """Return the account's name, with the first day of the leave year if that is a later one."""
    if year.first_day is None:
        return account_name(account)
    return _("%(account)s from %(day)s") % {"account": account_name(account), "day": date_format(year.first_day)}


def year_balances(
    staff: StaffMember, account: AbsenceKind | None, supposing: Mapping[date, int] | None = None
) -> list[YearBalance]:
    """Return the balance of the present leave year, and of each later one up to the last that has any minutes booked.

    `supposing` are further minutes by day, such as those that approving some leave would take.
    """
    minutes_by_day = Counter(supposing or {})
    opening_minutes = 0
    for day, minutes, cause in staff.ledger.filter(account=account).values_list("day", "minutes", "cause"):
        if cause == LedgerEntry.Cause.OPENING:
            opening_minutes += minutes
        else:
            minutes_by_day[day] += minutes

    def booked_between(first: date, day_after: date) -> int:
        return sum(minutes for day, minutes in minutes_by_day.items() if first <= day < day_after)

    allowance = staff.allowances.filter(kind=account).first() if account else None
    first_day = allowance.next_year if allowance else date.max
    years = [YearBalance(None, 0, left=opening_minutes + booked_between(date.min, first_day))]
    booked_days = [day for day, minutes in minutes_by_day.items() if minutes]
    last_booked_day = max([*booked_days, *(supposing or ())], default=date.min)
    while allowance and first_day <= last_booked_day:
        credited = _carried_over(years[-1].left, allowance) + _allowance_from(first_day, allowance)
        years.append(YearBalance(first_day, credited, credited + booked_between(first_day, year_after(first_day))))
        first_day = year_after(first_day)
    return years


def _carried_over(left: int, allowance: Allowance) -> int:
    """Return what is sure to pass into the next year. A manager decides later about anything above the limit."""
    return left if allowance.carry_over is None else min(left, allowance.carry_over)


def _allowance_from(first_day: date, allowance: Allowance) -> int:
    return allowance.minutes if is_credited_on(first_day, allowance) else 0


def is_credited_on(first_day: date, allowance: Allowance) -> bool:
    """Return whether the leave year from that day earns the allowance, which it does unless the nurse has left."""
    return StaffMember.objects.filter(pk=allowance.staff_id).still_here(first_day).exists()
