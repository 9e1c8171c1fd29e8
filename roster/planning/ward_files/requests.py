"""A ward file's days away and dated requests, which a ward stores as leave and wishes."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import date, time, timedelta
from typing import NamedTuple

from django.utils.translation import gettext as _

from roster.models.leave import Leave
from roster.models.wishes import Wish
from solver.vocabulary import OFF, AwayDay, NurseEntry, RequestRule, limits
from wards.models import AbsenceKind, StaffMember, Ward


class _Wanted(NamedTuple):
    """What a request asks, as a wish stores it."""

    codes: tuple[str, ...]
    avoid: bool


class _LeaveReason(NamedTuple):
    """What the days of one record of leave have in common."""

    kind: AbsenceKind
    note: str


_DAY_OFF = _Wanted((OFF,), avoid=False)


def is_leave_or_wish(request: RequestRule) -> bool:
    """Return whether the request names nurses and dates and nothing else, and is a wish or a day off that must be.

    Weekly requests and pinned shifts stay rules.
    """
    if request.plain_dates is None or request.nurses is None:
        return False
    if request.except_ or request.since or request.until or request.exempt:
        return False
    is_leave = _wanted_by(request) == _DAY_OFF and not request.pinned
    return request.weight is not None or is_leave


class DatedRequests:
    """Gathers a file's leave and wishes by nurse and day, and then stores them."""

    def __init__(self, ward: Ward) -> None:
        self._ward = ward
        # In a ward file, leave is a day off like any other, so this kind counts as rest.
        self._plain_leave = AbsenceKind.objects.create(ward=ward, code="L", name=_("Leave"), is_rest=True)
        self._duties: list[tuple[str, AwayDay, tuple[time, time]]] = []
        # Both by staff number and day.
        self._leave: dict[tuple[str, date], _LeaveReason] = {}
        self._wish_weights: dict[tuple[str, date, _Wanted], float] = defaultdict(float)

    def add_days_away(self, nurse: NurseEntry) -> None:
        """Take the nurse's days away as leave or duties. A shift in another ward is leave, as that ward is not here."""
        for away in nurse.away:
            times = self._times_of_duty(away)
            if times:
                self._duties.append((nurse.id, away, times))
                continue
            name = _("Away, %(minutes)s minutes a day") % {"minutes": away.minutes}
            kind, _is_new = self._ward.absence_kinds.get_or_create(
                code=f"A{away.minutes}", defaults={"name": name, "minutes": away.minutes}
            )
            self._leave[nurse.id, away.on] = _LeaveReason(kind, note="")

    def _times_of_duty(self, away: AwayDay) -> tuple[time, time] | None:
        """Return the times of a duty that lies within its day, as a ward's duties do, and otherwise None."""
        if away.role != "duty" or away.start is None or away.end is None:
            return None
        start = away.start.astimezone(self._ward.zone)
        end = away.end.astimezone(self._ward.zone)
        return (start.time(), end.time()) if start.date() == end.date() == away.on and start < end else None

    def add_request(self, request: RequestRule) -> None:
        """Take a request that `is_leave_or_wish`. Wishes for the same thing add up their weights."""
        for number in request.nurses or ():
            for day in sorted(set(request.plain_dates or ())):
                if request.weight is None:
                    self._leave.setdefault((number, day), _LeaveReason(self._plain_leave, note=request.name))
                else:
                    self._wish_weights[number, day, _wanted_by(request)] += request.weight

    def store(self, staff_by_number: Mapping[str, StaffMember]) -> None:
        """Store the wishes, and the leave as one record for each unbroken stretch with the same reason."""
        records: list[Leave] = []
        for (number, day), reason in sorted(self._leave.items()):
            if self._leave.get((number, day - timedelta(1))) == reason:
                records[-1].last_day = day
            else:
                nurse = staff_by_number[number].nurse
                records.append(Leave(nurse=nurse, kind=reason.kind, note=reason.note, first_day=day, last_day=day))
            # The file gives each day's value.
            records[-1].day_minutes[day.isoformat()] = reason.kind.minutes
            if reason.kind.is_rest:
                records[-1].rest_days.append(day.isoformat())
        records += self._duty_records(staff_by_number)
        Leave.objects.bulk_create(records)
        Wish.objects.bulk_create(
            Wish(
                staff=staff_by_number[number],
                day=day,
                codes=list(wanted.codes),
                avoid=wanted.avoid,
                weight=min(weight, limits.NUMBER),
            )
            for (number, day, wanted), weight in self._wish_weights.items()
        )

    def _duty_records(self, staff_by_number: Mapping[str, StaffMember]) -> list[Leave]:
        training = self._ward.absence_kinds.exclude(duty_start=None)[0]
        return [
            Leave(
                nurse=staff_by_number[number].nurse,
                kind=training,
                first_day=away.on,
                last_day=away.on,
                duty_start=start,
                duty_end=end,
                day_minutes={away.on.isoformat(): away.minutes},
            )
            for number, away, (start, end) in self._duties
        ]


def _wanted_by(request: RequestRule) -> _Wanted:
    """Return what the request asks. A wish has no word for any shift, so "work" is not to be off."""
    if request.of == "work":
        return _Wanted((OFF,), avoid=not request.avoid)
    if request.of == "off":
        return _Wanted((OFF,), request.avoid)
    return _Wanted(tuple(sorted(set(request.of))), request.avoid)
