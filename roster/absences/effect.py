"""What a request for leave would do to the cover, before it is decided."""

from dataclasses import dataclass, replace
from datetime import date

from roster.absences.requests import waiting_in
from roster.models import Leave
from roster.planning.problem.building import build_problem
from roster.planning.publishing.published import published_rosters
from roster.planning.runs.repair import RosterToRepair
from roster.planning.snapshot.availability import DayOfLeave
from roster.planning.snapshot.period import Snapshot
from roster.planning.wording.misses import describe_miss
from roster.planning.wording.proofs import describe_shortages
from roster.planning.wording.voice import Voice
from solver import Problem, check_staffing
from solver.toolkit import Openings
from wards.periods import Period

# Each takes a check of the ward's rules.
MOST_PERIODS = 3


@dataclass(frozen=True)
class DayCount:
    day: date
    # Her published shift, if she has one.
    shift: str
    # Of the other nurses.
    away: int
    asking: int
    available: int
    needed: int


@dataclass(frozen=True)
class Effect:
    period: Period
    is_published: bool
    # Published: the shifts that would be short. Otherwise: what a head count proves that no roster could cover.
    shortfalls: list[str]
    days: list[DayCount]


def effects_of(leave: Leave) -> list[Effect]:
    ward = leave.kind.ward
    periods = ward.periods_over(leave.first_day, leave.last_day)[:MOST_PERIODS]
    hers = ward.staff.filter(nurse=leave.nurse)
    return [_effect(leave, period) for period in periods if hers.between(period.start, period.end).exists()]


def _effect(leave: Leave, period: Period) -> Effect:
    ward = leave.kind.ward
    days = [day for day in period.dates if leave.first_day <= day <= leave.last_day]
    away = dict.fromkeys(days, DayOfLeave(leave.kind, leave.kind.is_rest))
    if rosters := published_rosters(ward, period.start, period.end):
        before = RosterToRepair.read(rosters[0], musts_only=True)
        after = before.with_snapshot(before.snapshot.with_leave(leave.nurse_id, away))
        known = before.shortfalls(before.standing_cells)
        missed = (replace(miss, nurses=()) for miss in after.shortfalls(after.standing_cells) if miss not in known)
        lines = [describe_miss(after.problem, miss, Voice()) for miss in missed]
        return Effect(period, True, lines, _counts(leave, before.snapshot, before.problem, days))
    snapshot = Snapshot(ward, period)
    without = snapshot.with_leave(leave.nurse_id, away)
    problem = build_problem(snapshot, musts_only=True)
    old, new = check_staffing(problem), check_staffing(build_problem(without, musts_only=True))
    added = replace(
        new,
        shortages=tuple(each for each in new.shortages if each not in old.shortages),
        overloads=tuple(each for each in new.overloads if each not in old.overloads),
    )
    return Effect(period, False, describe_shortages(added, Voice()), _counts(leave, snapshot, problem, days))


def _counts(leave: Leave, snapshot: Snapshot, problem: Problem, days: list[date]) -> list[DayCount]:
    others = [staff for staff in snapshot.team.members if staff.nurse_id != leave.nurse_id]
    waiting = list(waiting_in(snapshot.ward).exclude(nurse=leave.nurse).touching(days[0], days[-1]))
    needed = Openings(problem).least_on_duty()
    titles = {code: shift_type.title for code, shift_type in snapshot.shift_types.items()}
    return [
        DayCount(
            day,
            shift=titles.get(snapshot.published.cells.get((leave.nurse_id, day), ""), ""),
            away=sum(day in snapshot.availability.leave_of(staff.nurse_id) for staff in others),
            asking=sum(each.first_day <= day <= each.last_day for each in waiting),
            available=sum(
                snapshot.availability.is_available(staff, day)
                and (staff.nurse_id, day) not in snapshot.rules.trainee_cells
                for staff in others
            ),
            needed=needed[day],
        )
        for day in days
    ]
