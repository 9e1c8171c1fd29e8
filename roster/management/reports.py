"""A checker's report, for a terminal and as JSON."""

from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from roster.planning.wording import describe, one_line, rule_title
from solver import Problem, Report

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
                "text": describe(problem, miss, iso_dates=True),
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
        lines += [f"  {describe(problem, miss, iso_dates=True)}" for miss in report.broken[:_MOST_LINES]]
        if report.hard > _MOST_LINES:
            lines.append("  " + _("… and %s more.") % (report.hard - _MOST_LINES))
    lines.append(_("Cost: %s") % report.cost)
    for rule in report.costs:
        places = ngettext("%s place", "%s places", rule.places) % rule.places
        lines.append(f"  {rule.cost:>7}  {one_line(rule.name)} ({places})")
    return "\n".join(lines)
