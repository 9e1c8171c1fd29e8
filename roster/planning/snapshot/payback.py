"""How much of each nurse's time owed a roster aims to pay back."""

from collections import Counter

from django.db.models import F, QuerySet

from roster.models.ledger import LedgerEntry, Payback
from roster.models.rosters import Version
from roster.planning.snapshot.balances import limit_to_step
from roster.planning.snapshot.rules import RulesInForce
from roster.worked.balances import balances
from wards.models import Ward
from wards.rule_kinds.fairness import PAYBACK


def payback_aims(rules: RulesInForce) -> dict[int, int]:
    """Return the minutes that the roster aims to pay back, by staff member.

    They stay as they are once the roster is published, so that it is not judged anew.
    """
    ward = rules.team.ward
    start = rules.team.period.start
    most_minutes = {
        staff.pk: 60 * PAYBACK.parameters_of(rule.stored)["hours"]
        for rule in rules.of_kind(PAYBACK)
        for staff, _days in rules.staff_concerned(rule)
    }
    if not most_minutes:
        return {}
    is_published = Version.objects.filter(roster__ward=ward, roster__start=start, is_history=False).exists()
    if is_published:
        return dict(Payback.objects.filter(roster__ward=ward, roster__start=start).values_list("staff", "aimed"))
    owed = _minutes_still_owed(ward)
    return {staff: round(limit_to_step(owed[staff], most)) for staff, most in most_minutes.items() if owed[staff]}


def undecided_paybacks(ward: Ward) -> QuerySet[Payback]:
    """Return what published rosters plan to pay back, and the manager has not yet confirmed."""
    return Payback.objects.filter(roster__ward=ward).exclude(planned=F("decided"))


def _minutes_still_owed(ward: Ward) -> Counter[int]:
    """Return each staff member's time owed, less what other rosters are paying back already."""
    time_owed = balances(LedgerEntry.objects.filter(staff__ward=ward, account=None))
    owed = Counter({staff_id: minutes for (staff_id, _account), minutes in time_owed.items()})
    for payback in undecided_paybacks(ward):
        owed[payback.staff_id] -= payback.undecided_minutes
    return owed
