"""Store one of a ward file's rules as a rule of the ward."""

from collections.abc import Mapping
from datetime import date

from django.utils.translation import gettext as _

from roster.planning.drafts.saving import roster_for
from solver import Problem
from solver.vocabulary import AnyRule, BaseRule, CountRule, PairRule
from wards.errors import RefusedError
from wards.models import Group, Rule, StaffMember, Standing, Ward
from wards.models.law import new_provision

# A stored pair has the nurse, a partner and a deputy.
_MOST_NURSES_IN_A_PAIR = 3


def store_rule(
    ward: Ward, problem: Problem, rule: AnyRule, staff_by_number: Mapping[str, StaffMember], groups: Mapping[str, Group]
) -> None:
    """Store the rule, with its exemptions as agreed exceptions of the file's own period."""
    # The keys that every kind shares have columns of their own.
    parameters = rule.model_dump(mode="json", by_alias=True, exclude_defaults=True, exclude=set(BaseRule.model_fields))
    is_period_total = isinstance(rule, CountRule) and not rule.reach
    # Exemptions are stored as exceptions, which the law does not have.
    is_law = rule.law and rule.weight is None and not rule.exempt
    stored = Rule(
        ward=ward,
        name=rule.name.strip() or rule.kind,
        kind=rule.kind,
        parameters=parameters,
        weight=rule.weight,
        square=rule.square,
        standing=Standing.LAW if is_law else Standing.CUSTOM,
        provision=new_provision() if is_law else "",
        group=groups[rule.group] if rule.group else None,
        since=rule.since,
        until=_last_day_in_force(problem, rule),
        written_for=problem.start if is_period_total else None,
    )
    nurses = [staff_by_number[number] for number in rule.nurses or ()]
    if isinstance(rule, PairRule):
        if len(nurses) > _MOST_NURSES_IN_A_PAIR:
            message = _("The pair “%(rule)s” has more than one deputy, which a ward cannot store.")
            raise RefusedError(message % {"rule": rule.title})
        nurse, stored.partner, *deputies = nurses
        stored.deputy = deputies[0] if deputies else None
        nurses = [nurse]
    stored.save()
    stored.nurses.set(nurses)

    period = ward.period_of(problem.start)
    for exemption in rule.exempt:
        roster_for(ward, period).concessions.create(
            rule=stored,
            staff=staff_by_number[exemption.nurse],
            first_day=exemption.since or period.start,
            last_day=exemption.until or period.end,
        )


def _last_day_in_force(problem: Problem, rule: AnyRule) -> date | None:
    """Return the rule's `until`. A count over given dates ends with them: no later period could meet its minimum."""
    if isinstance(rule, CountRule) and rule.until is None and rule.plain_dates is not None:
        return max([*rule.plain_dates, problem.dates[-1], rule.since or date.min])
    return rule.until
