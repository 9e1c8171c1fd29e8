"""`NurseDay`, and the parts that it is made of. Nothing here can be changed."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from enum import StrEnum
from types import MappingProxyType
from uuid import UUID

from roster.days.spans import Span
from roster.models.leave import Leave
from roster.models.rosters import Label
from roster.models.time_records import TimeRecord
from solver.vocabulary import OFF
from wards.models import AbsenceKind, ShiftType, Ward
from wards.models.shift_types import SLEEP_AFTER


@dataclass(frozen=True, slots=True)
class PublishedShift:
    """One shift with the times, the title and the ward's name that it was published with."""

    # The date that it is listed under.
    day: date
    ward_id: int
    code: str
    # For its ward and colour. Its times may have been edited since.
    shift_type: ShiftType
    span: Span
    # Its minutes as a rule counts them, which a change of the clocks leaves alone.
    usual_minutes: int
    title: str
    place: str
    # A `ShiftRole`, or empty.
    role: str

    @property
    def ward(self) -> Ward:
        """The ward that published it."""
        return self.shift_type.ward

    @property
    def takes_next_day(self) -> bool:
        """Whether it ends so late on the day after its date that the nurse will sleep through that day."""
        return self.span.end > self.ward.instant_on(self.day + timedelta(1), SLEEP_AFTER)


@dataclass(frozen=True, slots=True)
class PublishedCell:
    """What one ward has published for the day, whether or not it still stands."""

    ward_id: int
    # None for a day off.
    shift: PublishedShift | None
    # A `Label`, a `LabelOrigin` and a `CellAbsence`. Each may be empty.
    label: str
    label_origin: str
    absence: str
    # For a day off: the shift that was taken off the roster because the nurse was away.
    in_place_of: PublishedShift | None

    @property
    def code(self) -> str:
        """The code of the cell's shift, or `OFF`."""
        return self.shift.code if self.shift else OFF

    @property
    def is_day_off(self) -> bool:
        """Whether it was planned as a day off, and does not just stand in for an absence."""
        return self.shift is None and not self.absence


class Loss(StrEnum):
    """Why a published shift no longer stands."""

    LEAVE = "leave"
    RUNS_INTO_LEAVE = "runs into leave"
    DUTY = "duty"
    LEFT = "left"
    NOT_JOINED = "not joined"
    # Another ward gave the nurse a shift that day while this one did not stand.
    OVERTAKEN = "overtaken"


@dataclass(frozen=True, slots=True)
class LostShift:
    """A published shift that no longer stands, or whose last part does not."""

    shift: PublishedShift
    why: Loss
    # From when it is not worked: its start, unless the nurse fell sick during it.
    since: datetime


@dataclass(frozen=True, slots=True)
class Absence:
    """One day of approved leave, or a day whose night that leave has taken away."""

    leave: Leave
    # The ward whose payroll has the day. None if the nurse is in no ward then, and it counts for nothing.
    ward_id: int | None
    minutes: int
    # Whether it is a day off, and no absence from work.
    is_rest: bool
    # False for the day before the leave, on which the nurse could still work a shift that ends in time.
    takes_day: bool
    # Work that ends later than this is not possible.
    begins_at: datetime | None

    @property
    def kind(self) -> AbsenceKind:
        """Its kind of leave."""
        return self.leave.kind


@dataclass(frozen=True, slots=True)
class Duty:
    """One day of a duty, such as training. It is work, and never cover."""

    leave: Leave
    span: Span

    @property
    def kind(self) -> AbsenceKind:
        """Its kind, which has its name and its ward."""
        return self.leave.kind

    @property
    def takes_day(self) -> bool:
        """Whether it leaves no room for a shift. Otherwise it is meant to lie within one."""
        return not self.leave.is_within_shift


@dataclass(frozen=True, slots=True)
class TimeOff:
    """A part of a standing shift that is recorded as not worked: going home early, or leave for some hours."""

    record: TimeRecord
    span: Span


class PieceKind(StrEnum):
    """What a nurse does during a piece of a day."""

    SHIFT = "shift"
    DUTY = "duty"
    ON_CALL = "on call"
    OVERTIME = "overtime"


@dataclass(frozen=True, slots=True)
class Piece:
    """One unbroken stretch of a day. Only being on call can overlap another piece."""

    kind: PieceKind
    ward_id: int
    span: Span
    # For overtime and being on call.
    record: TimeRecord | None = None
    duty: Duty | None = None


