"""A manager's decisions about balances. Nothing else takes from one, apart from her approving leave or a record."""

from datetime import date
from typing import Any

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from roster.models import audit
from roster.models.audit import account_of
from roster.models.ledger import Allowance, LedgerEntry, Payback
from roster.notices.telling import tell
from roster.worked.ledger import balances, book_leave, book_record, kept_since, year_after
from wards.access import Actor, require_manager
from wards.errors import RefusedError
from wards.models import AbsenceKind, Membership, StaffMember, Ward

Cause = LedgerEntry.Cause


def _begin(staff: StaffMember, by: Actor) -> None:
    require_manager(by, staff.ward)
    staff.nurse.lock()


def _book(staff: StaffMember, by: Actor, **fields: Any) -> None:
    entry = staff.ledger.create(author=account_of(by), **fields)
    if entry.minutes and entry.cause != Cause.OPENING:
        tell([staff.nurse], staff.ward, "balance_changed", day=entry.day)
    audit("book_entry", by, staff.ward, nurse=staff.nurse_id, entry=entry.pk)


@transaction.atomic
def open_balance(
    staff: StaffMember, account: AbsenceKind | None, day: date, minutes: int, *, reason: str = "", by: Actor
) -> None:
    """What she had as that day began. Leave that is approved for it or later is taken from it."""
    _begin(staff, by)
    entries = staff.ledger.filter(account=account)
    if opened := entries.filter(cause=Cause.OPENING).first():
        if (opened.day, opened.minutes) == (day, minutes):
            return
        raise RefusedError(
            _("This balance was opened on %s. Correct it with another entry.") % date_format(opened.day), "cause"
        )
    if earlier := entries.filter(day__lt=day).first():
        raise RefusedError(
            _("There are entries from %s on. Open the balance on that day or before.") % date_format(earlier.day), "day"
        )
    _book(staff, by, account=account, day=day, minutes=minutes, cause=Cause.OPENING, reason=reason)
    if account:
        for leave in staff.nurse.leave.filter(kind=account, last_day__gte=day):
            book_leave(leave, by)
        for record in staff.time_records.filter(absence_kind=account, day__gte=day):
            book_record(record, by)


@transaction.atomic
def add_entry(
    staff: StaffMember, account: AbsenceKind | None, day: date, minutes: int, *, reason: str, by: Actor
) -> None:
    """A double tap makes one entry."""
    _begin(staff, by)
    if not reason.strip():
        raise RefusedError(_("Give the reason. She will see it."), "reason")
    if not minutes:
        raise RefusedError(_("An entry of no hours changes nothing."), "minutes")
    if day < kept_since(staff, account):
        raise RefusedError(
            _("This balance has no opening on or before that day. Enter an opening balance first."), "day"
        )
    fields = {"account": account, "day": day, "minutes": minutes, "cause": Cause.MANUAL, "reason": reason.strip()}
    if not staff.ledger.filter(**fields, reversal=None).exists():
        _book(staff, by, **fields)


def is_reversible(entry: LedgerEntry) -> bool:
    """Those that follow from leave or a record are taken back by withdrawing that."""
    return bool(entry.minutes) and not (
        entry.leave_id or entry.record_id or entry.reverses_id or hasattr(entry, "reversal")
    )


@transaction.atomic
def reverse_entry(entry: LedgerEntry, *, by: Actor) -> None:
    _begin(entry.staff, by)
    if not is_reversible(LedgerEntry.objects.get(pk=entry.pk)):
        raise RefusedError(_("This entry has been taken back already, or follows from leave or a record."))
    _book(
        entry.staff,
        by,
        account=entry.account,
        day=entry.day,
        minutes=-entry.minutes,
        cause=Cause.CORRECTION,
        reverses=entry,
    )


