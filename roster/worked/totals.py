"""Each nurse's minutes for each calendar day, by payroll column, from the records as they stand.

The columns overlap. A minute of overtime on a Sunday night is in "worked", "overtime", "sunday" and "night" alike.
"""

from calendar import SATURDAY, SUNDAY
from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import UTC, date, datetime, time
from functools import cache
from typing import NamedTuple

from django.db.models import QuerySet

from roster.models import Label, Leave, TimeRecord
from roster.worked.days import StaffIdAndDay, WorkedDay, days_around
from roster.worked.spans import Span, span_of
from wards.models import AbsenceKind, Nurse, StaffMember, Ward
from wards.periods import dates_from
from wards.public_holidays import Holidays

# Minutes by the name of a payroll column.
MinutesByColumn = Counter[str]
# Each kind of leave has a column of its own, whose name is this and then the kind's code.
LEAVE_OF_KIND = "leave:"

_MIDNIGHT = time(0)


class _ClockPiece(NamedTuple):
    """A part of a span that lies within one calendar day, and wholly inside or outside the night hours."""

    day: date
    minutes: int
    # The columns that its date and its time of day put it in, if it is work.
    columns: list[str]


class _PayrollClock:
    """A ward's midnights, night hours and holidays, by which spans are cut into pieces for payroll."""

    def __init__(self, ward: Ward, first: date, last: date) -> None:
        self._ward = ward
        self._zone = ward.zone
        self._holidays = Holidays(ward).between(first, last)
        # Most nurses share the same few spans, so each is cut only once.
        self.pieces_of = cache(self._cut_into_pieces)

    def _cut_into_pieces(self, span: Span) -> list[_ClockPiece]:
        """Cut a span at the ward's midnights and at each end of its night hours."""
        edges = []
        for day in dates_from(self._date_of(span.start), self._date_of(span.end)):
            for clock_time in (_MIDNIGHT, self._ward.night_from, self._ward.night_until):
                edges.append(self._instant_of(day, clock_time))
        pieces = []
        for part in span.cut_at(edges):
            day = self._date_of(part.start)
            pieces.append(_ClockPiece(day, part.minutes, self._columns_at(part.start, day)))
        return pieces

    def _columns_at(self, instant: datetime, day: date) -> list[str]:
        """Return the columns of work at that instant of that day: its part of the week, a holiday, the night."""
        columns = [_part_of_week(day)]
        if day in self._holidays:
            columns.append("holiday")
        if self._is_night(instant, day):
            columns.append("night")
        return columns

    def _is_night(self, instant: datetime, day: date) -> bool:
        # Instants are compared and not times of day, since the clock shows one hour twice when it goes back.
        night_begins = self._instant_of(day, self._ward.night_from)
        night_ends = self._instant_of(day, self._ward.night_until)
        if self._ward.night_from < self._ward.night_until:
            return night_begins <= instant < night_ends
        # The night hours run over midnight: one night ends in the morning, and the next begins in the evening.
        return instant < night_ends or night_begins <= instant

    def _date_of(self, instant: datetime) -> date:
        return instant.astimezone(self._zone).date()

    def _instant_of(self, day: date, clock_time: time) -> datetime:
        return datetime.combine(day, clock_time, self._zone).astimezone(UTC)


def _part_of_week(day: date) -> str:
    if day.weekday() == SATURDAY:
        return "saturday"
    if day.weekday() == SUNDAY:
        return "sunday"
    return "weekday"


def daily_minutes(
    ward: Ward, first: date, last: date, nurse: Nurse | None = None
) -> dict[StaffIdAndDay, MinutesByColumn]:
    """Return the minutes of the ward's staff members, or only of that nurse, for each day from `first` to `last`.

    The days are calendar days on the ward's clock, so a night is divided at midnight. Days and columns that have no
    minutes are left out.
    """
    staff = ward.staff.filter(nurse=nurse) if nurse else ward.staff.all()
    totals: defaultdict[StaffIdAndDay, MinutesByColumn] = defaultdict(Counter)
    _add_shifts_and_records(totals, ward, staff, first, last)
    _add_days_of_leave(totals, ward, staff, first, last)

    totals_in_range = {}
    for (staff_id, day), minutes in totals.items():
        # A Counter's unary plus leaves out the columns that have no minutes.
        counted_minutes = +minutes
        if counted_minutes and first <= day <= last:
            totals_in_range[staff_id, day] = counted_minutes
    return totals_in_range


def _add_shifts_and_records(
    totals: defaultdict[StaffIdAndDay, MinutesByColumn],
    ward: Ward,
    staff: QuerySet[StaffMember],
    first: date,
    last: date,
) -> None:
    """Add every shift and time record that could reach into those dates. Some minutes then fall on days outside."""
    clock = _PayrollClock(ward, first, last)
    for (staff_id, _listed_on), worked_day in days_around(staff, first, last).items():
        for span, span_columns in _spans_with_columns(worked_day):
            # Only work is told apart by night, holiday and part of the week.
            is_work = "worked" in span_columns
            for piece in clock.pieces_of(span):
                columns = span_columns + piece.columns if is_work else span_columns
                day_totals = totals[staff_id, piece.day]
                for column in columns:
                    day_totals[column] += piece.minutes


def _add_days_of_leave(
    totals: defaultdict[StaffIdAndDay, MinutesByColumn],
    ward: Ward,
    staff: QuerySet[StaffMember],
    first: date,
    last: date,
) -> None:
    """Add what each whole day of approved leave counts for. Leave is counted in the ward whose kind of leave it is."""
    staff_by_nurse = {member.nurse_id: member for member in staff.prefetch_related("memberships")}
    approved_leave = (
        Leave.objects.approved().with_days_between(first, last).filter(kind__ward=ward, nurse__in=staff_by_nurse)
    )
    for leave in approved_leave.select_related("kind"):
        member = staff_by_nurse[leave.nurse_id]
        for day in leave.days_between(first, last):
            minutes = leave.minutes_on(day, member)
            for column in _leave_columns(leave.kind):
                totals[member.pk, day][column] += minutes


def _spans_with_columns(day: WorkedDay) -> Iterator[tuple[Span, list[str]]]:
    """Yield each span of the day, with the columns that it goes into wherever on the clock it falls."""
    work_columns = _work_columns(day)
    if day.planned_shift:
        yield day.planned_shift, ["planned"]
    for span in day.shift_spans:
        yield span, work_columns
    for record in day.records:
        if record.is_overtime:
            banked_or_paid = "overtime_banked" if record.is_banked else "overtime_paid"
            yield span_of(record), [*work_columns, "overtime", banked_or_paid]
        elif record.kind == TimeRecord.Kind.ON_CALL:
            yield span_of(record), ["on_call"]
        elif record in day.cuts:
            cut_columns = _leave_columns(record.absence_kind) if record.absence_kind else ["went_home"]
            yield span_of(record), cut_columns


def _work_columns(day: WorkedDay) -> list[str]:
    """Return the columns that all work of that day of the roster goes into, by what kind of day it is in law."""
    columns = ["worked"]
    if day.is_rest_day:
        columns.append("rest_day")
    if day.label == Label.REGULAR:
        columns.append("regular_day_off")
    elif day.label == Label.HOLIDAY:
        columns.append("own_holiday")
    return columns


def _leave_columns(kind: AbsenceKind) -> list[str]:
    """Return the column of all leave, and that of this kind."""
    return ["leave", LEAVE_OF_KIND + kind.code]
