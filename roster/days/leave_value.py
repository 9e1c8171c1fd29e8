"""What leave is worth: what it replaces. The figure is worked out before approval, and is then stored with it.

A day with a published shift or a duty is worth that, and a published day off is worth nothing. Any other day is worth
one working day, until a week's hours are reached in that seven days of the leave. Its other days are rest days.
"""

from collections.abc import Mapping, Sequence
from copy import copy
from datetime import date, datetime, timedelta
from math import ceil
from uuid import UUID

from django.utils.translation import gettext as _

from roster.days.combining import duty_span, lost_since
from roster.days.day import Days, Loss, NurseDay, PublishedShift
from roster.days.reading import days_of
from roster.days.spans import Span, minutes_between
from roster.models.leave import Leave
from solver.vocabulary import DAY_MINUTES, SHIFT_REACH
from wards.errors import RefusedError
from wards.models import Membership, Ward
from wards.periods import dates_from

WORKING_DAYS_A_WEEK = 5
_DAYS_A_WEEK = 7
# A shift that is lost for one of these is not the nurse's to be freed from.
_NOT_THE_NURSES = (Loss.LEFT, Loss.NOT_JOINED, Loss.OVERTAKEN, Loss.DUTY)


def first_day_touched(leave: Leave) -> date:
    """Return the earliest day whose shift could run into the leave."""
    return leave.first_day - timedelta(SHIFT_REACH)


def days_with(leave: Leave) -> Days:
    """Return the days that the leave touches, as they would be if it were approved as it is."""
    return _days_supposing(leave, Leave.State.APPROVED)


def days_without(leave: Leave) -> Days:
    """Return the days that the leave touches, as they would be without it."""
    return _days_supposing(leave, Leave.State.WITHDRAWN)


def _days_supposing(leave: Leave, state: str) -> Days:
    supposed = copy(leave)
    supposed.state = state
    return days_of([leave.nurse_id], first_day_touched(leave), leave.last_day, supposing=supposed)


def counted_minutes(leave: Leave, days: Days) -> dict[date, int]:
    """Return what the leave or duty counts for on each of those days. The balance, payroll and contract all use it."""
    minutes = {}
    for day, nurse_day in days.of(leave.nurse_id).items():
        if nurse_day.absence and nurse_day.absence.leave.pk == leave.pk:
            minutes[day] = nurse_day.absence.minutes
        for duty in nurse_day.duties:
            if duty.leave.pk == leave.pk:
                minutes[day] = sum(piece.span.minutes for piece in nurse_day.pieces if piece.duty == duty)
    return minutes


def total_minutes(entries: Sequence[Leave]) -> dict[UUID, int]:
    """Return, by id, what each approved leave or duty counts for in all."""
    approved = [entry for entry in entries if entry.state == Leave.State.APPROVED]
    if not approved:
        return {}
    first = min(map(first_day_touched, approved))
    days = days_of({entry.nurse_id for entry in approved}, first, max(entry.last_day for entry in approved))
    return {entry.pk: sum(counted_minutes(entry, days).values()) for entry in approved}


def spare_begun_night(leave: Leave, now: datetime) -> None:
    """Have the leave begin only when a night before it ends, if that night has begun. It is not saved."""
    leave.starts_at = None
    if leave.is_duty:
        return
    days = days_of([leave.nurse_id], first_day_touched(leave), leave.first_day - timedelta(1))
    for nurse_day in days.of(leave.nurse_id).values():
        for shift in filter(None, (cell.shift for cell in nurse_day.cells)):
            if shift.span.start <= now and shift.span.end > shift.ward.midnight(leave.first_day):
                leave.starts_at = shift.span.end


def work_out_value(leave: Leave, minutes: int | None = None) -> None:
    """Set the leave's value on it, without saving it: by the rule, or as those `minutes` in all if they are given."""
    if leave.is_duty:
        leave.day_minutes = {day.isoformat(): _duty_minutes(leave, day) for day in _own_days(leave)}
        leave.rest_days = []
    else:
        _value_by_rule(leave)
    if minutes is not None:
        amend_value(leave, minutes)


def _own_days(leave: Leave) -> list[date]:
    return dates_from(leave.first_day, leave.last_day)


def _duty_minutes(leave: Leave, day: date) -> int:
    """Return a duty's paid minutes on one day: its kind's own at the kind's own times, or else its length."""
    kind = leave.kind
    length = _length_on(leave, day)
    has_usual_times = leave.duty_start == kind.duty_start and leave.duty_end == kind.duty_end
    return kind.minutes if kind.minutes and has_usual_times and not leave.is_within_shift else length


def _length_on(duty: Leave, day: date) -> int:
    span = duty_span(duty, day)
    return minutes_between(span.start, span.end)


def _value_by_rule(leave: Leave) -> None:
    own_days = _own_days(leave)
    if leave.kind.is_rest:
        leave.day_minutes = {}
        leave.rest_days = [day.isoformat() for day in own_days]
        return

    days = days_without(leave)
    memberships = _memberships_by_day(leave)
    minutes_by_day = {}
    for day in dates_from(first_day_touched(leave), leave.last_day):
        ward_id = memberships[day].staff.ward_id if day in memberships else leave.kind.ward_id
        replaced = _replaced_minutes(leave, day, days.on(leave.nurse_id, day), ward_id)
        if replaced is not None:
            minutes_by_day[day] = replaced

    for offset in range(0, len(own_days), _DAYS_A_WEEK):
        week = own_days[offset : offset + _DAYS_A_WEEK]
        minutes_by_day |= _working_days_in(week, minutes_by_day, leave, memberships)

    leave.day_minutes = {day.isoformat(): minutes for day, minutes in sorted(minutes_by_day.items()) if minutes}
    leave.rest_days = [day.isoformat() for day in own_days if not minutes_by_day[day]]


