"""A ward's own rules, fitted to one period's nurses, leave and agreed exceptions."""

from collections.abc import Iterable, Iterator

from roster.planning.problem.chances import yielding_measure
from roster.planning.problem.contracts import Data
from roster.planning.problem.fair_targets import evened_measures
from roster.planning.problem.scaling import scaled
from roster.planning.snapshot.period import RuleInForce, Snapshot
from solver.toolkit import is_period_total, parse_rule, with_accepted_cover, with_exemptions
from solver.vocabulary import OFF, AnyRule, CountRule, CoverRule, Exemption, RequestRule
from wards.periods import stretches


def agency_numbers(records: Snapshot) -> list[str]:
    return [staff.number for staff in records.staff if all(terms.is_agency for terms in records.terms[staff.pk])]


def standing_rules(records: Snapshot) -> Iterator[AnyRule]:
    agency = [Exemption(nurse=number) for number in agency_numbers(records)]
    trainees = [
        Exemption(nurse=number, since=rule.stored.since, until=rule.stored.until)
        for rule in records.rules_of("trainee")
        for number in rule.nurses or ()
    ]
    evened = evened_measures(records)
    for rule in records.rules:
        if evened and yielding_measure(records, rule) in evened:
            continue
        for meant in rule.meant:
            if isinstance(meant, CoverRule):
                meant = with_exemptions(meant, *trainees)
            elif is_period_total(meant):
                meant = with_exemptions(meant, *agency)
            elif isinstance(meant, RequestRule) and rule.stored.kind == "week":
                meant = with_exemptions(meant, *_leave_before_pattern(records, rule, meant))
            fitted: Iterable[AnyRule] = scaled(records, rule, meant) if isinstance(meant, CountRule) else [meant]
            for each in fitted:
                yield from _with_concessions(records, rule, each)


def worked_out_rules(records: Snapshot, rules: Iterable[tuple[RuleInForce, Data]]) -> Iterator[AnyRule]:
    """Those whose numbers planning has worked out."""
    codes = [OFF, *records.shift_types]
    for rule, data in rules:
        parsed = parse_rule({**data, "id": rule.stored.solver_id, "name": rule.title[:200]}, codes)
        yield from _with_concessions(records, rule, parsed)


def _with_concessions(records: Snapshot, rule: RuleInForce, meant: AnyRule) -> list[AnyRule]:
    own = [concession for concession in records.concessions if concession.rule_id == rule.stored.pk]
    exempt = [
        Exemption(nurse=each.staff.number, since=each.first_day, until=each.last_day)
        for each in own
        if each.staff and each.staff.number in records.names
    ]
    accepted = {each.first_day: each.nurses for each in own if each.nurses is not None and each.is_for(meant)}
    return with_accepted_cover(with_exemptions(meant, *exempt), accepted)


def _leave_before_pattern(records: Snapshot, rule: RuleInForce, request: RequestRule) -> Iterator[Exemption]:
    codes = list(records.shift_types) if request.of == "work" else [OFF] if request.of == "off" else request.of
    for staff, _days in records.concerned(rule):
        if leave := records.leave[staff.nurse_id]:
            days = [
                day
                for day in filter(request.applies_on, records.horizon.dates)
                if day in leave or all(records.runs_into_leave(staff, day, code) for code in codes)
            ]
            yield from (Exemption(nurse=staff.number, since=first, until=last) for first, last in stretches(days))
