"""A staff member as the solver's nurse: the memberships, the days around the period, and the days away."""

from collections.abc import Iterable, Iterator
from datetime import date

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
        away=(*_work_elsewhere(snapshot, staff), *_absences(snapshot, staff)),
        actual=tuple(_real_times(snapshot, staff)),
    )


def _published_codes(snapshot: Snapshot, staff: StaffMember, days: Iterable[date]) -> list[str]:
    """Return the nurse's published codes on those days, up to the first day that has none."""
    codes = []
    for day in days:
        code = snapshot.published.cells.get((staff.nurse_id, day))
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


def _work_elsewhere(snapshot: Snapshot, staff: StaffMember) -> Iterator[AwayDay]:
    """Yield the nurse's shifts in other wards, at their real times where those are recorded."""
    real_days = snapshot.real_times.days_of(staff.nurse_id)
    for day, shift in snapshot.availability.work_elsewhere_of(staff.nurse_id).items():
        real_span = real_days[day].span if day in real_days else None
        start, end = real_span or (shift.starts_at, shift.ends_at)
        yield AwayDay(on=day, role="elsewhere", minutes=shift.minutes, start=start, end=end)


def _absences(snapshot: Snapshot, staff: StaffMember) -> Iterator[AwayDay]:
    """Yield the nurse's days of leave that are not rest. `leave_rules` makes the others days off."""
    work_elsewhere = snapshot.availability.work_elsewhere_of(staff.nurse_id)
    for day, leave in snapshot.availability.leave_of(staff.nurse_id).items():
        if not leave.is_rest and day not in work_elsewhere:
            yield AwayDay(on=day, role="absence", minutes=leave.minutes, pinned=is_immovable(snapshot, day, leave))


def _real_times(snapshot: Snapshot, staff: StaffMember) -> Iterator[ActualDay]:
    """Yield the nurse's days that did not go as planned."""
    nurse = staff.nurse_id
    for day, real_day in sorted(snapshot.real_times.days_of(nurse).items()):
        is_on_leave = day in snapshot.availability.leave_of(nurse)
        code = OFF if is_on_leave else snapshot.published.cells.get((nurse, day), OFF)
        # A shift in another ward carries its real times itself.
        if real_day.span and day not in snapshot.availability.work_elsewhere_of(nurse):
            start, end = real_day.span
            yield ActualDay(on=day, code=code, minutes=real_day.extra_minutes, start=start, end=end)
        else:
            yield ActualDay(on=day, code=code, minutes=real_day.extra_minutes)
