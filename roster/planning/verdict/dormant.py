"""The musts that have gone dormant: they are in force, and have lost what they were about."""

from collections.abc import Iterator
from datetime import date
from itertools import takewhile

from django.utils.translation import gettext as _

from roster.planning.snapshot.period import Snapshot
from roster.planning.snapshot.rules import RuleInForce
from roster.planning.verdict.findings import Finding
from roster.planning.wording.voice import Voice
from solver.vocabulary import OFF
from wards.parameters import ANY_SHIFT, Selection
from wards.rule_kinds.codes import codes_of
from wards.rule_kinds.pairs import TRAINEE


def dormant_musts(snapshot: Snapshot, voice: Voice) -> Iterator[tuple[Finding, bool]]:
    """Yield each dormant must, and whether it counts as broken: it does if a nurse depends on one who has left."""
    for rule in snapshot.rules.in_period:
        if rule.stored.weight is not None and not rule.stored.is_law:
            continue
        days_in_force = list(filter(rule.stored.covers, snapshot.dates))
        for cause, days, is_broken in _causes(snapshot, rule, days_in_force):
            if not days:
                continue
            values = {"rule": rule.title, "when": voice.stretch(min(days), max(days)), "cause": cause}
            finding = Finding(
                text=_("%(rule)s: %(when)s (%(cause)s).") % values,
                title=rule.title,
                first=min(days),
                last=max(days),
                rule=rule.stored,
                is_law=rule.stored.is_law,
                staff=tuple(staff for staff, _days in snapshot.rules.staff_concerned(rule)) if is_broken else (),
            )
            yield finding, is_broken
            break


def _causes(snapshot: Snapshot, rule: RuleInForce, days: list[date]) -> Iterator[tuple[str, list[date], bool]]:
    """Yield each way in which the rule could be dormant, with those of the days on which it is."""
    if rule.stored.partner_id:
        yield _without_partner(snapshot, rule)
    if rule.group_name or rule.nurses == ():
        cause = _("nobody is in the group %s") % rule.group_name if rule.group_name else _("its nurses have left")
        yield cause, _last_days_without_nurses(snapshot, rule, days), False
    for codes in _needed_codes(snapshot, rule):
        shift_types = [snapshot.shift_types[code] for code in codes]
        first_day_without = max((shift_type.first_day_retired for shift_type in shift_types), default=date.min)
        cause = _("its shift is retired") if codes else _("the ward has no such shift")
        yield cause, [day for day in days if day >= first_day_without], False


def _last_days_without_nurses(snapshot: Snapshot, rule: RuleInForce, days: list[date]) -> list[date]:
    """Return those of the days that come after the last on which the rule is for any nurse."""
    for _staff, own_days in snapshot.rules.staff_concerned(rule):
        last_day = max(own_days)
        days = [day for day in days if day > last_day]
        if not days:
            break
    return days


def _without_partner(snapshot: Snapshot, rule: RuleInForce) -> tuple[str, list[date], bool]:
    """Return the first nurse's last days of the period, if neither the second nor the deputy is in the ward on them."""
    team = snapshot.team
    stored = rule.stored
    partners = [staff for staff in team.members if staff.pk in (stored.partner_id, stored.deputy_id)]
    days_with_partner = {day for staff in partners for day in team.days_of(staff)}
    concerned = list(snapshot.rules.staff_concerned(rule))
    own_days = sorted({day for _staff, days in concerned for day in days}, reverse=True)
    days = list(takewhile(lambda day: day not in days_with_partner, own_days))
    if not days:
        return "", [], False
    values = {"nurse": concerned[0][0].nurse, "partner": stored.partner and stored.partner.nurse}
    if rule.kind is TRAINEE:
        return _("%(nurse)s has no preceptor, since %(partner)s is not in the ward") % values, days, True
    return (
        _("it is for %(nurse)s, and %(partner)s is not in the ward") % values,
        days,
        not stored.parameters.get("apart"),
    )


def _needed_codes(snapshot: Snapshot, rule: RuleInForce) -> list[list[str]]:
    """Return each choice of shifts in the rule that it needs one of. Any shift and a day off are always there."""
    choices: list[list[str]] = []

    def note(selection: Selection) -> Selection:
        codes = codes_of(selection, snapshot.shift_types)
        if rule.stored.parameters.get("each") and isinstance(selection, list):
            choices.extend([code] for code in codes)
        elif selection != ANY_SHIFT and OFF not in codes:
            choices.append(codes)
        return selection

    rule.kind.with_selections(rule.stored.parameters, note)
    return choices
