"""The figures by which two rosters of one period are compared."""

from django.utils.translation import gettext as _

from roster.planning.problem.building import check_cells
from roster.planning.problem.chances import Chances
from roster.planning.rule_ids import is_of_cover
from roster.planning.snapshot.contents import Cells
from roster.planning.snapshot.period import Snapshot
from solver import Problem
from wards.measures import Measure


def comparison_figures(snapshot: Snapshot, problem: Problem, cells: Cells) -> dict[str, str | int]:
    """Return the figures of a roster with those cells, each under its heading."""
    broken = check_cells(snapshot, problem, cells).broken
    cover_misses = [miss for miss in broken if is_of_cover(problem, miss)]
    wishes_met = sum(snapshot.is_wish_met(wish, cells) for wish in snapshot.wishes)
    chances = Chances(snapshot, problem)
    return {
        _("Wishes met"): _("%(met)s of %(all)s") % {"met": wishes_met, "all": len(snapshot.wishes)},
        _("Nights, for each nurse who shares them"): _describe_range(chances, Measure.NIGHTS, cells),
        _("Weekend days, for each nurse"): _describe_range(chances, Measure.WEEKENDS, cells),
        _("Cover: nurses short"): sum(miss.amount for miss in cover_misses if miss.short),
        _("Cover: nurses too many"): sum(miss.amount for miss in cover_misses if not miss.short),
        _("Other broken rules"): len(broken) - len(cover_misses),
    }


def _describe_range(chances: Chances, measure: Measure, cells: Cells) -> str:
    """Return the fewest and the most days of the measure that any nurse who shares it has."""
    counts = [tally.had for tally in chances.tally_days(measure, cells).values() if tally.basis]
    if not counts:
        return "–"
    if min(counts) == max(counts):
        return str(counts[0])
    return _("%(first)s to %(last)s") % {"first": min(counts), "last": max(counts)}
