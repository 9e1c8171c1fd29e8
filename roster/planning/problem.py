"""`build_problem`: a ward's records as the solver's problem. Every run, check and export goes through it."""

from collections.abc import Iterable, Iterator
from datetime import date, datetime, time, timedelta
from itertools import takewhile
from typing import Any

from django.utils.translation import gettext as _

from roster.models import Leave
from roster.planning.records import LOOKAHEAD_DAYS, Records
from roster.planning.scaling import scaled
from solver import Problem, limits, parse_problem
from solver.changes import accepting, exempting, is_period_total
from solver.fields import OFF
from solver.rules import AnyRule, Exemption, Rest
from wards.errors import RefusedError, refusing_bad_input
from wards.models import Membership, StaffMember
from wards.periods import dates_from

Data = dict[str, Any]

# The ids of the rules that the application adds to the ward's own.
LEAVE_RULE, OVERLAP_RULE, PAST_RULE, SHIFTS_RULE, WISH_RULE = "leave", "overlap", "past", "shifts", "wish"

# A wish without a weight of its own outranks the heaviest preference, so that a run meets it if it legally can.
_WISH_FACTOR, _LEAST_WISH_WEIGHT = 3, 10


def build_problem(records: Records, *, keep_past: bool = True) -> Problem:
    """With `keep_past`, what is published up to today is pinned."""
    ward, period = records.ward, records.period
    if not records.shift_types:
        raise RefusedError(_("%(ward)s has no shift types yet.") % {"ward": ward})
    if not records.staff:
        raise RefusedError(_("%(ward)s has no nurses in %(period)s.") % {"ward": ward, "period": period})

    nurses = [_nurse(records, staff) for staff in records.staff]
    rules: list[AnyRule | Data] = list(_ward_rules(records))
    rules += _no_overlaps(records)
    for staff in records.staff:
        past = _past(records, staff) if keep_past else {}
        rules += _shift_limits(records, staff, past)
        rules += _leave(records, staff, past)
        rules += _requests(
            staff, PAST_RULE, _("Published days up to today stay as they are"), past.items(), pinned=True
        )
    rules += _wishes(records)
    with refusing_bad_input():
        return parse_problem(
            {
                "name": ward.name,
                "start": period.start,
                "days": period.days,
                "timezone": ward.timezone,
                "lookahead": 0 if any(nurse["future"] for nurse in nurses) else LOOKAHEAD_DAYS,
                "groups": [group.name for group in ward.groups.all()],
                "shifts": [shift_type.shift for shift_type in records.shift_types.values()],
                "nurses": nurses,
                "rules": rules,
            }
        )


def _ward_rules(records: Records) -> Iterator[AnyRule]:
    """Fitted to the period, and with the exceptions that were agreed for it."""
    agency = [Exemption(nurse=staff.number) for staff in records.staff if _is_agency(records, staff)]
    for rule, parsed in records.rules:
        own = [concession for concession in records.concessions if concession.rule_id == rule.pk]
        exempt = [
            Exemption(nurse=each.staff.number, since=each.first_day, until=each.last_day)
            for each in own
            if each.staff and each.staff.number in records.names
        ]
        accepted = {each.first_day: each.nurses for each in own if each.nurses is not None}
        for fitted in scaled(records, rule, exempting(parsed, *exempt, *(agency if is_period_total(parsed) else ()))):
            yield from accepting(fitted, accepted)


def _is_agency(records: Records, staff: StaffMember) -> bool:
    return all(dates.kind == Membership.Kind.AGENCY for dates in _memberships(records, staff))


def _memberships(records: Records, staff: StaffMember) -> list[Membership]:
    return [dates for dates in staff.memberships.all() if dates.overlaps(records.horizon.start, records.horizon.end)]


def _allowed_codes(records: Records, staff: StaffMember) -> list[str]:
    """The shifts that she may work on any day of the period."""
    memberships = _memberships(records, staff)
    worked = {records.published.get((staff.nurse_id, day)) for day in _days_up_to_today(records)}
    return [
        code
        for code, shift_type in records.shift_types.items()
        if code in worked or any(dates.allows(shift_type) for dates in memberships)
    ]


def _nurse(records: Records, staff: StaffMember) -> Data:
    """Her name stays out: a ward file is for sending to others when reporting a fault."""

    def published(days: Iterable[date]) -> list[str]:
        known = takewhile(lambda day: (staff.nurse_id, day) in records.published, days)
        return [records.published[staff.nurse_id, day] for day in known]

    allowed = _allowed_codes(records, staff)
    nurse: Data = {
        "id": staff.number,
        "shifts": None if len(allowed) == len(records.shift_types) else allowed,
        "history": published(reversed(dates_from(records.surroundings.start, records.period.day_before)))[::-1],
        "future": published(dates_from(records.period.day_after, records.surroundings.end)),
        "away": list(_away(records, staff)),
    }
    memberships = _memberships(records, staff)
    spans = [
        {"since": dates.since, "until": dates.until, "groups": [group.name for group in dates.groups.all()]}
        for dates in memberships
    ]
    if len(spans) == 1 and memberships[0].covers(records.horizon.start) and memberships[0].covers(records.horizon.end):
        return {**nurse, "groups": spans[0]["groups"]}
    return {**nurse, "member": spans}


