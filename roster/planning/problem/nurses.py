"""A staff member as the solver's nurse: the memberships, the days around the period, and the days away."""

from collections.abc import Iterable, Iterator
from datetime import date, datetime

from roster.days.day import NurseDay
from roster.planning.problem.allowed_shifts import allowed_codes
from roster.planning.problem.leave import is_immovable
from roster.planning.snapshot.period import Snapshot
from solver.vocabulary import OFF, ActualDay, AwayDay, MemberDates, NurseEntry
from wards.models import StaffMember


def nurse_entry(snapshot: Snapshot, staff: StaffMember) -> NurseEntry:
    """Return the staff member's entry in the problem.

    The name stays out, since a ward file is for sending to others when reporting a fault.
    """
    codes = allowed_codes(snapshot, staff)
    works_every_shift = len(codes) == len(snapshot.shift_types)
    history_latest_first = _published_codes(snapshot, staff, reversed(snapshot.days_before))
    groups, member_dates = _groups_and_dates(snapshot, staff)
    return NurseEntry(
        id=staff.number,
        groups=groups,
        member=member_dates,
        shifts=None if works_every_shift else tuple(codes),
        history=tuple(reversed(history_latest_first)),
        future=tuple(_published_codes(snapshot, staff, snapshot.days_after)),
        away=tuple(_days_away(snapshot, staff)),
        actual=tuple(_actual_days(snapshot, staff)),
    )


def _published_codes(snapshot: Snapshot, staff: StaffMember, days: Iterable[date]) -> list[str]:
    """Return the nurse's published codes on those days, up to the first day that has none."""
    published = snapshot.published.cells
    nurse = staff.nurse_id
    codes = []
    for day in days:
        code = published.get((nurse, day))
        if code is None:
            break
        codes.append(code)
    return codes


def _groups_and_dates(snapshot: Snapshot, staff: StaffMember) -> tuple[tuple[str, ...], tuple[MemberDates, ...] | None]:
    """Return the nurse's groups, if one membership covers the whole horizon; or else each membership's dates."""
    memberships = snapshot.team.terms_of(staff)
    horizon = snapshot.horizon
    if len(memberships) == 1 and memberships[0].covers(horizon.start) and memberships[0].covers(horizon.end):
        return memberships[0].groups, None
    return (), tuple(MemberDates(since=terms.since, until=terms.until, groups=terms.groups) for terms in memberships)


def _days_away(snapshot: Snapshot, staff: StaffMember) -> Iterator[AwayDay]:
    """Yield the nurse's shifts in other wards, their duties and their leave. `leave_rules` keeps its rest days off."""
    availability = snapshot.availability
    nurse = staff.nurse_id
    for day, nurse_day in availability.unusual_days_of(nurse).items():
        minutes = nurse_day.planned_minutes
        leave = availability.leave_of(nurse).get(day)
        if leave and not leave.is_rest:
            yield AwayDay(on=day, role="absence", minutes=minutes, pinned=is_immovable(snapshot, day, leave))
        elif not leave and day in availability.work_elsewhere_of(nurse):
            start, end = _first_start_and_last_end(nurse_day)
            yield AwayDay(on=day, role="elsewhere", minutes=minutes, start=start, end=end)
        elif day in availability.duties_of(nurse):
            start, end = _first_start_and_last_end(nurse_day)
            yield AwayDay(on=day, role="duty", minutes=minutes, start=start, end=end)


def _first_start_and_last_end(day: NurseDay) -> tuple[datetime, datetime]:
    """Return the real times of a day that has a shift or a duty; or the shift's own, if none of it was worked."""
    spans = [piece.span for piece in day.work] or [cut.span for cut in day.time_off]
    return min(span.start for span in spans), max(span.end for span in spans)


def _actual_days(snapshot: Snapshot, staff: StaffMember) -> Iterator[ActualDay]:
    """Yield the nurse's days whose times or minutes are not those of their code."""
    nurse = staff.nurse_id
    availability = snapshot.availability
    real_days = snapshot.real_times.days_of(nurse)
    retimed = snapshot.retimed_shifts_of(nurse)
    days_away = availability.days_away(nurse)
    # Leave that has taken the night before it counts on that day, for as long as the day stays off.
    leave_minutes = {
        day: nurse_day.planned_minutes
        for day, nurse_day in availability.unusual_days_of(nurse).items()
        if nurse_day.absence and day not in days_away
    }

    for day in sorted({*real_days, *retimed, *leave_minutes}):
        span = None
        planned = leave_minutes.get(day, 0)
        if day in retimed:
            shift = retimed[day]
            span = (shift.span.start, shift.span.end)
            planned = shift.usual_minutes - shift.shift_type.shift.worked_minutes
        if day in real_days:
            # A duty or a shift in another ward carries its real times itself.
            has_own_times = day in days_away and day not in availability.leave_of(nurse)
            span = None if has_own_times else real_days[day].span
        start, end = span or (None, None)
        yield ActualDay(
            on=day,
            code=snapshot.published.cells.get((nurse, day), OFF),
            start=start,
            end=end,
            minutes=real_days[day].extra_minutes if day in real_days else 0,
            planned=planned,
        )
