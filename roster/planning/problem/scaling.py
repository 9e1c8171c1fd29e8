"""Fit a count over a whole period to this period's length, and to each nurse's membership and leave."""

from collections import Counter, defaultdict
from datetime import date
from fractions import Fraction
from math import ceil, floor, gcd

from roster.planning.snapshot.period import RuleInForce, Snapshot
from roster.planning.snapshot.terms import Terms
from solver.vocabulary import OFF, CountRule
from wards.models import StaffMember

# A nurse's own minimum and maximum, and the dates that they hold for if the rule's own do not say it all.
Limits = tuple[int | None, int | None, date | None, date | None]


def scaled(records: Snapshot, rule: RuleInForce, count: CountRule) -> list[CountRule]:
    """The rule as it stands, or one rule for each set of nurses who share the same scaled numbers."""
    if count.reach or (rule.stored.written_for and rule.stored.written_for in records.period):
        return [count]
    nurses: dict[Limits, list[str]] = defaultdict(list)
    for staff, days in records.concerned(rule):
        nurses[_limits(records, rule, count, staff, days)].append(staff.number)
    return [
        count.model_copy(
            update={"min": least, "max": most, "since": since, "until": until, "group": None, "nurses": tuple(numbers)}
        )
        for (least, most, since, until), numbers in nurses.items()
    ]


def _limits(
    records: Snapshot, rule: RuleInForce, count: CountRule, staff: StaffMember, days: dict[date, Terms]
) -> Limits:
    counts_days_off = count.unit == "shifts" and (count.of == "off" or (count.of != "work" and OFF in count.of))
    # Numbers that name her are her own already, and working part-time gives no fewer days off.
    is_whole = count.nurses or counts_days_off
    shares, on_leave = Counter[Terms](), 0
    for day, terms in days.items():
        leave = records.leave[staff.nurse_id].get(day)
        # Leave with minutes of its own counts as work, so the target stays.
        if leave is None or (leave.kind.minutes and count.of == "work" and count.unit == "minutes"):
            shares[terms] += 1
        elif leave.is_rest and counts_days_off:
            on_leave += 1
    available = sum(
        (times * (Fraction(1) if is_whole else terms.share) for terms, times in shares.items()), Fraction(0)
    )
    written_for = records.ward.period_of(rule.stored.written_for) if rule.stored.written_for else records.period
    least, most = _rounded(count, available / written_for.days, 1 if count.unit == "shifts" else minute_step(records))

    whole = len(days) == records.period.days
    return (
        None if least is None else least + on_leave,
        None if most is None else most + on_leave,
        None if whole else min(days),
        None if whole else max(days),
    )


def minute_step(records: Snapshot) -> int:
    """Every total of worked minutes is a multiple of this."""
    in_use = (shift_type for shift_type in records.shift_types.values() if not shift_type.retired)
    return gcd(*(shift_type.shift.worked_minutes for shift_type in in_use)) or 1


def _rounded(count: CountRule, factor: Fraction, step: int) -> tuple[int | None, int | None]:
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
