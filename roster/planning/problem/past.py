"""What time has settled: a published shift that has begun stays, and nobody is given one that is over."""

from collections.abc import Iterator
from datetime import date, timedelta
from typing import NamedTuple
from uuid import UUID

from django.utils.translation import gettext as _

from roster.planning.problem.cell_rules import CellCodes, cell_rules
from roster.planning.rule_ids import PAST_RULE
from roster.planning.snapshot.contents import Cells, Contents, differing_cells
from roster.planning.snapshot.period import Snapshot
from solver.vocabulary import OFF, SHIFT_REACH, RequestRule


class _DayUnderWay(NamedTuple):
    """How far the shifts that are listed under one day have got."""

    day: date
    unfinished_codes: list[str]


def begun_cells(snapshot: Snapshot) -> Cells:
    """Return the published cells that can no longer change: a shift that has started, or a day with no shift left.

    A day of leave is not among them, since a sick call may take back a shift that has begun.
    """
    published = snapshot.published.cells
    days_so_far = list(_days_up_to_today(snapshot))
    begun = {}
    for nurse in snapshot.team.by_nurse if days_so_far else ():
        leave = snapshot.availability.leave_of(nurse)
        for day, unfinished_codes in days_so_far:
            code = published.get((nurse, day))
            if code is None or day in leave:
                continue
            if not unfinished_codes or _has_started(snapshot, nurse, day):
                begun[nurse, day] = code
    return begun


def _has_started(snapshot: Snapshot, nurse: UUID, day: date) -> bool:
    shift = snapshot.nurse_days.on(nurse, day).shift_in(snapshot.ward.pk)
    return shift is not None and shift.span.start <= snapshot.now


def past_rules(snapshot: Snapshot, begun: Cells, only_for: Cells | None = None) -> list[RequestRule]:
    """Return the musts that keep the `begun` cells, and keep shifts that are over out of the other published ones.

    With `only_for`, they are just those of the nurses whose past those cells change. No other could be missed there.
    """
    members = snapshot.team.by_nurse
    if only_for is not None:
        members = {nurse: members[nurse] for nurse in _nurses_with_changed_past(snapshot, only_for)}
    kept = []
    for nurse, staff in members.items() if begun else ():
        kept += [CellCodes(staff.number, day, (begun[nurse, day],)) for day in snapshot.dates if (nurse, day) in begun]
    for day, unfinished_codes in _days_up_to_today(snapshot):
        is_partly_over = 0 < len(unfinished_codes) < len(snapshot.shift_types)
        if not is_partly_over:
            continue
        for staff in members.values():
            key = (staff.nurse_id, day)
            if key in snapshot.published.cells and key not in begun:
                codes = dict.fromkeys([OFF, snapshot.published.cells[key], *unfinished_codes])
                kept.append(CellCodes(staff.number, day, tuple(codes)))
    return cell_rules(PAST_RULE, _("The past stays as it was published"), kept, pinned=True)


def _nurses_with_changed_past(snapshot: Snapshot, cells: Cells) -> list[UUID]:
    """Return the members for whom the cells differ from the published ones on a day up to today, in order."""
    if snapshot.today < snapshot.period.start:
        return []
    standing = snapshot.standing_in(Contents(cells)).cells
    differing = differing_cells(snapshot.published_in_period.cells, standing)
    changed = {nurse for nurse, day in differing if day <= snapshot.today}
    return [nurse for nurse in snapshot.team.by_nurse if nurse in changed]


def _days_up_to_today(snapshot: Snapshot) -> Iterator[_DayUnderWay]:
    """Yield each day of the period up to today, with the shifts that have not ended."""
    for day in snapshot.dates:
        if day > snapshot.today:
            return
        if day < snapshot.today - timedelta(SHIFT_REACH):
            yield _DayUnderWay(day, unfinished_codes=[])
            continue
        spans = {code: shift_type.instants(day) for code, shift_type in snapshot.shift_types.items()}
        yield _DayUnderWay(
            day,
            unfinished_codes=[code for code, (_start, end) in spans.items() if end > snapshot.now],
        )
