"""Each nurse's working time, day by day and in every ward, with a draft laid over the period."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from functools import cached_property
from typing import NamedTuple
from uuid import UUID

from roster.days.day import NurseDay, Piece, PieceKind
from roster.days.leave_value import WORKING_DAYS_A_WEEK
from roster.days.spans import Span, shift_span
from roster.planning.snapshot.contents import Contents
from roster.planning.snapshot.period import Snapshot
from roster.worked.overtime import overtime_in, planned_overtime_in
from solver.vocabulary import OFF
from wards.models import ShiftType, StaffMember


class WorkingDay(NamedTuple):
    """What one day of the roster comes to, as a law on working time counts it."""

    # In order of time.
    spans: tuple[Span, ...] = ()
    minutes: int = 0
    overtime: int = 0
    # The part of that which lies in a shift or a duty, beyond the normal hours.
    planned_overtime: int = 0
    # The minutes of a shift or a duty, without anything that was recorded beside it.
    planned_minutes: int = 0
    # What leave counts for. None on a day without leave, and on one of its rest days.
    leave_minutes: int | None = None
    label: str = ""
    # Whether any of the work is this ward's.
    is_here: bool = False
    # Whether a roster or leave tells of the day.
    is_known: bool = False
    # Whether leave takes one of a week's five working days. Those are the first five in each seven days of the leave.
    is_working_day_of_leave: bool = False


UNKNOWN_DAY = WorkingDay()
WorkingRow = Mapping[date, WorkingDay]


class WorkingDays:
    """The working days of a team, as far around the period as its measured rules have to see."""

    def __init__(self, snapshot: Snapshot, contents: Contents, *, as_planned: bool = False) -> None:
        """`contents` are the period's. With `as_planned`, nothing that was recorded beside the plan is counted."""
        self._snapshot = snapshot
        self._contents = contents
        self.as_planned = as_planned
        self._rows: dict[int, WorkingRow] = {}
        # Nurses share their plain days, so each is worked out once.
        self._by_identity: dict[int, WorkingDay] = {}
        self._plain_days: dict[tuple[date, str, str], WorkingDay] = {}

    def of(self, staff: StaffMember) -> WorkingRow:
        """Return the staff member's days. One about which nothing is stored is left out."""
        if staff.pk not in self._rows:
            self._rows[staff.pk] = self._read_row(staff)
        return self._rows[staff.pk]

    def row_of(self, nurse_days: Mapping[date, NurseDay]) -> WorkingRow:
        """Return what any days of any nurse come to by this ward's rules."""
        return {day: self._working_day(nurse_day, day) for day, nurse_day in nurse_days.items()}

    def day_in_period(self, staff: StaffMember, day: date) -> NurseDay:
        """Return one of the nurse's days with the shift and the label that the contents give it."""
        snapshot = self._snapshot
        key = (staff.nurse_id, day)
        nurse_day = snapshot.nurse_days.on(*key)
        code = self._contents.cells.get(key, OFF)
        labels_elsewhere = (cell.label for cell in nurse_day.cells if cell.ward_id != snapshot.ward.pk and cell.label)
        is_home = snapshot.team.days_of(staff)[day].is_home
        label = (
            self._contents.labels.get(key, "")
            if is_home
            else next(labels_elsewhere, self._contents.labels.get(key, ""))
        )
        is_as_published = snapshot.published.cells.get(key) == code and (code == OFF or snapshot.keeps_times_on(day))
        if is_as_published:
            return replace(nurse_day, label=label, is_published=True)

        pieces = [piece for piece in nurse_day.pieces if not self._is_own_shift(nurse_day, piece)]
        if code != OFF:
            shift = span_of_shift(snapshot.shift_types[code], day)
            pieces = [replace(piece, span=span) for piece in pieces for span in piece.span.without([shift])]
            pieces.append(Piece(PieceKind.SHIFT, snapshot.ward.pk, shift))
        pieces.sort(key=lambda piece: piece.span.start)
        return replace(nurse_day, shift=None, time_off=(), pieces=tuple(pieces), label=label, is_published=True)

    def _read_row(self, staff: StaffMember) -> WorkingRow:
        snapshot = self._snapshot
        nurse = staff.nurse_id
        own_days = snapshot.team.days_of(staff)
        row = {}
        for day, nurse_day in snapshot.measured_days.of(nurse).items():
            if day not in own_days:
                identity = id(nurse_day)
                if identity not in self._by_identity:
                    self._by_identity[identity] = self._working_day(nurse_day, day)
                row[day] = self._by_identity[identity]

        days_of_their_own = {*snapshot.availability.unusual_days_of(nurse), *snapshot.retimed_shifts_of(nurse)}
        cells = self._contents.cells
        labels = self._labels_by_nurse.get(nurse, {})
        for day in own_days:
            if day in days_of_their_own:
                row[day] = self._working_day(self.day_in_period(staff, day), day)
                continue
            plain = (day, cells.get((nurse, day), OFF), labels.get(day, ""))
            working = self._plain_days.get(plain)
            if working is None:
                working = self._plain_days[plain] = self._working_day(self.day_in_period(staff, day), day)
            row[day] = working
        return row

    @cached_property
    def _labels_by_nurse(self) -> dict[UUID, dict[date, str]]:
        """The contents' labels. Most days have none, and asking by the cell would hash the nurse's id for each."""
        labels: dict[UUID, dict[date, str]] = {}
        for (nurse, day), label in self._contents.labels.items():
            labels.setdefault(nurse, {})[day] = label
        return labels

    def _is_own_shift(self, nurse_day: NurseDay, piece: Piece) -> bool:
        return piece.ward_id == self._snapshot.ward.pk and piece.record is None and nurse_day.is_within_shift(piece)

    def _working_day(self, nurse_day: NurseDay, day: date) -> WorkingDay:
        if self.as_planned:
            nurse_day = _as_planned(nurse_day)
        pieces = nurse_day.working_time
        normal_minutes = self._snapshot.normal_days.minutes_on(day)
        absence = nurse_day.absence if nurse_day.is_on_leave else None
        is_neutral = absence is not None and not absence.kind.is_rest
        days_into_leave = (day - absence.leave.first_day).days if absence else 0
        overtime = overtime_in(nurse_day, normal_minutes) if pieces else []
        planned_overtime = planned_overtime_in(nurse_day, normal_minutes) if pieces else []
        return WorkingDay(
            spans=tuple(piece.span for piece in pieces),
            minutes=sum(piece.span.minutes for piece in pieces),
            overtime=sum(span.minutes for _piece, span in overtime),
            planned_overtime=sum(span.minutes for _piece, span in planned_overtime),
            planned_minutes=sum(piece.span.minutes for piece in pieces if piece.record is None),
            leave_minutes=absence.minutes if absence and not absence.is_rest else None,
            label=nurse_day.label,
            is_here=any(piece.ward_id == self._snapshot.ward.pk for piece in pieces),
            is_known=nurse_day.is_published or absence is not None,
            is_working_day_of_leave=is_neutral and days_into_leave % 7 < WORKING_DAYS_A_WEEK,
        )


def span_of_shift(shift_type: ShiftType, day: date) -> Span:
    """Return the times and the paid minutes that a shift of that type would have on that day."""
    shift = shift_type.shift
    return shift_span(*shift_type.instants(day), unpaid_minutes=shift.clock_minutes - shift.worked_minutes)


def _as_planned(day: NurseDay) -> NurseDay:
    """Return the day without overtime or time on call, and with its shift whole."""
    pieces = [piece for piece in day.pieces if piece.record is None]
    if day.shift and day.time_off:
        pieces = [piece for piece in pieces if not day.is_within_shift(piece)]
        pieces.append(Piece(PieceKind.SHIFT, day.shift.ward_id, day.shift.span))
    return replace(day, pieces=tuple(pieces))
