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
from solver import Miss, Problem
from solver.vocabulary import SHIFT_REACH
from wards.models import Ward

# For how many days, from today, the home page reports what is short.
COMING_DAYS = 7


@dataclass(frozen=True)
class Trouble:
    """What needs attention in one published roster."""

    roster: Roster
    # How many of its shifts, not yet over, are published for nurses who will not be there.
    vacated_count: int
    # In words: what is short in the coming days, and who has too little rest after overtime.
    lines: list[str]


def troubles_in(ward: Ward) -> Iterator[Trouble]:
    """Yield what needs attention in each of the ward's published rosters, for those in which anything does.

    A roster that begins after the coming days is checked only if it has lost a nurse.
    """
    last_coming_day = ward.today() + timedelta(COMING_DAYS - 1)
    to_mend = rosters_to_mend(ward)
    for roster in _rosters_not_over(ward):
        if roster.start > last_coming_day and roster not in to_mend:
            continue
        trouble = _trouble_in(roster, last_coming_day)
        if trouble.lines or trouble.vacated_count:
            yield trouble


def rosters_to_mend(ward: Ward) -> list[Roster]:
    """Return the published rosters that still give a shift, not yet over, to a nurse who is on leave or has left."""
    earliest_day = ward.today() - timedelta(SHIFT_REACH)
    not_over = Assignment.objects.current().filter(ward=ward, day__gte=earliest_day, ends_at__gt=ward.now())
    roster_ids = set(not_over.filter(is_vacated()).values_list("added_in__roster", flat=True))
    return [roster for roster in _rosters_not_over(ward) if roster.pk in roster_ids]


def describe_shortfall(problem: Problem, miss: Miss) -> str:
    """Return a line for a miss of cover, without naming the nurses who were counted."""
    return describe_miss(problem, replace(miss, nurses=()), Voice())


def _rosters_not_over(ward: Ward) -> list[Roster]:
    """Return the ward's published rosters from yesterday on, since last night's shift may still be under way."""
    yesterday = ward.today() - timedelta(1)
    return published_rosters(ward, yesterday, date.max)


def _trouble_in(roster: Roster, last_coming_day: date) -> Trouble:
    to_repair = RosterToRepair.read(roster, musts_only=True)
    shortfalls = to_repair.shortfalls(to_repair.standing_cells)
    lines = [describe_shortfall(to_repair.problem, miss) for miss in shortfalls if miss.first <= last_coming_day]
    lines += to_repair.describe_lost_rest()
    vacated_count = sum(to_repair.is_still_open(day, code) for (_nurse, day), code in to_repair.vacated_cells.items())
    return Trouble(roster, vacated_count, lines)
