"""Leave as rules. Leave that counts as rest is a day off that must be kept; other leave is in a nurse's `away`."""

from collections.abc import Iterator
from datetime import date, timedelta

from django.utils.translation import gettext as _

from roster.days.day import Absence
from roster.planning.problem.cell_rules import CellCodes, cell_rules
from roster.planning.rule_ids import LEAVE_RULE
from roster.planning.snapshot.contents import Cells
from roster.planning.snapshot.period import Snapshot
from solver.vocabulary import OFF, SHIFT_REACH, RequestRule
from wards.models import StaffMember


def is_immovable(snapshot: Snapshot, day: date, leave: Absence) -> bool:
    """Return whether no fix may offer to move that day of leave: it has come, or it is sick or private leave.

    Nor may one ward's fix move leave that another ward has approved.
    """
    is_other_wards = leave.kind.ward_id != snapshot.ward.pk
    return day <= snapshot.today or is_other_wards or leave.kind.is_private or leave.kind.is_sickness


def leave_rules(snapshot: Snapshot, begun: Cells) -> list[RequestRule]:
    """Return the musts that keep rest days of leave off, and keep any shift from running into leave."""
    movable = []
    immovable = []
    running_into_leave: list[CellCodes] = []
    running_into_duties: list[CellCodes] = []
    for staff in snapshot.team.members:
        for day, leave in snapshot.availability.leave_of(staff.nurse_id).items():
            if not leave.is_rest or day not in snapshot.horizon:
                continue
            if is_immovable(snapshot, day, leave):
                immovable.append(CellCodes(staff.number, day, (OFF,)))
            else:
                movable.append(CellCodes(staff.number, day, (OFF,)))
        duties = snapshot.availability.duties_of(staff.nurse_id)
        for cell in _shifts_running_into_leave(snapshot, staff, begun):
            if cell.day + timedelta(1) in duties:
                running_into_duties.append(cell)
            else:
                running_into_leave.append(cell)
    return [
        *cell_rules(LEAVE_RULE, _("Leave"), movable),
        *cell_rules(LEAVE_RULE, _("Leave"), immovable, pinned=True),
        *cell_rules(LEAVE_RULE, _("No shift runs into leave"), running_into_leave, avoid=True),
        *cell_rules(LEAVE_RULE, _("No shift runs into a duty"), running_into_duties, avoid=True),
    ]


def _shifts_running_into_leave(snapshot: Snapshot, staff: StaffMember, begun: Cells) -> Iterator[CellCodes]:
    """Yield each shift that would end after the nurse's leave or duty begins, in the cells that can still change."""
    availability = snapshot.availability
    days_away = {*availability.leave_of(staff.nurse_id), *availability.duties_of(staff.nurse_id)}
    within_reach = {day - timedelta(days_back) for day in days_away for days_back in range(1, SHIFT_REACH + 1)}
    retimed = snapshot.retimed_shifts_of(staff.nurse_id)
    for day in sorted(within_reach - days_away):
        if day not in snapshot.horizon or (staff.nurse_id, day) in begun:
            continue
        for code in snapshot.shift_types:
            stands_at_other_times = day in retimed and retimed[day].code == code
            if availability.runs_into_leave(staff, day, code) and not stands_at_other_times:
                yield CellCodes(staff.number, day, (code,))