def _memberships_by_day(leave: Leave) -> dict[date, Membership]:
    """Return the membership by which each of the leave's days is valued: the home ward's, or else any."""
    memberships = Membership.objects.filter(staff__nurse=leave.nurse_id).select_related("staff__ward")

    def precedence(membership: Membership) -> tuple[bool, bool]:
        return membership.kind == Membership.Kind.HOME, membership.staff.ward_id == leave.kind.ward_id

    # A later one replaces an earlier one.
    in_order = sorted(memberships, key=precedence)
    return {day: membership for membership in in_order for day in _own_days(leave) if membership.covers(day)}


def _replaced_minutes(leave: Leave, day: date, nurse_day: NurseDay, ward_id: int) -> int | None:
    """Return the minutes of planned work that the leave takes from that day, or None if that ward has no plan yet."""
    duty = nurse_day.whole_day_duty
    if duty:
        return _minutes_taken(duty.span, leave, day, duty.kind.ward)
    shift = _shift_to_replace(nurse_day)
    if shift:
        return _minutes_taken(shift.span, leave, day, shift.ward)
    cell = nurse_day.cell_in(ward_id)
    is_unplanned = day >= leave.first_day and not (cell and cell.is_day_off)
    return None if is_unplanned else 0


def _shift_to_replace(nurse_day: NurseDay) -> PublishedShift | None:
    """Return the shift that the nurse has that day, or would have but for leave, also leave that is withdrawn since."""
    lost_to_leave = [lost.shift for lost in nurse_day.lost_shifts if lost.why not in _NOT_THE_NURSES]
    if nurse_day.shift and not nurse_day.is_cut_short:
        return nurse_day.shift
    given_up = [cell.in_place_of for cell in nurse_day.cells if cell.in_place_of]
    return next(iter([*lost_to_leave, *given_up]), None)


def _minutes_taken(work: Span, leave: Leave, day: date, ward: Ward) -> int:
    since = lost_since(work, leave, day, ward)
    return work.part(since, work.end).minutes if since else 0


def _working_days_in(
    week: Sequence[date], planned: Mapping[date, int], leave: Leave, memberships: Mapping[date, Membership]
) -> dict[date, int]:
    """Return the minutes of the unplanned days among seven days of the leave. Its planned days count first."""
    minutes_so_far = sum(planned.get(day, 0) for day in week)
    minutes_by_day = {}
    for day in week:
        if day in planned:
            continue
        membership = memberships.get(day)
        ward = membership.staff.ward if membership else leave.kind.ward
        # A day outside every ward counts only if the nurse comes to belong to one then.
        week_minutes = (membership and membership.week_minutes) or ward.week_minutes
        working_day = leave.kind.minutes or ceil(week_minutes / WORKING_DAYS_A_WEEK)
        minutes_by_day[day] = max(0, min(working_day, week_minutes - minutes_so_far))
        if membership:
            minutes_so_far += minutes_by_day[day]
    return minutes_by_day


def amend_value(leave: Leave, total: int) -> None:
    """Share those minutes among the days that count, in proportion to their value by the rule, or else evenly."""
    days = days_with(leave)
    weights = counted_minutes(leave, days)
    if sum(weights.values()) == total:
        return
    if leave.kind.is_rest and not leave.is_duty:
        raise RefusedError(_("A rest day cannot be credited with hours."), "minutes")
    if leave.is_within_shift:
        raise RefusedError(_("A duty within a shift is paid as part of that shift."), "minutes")
    if not any(weights.values()):
        memberships = Membership.objects.filter(staff__nurse=leave.nurse_id)
        weights = {day: 1 for day in weights if any(membership.covers(day) for membership in memberships)}

    shares = _in_proportion(total, weights)
    if sum(shares.values()) != total or max(shares.values(), default=0) > DAY_MINUTES:
        raise RefusedError(_("That is more than 24 hours a day."), "minutes")
    if leave.is_duty and any(minutes > _length_on(leave, day) for day, minutes in shares.items()):
        raise RefusedError(_("That is longer than the duty lasts."), "minutes")
    # A new dictionary, since a copy of the leave shares the old one.
    leave.day_minutes = leave.day_minutes | {day.isoformat(): minutes for day, minutes in shares.items()}
    leave.rest_days = [day for day in leave.rest_days if not leave.day_minutes.get(day)]


def _in_proportion(total: int, weights: Mapping[date, int]) -> dict[date, int]:
    """Divide a whole number by the weights, rounding the running sum so that the parts add up to it."""
    all_weights = sum(weights.values()) or 1
    shares = {}
    weight_so_far = 0
    given = 0
    for day, weight in weights.items():
        weight_so_far += weight
        shares[day] = total * weight_so_far // all_weights - given
        given += shares[day]
    return shares
