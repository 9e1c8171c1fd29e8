"""Fit a count over a whole period to this period's length, and to each nurse's membership and leave."""

from collections import defaultdict
from datetime import date
from fractions import Fraction
from math import ceil, floor, gcd

from roster.planning.records import Records
from solver.fields import OFF
from solver.rules import AnyRule, Count
from wards.models import Rule, StaffMember

# A nurse's own minimum and maximum, and the dates that they hold for if the rule's own do not say it all.
Terms = tuple[int | None, int | None, date | None, date | None]


def scaled(records: Records, rule: Rule, parsed: AnyRule) -> list[AnyRule]:
    """The rule as it stands, or one rule for each set of nurses who share the same scaled numbers."""
    if not isinstance(parsed, Count) or parsed.reach or (rule.written_for and rule.written_for in records.period):
        return [parsed]
    nurses: dict[Terms, list[str]] = defaultdict(list)
    for staff in records.staff:
        if (parsed.nurses is None or staff.number in parsed.nurses) and (terms := _terms(records, rule, parsed, staff)):
            nurses[terms].append(staff.number)
    return [
        parsed.model_copy(
            update={"min": least, "max": most, "since": since, "until": until, "group": None, "nurses": tuple(numbers)}
        )
        for (least, most, since, until), numbers in nurses.items()
    ]


def _terms(records: Records, rule: Rule, count: Count, staff: StaffMember) -> Terms | None:
    shares = {
        day: Fraction(dates.percent, 100)
        for dates in staff.memberships.all()
        if rule.group is None or rule.group in dates.groups.all()
        for day in records.period.dates
        if dates.covers(day) and rule.covers(day)
    }
    if not shares:
        return None
    counts_days_off = count.unit == "shifts" and (count.of == "off" or (count.of != "work" and OFF in count.of))
    if count.nurses or counts_days_off:
        # Numbers that name her are her own already, and working part-time gives no fewer days off.
        shares = dict.fromkeys(shares, Fraction(1))

    available, on_leave = Fraction(0), 0
    for day, share in shares.items():
        leave = records.leave[staff.nurse_id].get(day)
        # Leave with minutes of its own counts as work, so the target stays.
        if leave is None or (leave.kind.minutes and count.of == "work" and count.unit == "minutes"):
            available += share
        elif leave.kind.is_rest and counts_days_off:
            on_leave += 1
    written_for = records.ward.period_of(rule.written_for) if rule.written_for else records.period
    least, most = _rounded(count, available / written_for.days, _step(records, count))

    whole = len(shares) == records.period.days
    return (
        None if least is None else least + on_leave,
        None if most is None else most + on_leave,
        None if whole else min(shares),
        None if whole else max(shares),
    )


def _step(records: Records, count: Count) -> int:
    if count.unit == "shifts":
        return 1
    return gcd(*(shift_type.shift.worked_minutes for shift_type in records.shift_types.values())) or 1


def _rounded(count: Count, factor: Fraction, step: int) -> tuple[int | None, int | None]:
    """A soft target goes to the nearest step. A range is rounded outward, so that some total still lies in it."""
    if factor == 1:
        return count.min, count.max
    if count.weight is not None and count.min is not None and count.min == count.max:
        target = round(count.min * factor / step) * step
        return target, target
    return (
        None if count.min is None else floor(count.min * factor / step) * step,
        None if count.max is None else ceil(count.max * factor / step) * step,
    )
