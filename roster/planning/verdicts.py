"""What was proved about a period, in words: how good its roster is, or why it has none."""

from collections.abc import Iterable, Mapping
from datetime import date
from itertools import groupby
from math import ceil

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from roster.models import Concession
from roster.planning.wording import Voice, one_line, rule_title
from solver import Problem, Staffing
from solver.changes import Borrow, CoverChange, Exempt, Fix, LeaveDay, MoveLeave
from solver.explanation import ConflictItem
from solver.model import COST_TOLERANCE

# Beyond this, the bound says more about how hard the proof is than about the roster.
_LARGEST_GAP_WORTH_TELLING = 50


def describe_quality(cost: float, bound: float) -> str:
    if cost <= bound + COST_TOLERANCE:
        return _("No better roster exists")
    # Rounded up, so that "at most" stays true.
    gap = ceil(1000 * (cost - bound) / max(abs(cost), abs(bound)) - COST_TOLERANCE) / 10
    if gap > _LARGEST_GAP_WORTH_TELLING:
        return _("A better roster may exist")
    return _("At most %(gap)s%% from the best possible") % {"gap": f"{gap:g}"}


def describe_dropped_lookahead(*, is_impossible: bool) -> str:
    if is_impossible:
        return _("The days just after this roster cannot be staffed within the rules. Look at their leave and cover.")
    return _("No way was found in time to staff the days just after this roster. Generating again may find one.")


def describe_conflict(item: ConflictItem, voice: Voice) -> str:
    values = {"rule": rule_title(item), "who": voice.nurses(item.nurses), "when": voice.dates(item.dates)}
    if not item.dates:
        return one_line(_("%(rule)s: %(who)s") % values)
    return one_line((_("%(rule)s: %(who)s, %(when)s") if item.nurses else _("%(rule)s: %(when)s")) % values)


def describe_fix(problem: Problem, fix: Fix, voice: Voice) -> str:
    if isinstance(fix, MoveLeave):
        sentences = [_move(list(days), voice) for _key, days in groupby(fix.days, lambda day: (day.nurse, not day.to))]
    elif isinstance(fix, Borrow):
        sentences = [_borrow(fix, voice)]
    else:
        waivers = fix.waivers if isinstance(fix, Exempt) else ()
        sentences = [_exemption(problem.rules[rule].title, voice.nurses([nurse])) for rule, nurse in waivers]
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
    values = {"count": fix.nurses, "when": voice.dates(fix.days), "groups": ", ".join(fix.groups)}
    if fix.groups:
        one, several = (
            "Have %(count)s nurse (%(groups)s) lent for %(when)s.",
            "Have %(count)s nurses (%(groups)s) lent for %(when)s.",
        )
        return ngettext(one, several, fix.nurses) % values
    return (
        ngettext("Have %(count)s nurse lent for %(when)s.", "Have %(count)s nurses lent for %(when)s.", fix.nurses)
        % values
    )


def _exemption(rule: str, nurse: str) -> str:
    return _("Let “%(rule)s” not apply to %(who)s in this roster.") % {"rule": rule, "who": nurse}


def _cover_changes(problem: Problem, changes: Iterable[CoverChange], voice: Voice) -> list[str]:
    days: dict[tuple[str, int], list[date]] = {}
    for change in changes:
        days.setdefault((problem.rules[change.rule].title, change.shortfall(problem)), []).append(change.day)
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


def describe_concession(concession: Concession) -> str:
    if concession.staff:
        return _("“%(rule)s” does not apply to %(who)s.") % {"rule": concession.rule, "who": concession.staff.nurse}
    values = {
        "rule": concession.rule,
        "count": concession.nurses,
        "when": Voice().dates(filter(None, [concession.day])),
    }
    return _("“%(rule)s”: %(count)s will do on %(when)s.") % values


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
            "%(rules)s: %(needed)s shifts are needed in all, and the nurses who can work them may work %(available)s "
            "at most. That calls for %(nurses_needed)s nurses, and there are %(nurses)s."
        )
        % {
            "rules": " + ".join(demand.rules),
            "needed": demand.shifts_needed,
            "available": demand.shifts_available,
            "nurses_needed": demand.nurses_needed,
            "nurses": demand.nurses,
        }
        for demand in staffing.overloads
    ]