@dataclass(frozen=True, slots=True)
class NurseDay:
    """All that one nurse has under one date of the roster, in every ward. Nurses with the same plain day share one."""

    # One for each ward that has published the day.
    cells: tuple[PublishedCell, ...] = ()
    # The shift that stands. If the nurse fell sick during it, it ends then.
    shift: PublishedShift | None = None
    lost_shifts: tuple[LostShift, ...] = ()
    # The duties that stand, cut short in the same way.
    duties: tuple[Duty, ...] = ()
    time_off: tuple[TimeOff, ...] = ()
    # What all that comes to, with overtime and being on call, in order of time.
    pieces: tuple[Piece, ...] = ()
    absence: Absence | None = None
    # A `Label`, or empty. The home ward's holds in every ward.
    label: str = ""
    # Whether the nurse belongs that day to a ward that has published it.
    is_published: bool = False
    # Whether it is just one ward's published shift or day off, which stands.
    is_plain: bool = False

    @property
    def work(self) -> list[Piece]:
        """The pieces that are work, which being on call is not."""
        return [piece for piece in self.pieces if piece.kind != PieceKind.ON_CALL]

    @property
    def time_on_site(self) -> list[Piece]:
        """The time on call at the hospital in which no work is recorded. The law counts it as working time."""
        on_site = [piece for piece in self.pieces if piece.record and piece.record.is_on_site]
        work = [piece.span for piece in self.work] if on_site else []
        return [replace(piece, span=span) for piece in on_site for span in piece.span.without(work)]

    @property
    def working_time(self) -> list[Piece]:
        """The work and the time on call at the hospital, in order of time."""
        return sorted([*self.work, *self.time_on_site], key=lambda piece: piece.span.start)

    @property
    def records(self) -> list[TimeRecord]:
        """The time records that count, in order of time."""
        records = [*(piece.record for piece in self.pieces if piece.record), *(cut.record for cut in self.time_off)]
        return sorted(records, key=lambda record: record.starts_at)

    @property
    def is_on_leave(self) -> bool:
        """Whether it is one of the days of approved leave."""
        return self.absence is not None and self.absence.takes_day

    @property
    def has_stayed_late(self) -> bool:
        """Whether a record has the nurse working on after the shift."""
        return any(piece.record and piece.record.stays_late for piece in self.pieces)

    @property
    def is_cut_short(self) -> bool:
        """Whether the nurse fell sick during the shift, so that only its first part stands."""
        return self.shift is not None and self.lost_in(self.shift.ward_id) is not None

    @property
    def whole_day_duty(self) -> Duty | None:
        """The duty that leaves no room for a shift, if there is one."""
        return next((duty for duty in self.duties if duty.takes_day), None)

    @property
    def duty_minutes(self) -> int:
        """What duties add to the day beyond its shift."""
        return sum(piece.span.minutes for piece in self.pieces if piece.duty and not self.is_within_shift(piece))

    @property
    def planned_minutes(self) -> int:
        """What the day counts toward the nurse's contract: its shift, its duties and its leave."""
        shift_minutes = self.shift.span.minutes if self.shift else 0
        leave_minutes = self.absence.minutes if self.absence else 0
        return shift_minutes + self.duty_minutes + leave_minutes

    def is_within_shift(self, piece: Piece) -> bool:
        """Return whether the piece lies within the shift that stands."""
        return self.shift is not None and self.shift.span.overlaps(piece.span.start, piece.span.end)

    def cell_in(self, ward_id: int) -> PublishedCell | None:
        """Return what that ward has published for the day, if anything."""
        for cell in self.cells:
            if cell.ward_id == ward_id:
                return cell
        return None

    def shift_in(self, ward_id: int) -> PublishedShift | None:
        """Return the shift that stands, if it is that ward's."""
        return self.shift if self.shift and self.shift.ward_id == ward_id else None

    def lost_in(self, ward_id: int) -> LostShift | None:
        """Return that ward's published shift, if it no longer stands in full."""
        return next((lost for lost in self.lost_shifts if lost.shift.ward_id == ward_id), None)

    def is_rest_day_in(self, ward_id: int) -> bool:
        """Return whether work in that ward is work on a day of rest: by the label, or else as a published day off.

        A day on which another ward had planned work is none.
        """
        if self.label:
            return self.label in (Label.REGULAR, Label.REST)
        cell = self.cell_in(ward_id)
        return cell is not None and all(any_cell.is_day_off for any_cell in self.cells)


EMPTY_DAY = NurseDay()
_NO_DAYS: Mapping[date, NurseDay] = MappingProxyType({})


@dataclass(frozen=True)
class Days:
    """Some nurses' days. A day about which nothing is stored is left out."""

    by_nurse: Mapping[UUID, Mapping[date, NurseDay]]

    @classmethod
    def joined(cls, *stretches: "Days") -> "Days":
        """Return the days of several stretches, which are given earliest first, as one."""
        by_nurse: dict[UUID, dict[date, NurseDay]] = {}
        for stretch in stretches:
            for nurse, days in stretch.by_nurse.items():
                by_nurse.setdefault(nurse, {}).update(days.items())
        return cls(MappingProxyType({nurse: MappingProxyType(days) for nurse, days in by_nurse.items()}))

    def of(self, nurse: UUID) -> Mapping[date, NurseDay]:
        """Return the nurse's days, in order."""
        return self.by_nurse.get(nurse, _NO_DAYS)

    def on(self, nurse: UUID, day: date) -> NurseDay:
        """Return one of the nurse's days, which is empty if nothing is stored about it."""
        return self.of(nurse).get(day, EMPTY_DAY)

    def shifts(self, ward_id: int | None = None) -> list[tuple[UUID, PublishedShift]]:
        """Return each shift that stands, in any ward or in that one, with its nurse."""
        return [
            (nurse, nurse_day.shift)
            for nurse, days in self.by_nurse.items()
            for nurse_day in days.values()
            if nurse_day.shift and ward_id in (None, nurse_day.shift.ward_id)
        ]

    def lost_shifts(self, ward_id: int | None = None) -> list[tuple[UUID, LostShift]]:
        """Return each published shift that no longer stands, in any ward or in that one, with its nurse."""
        return [
            (nurse, lost)
            for nurse, days in self.by_nurse.items()
            for nurse_day in days.values()
            for lost in nurse_day.lost_shifts
            if ward_id in (None, lost.shift.ward_id)
        ]
