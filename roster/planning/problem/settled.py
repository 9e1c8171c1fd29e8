"""The rules that the application adds about single cells: the past, pins, leave and the shifts that a nurse works."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date, timedelta

from django.utils.translation import gettext as _

from roster.planning.problem.contracts import Data
from roster.planning.rule_ids import LEAVE_RULE, PAST_RULE, SHIFTS_RULE
from roster.planning.snapshot.contents import Cells
from roster.planning.snapshot.period import DayOfLeave, Snapshot
from solver.vocabulary import OFF, SHIFT_REACH
from wards.models import StaffMember

# A nurse's staff number, a day, and some codes.
Request = tuple[str, date, tuple[str, ...]]


def requests(rule_id: str, name: str, wanted: Iterable[Request], **keys: bool) -> list[Data]:
    """Hard requests for, or against, each cell's codes."""
    days: dict[tuple[str, tuple[str, ...]], list[date]] = defaultdict(list)
    for number, day, codes in wanted:
        days[number, codes].append(day)
    rule = {"kind": "request", "id": rule_id, "name": name, **keys}
    return [{**rule, "nurses": [number], "of": codes, "on": dates} for (number, codes), dates in days.items()]


def begun_cells(records: Snapshot) -> Cells:
    """The published cells that time has settled: a shift that has started, or a day with no shift left of it."""
    begun: Cells = {}
    for day, (started, still_open) in _clock(records).items():
        for staff in records.staff:
            code = records.published.cells.get((staff.nurse_id, day))
            if code and (code in started or not still_open) and day not in records.leave[staff.nurse_id]:
                begun[staff.nurse_id, day] = code
    return begun


def _clock(records: Snapshot) -> dict[date, tuple[set[str], set[str]]]:
    """For each day up to today: the shifts that have started, and those that have not ended."""
    clock = {}
    for day in (day for day in records.dates if day <= records.today):
        if day < records.today - timedelta(SHIFT_REACH):
            clock[day] = (set(records.shift_types), set[str]())
        else:
            spans = {code: shift_type.instants(day) for code, shift_type in records.shift_types.items()}
            started = {code for code, (start, _end) in spans.items() if start <= records.now}
            clock[day] = (started, {code for code, (_start, end) in spans.items() if end > records.now})
    return clock


def past_rules(records: Snapshot, begun: Cells) -> list[Data]:
    """What has begun stays, and nobody is given a shift that is over."""
    kept: list[Request] = [(records.staff_by_nurse[nurse].number, day, (code,)) for (nurse, day), code in begun.items()]
    for day, (_started, still_open) in _clock(records).items():
        if 0 < len(still_open) < len(records.shift_types):
            codes = (OFF, *(code for code in records.shift_types if code in still_open))
            published = (staff for staff in records.staff if (staff.nurse_id, day) in records.published.cells)
            kept += [(staff.number, day, codes) for staff in published if (staff.nurse_id, day) not in begun]
    return requests(PAST_RULE, _("The past stays as it was published"), kept, pinned=True)


def allowed_codes(records: Snapshot, staff: StaffMember) -> list[str]:
    """The shifts that she may work on any day of the period, or has worked in it."""
    codes = {code for terms in records.terms[staff.pk] for code in terms.codes}
    if len(codes) < len(records.shift_types):
        published = records.published.cells
        codes |= {published.get((staff.nurse_id, day), OFF) for day in records.dates if day <= records.today}
    return [code for code in records.shift_types if code in codes]


def shift_limits(records: Snapshot, begun: Cells) -> list[Data]:
    """Shifts that a nurse may work for only a part of the period."""
    barred = [
        (staff.number, day, (code,))
        for staff in records.staff
        for code in allowed_codes(records, staff)
        for terms in records.terms[staff.pk]
        if code not in terms.codes
        for day in records.horizon.dates
        if terms.covers(day) and (staff.nurse_id, day) not in begun
    ]
    return requests(SHIFTS_RULE, _("Only the shifts that she works"), barred, avoid=True)


def is_settled(records: Snapshot, day: date, leave: DayOfLeave) -> bool:
    """Nobody should be offered moving a day that has come, or sick leave, to make a roster possible."""
    return day <= records.today or leave.kind.is_private or leave.kind.is_sickness


def leave_rules(records: Snapshot, begun: Cells) -> list[Data]:
    """Leave that counts as rest is a pinned day off; other leave is in `away`. No shift may run into either."""
    movable: list[Request] = []
    settled: list[Request] = []
    running_in: list[Request] = []
    for staff in records.staff:
        leave = records.leave[staff.nurse_id]
        for day, entry in leave.items():
            if entry.is_rest and day in records.horizon:
                (settled if is_settled(records, day, entry) else movable).append((staff.number, day, (OFF,)))
        before = {day - timedelta(back) for day in leave for back in range(1, SHIFT_REACH + 1)} - leave.keys()
        running_in += [
            (staff.number, day, (code,))
            for day in sorted(before)
            if day in records.horizon and (staff.nurse_id, day) not in begun
            for code in records.shift_types
            if records.runs_into_leave(staff, day, code)
        ]
    return [
        *requests(LEAVE_RULE, _("Leave"), movable),
        *requests(LEAVE_RULE, _("Leave"), settled, pinned=True),
        *requests(LEAVE_RULE, _("No shift runs into leave"), running_in, avoid=True),
    ]
