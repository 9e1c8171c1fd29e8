"""The figures by which two rosters of one period are compared."""

from collections.abc import Iterable

from django.utils.translation import gettext as _

from roster.planning.problem.building import check_cells
from roster.planning.problem.chances import Chances
from roster.planning.snapshot.contents import Cells
from roster.planning.snapshot.period import Snapshot
from solver import Problem
from wards.measures import Measure


def figures(snapshot: Snapshot, problem: Problem, cells: Cells) -> dict[str, str | int]:
    broken, chances = check_cells(snapshot, problem, cells).broken, Chances(snapshot, problem)
    cover = [miss for miss in broken if miss.kind == "cover"]
    met = sum(snapshot.is_wish_met(wish, cells) for wish in snapshot.wishes)

    def each_nurse(measure: Measure) -> str:
        codes = chances.codes_of(measure)
        sharing = ((staff, chance) for staff, chance in chances.by_staff(measure).items() if chance.basis)
        return _spread(
            sum(cells.get((staff.nurse_id, day)) in codes for day in chance.days) for staff, chance in sharing
        )

    return {
        _("Wishes met"): _("%(met)s of %(all)s") % {"met": met, "all": len(snapshot.wishes)},
        _("Nights, for each nurse who shares them"): each_nurse(Measure.NIGHTS),
        _("Weekend days, for each nurse"): each_nurse(Measure.WEEKENDS),
        _("Cover: nurses short"): sum(miss.amount for miss in cover if miss.short),
        _("Cover: nurses too many"): sum(miss.amount for miss in cover if not miss.short),
        _("Other broken rules"): len(broken) - len(cover),
    }


def _spread(counts: Iterable[int]) -> str:
    ordered = sorted(set(counts))
    if len(ordered) < 2:
        return "".join(map(str, ordered)) or "–"
    return _("%(first)s to %(last)s") % {"first": ordered[0], "last": ordered[-1]}
