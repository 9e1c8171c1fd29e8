"""Recorded times, as the checker takes them."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime
from types import MappingProxyType
from uuid import UUID

from roster.days.day import NurseDay, PieceKind
from roster.planning.snapshot.days_by_nurse import DaysByNurse, read_only


@dataclass(frozen=True)
class RealDay:
    """What a nurse really worked on one day, in all wards together."""

    # From the first start to the last end. None if the nurse worked nothing.
    span: tuple[datetime, datetime] | None
    # Beyond the minutes that were planned; or if negative, short of them.
    extra_minutes: int


_NO_DAYS: Mapping[date, RealDay] = MappingProxyType({})


@dataclass(frozen=True)
class RealTimes:
    """The days that did not go as planned."""

    by_nurse: DaysByNurse[RealDay]

    def days_of(self, nurse: UUID) -> Mapping[date, RealDay]:
        """Return the nurse's days that did not go as planned."""
        return self.by_nurse.get(nurse, _NO_DAYS)


def real_times_in(unusual_days: DaysByNurse[NurseDay]) -> RealTimes:
    """Return those of the days that have overtime or time off, or on which a nurse fell sick during a shift."""
    real_days: dict[UUID, dict[date, RealDay]] = defaultdict(dict)
    for nurse, days in unusual_days.items():
        for day, nurse_day in days.items():
            has_overtime = any(piece.kind == PieceKind.OVERTIME for piece in nurse_day.pieces)
            if has_overtime or nurse_day.time_off or nurse_day.is_cut_short:
                real_days[nurse][day] = _real_day(nurse_day)
    return RealTimes(read_only(real_days))


def _real_day(day: NurseDay) -> RealDay:
    work = [piece.span for piece in day.work]
    overtime_minutes = sum(piece.span.minutes for piece in day.work if piece.record)
    extra_minutes = overtime_minutes - sum(cut.span.minutes for cut in day.time_off)
    if not work:
        return RealDay(None, extra_minutes)
    first_start = min(span.start for span in work)
    last_end = max(span.end for span in work)
    return RealDay((first_start, last_end), extra_minutes)
