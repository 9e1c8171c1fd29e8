"""What is wrong with a ward's published days to come."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, timedelta

from roster.models import Assignment, Roster
from roster.planning.publishing.published import published_rosters
from roster.planning.publishing.shown_shifts import is_vacated
from roster.planning.runs.repair import RosterToRepair
from roster.planning.wording.misses import describe_miss
from roster.planning.wording.voice import Voice
from wards.models import Ward

COMING_DAYS = 7


@dataclass(frozen=True)
class Trouble:
    roster: Roster
    # Published shifts of nurses who will not be there.
    vacated: int
    # What is short in the coming days, and who has too little rest after overtime.
    gaps: list[str]


def _published(ward: Ward) -> list[Roster]:
    return published_rosters(ward, ward.today() - timedelta(1), date.max)


def rosters_to_mend(ward: Ward) -> list[Roster]:
    """Those that still give a shift to a nurse who is on leave, or has left."""
    coming = Assignment.objects.current().filter(
        ward=ward, day__gte=ward.today() - timedelta(2), ends_at__gt=ward.now()
    )
    clashing = set(coming.filter(is_vacated()).values_list("added_in__roster", flat=True))
    return [roster for roster in _published(ward) if roster.pk in clashing]


def troubles(ward: Ward) -> Iterator[Trouble]:
    last, to_mend = ward.today() + timedelta(COMING_DAYS - 1), rosters_to_mend(ward)
    for roster in _published(ward):
        if roster.start <= last or roster in to_mend:
            mending = RosterToRepair.read(roster, musts_only=True)
            soon = [miss for miss in mending.shortfalls(mending.standing_cells) if miss.first <= last]
            vacated = sum(mending.is_still_open(day, code) for (_nurse, day), code in mending.vacated_cells.items())
            lines = [
                describe_miss(mending.problem, replace(miss, nurses=()), Voice()) for miss in soon
            ] + mending.describe_lost_rest()
            if lines or vacated:
                yield Trouble(roster, vacated, lines)
