"""The locks that publishing takes: rosters first and then nurses, each in one order, so that none can deadlock."""

from collections.abc import Sequence
from datetime import date, timedelta
from operator import attrgetter

from roster.models.rosters import Roster
from roster.planning.drafts.saving import lock_roster
from roster.planning.publishing.published import RULE_MARGIN, rosters_in_force
from solver.vocabulary import SHIFT_REACH, limits
from wards.models import Nurse, StaffMember, Ward


def lock_for_publishing(roster: Roster) -> Roster:
    """Lock the roster and its ward's nurses until the transaction ends, and return the roster as it now stands."""
    roster = lock_roster(roster)
    lock_nurses(roster.ward)
    return roster


def lock_rosters(ward: Ward, days: Sequence[date], *other_wards: Ward) -> None:
    """Lock the wards' published rosters near those days, which are in order, and the wards' nurses.

    Call it before reading anything that a change of those days depends on.
    """
    for locked_ward in sorted({ward, *other_wards}, key=attrgetter("pk")):
        for roster in rosters_in_force(locked_ward, days[0] - RULE_MARGIN, days[-1] + RULE_MARGIN):
            lock_roster(roster)
    lock_nurses(ward, *other_wards)


def lock_days_of(nurse: Nurse, first: date, last: date) -> None:
    """Lock the nurse's wards' rosters that those days bear on, and then the nurse, before changing their leave."""
    earliest_start = first - timedelta(limits.DAYS + SHIFT_REACH)
    rosters = Roster.objects.filter(ward__staff__nurse=nurse, start__range=(earliest_start, last))
    list(rosters.order_by("ward_id", "start").select_for_update(of=["self"], no_key=True).values("pk"))
    nurse.lock()


def lock_nurses(*wards: Ward) -> None:
    """Lock the wards' nurses, so that two wards which share one cannot both book them."""
    nurses = Nurse.objects.filter(pk__in=StaffMember.objects.filter(ward__in=wards).values("nurse"))
    # Lock in id order, so that two wards cannot deadlock.
    list(nurses.order_by("id").select_for_update(no_key=True).values("id"))