@transaction.atomic
def set_allowance(
    staff: StaffMember, kind: AbsenceKind, minutes: int, next_year: date, carry_over: int | None, *, by: Actor
) -> None:
    """It is credited on `next_year`, and on each anniversary of it."""
    _begin(staff, by)
    today, opened = staff.ward.today(), kept_since(staff, kind)
    if not year_after(today, -1) < next_year <= year_after(today):
        raise RefusedError(_("Give the first day of her present leave year, or of the next."), "next_year")
    credited = staff.ledger.filter(account=kind, cause=Cause.ALLOWANCE, reversal=None).last()
    if credited and next_year <= credited.day:
        raise RefusedError(
            _("The year from %s is credited already. Give the first day of the next.") % date_format(credited.day),
            "next_year",
        )
    if next_year < opened < date.max:
        raise RefusedError(
            _("The opening balance of %s counts that year already. Give the first day of the next.")
            % date_format(opened),
            "next_year",
        )
    terms = {"minutes": minutes, "next_year": next_year, "carry_over": carry_over, "set_by": account_of(by)}
    staff.allowances.update_or_create(kind=kind, defaults=terms)
    if opened == date.max:
        open_balance(staff, kind, min(today, next_year), 0, by=by)
    credit_allowances(staff.allowances.all())
    audit("set_allowance", by, staff.ward, nurse=staff.nurse_id)


@transaction.atomic
def set_first_allowances(
    ward: Ward, kind: AbsenceKind, minutes: int, next_year: date, carry_over: int | None, *, by: Actor
) -> None:
    """For each of the ward's own nurses who has none of that kind, in proportion to her hours."""
    for staff in ward.staff.still_here(ward.today()).exclude(allowances__kind=kind).order_by("nurse"):
        terms = staff.membership_on(ward.today())
        if terms and terms.kind == Membership.Kind.HOME:
            set_allowance(staff, kind, round(minutes * terms.share_in(ward)), next_year, carry_over, by=by)


def credit_allowances(allowances: QuerySet[Allowance]) -> None:
    """Those whose new year has begun. What lies above the carry-over then waits for a manager."""
    for allowance in allowances.select_related("staff__ward"):
        staff, day = allowance.staff, allowance.next_year
        while day <= staff.ward.today():
            with transaction.atomic():
                # Two workers can find the same allowance: only one of them wins this update.
                is_mine = Allowance.objects.filter(pk=allowance.pk, next_year=day).update(
                    next_year=year_after(day), review_on=day
                )
                if is_mine and staff.ward.staff.filter(pk=staff.pk).still_here(day).exists():
                    staff.ledger.create(
                        account=allowance.kind,
                        day=day,
                        minutes=allowance.minutes,
                        cause=Cause.ALLOWANCE,
                        author=allowance.set_by,
                    )
            day = year_after(day)


def above_carry_over(allowance: Allowance) -> int:
    if allowance.review_on is None or allowance.carry_over is None:
        return 0
    entries = allowance.staff.ledger.filter(account=allowance.kind)
    earlier = entries.filter(Q(day__lt=allowance.review_on) | Q(cause=Cause.OPENING))
    return max(0, sum(balances(earlier).values()) - allowance.carry_over)


def carry_overs_to_decide(ward: Ward) -> list[tuple[Allowance, int]]:
    waiting = Allowance.objects.filter(staff__ward=ward).exclude(review_on=None).exclude(carry_over=None)
    excesses = ((each, above_carry_over(each)) for each in waiting.select_related("staff__nurse", "kind"))
    return [(each, minutes) for each, minutes in excesses if minutes]


@transaction.atomic
def decide_carry_over(allowance: Allowance, *, lapse: bool, by: Actor) -> None:
    _begin(allowance.staff, by)
    allowance.refresh_from_db()
    if lapse and allowance.review_on and (excess := above_carry_over(allowance)):
        _book(allowance.staff, by, account=allowance.kind, day=allowance.review_on, minutes=-excess, cause=Cause.LAPSE)
    allowance.review_on = None
    allowance.save()
    audit("decide_carry_over", by, allowance.staff.ward, nurse=allowance.staff.nurse_id)


@transaction.atomic
def decide_payback(payback: Payback, *, seen: int, book: bool, by: Actor) -> None:
    """`seen` is the minutes that the manager was shown."""
    _begin(payback.staff, by)
    payback.refresh_from_db()
    if seen != payback.undecided:
        raise RefusedError(_("The roster has changed since you opened it. Look at it again first."))
    if book and seen:
        _book(payback.staff, by, account=None, day=payback.roster.period.end, minutes=-seen, cause=Cause.PAYBACK)
    payback.decided = payback.planned
    payback.save()
    audit("decide_payback", by, payback.staff.ward, nurse=payback.staff.nurse_id, period=payback.roster.period.key)
