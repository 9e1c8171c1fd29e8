"""A duty within a shift as a rule. One that takes the whole day is in the nurse's `away`."""

from collections.abc import Iterable, Mapping
from datetime import date

from django.utils.translation import gettext as _

from roster.days.spans import Span
from roster.planning.problem.cell_rules import CellCodes, cell_rules
from roster.planning.rule_ids import DUTY_RULE
from roster.planning.snapshot.contents import Cells
from roster.planning.snapshot.period import Snapshot
from solver.vocabulary import RequestRule
from wards.models import ShiftType


def duty_rules(snapshot: Snapshot, begun: Cells) -> list[RequestRule]:
    """Return the musts that give a nurse a shift around each of their duties that is to lie within one."""
    cells = []
    for staff in snapshot.team.members:
        for day, duties in snapshot.availability.duties_within_shifts.get(staff.nurse_id, {}).items():
            if day not in snapshot.horizon or (staff.nurse_id, day) in begun:
                continue
            spans = [duty.span for duty in duties]
            codes = codes_holding(spans, day, snapshot.shift_types)
            retimed = snapshot.retimed_shifts_of(staff.nurse_id).get(day)
            if retimed and all(retimed.span.holds(span) for span in spans):
                codes = list(dict.fromkeys([*codes, retimed.code]))
            if codes:
                cells.append(CellCodes(staff.number, day, tuple(codes)))
    return cell_rules(DUTY_RULE, _("A duty lies within the nurse’s shift"), cells, pinned=True)


def codes_holding(spans: Iterable[Span], day: date, shift_types: Mapping[str, ShiftType]) -> list[str]:
    """Return the codes of the shifts in use that, listed under that day, hold all of those spans."""
    spans = list(spans)
    codes = []
    for code, shift_type in shift_types.items():
        shift = Span(*shift_type.instants(day), shift_type.shift.worked_minutes)
        if not shift_type.retired and all(shift.holds(span) for span in spans):
            codes.append(code)
    return codes
