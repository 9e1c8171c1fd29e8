"""What a request for leave would do to the cover, before it is decided."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

from roster.absences.attention import describe_shortfall
from roster.absences.requests import requests_waiting_in
from roster.days.day import Loss
from roster.days.leave_value import days_with
from roster.models.leave import Leave
from roster.models.rosters import Roster
from roster.planning.problem.building import build_problem
from roster.planning.publishing.published import rosters_in_force
from roster.planning.runs.repair import RosterToRepair
from roster.planning.snapshot.period import Snapshot
from roster.planning.wording.proofs import describe_shortages
from roster.planning.wording.voice import Voice
from solver import Problem, check_staffing
from solver.toolkit import Openings
from solver.vocabulary import OFF
from wards.models import StaffMember
from wards.periods import Period

# Each period takes a check of the ward's rules, so only the first few of a long leave are shown.
MOST_PERIODS = 3


@dataclass(frozen=True)
class HeadCount:
    """How the ward would be staffed on one day of the leave, without the nurse who asks for it."""

    day: date
    # The title of that nurse's published shift. Empty if there is none.
    shift_title: str
    others_away: int
    others_asking: int
    others_available: int
    # The fewest nurses that the day's cover needs.
    nurses_needed: int


@dataclass(frozen=True)
class LeaveEffect:
    """What the leave would do to one period."""

    period: Period
    is_published: bool
    # If it is published, the shifts that would be short. Otherwise, what a head count proves no roster could cover.
    shortfalls: list[str]
    head_counts: list[HeadCount]
    # The nurse's own rules that a duty would break in a published roster.
    broken: Sequence[str] = ()


def effects_of(leave: Leave) -> list[LeaveEffect]:
    """Return what approving the leave would do to each of its first periods in which the nurse is in the ward.

    The leave is given as if it were approved, with its value. A night that it takes can lie in the period before.
    """
    ward = leave.kind.ward
    place_in_ward = ward.staff.filter(nurse=leave.nurse)
    effects = []
    lost_days = [lost.shift.day for _nurse, lost in days_with(leave).lost_shifts(ward.pk) if lost.why != Loss.LEAVE]
    for period in ward.periods_over(min([leave.first_day, *lost_days]), leave.last_day)[:MOST_PERIODS]:
        if not place_in_ward.between(period.start, period.end).exists():
            continue
        rosters = rosters_in_force(ward, period.start, period.end)
        if rosters:
            effects.append(_effect_on_published(leave, period, rosters[0]))
        else:
            effects.append(_effect_on_unpublished(leave, period))
    return effects


def _effect_on_published(leave: Leave, period: Period, roster: Roster) -> LeaveEffect:
    """Check the roster with the leave and without it, and report the shortfalls that the leave adds."""
    before = RosterToRepair.read(roster, musts_only=True)
    after = before.with_snapshot(before.snapshot.with_leave(leave))
    short_before = before.shortfalls(before.standing_cells)
    broken_before = before.describe_broken_rules()
    short_after = after.shortfalls(after.standing_cells)
    return LeaveEffect(
        period,
        is_published=True,
        shortfalls=[describe_shortfall(after.problem, miss) for miss in short_after if miss not in short_before],
        head_counts=_count_heads(leave, before.snapshot, before.problem),
        broken=[line for line in after.describe_broken_rules() if line not in broken_before],
    )


def _effect_on_unpublished(leave: Leave, period: Period) -> LeaveEffect:
    """Count the period's nurses with the leave and without it, and report the shortages that the leave adds."""
    snapshot = Snapshot(leave.kind.ward, period)
    snapshot_with_leave = snapshot.with_leave(leave)
    problem = build_problem(snapshot, musts_only=True)
    before = check_staffing(problem)
    after = check_staffing(build_problem(snapshot_with_leave, musts_only=True))
    added = replace(
        after,
        shortages=tuple(shortage for shortage in after.shortages if shortage not in before.shortages),
        overloads=tuple(overload for overload in after.overloads if overload not in before.overloads),
    )
    return LeaveEffect(
        period,
        is_published=False,
        shortfalls=describe_shortages(added, Voice()),
        head_counts=_count_heads(leave, snapshot, problem),
    )


def _count_heads(leave: Leave, snapshot: Snapshot, problem: Problem) -> list[HeadCount]:
    """Return a head count for each day of the leave that lies in the snapshot's period."""
    days = leave.days_between(snapshot.period.start, snapshot.period.end)
    if not days:
        return []
    colleagues = [staff for staff in snapshot.team.members if staff.nurse_id != leave.nurse_id]
    other_requests = list(
        requests_waiting_in(snapshot.ward).exclude(nurse=leave.nurse).with_days_between(days[0], days[-1])
    )
    nurses_needed = Openings(problem).least_on_duty()
    titles = {code: shift_type.title for code, shift_type in snapshot.shift_types.items()}
    head_counts = []
    for day in days:
        published_code = snapshot.published.cells.get((leave.nurse_id, day), OFF)
        head_count = HeadCount(
            day,
            shift_title=titles.get(published_code, ""),
            others_away=sum(_is_on_leave_or_duty(snapshot, staff, day) for staff in colleagues),
            others_asking=sum(request.first_day <= day <= request.last_day for request in other_requests),
            others_available=sum(_counts_toward_cover(snapshot, staff, day) for staff in colleagues),
            nurses_needed=nurses_needed[day],
        )
        head_counts.append(head_count)
    return head_counts


def _counts_toward_cover(snapshot: Snapshot, staff: StaffMember, day: date) -> bool:
    """Return whether the staff member is available that day, and is not a trainee."""
    return snapshot.availability.is_available(staff, day) and (staff.nurse_id, day) not in snapshot.rules.trainee_cells


def _is_on_leave_or_duty(snapshot: Snapshot, staff: StaffMember, day: date) -> bool:
    availability = snapshot.availability
    return day in availability.leave_of(staff.nurse_id) or day in availability.duties_of(staff.nurse_id)