def _away(records: Records, staff: StaffMember) -> Iterator[Data]:
    elsewhere = records.elsewhere[staff.nurse_id]
    for day, shift in elsewhere.items():
        yield {"on": day, "role": "elsewhere", "minutes": shift.minutes, "start": shift.starts_at, "end": shift.ends_at}
    for day, leave in records.leave[staff.nurse_id].items():
        if not leave.kind.is_rest and day not in elsewhere:
            yield {
                "on": day,
                "role": "absence",
                "minutes": leave.kind.minutes,
                "pinned": _is_settled(records, day, leave),
            }


def _is_settled(records: Records, day: date, leave: Leave) -> bool:
    """Nobody should be offered moving a day that has come, or sick leave, to make a roster possible."""
    return day <= records.ward.today() or leave.kind.is_private


def _no_overlaps(records: Records) -> list[Data]:
    """One shift a day is not enough: a night can run into the next morning's shift. Any rule of rest covers that."""
    for _rule, parsed in records.rules:
        limited = any((parsed.group, parsed.nurses, parsed.since, parsed.until))
        if isinstance(parsed, Rest) and parsed.of == "work" and parsed.weight is None and not limited:
            return []
    return [{"kind": "rest", "id": OVERLAP_RULE, "name": _("Shifts never overlap"), "hours": 0}]


def _days_up_to_today(records: Records) -> list[date]:
    return dates_from(records.period.start, min(records.period.end, records.ward.today()))


def _past(records: Records, staff: StaffMember) -> dict[date, str]:
    """Her published days up to today, except those that leave has since taken over."""
    return {
        day: records.published[staff.nurse_id, day]
        for day in _days_up_to_today(records)
        if (staff.nurse_id, day) in records.published and day not in records.leave[staff.nurse_id]
    }


def _requests(
    staff: StaffMember, rule_id: str, name: str, cells: Iterable[tuple[date, str]], **keys: bool
) -> list[Data]:
    """Hard requests for, or against, each day's code."""
    days_by_code: dict[str, list[date]] = {}
    for day, code in cells:
        days_by_code.setdefault(code, []).append(day)
    rule = {"kind": "request", "id": rule_id, "name": name, "nurses": [staff.number], **keys}
    return [{**rule, "of": [code], "on": days} for code, days in days_by_code.items()]


def _shift_limits(records: Records, staff: StaffMember, past: dict[date, str]) -> list[Data]:
    """Shifts that she may work for only a part of the period."""
    barred = [
        (day, code)
        for dates in _memberships(records, staff)
        for code in _allowed_codes(records, staff)
        if not dates.allows(records.shift_types[code])
        for day in records.horizon.dates
        if dates.covers(day) and day not in past
    ]
    return _requests(staff, SHIFTS_RULE, _("Only the shifts that she works"), barred, avoid=True)


def _leave(records: Records, staff: StaffMember, past: dict[date, str]) -> list[Data]:
    """Leave that counts as rest is a pinned day off; other leave is in `away`. No shift may run into either."""
    leave = records.leave[staff.nurse_id]
    rest = [day for day, entry in leave.items() if entry.kind.is_rest and day in records.horizon]
    settled = [(day, OFF) for day in rest if _is_settled(records, day, leave[day])]
    running_in = [
        (day, code)
        for first in leave
        if first - timedelta(1) not in leave
        for day in (first - timedelta(2), first - timedelta(1))
        if day in records.horizon and day not in leave and day not in past
        for code, shift_type in records.shift_types.items()
        if shift_type.instants(day)[1] > datetime.combine(first, time(), records.ward.zone)
    ]
    return [
        *_requests(staff, LEAVE_RULE, _("Leave"), [(day, OFF) for day in rest if (day, OFF) not in settled]),
        *_requests(staff, LEAVE_RULE, _("Leave"), settled, pinned=True),
        *_requests(staff, LEAVE_RULE, _("No shift runs into leave"), running_in, avoid=True),
    ]


def _wishes(records: Records) -> Iterator[Data]:
    heaviest = max((abs(parsed.weight or 0) for _rule, parsed in records.rules), default=0)
    first_rank = min(max(_LEAST_WISH_WEIGHT, _WISH_FACTOR * heaviest), limits.NUMBER)
    for wish in records.wishes:
        yield {
            "kind": "request",
            "id": WISH_RULE,
            "name": _("Wish"),
            "nurses": [wish.staff.number],
            "on": [wish.day],
            "of": wish.codes,
            "avoid": wish.avoid,
            "weight": first_rank if wish.weight is None else wish.weight,
        }
