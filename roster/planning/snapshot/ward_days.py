"""The nurses' days as one ward's roster sees them: what stands in its cells, and what has become of the rest."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from types import MappingProxyType
from uuid import UUID

from roster.days.day import Days, Loss, LostShift, NurseDay, PublishedShift
from roster.planning.snapshot.contents import CellKey, Cells, Contents
from roster.planning.snapshot.days_by_nurse import DaysByNurse, read_only
from solver.vocabulary import OFF
from wards.periods import Period


@dataclass(frozen=True)
class WardDays:
    """What planning asks of the days, gathered in one pass over them."""

    # The ward's published cells. A shift that no longer stands in full is off.
    standing: Contents
    # Those of its cells that lie in the period.
    cells_in_period: Cells
    lost_shifts: Mapping[CellKey, LostShift]
    # The days that are more than a plain shift or day off in this ward.
    unusual: DaysByNurse[NurseDay]
    # The standing shifts whose shift type has had its times or its length edited since they were published.
    retimed: DaysByNurse[PublishedShift]


def sort_days(days: Days, ward_id: int, period: Period) -> WardDays:
    """Return those days as the ward's roster for that period sees them."""
    cells_in_period: dict[CellKey, str] = {}
    cells_around: dict[CellKey, str] = {}
    dates = set(period.dates)
    roles = {}
    labels = {}
    label_origins = {}
    lost_shifts = {}
    unusual: dict[UUID, dict[date, NurseDay]] = defaultdict(dict)
    retimed: dict[UUID, dict[date, PublishedShift]] = defaultdict(dict)
    # Nurses share their plain days. One that holds nothing but a code is looked into only once.
    bare_codes: dict[int, str] = {}

    for nurse, nurse_days in days.by_nurse.items():
        for day, nurse_day in nurse_days.items():
            cells = cells_in_period if day in dates else cells_around
            bare_code = bare_codes.get(id(nurse_day))
            if bare_code:
                cells[nurse, day] = bare_code
                continue

            cell = nurse_day.cell_in(ward_id)
            if cell is None or not nurse_day.is_plain:
                unusual[nurse][day] = nurse_day
            if cell is None:
                continue

            key = (nurse, day)
            if cell.label:
                labels[key] = cell.label
            if cell.label_origin:
                label_origins[key] = cell.label_origin
            lost = nurse_day.lost_in(ward_id) if nurse_day.lost_shifts else None
            if lost and not _is_known_history(lost, period):
                lost_shifts[key] = lost
                cells[key] = OFF
                continue

            cells[key] = cell.code
            role = cell.shift.role if cell.shift else ""
            if role:
                roles[key] = role
            if cell.shift and _is_retimed(cell.shift):
                retimed[nurse][day] = cell.shift
            elif nurse_day.is_plain and not (role or cell.label or cell.label_origin):
                bare_codes[id(nurse_day)] = cell.code

    return WardDays(
        standing=Contents(*map(MappingProxyType, (cells_around | cells_in_period, roles, labels, label_origins))),
        cells_in_period=MappingProxyType(cells_in_period),
        lost_shifts=MappingProxyType(lost_shifts),
        unusual=read_only(unusual),
        retimed=read_only(retimed),
    )


def _is_known_history(lost: LostShift, period: Period) -> bool:
    """Return whether it is a shift from before the nurse joined, as a ward file gives. Rest is still due after it."""
    return lost.why == Loss.NOT_JOINED and lost.shift.day < period.start


def _is_retimed(shift: PublishedShift) -> bool:
    shift_type = shift.shift_type
    has_other_times = shift_type.instants(shift.day) != (shift.span.start, shift.span.end)
    return has_other_times or shift_type.shift.worked_minutes != shift.usual_minutes
