"""What is wrong with a ward's published days to come."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, timedelta

from django.utils.translation import gettext as _

from roster.absences.gaps import known_gaps, short_shifts, stamps_of
from roster.days.history import has_duties
from roster.days.reading import days_of
from roster.models.rosters import Roster
from roster.notices.wording import short_date
from roster.planning.publishing.published import rosters_in_force
from roster.planning.runs.repair import RosterToRepair
from roster.planning.snapshot.period import Snapshot
from roster.planning.wording.misses import describe_miss
from roster.planning.wording.voice import Voice
from solver import Miss, Problem
from solver.vocabulary import SHIFT_REACH
from wards.models import StaffMember, Ward

# For how many days, from today, the home page checks the rosters afresh. It may rely on a stored check of later ones.
COMING_DAYS = 7


@dataclass(frozen=True)
class Trouble:
    """What needs attention in one published roster."""

    roster: Roster
    # How many of its shifts, not yet over, are published for nurses who will not be there.
    vacated_count: int
    # In words: each gap, and each rule that overtime or a duty has broken.
    lines: list[str]
    # Whether any gap is in the `COMING_DAYS`.
    has_gap_soon: bool


def troubles_in(ward: Ward) -> Iterator[Trouble]:
    """Yield what needs attention in each of the ward's rosters in force, for those in which anything does."""
    last_coming_day = ward.today() + timedelta(COMING_DAYS - 1)
    for roster in _rosters_not_over(ward):
        if roster.start > last_coming_day and _is_known_to_be_whole(roster):
            continue
        trouble = _trouble_in(roster, last_coming_day)
        if trouble.lines:
            yield trouble


def _is_known_to_be_whole(roster: Roster) -> bool:
    """Return whether a stored check that still holds found no gap in the roster, and no duty could break a rule."""
    stamp = stamps_of(Ward.objects.filter(pk=roster.ward_id))[roster.ward_id]
    return known_gaps(roster, stamp) == [] and not has_duties(roster.ward, roster.period)


def rosters_to_mend(ward: Ward) -> list[Roster]:
    """Return the rosters in force that have a vacated shift."""
    return [roster for roster in _rosters_not_over(ward) if Snapshot(ward, roster.period).vacated]


def rosters_upset_by(staff: StaffMember, first_day: date, last_day: date) -> list[Roster]:
    """Return the ward's rosters in which the nurse's leave or duty on those days has left something to mend."""
    ward = staff.ward
    first = first_day - timedelta(SHIFT_REACH)
    days = days_of([staff.nurse_id], first, last_day)
    lost_days = {lost.shift.day for _nurse, lost in days.lost_shifts(ward.pk) if lost.shift.span.end > ward.now()}
    has_duty = any(nurse_day.duties for day, nurse_day in days.of(staff.nurse_id).items() if day >= first_day)
    upset = []
    for roster in rosters_in_force(ward, first, last_day + timedelta(1)):
        has_lost_shift = any(day in roster.period for day in lost_days)
        if has_lost_shift or (has_duty and _duty_breaks_rule(roster, staff)):
            upset.append(roster)
    return upset


def _duty_breaks_rule(roster: Roster, staff: StaffMember) -> bool:
    to_repair = RosterToRepair.read(roster, musts_only=True)
    misses = to_repair.broken(to_repair.standing_cells)
    return any(staff.number in miss.nurses and to_repair.is_left_by_duty(miss) for miss in misses)


def describe_shortfall(problem: Problem, miss: Miss) -> str:
    """Return a line for a miss of cover, without naming the nurses who were counted."""
    return describe_miss(problem, replace(miss, nurses=()), Voice())


def _rosters_not_over(ward: Ward) -> list[Roster]:
    """Return the ward's published rosters from yesterday on, since last night's shift may still be under way."""
    yesterday = ward.today() - timedelta(1)
    return rosters_in_force(ward, yesterday, date.max)


def _trouble_in(roster: Roster, last_coming_day: date) -> Trouble:
    to_repair = RosterToRepair.read(roster, musts_only=True)
    shortfalls = to_repair.shortfalls(to_repair.standing_cells)
    lines = [describe_shortfall(to_repair.problem, miss) for miss in sorted(shortfalls, key=lambda miss: miss.first)]
    if to_repair.vacated_cells:
        titles = {code: shift_type.title for code, shift_type in to_repair.snapshot.shift_types.items()}
        for gap in short_shifts(to_repair):
            if not gap.nurses_short:
                values = {"day": short_date(gap.day), "shift": titles[gap.code]}
                lines.append(_("%(day)s, %(shift)s: has lost a nurse, and the cover still holds.") % values)
    lines += to_repair.describe_broken_rules()
    gap_days = [*(miss.first for miss in shortfalls), *(day for _nurse, day in to_repair.vacated_cells)]
    has_gap_soon = any(day <= last_coming_day for day in gap_days)
    return Trouble(roster, len(to_repair.vacated_cells), lines, has_gap_soon)
