"""Combine one nurse's records into days. This alone decides whether a shift stands, and what is worked."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date, datetime, timedelta

from roster.days.day import (
    Absence,
    Duty,
    Loss,
    LostShift,
    NurseDay,
    Piece,
    PieceKind,
    PublishedCell,
    PublishedShift,
    TimeOff,
)
from roster.days.spans import Span, span_of
from roster.days.stored import Stay
from roster.models.leave import Leave
from roster.models.rosters import CellAbsence
from roster.models.time_records import TimeRecord
from solver.vocabulary import SHIFT_REACH
from wards.models import Ward
from wards.periods import dates_from


def plain_day(cell: PublishedCell) -> NurseDay:
    """Return the day of a nurse who has just that cell, in a ward that they belong to."""
    pieces = (Piece(PieceKind.SHIFT, cell.ward_id, cell.shift.span),) if cell.shift else ()
    return NurseDay((cell,), cell.shift, pieces=pieces, label=cell.label, is_published=True, is_plain=True)


def duty_span(leave: Leave, day: date) -> Span:
    """Return the times and the paid minutes of a duty on one of its days."""
    if leave.duty_start is None or leave.duty_end is None:
        raise ValueError(f"The leave {leave.pk} is no duty.")
    ward = leave.kind.ward
    start = ward.instant_on(day, leave.duty_start)
    end = ward.instant_on(day, leave.duty_end)
    return Span(start, end, leave.minutes_on(day))


def start_of_leave(leave: Leave, ward: Ward) -> datetime:
    """Return the instant after which the leave takes work in that ward away."""
    return leave.starts_at or ward.midnight(leave.first_day)


class NurseRecords:
    """One nurse's memberships, leave and duties, by which any of their days from `first` to `last` is worked out."""

    def __init__(self, stays: Sequence[Stay], entries: Iterable[Leave], first: date, last: date) -> None:
        self._stays = stays
        self._leave_by_day: dict[date, Leave] = {}
        self._duties_by_day: dict[date, list[Duty]] = defaultdict(list)
        # The days that leave or a duty bears on, since it is on them or since their shifts can reach it.
        self.touched_days: set[date] = set()

        reach = timedelta(SHIFT_REACH)
        for entry in entries:
            for day in entry.days_between(first, last + reach):
                if not entry.is_duty:
                    self._leave_by_day[day] = entry
                elif self.is_member(entry.kind.ward_id, day):
                    self._duties_by_day[day].append(Duty(entry, duty_span(entry, day)))
            self.touched_days.update(dates_from(max(first, entry.first_day - reach), min(last, entry.last_day)))

    def is_member(self, ward_id: int, day: date) -> bool:
        """Return whether the nurse belongs to that ward on that day."""
        return any(stay.ward_id == ward_id and stay.since <= day <= stay.until for stay in self._stays)

    def day(self, day: date, cells: tuple[PublishedCell, ...], records: Sequence[TimeRecord]) -> NurseDay:
        """Return the nurse's day, given its published cells and its approved time records."""
        shift = None
        whole_shift = None
        lost_shifts = []
        for published in filter(None, (cell.shift for cell in cells)):
            lost = self._loss_of(published, cells)
            if lost:
                lost_shifts.append(lost)
            standing_span = published.span.before(lost.since) if lost else published.span
            if standing_span:
                whole_shift = published
                shift = replace(published, span=standing_span) if lost else published

        duties = tuple(self._standing_duties(day))
        time_off = tuple(_time_off_in(whole_shift, shift.span, records)) if shift and whole_shift else ()
        pieces = [*_shift_and_duty_pieces(shift, whole_shift, duties, time_off), *_recorded_pieces(records)]
        # Time off can take the whole of a duty within the shift.
        duties = tuple(duty for duty in duties if any(piece.duty is duty for piece in pieces))
        own_cells = [cell for cell in cells if self.is_member(cell.ward_id, day)]
        return NurseDay(
            cells=cells,
            shift=shift,
            lost_shifts=tuple(lost_shifts),
            duties=duties,
            time_off=time_off,
            pieces=tuple(sorted(pieces, key=lambda piece: piece.span.start)),
            absence=self._absence_on(day, has_other_work=_has_whole_work(shift, whole_shift, duties)),
            label=self._label_among(own_cells, day),
            is_published=bool(own_cells),
            is_plain=len(own_cells) == len(cells) == 1 and not (lost_shifts or records or self._bears_on(day)),
        )

    def _bears_on(self, day: date) -> bool:
        return day in self._leave_by_day or day in self._duties_by_day or self._leave_taking_night_of(day) is not None

    def _loss_of(self, shift: PublishedShift, cells: Iterable[PublishedCell]) -> LostShift | None:
        """Return why and from when the shift does not stand, or None if all of it does."""
        day = shift.day
        span = shift.span
        if not self.is_member(shift.ward_id, day):
            has_been_member = any(stay.ward_id == shift.ward_id and stay.until < day for stay in self._stays)
            return LostShift(shift, Loss.LEFT if has_been_member else Loss.NOT_JOINED, span.start)
        if any(cell.shift is shift and cell.absence == CellAbsence.OVERTAKEN for cell in cells):
            return LostShift(shift, Loss.OVERTAKEN, span.start)

        for days_later in range(SHIFT_REACH + 1):
            later_day = day + timedelta(days_later)
            for duty in self._duties_by_day.get(later_day, ()):
                if duty.takes_day and (days_later == 0 or duty.span.start < span.end):
                    return LostShift(shift, Loss.DUTY, span.start)
            leave = self._leave_by_day.get(later_day)
            since = lost_since(span, leave, day, shift.ward) if leave else None
            if since:
                return LostShift(shift, Loss.RUNS_INTO_LEAVE if days_later else Loss.LEAVE, since)
        return None

    def _standing_duties(self, day: date) -> Iterator[Duty]:
        """Yield what leave has left of the day's duties, in order of time."""
        leave = self._leave_by_day.get(day)
        for duty in sorted(self._duties_by_day.get(day, ()), key=lambda duty: duty.span.start):
            since = lost_since(duty.span, leave, day, duty.kind.ward) if leave else None
            standing_span = duty.span.before(since) if since else duty.span
            if standing_span:
                yield Duty(duty.leave, standing_span)

    def _absence_on(self, day: date, *, has_other_work: bool) -> Absence | None:
        """Return the day's leave; or failing that the leave that took its night, unless other work has replaced it."""
        own_leave = self._leave_by_day.get(day)
        leave = own_leave or (None if has_other_work else self._leave_taking_night_of(day))
        if leave is None:
            return None
        ward_id = self._ward_counting(leave, day)
        return Absence(
            leave,
            ward_id,
            minutes=leave.minutes_on(day) if ward_id else 0,
            is_rest=day.isoformat() in leave.rest_days,
            takes_day=own_leave is not None,
            begins_at=leave.starts_at if day == leave.first_day else None,
        )

    def _ward_counting(self, leave: Leave, day: date) -> int | None:
        """Return the ward whose leave it is; or if the nurse is not in that one that day, their home or any other."""
        if self.is_member(leave.kind.ward_id, day):
            return leave.kind.ward_id
        stays = [stay for stay in self._stays if stay.since <= day <= stay.until]
        return min(stays, key=lambda stay: (not stay.is_home, stay.ward_id)).ward_id if stays else None

    def _leave_taking_night_of(self, day: date) -> Leave | None:
        """Return the leave that begins after that day, and was approved in place of its shift."""
        for days_later in range(1, SHIFT_REACH + 1):
            leave = self._leave_by_day.get(day + timedelta(days_later))
            if leave and day < leave.first_day and leave.minutes_on(day):
                return leave
        return None

    def _label_among(self, cells: Sequence[PublishedCell], day: date) -> str:
        """Return the home ward's label for the day; or if no home has published it, any ward's."""
        home_ids = {stay.ward_id for stay in self._stays if stay.is_home and stay.since <= day <= stay.until}
        home_cells = [cell for cell in cells if cell.ward_id in home_ids]
        in_order = sorted(home_cells or cells, key=lambda cell: cell.ward_id)
        return next((cell.label for cell in in_order if cell.label), "")


