"""A checker's report, for a terminal and as JSON."""

from dataclasses import asdict
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from roster.planning.wording.fixes import describe_fix
from roster.planning.wording.misses import describe_miss, rule_title
from roster.planning.wording.proofs import describe_conflict, describe_shortages
from roster.planning.wording.voice import TERMINAL
from solver import Explanation, Problem, Report, check_staffing
from wards.text import one_line

_MOST_LINES = 50


def report_data(problem: Problem, report: Report) -> dict[str, Any]:
    return {
        "hard": report.hard,
        "cost": report.cost,
        "broken": [
            {
                "rule": rule_title(miss),
                "nurses": miss.nurses,
                "dates": miss.dates,
                "miss": miss.amount,
                "text": describe_miss(problem, miss, TERMINAL),
            }
            for miss in report.broken
        ],
        "costs": [{"rule": rule.name, "places": rule.places, "cost": rule.cost} for rule in report.costs],
    }


def report_text(problem: Problem, report: Report) -> str:
    if report.legal:
        lines = [_("Legal: no hard rule is broken.")]
    else:
        heading = ngettext(
            "Not legal: hard rules are broken in %s place.",
            "Not legal: hard rules are broken in %s places.",
            report.hard,
        )
        lines = [heading % report.hard]
        lines += [f"  {describe_miss(problem, miss, TERMINAL)}" for miss in report.broken[:_MOST_LINES]]
        if report.hard > _MOST_LINES:
            lines.append("  " + _("… and %s more.") % (report.hard - _MOST_LINES))
    lines.append(_("Cost: %s") % report.cost)
    for rule in report.costs:
        places = ngettext("%s place", "%s places", rule.places) % rule.places
        lines.append(f"  {rule.cost:>7}  {one_line(rule.name)} ({places})")
    return "\n".join(lines)


def explanation_data(problem: Problem, explanation: Explanation | None) -> dict[str, Any]:
    if explanation is None:
        return {"impossible": False, "conflict": [], "fixes": []}
    return {
        "impossible": True,
        "conflict": [
            {
                "rule": rule_title(item),
                "nurses": item.nurses,
                "dates": item.dates,
                "text": describe_conflict(problem, item, TERMINAL),
            }
            for item in explanation.conflict
        ],
        "conflict_is_smallest": explanation.is_smallest,
        "least_broken": explanation.is_least_broken,
        "fixes": [{"text": describe_fix(problem, fix, TERMINAL), **asdict(fix)} for fix in explanation.fixes],
    }


def explanation_text(problem: Problem, explanation: Explanation | None) -> str:
    if explanation is None:
        return _("No legal roster was found, which does not prove that none exists. A longer run may find one.")
    lines = [_("No legal roster exists. These cannot all hold:")]
    lines += [f"  {describe_conflict(problem, item, TERMINAL)}" for item in explanation.conflict]
    if not explanation.is_smallest:
        lines.append(_("There was no time to rule out those that play no part."))
    if shortages := describe_shortages(check_staffing(problem), TERMINAL):
        lines += [_("A head count shows:"), *(f"  {one_line(line)}" for line in shortages)]
    if explanation.fixes:
        lines.append(_("Each of these was tried, and gives a legal roster:"))
        lines += [f"  {describe_fix(problem, fix, TERMINAL)}" for fix in explanation.fixes]
    return "\n".join(lines)
