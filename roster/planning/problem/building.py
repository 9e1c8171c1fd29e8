"""`build_problem`: a period's snapshot as the solver's problem. Every run, check and export goes through it."""

from django.utils.translation import gettext as _

from roster.planning.overlaps import rules_against_overlaps
from roster.planning.problem.allowed_shifts import allowed_shift_rules
from roster.planning.problem.chances import Chances
from roster.planning.problem.contracts import contract_rules
from roster.planning.problem.days_off_owed import days_off_owed
from roster.planning.problem.duties import duty_rules
from roster.planning.problem.fair_targets import fairness_rules
from roster.planning.problem.floating import floating_rules
from roster.planning.problem.leave import leave_rules
from roster.planning.problem.long_limits import long_limit_rules
from roster.planning.problem.nurses import nurse_entry
from roster.planning.problem.pace import pace_rules
from roster.planning.problem.past import begun_cells, past_rules
from roster.planning.problem.published_times import PublishedTimes
from roster.planning.problem.regular_days import clear_day_rules
from roster.planning.problem.variants import with_rules
from roster.planning.problem.ward_rules import standing_rules
from roster.planning.problem.wishes import wish_and_agency_rules
from roster.planning.snapshot.contents import Cells
from roster.planning.snapshot.period import LOOKAHEAD_DAYS, Snapshot
from solver import Problem, Report, check, parse_problem
from solver.vocabulary import AnyRule, NurseEntry
from wards.errors import RefusedError, refuse_bad_input


def build_problem(
    snapshot: Snapshot, *, keep_past: bool = True, musts_only: bool = False, only_for: Cells | None = None
) -> Problem:
    """Return the problem that the snapshot's records pose. Raises RefusedError if they pose none.

    With `keep_past`, published shifts that have begun are pinned.
    With `musts_only`, the preferences are left out, unless they are law. That is quicker, and enough for a verdict.
    With `only_for`, the problem serves only to judge those cells, and lacks the pins that they plainly keep.
    """
    _require_shifts_and_nurses(snapshot)
    begun = begun_cells(snapshot) if keep_past else {}
    with refuse_bad_input():
        nurses = [nurse_entry(snapshot, staff) for staff in snapshot.team.members]

        published_times = PublishedTimes(snapshot)
        own_rules = [*standing_rules(snapshot, published_times), *contract_rules(snapshot, musts_only=musts_only)]
        own_rules += [*days_off_owed(snapshot), *long_limit_rules(snapshot), *clear_day_rules(snapshot)]
        rules = [rule for rule in own_rules if rule.weight is None or rule.law or not musts_only]
        rules += published_times.rules_from_other_wards()
        rules += rules_against_overlaps(own_rules)
        rules += allowed_shift_rules(snapshot, begun)
        rules += leave_rules(snapshot, begun)
        rules += duty_rules(snapshot, begun)
        if keep_past:
            rules += past_rules(snapshot, begun, only_for)
        if musts_only:
            return _assemble(snapshot, nurses, rules)

        rules += wish_and_agency_rules(snapshot)
        rules += floating_rules(snapshot)
        rules += pace_rules(snapshot, own_rules)
        problem = _assemble(snapshot, nurses, rules)

        # Fairness comes last, since a fair part depends on what all the other rules leave open.
        return with_rules(problem, fairness_rules(Chances(snapshot, problem)))


def check_cells(snapshot: Snapshot, problem: Problem, cells: Cells) -> Report:
    """Measure a roster with those cells against the problem that was built from the snapshot."""
    return check(problem, snapshot.solver_roster(cells))


def _require_shifts_and_nurses(snapshot: Snapshot) -> None:
    values = {"ward": snapshot.ward, "period": snapshot.period}
    if not snapshot.shift_types:
        raise RefusedError(_("%(ward)s has no shift types yet.") % values)
    if not snapshot.team.members:
        raise RefusedError(_("%(ward)s has no nurses in %(period)s.") % values)


def _assemble(snapshot: Snapshot, nurses: list[NurseEntry], rules: list[AnyRule]) -> Problem:
    """Put the parts together, and check them as a ward file's are checked."""
    is_next_period_published = any(nurse.future for nurse in nurses)
    return parse_problem(
        {
            "name": snapshot.ward.name,
            "start": snapshot.period.start,
            "days": snapshot.period.days,
            "timezone": snapshot.ward.timezone,
            "lookahead": 0 if is_next_period_published else LOOKAHEAD_DAYS,
            "groups": [group.name for group in snapshot.ward.groups.all()],
            "shifts": [shift_type.shift for shift_type in snapshot.shift_types.values()],
            "nurses": nurses,
            "rules": rules,
        }
    )
