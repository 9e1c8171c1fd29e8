"""Each nurse's minutes for each calendar day, by payroll column, from the records as they stand."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import UTC, date, datetime, time
from functools import cache

from roster.models import Label, Leave
from roster.models.hours import TimeRecord
from roster.worked.days import DayKey, WorkedDay, days_around
from roster.worked.spans import Span, span_of
from wards.models import AbsenceKind, Nurse, Ward
from wards.periods import dates_from
from wards.public_holidays import Holidays

# By column.
Minutes = Counter[str]
# The start of the name of each kind of leave's own column.
LEAVE_OF_KIND = "leave:"
_BY_LABEL: dict[str, list[str]] = {Label.REGULAR: ["regular_day_off"], Label.HOLIDAY: ["own_holiday"]}
_PARTS_OF_THE_WEEK = ("weekday",) * 5 + ("saturday", "sunday")


class _Clock:
    """Cuts a span at the ward's midnights and at each end of its night hours."""

    def __init__(self, ward: Ward, first: date, last: date) -> None:
        self._ward, self._holidays = ward, Holidays(ward).between(first, last)
        # Most nurses share the same few spans.
        self.pieces = cache(self._pieces)

    def _pieces(self, span: Span) -> list[tuple[date, int, tuple[str, ...]]]:
        """The date and the minutes of each, with the columns that its time of day and its date put it in."""
        ward, zone = self._ward, self._ward.zone
        days = dates_from(span.start.astimezone(zone).date(), span.end.astimezone(zone).date())
        clocks = (time(), ward.night_from, ward.night_until)
        pieces = []
        for piece in span.cut_at(
            datetime.combine(day, clock, zone).astimezone(UTC) for day in days for clock in clocks
        ):
            day = piece.start.astimezone(zone).date()
            columns = [_PARTS_OF_THE_WEEK[day.weekday()], *["holiday"] * (day in self._holidays)]
            pieces.append((day, piece.minutes, (*columns, *["night"] * self._is_night(piece.start, day))))
        return pieces

    def _is_night(self, instant: datetime, day: date) -> bool:
        # By instants, since the clock shows one hour twice when it goes back.
        begins, ends = (
            datetime.combine(day, clock, self._ward.zone).astimezone(UTC)
            for clock in (self._ward.night_from, self._ward.night_until)
        )
        return (
            begins <= instant < ends if self._ward.night_from < self._ward.night_until else not ends <= instant < begins
        )


def daily_minutes(ward: Ward, first: date, last: date, nurse: Nurse | None = None) -> dict[DayKey, Minutes]:
    staff = ward.staff.filter(nurse=nurse) if nurse else ward.staff.all()
    clock, totals = _Clock(ward, first, last), defaultdict[DayKey, Minutes](Counter)
    for (key, _listed_on), day in days_around(staff, first, last).items():
        for span, columns in _counted(day):
            for on, minutes, by_the_clock in clock.pieces(span):
                for column in (*columns, *by_the_clock) if "worked" in columns else columns:
                    totals[key, on][column] += minutes
    members = {each.nurse_id: each for each in staff.prefetch_related("memberships")}
    theirs = Leave.objects.approved().touching(first, last).filter(kind__ward=ward, nurse__in=members)
    for leave in theirs.select_related("kind"):
        member = members[leave.nurse_id]
        for on in leave.days_between(first, last):
            totals[member.pk, on].update(dict.fromkeys(_leave_columns(leave.kind), leave.minutes_on(on, member)))
    return {key: +minutes for key, minutes in totals.items() if first <= key[1] <= last and +minutes}


def _leave_columns(kind: AbsenceKind) -> list[str]:
    return ["leave", LEAVE_OF_KIND + kind.code]


def _counted(day: WorkedDay) -> Iterator[tuple[Span, list[str]]]:
    """Each span of the day, with the columns that it goes into wherever it falls."""
    worked = ["worked", *["rest_day"] * day.is_rest_day, *_BY_LABEL.get(day.label, ())]
    if day.planned:
        yield day.planned, ["planned"]
    yield from ((span, worked) for span in day.on_shift)
    for record in day.records:
        if record.is_overtime:
            yield span_of(record), [*worked, "overtime", "overtime_banked" if record.is_banked else "overtime_paid"]
        elif record.kind == TimeRecord.Kind.ON_CALL:
            yield span_of(record), ["on_call"]
        elif record in day.cuts:
            yield span_of(record), _leave_columns(record.absence_kind) if record.absence_kind else ["went_home"]
