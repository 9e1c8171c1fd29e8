"""The preferences that move a roster toward a fair year, each worked out for one of the ward's rules."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from datetime import date
from typing import Any

from roster.days.reading import days_of, nurses_of
from roster.planning.problem.chances import DAY_MEASURES, Chances
from roster.planning.problem.concessions import under_rule
from roster.planning.problem.contracts import Contract, hours_rule
from roster.planning.problem.fair_days import fair_day_rules
from roster.planning.snapshot.balances import limit_to_step
from roster.planning.snapshot.period import Snapshot
from roster.planning.snapshot.rules import RuleInForce
from solver.vocabulary import AnyRule, CoverRule, RequestRule
from wards.measures import Measure
from wards.priorities import weight_per_minute
from wards.rule_kinds import RuleKind
from wards.rule_kinds.cover import SPREAD
from wards.rule_kinds.fairness import FAIR, PAYBACK, PEAKS

# For each wish refused beyond a fair part, a nurse's wishes weigh this much more; and less for each one spared.
_WISH_GROWTH = 1.3
_MOST_WISH_STEPS = 4
# Each spare nurse on a shift costs more than the one before. That must stay below leaving them short of their hours.
_SPREAD_SHARE = 1 / 3


def fairness_rules(chances: Chances) -> Iterator[AnyRule]:
    """Yield the preferences for each of the ward's rules that depends on the fairness record or on the cover."""
    for rule in chances.snapshot.rules.in_period:
        work_out = WORKED_OUT_LAST.get(rule.kind)
        if work_out:
            yield from under_rule(chances.snapshot, rule, work_out(chances, rule))


def evened_measures(snapshot: Snapshot) -> set[str]:
    """Return the measures that some rule evens out over the year in this period."""
    return {FAIR.parameters_of(rule.stored)["measure"] for rule in snapshot.rules.in_period if rule.kind is FAIR}


def wish_factors(snapshot: Snapshot) -> dict[int, float]:
    """Return what each staff member's wishes are weighed by, for those whose refused wishes are evened out."""
    factors = {}
    for rule in snapshot.rules.of_kind(FAIR):
        if FAIR.parameters_of(rule.stored)["measure"] != Measure.WISHES:
            continue
        step = min(FAIR.parameters_of(rule.stored)["step"], _MOST_WISH_STEPS)
        for staff, _days in snapshot.rules.staff_concerned(rule):
            refused_too_often = snapshot.fairness_balances.excess(staff, Measure.WISHES)
            factors[staff.pk] = round(_WISH_GROWTH ** limit_to_step(refused_too_often, step), 1)
    return factors


def _even_out(chances: Chances, rule: RuleInForce) -> Iterable[AnyRule]:
    """Return the targets that even out one measure. Wishes need none: `wish_factors` weighs them."""
    measure = Measure(FAIR.parameters_of(rule.stored)["measure"])
    step = FAIR.parameters_of(rule.stored)["step"]
    if measure in DAY_MEASURES:
        return fair_day_rules(chances, rule, measure, step)
    if measure == Measure.HOURS:
        return _even_out_hours(chances, rule, step)
    return []


def _even_out_hours(chances: Chances, rule: RuleInForce, step_hours: int) -> Iterator[AnyRule]:
    """Yield each nurse's target of hours: the contract, less what they have worked beyond a fair part."""
    snapshot = chances.snapshot
    weight = weight_per_minute(rule.stored.weight or 0, square=True)
    for staff, _days in snapshot.rules.staff_concerned(rule):
        contract = chances.contracts.get(staff)
        if contract is None:
            continue
        excess = snapshot.fairness_balances.excess(staff, Measure.HOURS)
        target = Contract(contract.days, contract.minutes - limit_to_step(excess, 60 * step_hours))
        yield hours_rule(snapshot, staff, target, weight=weight, square=True)


def _spare_last_years_peaks(chances: Chances, rule: RuleInForce) -> Iterator[AnyRule]:
    """Yield a wish to be off on each peak day, for those who worked it last year."""
    snapshot = chances.snapshot
    peaks = snapshot.calendar.peaks_between(snapshot.period.start, snapshot.period.end)
    repeated_peaks = [(day, last_year) for _peak, day, last_year in peaks if last_year]
    for day, last_year in repeated_peaks:
        worked = {nurse for nurse, _shift in days_of(nurses_of(snapshot.ward), last_year, last_year).shifts()}
        spared = tuple(
            staff.number
            for staff, days in snapshot.rules.staff_concerned(rule)
            if day in days and staff.nurse_id in worked
        )
        if spared:
            yield RequestRule(kind="request", nurses=spared, of="off", on=(day,), weight=rule.stored.weight)


def _pay_back(chances: Chances, rule: RuleInForce) -> Iterator[AnyRule]:
    """Yield an exact target of hours for each nurse whose time owed is being paid back.

    The contract is lower by that time already. But without this, its leeway could swallow the difference.
    """
    snapshot = chances.snapshot
    weight = weight_per_minute(rule.stored.weight or 0, square=False)
    for staff, _days in snapshot.rules.staff_concerned(rule):
        if not snapshot.paybacks.get(staff.pk):
            continue
        contract = chances.contract_of(staff)
        if contract.days:
            yield hours_rule(snapshot, staff, contract, weight=weight)


def _spread_spare_nurses(chances: Chances, rule: RuleInForce) -> Iterator[AnyRule]:
    """Yield a growing cost for each nurse beyond a shift's least cover, which spreads them over the days."""
    snapshot = chances.snapshot
    days_by_need: dict[tuple[str, int], list[date]] = defaultdict(list)
    for code in snapshot.codes_in_use:
        for day in filter(rule.stored.covers, snapshot.dates):
            days_by_need[code, chances.least_cover.get((day, code), 0)].append(day)
    for (code, least_cover), days in days_by_need.items():
        yield CoverRule(
            kind="cover",
            nurses=rule.nurses,
            group=rule.group_name,
            of=(code,),
            on=tuple(days),
            max=least_cover,
            weight=_SPREAD_SHARE * (rule.stored.weight or 0),
            square=True,
        )


# The kinds of rule whose numbers depend on what all the others leave open.
WORKED_OUT_LAST: Mapping[RuleKind[Any], Callable[[Chances, RuleInForce], Iterable[AnyRule]]] = {
    FAIR: _even_out,
    PEAKS: _spare_last_years_peaks,
    SPREAD: _spread_spare_nurses,
    PAYBACK: _pay_back,
}
