"""Lend a nurse to another ward: for one shift with her manager's consent, or as a standing float."""

from datetime import date, timedelta
from itertools import chain, count

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from roster.hospital.candidates import Search
from roster.hospital.gaps import checked_gaps
from roster.models import Assignment, Notice, Version, audit
from roster.models.audit import account_of
from roster.models.hospital import Loan
from roster.notices.telling import send, tell_managers
from roster.planning.publishing.exchanges import Exchange, publish_exchange
from roster.planning.publishing.locks import lock_rosters
from roster.planning.publishing.published import PublishedRoster
from solver.vocabulary import OFF
from wards.access import Actor, require_director, require_manager
from wards.errors import RefusedError
from wards.models import Membership, ShiftType, StaffMember, Ward


def loans_waiting() -> QuerySet[Loan]:
    waiting = Loan.objects.filter(state=Loan.State.ASKED, day__gte=timezone.localdate() - timedelta(1))
    return waiting.select_related("staff__nurse", "staff__ward", "shift_type__ward")


def _facts(loan: Loan) -> dict[str, object]:
    return {
        "who": loan.staff.nurse.name,
        "place": loan.shift_type.ward.name,
        "shift": loan.shift_type.title,
        "day": loan.day,
    }


def _require_possible(loan: Loan) -> None:
    if loan.shift_type.instants(loan.day)[0] <= loan.shift_type.ward.now():
        raise RefusedError(_("That shift has begun."))
    if loan.staff.ward == loan.shift_type.ward or not Search(loan.shift_type, loan.day).can_come(loan.staff):
        raise RefusedError(_("%s cannot take that shift within the rules of both wards.") % loan.staff.nurse)


@transaction.atomic
def ask_for_loan(staff: StaffMember, shift_type: ShiftType, day: date, *, by: Actor) -> Loan:
    """Asking twice makes one request."""
    require_director(by)
    staff.nurse.lock()
    if same := loans_waiting().filter(staff=staff, shift_type=shift_type, day=day).first():
        return same
    loan = Loan(staff=staff, shift_type=shift_type, day=day, asked_by=account_of(by))
    _require_possible(loan)
    loan.save()
    tell_managers(staff.ward, "loan_asked", **_facts(loan))
    audit("ask_for_loan", by, staff.ward, nurse=staff.nurse_id, day=day)
    return loan


def _lock_waiting(loan: Loan) -> None:
    lock_rosters(loan.staff.ward, [loan.day], loan.shift_type.ward)
    loan.refresh_from_db()
    if loan.state != Loan.State.ASKED:
        raise RefusedError(_("This request is no longer waiting. It is now: %s.") % loan.get_state_display())


@transaction.atomic
def withdraw_loan(loan: Loan, *, by: Actor) -> None:
    require_director(by)
    _lock_waiting(loan)
    loan.state = Loan.State.WITHDRAWN
    loan.save()
    audit("withdraw_loan", by, loan.staff.ward, nurse=loan.staff.nurse_id, day=loan.day)


@transaction.atomic
def decide_loan(loan: Loan, *, agree: bool, answer: str = "", by: Actor) -> None:
    """By her home ward's manager. Agreeing publishes the shift, and takes away any that she had at home that day."""
    require_manager(by, loan.staff.ward)
    _lock_waiting(loan)
    if agree:
        _require_possible(loan)
        _publish(loan, by)
    loan.state, loan.answer = Loan.State.AGREED if agree else Loan.State.DECLINED, answer.strip()
    loan.save()
    kind, host = "loan_agreed" if agree else "loan_declined", loan.shift_type.ward
    if loan.asked_by:
        send([Notice(user=loan.asked_by, ward=host, kind=kind, facts={**_facts(loan), "answer": loan.answer})])
    if agree:
        tell_managers(host, kind, **_facts(loan))
        audit("agree_loan", by, host, nurse=loan.staff.nurse_id, day=loan.day)
        if not _is_needed(loan):
            loans_waiting().filter(shift_type=loan.shift_type, day=loan.day).update(state=Loan.State.WITHDRAWN)
    audit("agree_loan" if agree else "decline_loan", by, loan.staff.ward, nurse=loan.staff.nurse_id, day=loan.day)


def _publish(loan: Loan, by: Actor) -> None:
    home, host, key, code = loan.staff.ward, loan.shift_type.ward, (loan.staff.nurse_id, loan.day), loan.shift_type.code
    roster = host.rosters.get(start=host.period_of(loan.day).start)
    if not _is_needed(loan):
        raise RefusedError(_("That shift no longer needs a stand-in."))
    vacated = [
        each for each, left in PublishedRoster.read(roster).vacated_cells.items() if (each[1], left) == (loan.day, code)
    ]
    own = Assignment.objects.current().shifts().filter(ward=home, nurse=loan.staff.nurse, day=loan.day).first()
    if own:
        publish_exchange(home, Exchange({key: own.code}, {key: OFF}), Version.Cause.LOAN, by=by)
    if not host.staff.filter(nurse=loan.staff.nurse).between(loan.day, loan.day).exists():
        _join(loan.staff, host, loan.day, loan.day)
    publish_exchange(host, Exchange({key: OFF}, {key: code}), Version.Cause.LOAN, by=by, dropping=vacated[:1])


def _is_needed(loan: Loan) -> bool:
    host = loan.shift_type.ward
    gaps = checked_gaps(host.rosters.get(start=host.period_of(loan.day).start))
    return any((gap.day, gap.code) == (loan.day, loan.shift_type.code) for gap in gaps)


def _join(staff: StaffMember, host: Ward, since: date, until: date | None) -> None:
    """She keeps her staff number if it is free there, and those of her groups that both wards have."""
    place = host.staff.filter(nurse=staff.nurse).first()
    if place is None:
        numbers = chain([staff.number], (f"{staff.number[:50]}-{each}" for each in count(2)))
        place = host.staff.create(
            nurse=staff.nurse, number=next(each for each in numbers if not host.staff.filter(number=each).exists())
        )
    if any(dates.overlaps(since, until) for dates in place.memberships.all()):
        raise RefusedError(
            _("%(nurse)s is in %(ward)s on some of those days already.") % {"nurse": staff.nurse, "ward": host}, "since"
        )
    terms = staff.membership_on(since)
    groups = host.groups.filter(name__in=terms.groups.values("name"), retired=False) if terms else []
    place.memberships.create(kind=Membership.Kind.FLOAT, since=since, until=until).groups.set(groups)


@transaction.atomic
def let_float(staff: StaffMember, host: Ward, since: date, until: date | None, *, by: Actor) -> None:
    """By someone who manages both wards."""
    require_manager(by, staff.ward)
    require_manager(by, host)
    if until and until < since:
        raise RefusedError(_("The last day is before the first."), "until")
    staff.nurse.lock()
    _join(staff, host, since, until)
    for ward in (staff.ward, host):
        audit("let_float", by, ward, nurse=staff.nurse_id, first=since)
