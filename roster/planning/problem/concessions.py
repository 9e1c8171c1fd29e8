"""Agreed exceptions to a ward's rules."""

from collections.abc import Iterable

from roster.planning.snapshot.period import Snapshot
from roster.planning.snapshot.rules import RuleInForce
from solver.toolkit import with_accepted_cover, with_exemptions
from solver.vocabulary import AnyRule, Exemption, limits


def with_concessions(snapshot: Snapshot, rule: RuleInForce, solver_rule: AnyRule) -> list[AnyRule]:
    """Return one of a rule's solver rules, loosened by the exceptions that were agreed to that rule."""
    concessions = [concession for concession in snapshot.concessions if concession.rule_id == rule.stored.pk]
    exemptions = [
        Exemption(nurse=concession.staff.number, since=concession.first_day, until=concession.last_day)
        for concession in concessions
        if concession.staff and concession.staff.number in snapshot.team.names
    ]
    accepted_cover = {
        concession.first_day: concession.nurses
        for concession in concessions
        if concession.nurses is not None and concession.is_for(solver_rule)
    }
    return with_accepted_cover(with_exemptions(solver_rule, *exemptions), accepted_cover)


def under_rule(snapshot: Snapshot, rule: RuleInForce, worked_out: Iterable[AnyRule]) -> list[AnyRule]:
    """Give the solver rules that planning has worked out for a ward's rule its id, its title and its exceptions."""
    identity = {"id": rule.stored.solver_id, "name": rule.title[: limits.TEXT_LENGTH]}
    rules = []
    for solver_rule in worked_out:
        rules += with_concessions(snapshot, rule, solver_rule.model_copy(update=identity))
    return rules
