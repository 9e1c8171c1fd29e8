"""A ward file's days away and dated requests, which a ward stores as leave and wishes."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import date, timedelta
from typing import NamedTuple

from django.utils.translation import gettext as _

from roster.models import Leave, Wish
from solver.vocabulary import OFF, NurseEntry, RequestRule, limits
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
        # Both by staff number and day.
        self._leave: dict[tuple[str, date], _LeaveReason] = {}
        self._wish_weights: dict[tuple[str, date, _Wanted], float] = defaultdict(float)

    def add_days_away(self, nurse: NurseEntry) -> None:
        """Take the nurse's days away as leave. The other ward is not in the file, so a shift there is leave too."""
        for away in nurse.away:
            name = _("Away, %(minutes)s minutes a day") % {"minutes": away.minutes}
            kind, _is_new = self._ward.absence_kinds.get_or_create(
                code=f"A{away.minutes}", defaults={"name": name, "minutes": away.minutes}
            )
            self._leave[nurse.id, away.on] = _LeaveReason(kind, note="")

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


def _wanted_by(request: RequestRule) -> _Wanted:
    """Return what the request asks. A wish has no word for any shift, so "work" is not to be off."""
    if request.of == "work":
        return _Wanted((OFF,), avoid=not request.avoid)
    if request.of == "off":
        return _Wanted((OFF,), request.avoid)
    return _Wanted(tuple(sorted(set(request.of))), request.avoid)
