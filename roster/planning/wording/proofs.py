"""What was proved about a period, in words: how good its roster is, or why it has none."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from itertools import groupby
from math import ceil, inf

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from roster.models import Concession
from roster.planning.wording.misses import rule_title
from roster.planning.wording.voice import Voice
from solver import Problem, Staffing
from solver.toolkit import COST_TOLERANCE
from solver.vocabulary import (
    Borrow,
    BoundedRule,
    ConflictItem,
    CountRule,
    CoverChange,
    Exempt,
    Fix,
    LeaveDay,
    MoveLeave,
    Waiver,
)
from wards.text import describe_minutes, join_clauses, join_list, one_line

# Beyond this, the bound says more about how hard the proof is than about the roster.
_LARGEST_GAP_WORTH_TELLING = 50
# More rules than this are summed up in a sentence, and not named one by one.
_MOST_RULES = 3


def describe_quality(cost: float, bound: float, *, looked_ahead: bool = False) -> str:
    if cost <= bound + COST_TOLERANCE:
        if looked_ahead:
            return _("No better workable roster exists")
        return _("No better roster exists")
    # Rounded up, and measured against the smaller of the two, so that "at most" is true however it is read.
    gap = ceil(1000 * (cost - bound) / min(abs(cost), abs(bound)) - COST_TOLERANCE) / 10 if cost * bound > 0 else inf
    if gap > _LARGEST_GAP_WORTH_TELLING:
        return _("A better roster may exist")
    if looked_ahead:
        return _("At most %(gap)s%% from the best workable roster") % {"gap": f"{gap:g}"}
    return _("At most %(gap)s%% from the best possible") % {"gap": f"{gap:g}"}


def describe_dropped_lookahead(*, is_impossible: bool) -> str:
    if is_impossible:
        return _("The days just after this roster cannot be staffed within the rules. Look at their leave and cover.")
    return _("No way was found in time to staff the days just after this roster. Generating again may find one.")


def describe_conflict(problem: Problem, item: ConflictItem, voice: Voice) -> str:
    rule = None if item.rule is None else problem.rules[item.rule]
    title = f"{rule_title(item)} ({_limits(rule)})" if isinstance(rule, BoundedRule) else rule_title(item)
    facts = [voice.nurses(item.nurses), voice.dates(item.dates)]
    if item.reaches_outside:
        facts.append(_("with the days already settled next to this period"))
    return one_line(_("%(rule)s: %(facts)s") % {"rule": title, "facts": join_clauses(filter(None, facts))})


def _limits(rule: BoundedRule) -> str:
    amount = describe_minutes if isinstance(rule, CountRule) and rule.unit == "minutes" else str
    if rule.max is None or not rule.min:
        return _("at least %s") % amount(rule.min or 0) if rule.max is None else _("at most %s") % amount(rule.max)
    if rule.min == rule.max:
        return _("exactly %s") % amount(rule.min)
    return _("%(first)s to %(last)s") % {"first": amount(rule.min), "last": amount(rule.max)}


def describe_fix(problem: Problem, fix: Fix, voice: Voice) -> str:
    if isinstance(fix, MoveLeave):
        sentences = [_move(list(days), voice) for _key, days in groupby(fix.days, lambda day: (day.nurse, not day.to))]
    elif isinstance(fix, Borrow):
        sentences = [_borrow(fix, voice)]
    else:
        waivers = fix.waivers if isinstance(fix, Exempt) else ()
        sentences = [_waiver(problem, waiver, voice) for waiver in waivers]
        sentences += _cover_changes(problem, fix.changes, voice)
    return one_line(" ".join(sentences))


def _move(days: list[LeaveDay], voice: Voice) -> str:
    targets = [day.to for day in days if day.to]
    values = {
        "who": voice.nurses([days[0].nurse]),
        "when": voice.dates(day.day for day in days),
        "to": voice.dates(targets),
    }
    if targets:
        return _("Move leave of %(who)s: she has %(to)s in place of %(when)s.") % values
    return _("Take back the leave of %(who)s on %(when)s, for her to have another time.") % values


def _borrow(fix: Borrow, voice: Voice) -> str:
    sentence = ngettext(
        "Have %(count)s nurse lent for %(rules)s on %(when)s.",
        "Have %(count)s nurses lent for %(rules)s on %(when)s.",
        fix.nurses,
    )
    return sentence % {"count": fix.nurses, "rules": _rules(fix.rules), "when": voice.dates(fix.days)}


def _rules(names: Sequence[str]) -> str:
    return join_list(_("“%s”") % name for name in names) if len(names) <= _MOST_RULES else _("the cover")


def _waiver(problem: Problem, waiver: Waiver, voice: Voice) -> str:
    return _("Let “%(rule)s” not apply to %(who)s on %(when)s.") % {
        "rule": problem.rules[waiver.rule].title,
        "who": voice.nurses([waiver.nurse]),
        "when": voice.stretch(waiver.first, waiver.last),
    }


def _cover_changes(problem: Problem, changes: Iterable[CoverChange], voice: Voice) -> list[str]:
    days: dict[tuple[str, int], list[date]] = {}
    for change in changes:
        days.setdefault((problem.rules[change.rule].title, change.shortfall(problem)), []).append(change.day)
    if len(days) > _MOST_RULES:
        values = {
            "places": sum(map(len, days.values())),
            "shifts": sum(abs(short) * len(when) for (_rule, short), when in days.items()),
        }
        return [_("Accept the cover as this roster has it: %(shifts)s shifts out, in %(places)s places.") % values]
    sentences = []
    for (rule, short), when in days.items():
        if short > 0:
            sentence = ngettext(
                "Accept %(count)s nurse short for “%(rule)s” on %(when)s.",
                "Accept %(count)s nurses short for “%(rule)s” on %(when)s.",
                short,
            )
        else:
            sentence = ngettext(
                "Accept %(count)s nurse too many for “%(rule)s” on %(when)s.",
                "Accept %(count)s nurses too many for “%(rule)s” on %(when)s.",
                -short,
            )
        sentences.append(sentence % {"count": abs(short), "rule": rule, "when": voice.dates(when)})
    return sentences


def describe_concession(concession: Concession, title: str) -> str:
    values = {"rule": title, "when": Voice().stretch(concession.first_day, concession.last_day)}
    if concession.staff:
        return _("“%(rule)s” does not apply to %(who)s on %(when)s.") % {**values, "who": concession.staff.nurse}
    count = concession.nurses or 0
    sentence = ngettext(
        "“%(rule)s” accepts %(count)s nurse on %(when)s.", "“%(rule)s” accepts %(count)s nurses on %(when)s.", count
    )
    return sentence % {**values, "count": count}


def describe_shortages(staffing: Staffing, voice: Voice) -> list[str]:
    days: Mapping[tuple[tuple[str, ...], int, int], list[date]] = {
        (shortage.rules, shortage.needed, shortage.available): [] for shortage in staffing.shortages
    }
    for shortage in staffing.shortages:
        days[shortage.rules, shortage.needed, shortage.available].append(shortage.day)
    lines = [
        _("%(rules)s, %(when)s: %(needed)s needed, %(available)s available.")
        % {"rules": " + ".join(rules), "when": voice.dates(when), "needed": needed, "available": available}
        for (rules, needed, available), when in days.items()
    ]
    return lines + [
        _(
            "Shifts needed for %(rules)s: %(needed)s. The nurses who can work them may work %(available)s at most. "
            "Nurses needed: at least %(nurses_needed)s. There are %(nurses)s."
        )
        % {
            "rules": _rules(demand.rules),
            "needed": demand.shifts_needed,
            "available": demand.shifts_available,
            "nurses_needed": demand.nurses_needed,
            "nurses": demand.nurses,
        }
        for demand in staffing.overloads
    ]
