"""Make, change, switch off and end a ward's rules."""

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
from wards.periods import Period

Data = dict[str, Any]


@transaction.atomic
def save_rule(rule: Rule, nurses: Iterable[StaffMember], *, by: Actor) -> None:
    """A rule that would put the ward beyond the solver's limits is refused."""
    require_manager(by, rule.ward)
    rule.save()
    rule.nurses.set(nurses)
    snapshot = Snapshot(rule.ward, rule.ward.period_of(max(rule.ward.today(), rule.since or date.min)))
    if snapshot.shift_types and snapshot.team.members:
        build_problem(snapshot)
    audit("save_rule", by, rule.ward, rule=rule.pk)


@transaction.atomic
def switch_rule(rule: Rule, *, on: bool, by: Actor) -> None:
    require_manager(by, rule.ward)
    rule.active = on
    rule.save(update_fields=["active"])
    audit("switch_rule", by, rule.ward, rule=rule.pk, on=on)


@transaction.atomic
def delete_rule(rule: Rule, *, by: Actor) -> None:
    require_manager(by, rule.ward)
    audit("delete_rule", by, rule.ward, rule=rule.pk)
    rule.delete()


def end_rules(rules: QuerySet[Rule], first_day_without: date | None) -> None:
    """They go on judging the days before. One that would hold for no day at all is deleted."""
    if first_day_without is None:
        rules.delete()
    else:
        rules.filter(since__gte=first_day_without).delete()
        rules.exclude(until__lt=first_day_without).update(until=first_day_without - timedelta(1))


def with_codes(parameters: Data, codes: Mapping[str, str | None]) -> Data | None:
    """With some shift codes changed, or taken out. None if the rule is then about nothing."""

    def changed(selection: Any) -> Any:
        if not isinstance(selection, list):
            return selection
        return list(dict.fromkeys(filter(None, (codes.get(code, code) for code in selection))))

    result = {key: changed(value) if key == "of" else value for key, value in parameters.items()}
    result |= {key: list(map(changed, result[key])) for key in ("pattern", "week") if key in result}
    if [] in (result.get("of"), *result.get("pattern", ())) or ("week" in result and not any(result["week"])):
        return None
    return result


def month_shifts(ward: Ward, period: Period) -> QuerySet[Rule]:
    return ward.rules.filter(kind="one_shift", since=period.start, until=period.end, group=None, nurses__isnull=False)


@transaction.atomic
def choose_month_shifts(ward: Ward, period: Period, codes: Mapping[StaffMember, str], *, by: Actor) -> None:
    """Who works one shift all through the period. An empty code is for a nurse who rotates."""
    require_manager(by, ward)
    Rule.objects.filter(pk__in=month_shifts(ward, period).values("pk")).delete()
    for code in dict.fromkeys(filter(None, codes.values())):
        rule = ward.rules.create(kind="one_shift", parameters={"of": [code]}, since=period.start, until=period.end)
        rule.nurses.set(staff for staff, hers in codes.items() if hers == code)
    audit("choose_month_shifts", by, ward, period=period.key)
