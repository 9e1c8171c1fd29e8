"""Make, change, switch off and end a ward's rules."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import date, timedelta
from typing import Any

from django.db import transaction
from django.db.models import QuerySet

from roster.models import audit
from roster.planning.problem.building import build_problem
from roster.planning.snapshot.period import Snapshot
from wards.access import Actor, require_manager
from wards.models import Rule, StaffMember, Ward
from wards.parameters import AnyParameters, Selection
from wards.periods import Period
from wards.rule_kinds import RuleKind
from wards.rule_kinds.personal import ONE_SHIFT, OneShiftParameters


@transaction.atomic
def save_rule(rule: Rule, nurses: Iterable[StaffMember], *, by: Actor) -> None:
    """Store a rule and the nurses that it names. Refuse one that would put the ward beyond the solver's limits."""
    ward = rule.ward
    require_manager(by, ward)
    rule.save()
    rule.nurses.set(nurses)
    first_day_to_come = max(ward.today(), rule.since or date.min)
    snapshot = Snapshot(ward, ward.period_of(first_day_to_come))
    if snapshot.shift_types and snapshot.team.members:
        # The problem is built only for its refusal, which undoes the saving.
        build_problem(snapshot)
    audit("save_rule", by, ward, rule=rule.pk)


@transaction.atomic
def switch_rule(rule: Rule, *, on: bool, by: Actor) -> None:
    """Switch a rule on or off. One that is off stays in the list, and judges no roster."""
    require_manager(by, rule.ward)
    rule.active = on
    rule.save(update_fields=["active"])
    audit("switch_rule", by, rule.ward, rule=rule.pk, on=on)


@transaction.atomic
def delete_rule(rule: Rule, *, by: Actor) -> None:
    """Delete a rule, so that it no longer judges earlier rosters either."""
    require_manager(by, rule.ward)
    audit("delete_rule", by, rule.ward, rule=rule.pk)
    rule.delete()


def end_rules(rules: QuerySet[Rule], first_day_without: date | None) -> None:
    """End the rules before that day. They go on judging the days before it.

    A rule that would then hold for no day at all is deleted, as every one is if no day is given.
    """
    if first_day_without is None:
        rules.delete()
    else:
        rules.filter(since__gte=first_day_without).delete()
        rules.exclude(until__lt=first_day_without).update(until=first_day_without - timedelta(1))


def changed_codes(codes: Iterable[str], new_codes: Mapping[str, str | None]) -> list[str]:
    """Return the codes, each once, with some replaced. A code that `new_codes` maps to None is taken out."""
    changed = []
    for code in codes:
        new_code = new_codes.get(code, code)
        if new_code and new_code not in changed:
            changed.append(new_code)
    return changed


def with_changed_codes(
    kind: RuleKind[Any], parameters: AnyParameters, new_codes: Mapping[str, str | None]
) -> AnyParameters | None:
    """Return a rule's parameters with some shift codes replaced or taken out, or None if it is then about nothing."""

    def change(selection: Selection) -> Selection:
        return selection if isinstance(selection, str) else changed_codes(selection, new_codes)

    changed = kind.with_selections(parameters, change)
    return None if kind.is_about_no_shift(changed) else changed


def _month_shift_rules(ward: Ward, period: Period) -> QuerySet[Rule]:
    """Return the rules that keep named nurses to one shift for exactly that period, once for each of their nurses."""
    return ward.rules.filter(kind=ONE_SHIFT.key, since=period.start, until=period.end, group=None, nurses__isnull=False)


def chosen_month_shifts(ward: Ward, period: Period) -> dict[int, str]:
    """Return the code of the one shift that each staff member, by id, works all through the period."""
    rules = _month_shift_rules(ward, period)
    return {staff_id: parameters["of"][0] for staff_id, parameters in rules.values_list("nurses", "parameters")}


@transaction.atomic
def choose_month_shifts(ward: Ward, period: Period, codes: Mapping[StaffMember, str], *, by: Actor) -> None:
    """Store who works one shift all through the period, in place of the last choice. An empty code is to rotate."""
    require_manager(by, ward)
    Rule.objects.filter(pk__in=_month_shift_rules(ward, period).values("pk")).delete()
    staff_by_code = defaultdict(list)
    for staff, code in codes.items():
        if code:
            staff_by_code[code].append(staff)
    for code, staff_on_shift in staff_by_code.items():
        parameters = OneShiftParameters(of=[code])
        rule = ward.rules.create(kind=ONE_SHIFT.key, parameters=parameters, since=period.start, until=period.end)
        rule.nurses.set(staff_on_shift)
    audit("choose_month_shifts", by, ward, period=period.key)