def lost_since(work: Span, leave: Leave, listed_on: date, ward: Ward) -> datetime | None:
    """Return from when the leave takes away work that is listed under that day, or None if it takes none."""
    if listed_on > leave.first_day:
        return work.start
    if work.end <= start_of_leave(leave, ward):
        return None
    # Leave of whole days takes the whole of a night that runs into it, since nobody works half a night.
    return max(work.start, leave.starts_at or work.start)


def _has_whole_work(shift: PublishedShift | None, whole_shift: PublishedShift | None, duties: Iterable[Duty]) -> bool:
    """Return whether a shift or a duty takes the day, and leave has not cut it short."""
    return (shift is not None and shift is whole_shift) or any(duty.takes_day for duty in duties)


def _time_off_in(shift: PublishedShift, standing: Span, records: Iterable[TimeRecord]) -> Iterator[TimeOff]:
    """Yield the time that records take out of the standing part of the shift. In the rest they count for nothing."""
    for record in records:
        if not record.is_cut or record.staff.ward_id != shift.ward_id:
            continue
        recorded = span_of(record)
        shared = standing.shared_with(recorded)
        if shared:
            is_whole = shared.start == recorded.start and shared.end == recorded.end
            yield TimeOff(record, recorded if is_whole else shift.span.part(shared.start, shared.end))


def _shift_and_duty_pieces(
    shift: PublishedShift | None,
    whole_shift: PublishedShift | None,
    duties: Sequence[Duty],
    time_off: Iterable[TimeOff],
) -> Iterator[Piece]:
    """Yield what is worked of the shift and the duties. A duty within the shift is paid as that part of the shift."""
    if shift and whole_shift:
        gaps = [cut.span for cut in time_off]
        edges = [shift.span.end]
        for span in (*gaps, *(duty.span for duty in duties)):
            edges += [span.start, span.end]
        # The whole shift is divided, so that its parts and the leave add up to it exactly.
        for part in whole_shift.span.cut_at(edges):
            if part.start >= shift.span.end or any(gap.overlaps(part.start, part.end) for gap in gaps):
                continue
            duty = next((duty for duty in duties if duty.span.overlaps(part.start, part.end)), None)
            yield Piece(PieceKind.DUTY if duty else PieceKind.SHIFT, shift.ward_id, part, duty=duty)

    for duty in duties:
        for part in duty.span.without([shift.span] if shift else []):
            yield Piece(PieceKind.DUTY, duty.kind.ward_id, part, duty=duty)


def _recorded_pieces(records: Iterable[TimeRecord]) -> Iterator[Piece]:
    """Yield a piece for each record of overtime or of being on call."""
    for record in records:
        if record.is_overtime:
            yield Piece(PieceKind.OVERTIME, record.staff.ward_id, span_of(record), record)
        elif record.kind == TimeRecord.Kind.ON_CALL:
            yield Piece(PieceKind.ON_CALL, record.staff.ward_id, span_of(record), record)
