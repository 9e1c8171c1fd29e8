"""What was proved about a period, in words: how good its roster is, or why it has none."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from math import ceil, inf

from django.utils.translation import gettext as _

from roster.planning.wording.misses import rule_title
from roster.planning.wording.voice import Voice
from solver import Problem, Staffing
from solver.toolkit import COST_TOLERANCE
from solver.vocabulary import BoundedRule, ConflictItem, CountRule
from wards.text import describe_minutes, join_clauses, join_list, one_line

# More rules than this are summed up in a sentence, and not named one by one.
MOST_RULES_NAMED = 3
# Beyond this percentage, the bound says more about how hard the proof is than about the roster.
_LARGEST_GAP_WORTH_TELLING = 50


def describe_quality(cost: float, bound: float, *, looked_ahead: bool = False) -> str:
    """Say how near a roster's cost is to the bound that no roster can beat.

    With `looked_ahead`, the bound is only for "workable" rosters: those that also get through the days that follow.
    """
    if cost <= bound + COST_TOLERANCE:
        if looked_ahead:
            return _("No better workable roster exists")
        return _("No better roster exists")
    gap = _gap_percent(cost, bound)
    if gap > _LARGEST_GAP_WORTH_TELLING:
        return _("A better roster may exist")
    if looked_ahead:
        return _("At most %(gap)s%% from the best workable roster") % {"gap": f"{gap:g}"}
    return _("At most %(gap)s%% from the best possible") % {"gap": f"{gap:g}"}


def describe_dropped_lookahead(*, is_impossible: bool) -> str:
    """Say why a run gave up on leaving the days after its period solvable."""
    if is_impossible:
        return _("The days just after this roster cannot be staffed within the rules. Look at their leave and cover.")
    return _("No way was found in time to staff the days just after this roster. Generating again may find one.")


def describe_conflict(problem: Problem, item: ConflictItem, voice: Voice) -> str:
    """Write one of the things that cannot all hold: its rule, with the nurses and dates that play a part."""
    rule = None if item.rule is None else problem.rules[item.rule]
    title = rule_title(item)
    if isinstance(rule, BoundedRule):
        title = f"{title} ({_describe_limits(rule)})"
    facts = [voice.nurses(item.nurses), voice.dates(item.dates)]
    if item.reaches_outside:
        facts.append(_("with the days already settled next to this period"))
    return one_line(_("%(rule)s: %(facts)s") % {"rule": title, "facts": join_clauses(filter(None, facts))})


def describe_shortages(staffing: Staffing, voice: Voice) -> list[str]:
    """Write what a head count found: a line for each set of days that are short alike, then one for each overload."""
    days_by_shortage: dict[tuple[tuple[str, ...], int, int], list[date]] = defaultdict(list)
    for shortage in staffing.shortages:
        days_by_shortage[shortage.rules, shortage.needed, shortage.available].append(shortage.day)
    lines = []
    for (rules, needed, available), days in days_by_shortage.items():
        values = {"rules": " + ".join(rules), "when": voice.dates(days), "needed": needed, "available": available}
        lines.append(_("%(rules)s, %(when)s: %(needed)s needed, %(available)s available.") % values)
    for demand in staffing.overloads:
        sentence = _(
            "Shifts needed for %(rules)s: %(needed)s. The nurses who can work them may work %(available)s at most. "
            "Nurses needed: at least %(nurses_needed)s. There are %(nurses)s."
        )
        values = {
            "rules": describe_cover_rules(demand.rules),
            "needed": demand.shifts_needed,
            "available": demand.shifts_available,
            "nurses_needed": demand.nurses_needed,
            "nurses": demand.nurses,
        }
        lines.append(sentence % values)
    return lines


def describe_cover_rules(names: Sequence[str]) -> str:
    """Write the names of a few cover rules in quotes, or many as "the cover"."""
    if len(names) > MOST_RULES_NAMED:
        return _("the cover")
    return join_list(_("“%s”") % name for name in names)


def _gap_percent(cost: float, bound: float) -> float:
    """Return how far the cost lies above the bound, to a tenth of a percent. It has no meaning across zero.

    It is rounded up, and measured against the smaller of the two, so that "at most" is true however it is read.
    """
    if cost * bound <= 0:
        return inf
    per_mille = 1000 * (cost - bound) / min(abs(cost), abs(bound))
    return ceil(per_mille - COST_TOLERANCE) / 10


def _describe_limits(rule: BoundedRule) -> str:
    describe_amount = describe_minutes if isinstance(rule, CountRule) and rule.unit == "minutes" else str
    if rule.max is None:
        return _("at least %s") % describe_amount(rule.min or 0)
    if not rule.min:
        return _("at most %s") % describe_amount(rule.max)
    if rule.min == rule.max:
        return _("exactly %s") % describe_amount(rule.min)
    return _("%(first)s to %(last)s") % {"first": describe_amount(rule.min), "last": describe_amount(rule.max)}
