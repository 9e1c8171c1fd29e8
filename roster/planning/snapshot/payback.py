"""How much of each nurse's time owed a roster aims to pay back."""

from collections import Counter
from collections.abc import Mapping

from django.db.models import F, QuerySet

from roster.models import Version
from roster.models.ledger import LedgerEntry, Payback
from roster.planning.snapshot.balances import capped
from roster.worked.ledger import balances
from wards.models import Ward
from wards.periods import Period


def payback_aims(ward: Ward, period: Period, steps: Mapping[int, float]) -> dict[int, int]:
    """Minutes by staff member. They stay as they are once the roster is published, so that it is not judged anew."""
    start = period.start
    if Version.objects.filter(roster__ward=ward, roster__start=start, is_history=False).exists():
        return dict(Payback.objects.filter(roster__ward=ward, roster__start=start).values_list("staff", "aimed"))
    owed = Counter(
        {
            staff: minutes
            for (staff, _account), minutes in balances(
                LedgerEntry.objects.filter(staff__ward=ward, account=None)
            ).items()
        }
    )
    # Other rosters may be paying some back already.
    for other in undecided_paybacks(ward):
        owed[other.staff_id] -= other.undecided
    return {staff: round(capped(owed[staff], step)) for staff, step in steps.items() if owed[staff]}


def undecided_paybacks(ward: Ward) -> QuerySet[Payback]:
    return Payback.objects.filter(roster__ward=ward).exclude(planned=F("decided"))
