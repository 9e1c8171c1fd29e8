"""The one checker: which rules a roster misses, where, and at what cost."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date, timedelta
from math import fsum

from solver.model.masks import bit_positions
from solver.model.primitives import Pattern, Primitive, Sum
from solver.model.rows import Matcher, to_rows
from solver.model.timeline import Timeline
from solver.model.translation import translate
from solver.problem.definition import Problem, Roster

# Fractional weights leave dust in a cost's digits beyond these.
_COST_DIGITS = 9


@dataclass(frozen=True)
class Miss:
    """One place where a rule is missed, or where a rewarded pattern occurs."""

    # The rule's position in the problem. None for what needs no rule: then `kind` is "shifts" (a shift that
    # the nurse does not work), "absence", "elsewhere", "duty" or "member" (the nurse is not in the ward).
    rule: int | None
    kind: str
    name: str
    hard: bool
    # The ids of the nurses whom it is about. For cover, the nurses who were counted.
    nurses: tuple[str, ...]
    # The first and last date of the run, window or pattern; they may lie outside the period.
    first: date
    last: date
    # By how much it is missed, in the rule's own unit: nurses, days, weekends or minutes.
    amount: int
    # Whether the amount is a shortfall and not an excess.
    short: bool
    # Zero for a hard rule, and negative for a reward.
    cost: float

    @property
    def dates(self) -> list[date]:
        """Every date from the first to the last."""
        return [self.first + timedelta(offset) for offset in range((self.last - self.first).days + 1)]


@dataclass(frozen=True)
class RuleCost:
    """What all the misses of one soft rule cost."""

    name: str
    places: int
    cost: float


@dataclass(frozen=True)
class Report:
    """What the checker found in one roster."""

    # By date, and then by the rule's name.
    misses: tuple[Miss, ...]

    @property
    def broken(self) -> list[Miss]:
        """The places where a hard rule is missed."""
        return [miss for miss in self.misses if miss.hard]

    @property
    def hard(self) -> int:
        """The number of places where a hard rule is missed."""
        return len(self.broken)

    @property
    def legal(self) -> bool:
        """Whether every hard rule is kept."""
        return not self.broken

    @property
    def cost(self) -> float:
        """The sum over the soft rules."""
        return _total_cost(miss.cost for miss in self.misses)

    @property
    def costs(self) -> list[RuleCost]:
        """The cost rule by rule, dearest first. Rules that share a name are one rule to people."""
        costs_by_name = defaultdict(list)
        for miss in self.misses:
            if not miss.hard:
                costs_by_name[miss.name].append(miss.cost)
        rule_costs = [RuleCost(name, len(costs), _total_cost(costs)) for name, costs in costs_by_name.items()]
        return sorted(rule_costs, key=lambda rule_cost: -rule_cost.cost)


def check(problem: Problem, roster: Roster) -> Report:
    """Measure a roster against the problem's rules.

    Parameters
    ----------
    problem
        From `read_problem` or `parse_problem`.
    roster
        Each nurse's id, with a code for each day of the period. A day off is "OFF".

    Raises
    ------
    InputError
        If the roster lacks a nurse or a day, or has a nurse or a code that the problem does not.
    """
    return _check(problem, roster, as_worked=False)


def check_as_worked(problem: Problem, roster: Roster) -> Report:
    """Measure a roster as `check` does, and add what duties, other wards and real times break by themselves."""
    return _check(problem, roster, as_worked=True)


def _check(problem: Problem, roster: Roster, *, as_worked: bool) -> Report:
    matcher = Matcher(to_rows(problem, roster))
    return report_on(Timeline(problem, as_worked=as_worked, held_days=matcher.held_days), matcher)


def report_on(timeline: Timeline, matcher: Matcher) -> Report:
    """Measure the matcher's roster against each of the timeline's primitives."""
    problem = timeline.problem
    misses: list[Miss] = []
    # By rule and nurse.
    misses_to_join: dict[tuple[int | None, int], list[Miss]] = defaultdict(list)
    for primitive in translate(timeline):
        if isinstance(primitive, Pattern) and primitive.joins:
            misses_to_join[primitive.charge.rule, primitive.nurse] += misses_of(problem, matcher, primitive)
        else:
            misses += misses_of(problem, matcher, primitive)
    for pieces in misses_to_join.values():
        misses += _join_touching(pieces)
    return Report(tuple(sorted(misses, key=lambda miss: (miss.first, miss.name, miss.nurses))))


def misses_of(problem: Problem, matcher: Matcher, primitive: Primitive) -> Iterator[Miss]:
    """Yield each place where the matcher's roster misses the primitive."""
    if isinstance(primitive, Sum):
        return _sum_misses(problem, matcher, primitive)
    return _pattern_misses(problem, matcher, primitive)


def rounded_cost(cost: float) -> float:
    """Return the cost without the dust that fractional weights leave, and as an int if it is whole."""
    cost = round(cost, _COST_DIGITS)
    return int(cost) if cost == int(cost) else cost


def _total_cost(costs: Iterable[float]) -> float:
    return rounded_cost(fsum(costs))


def _pattern_misses(problem: Problem, matcher: Matcher, pattern: Pattern) -> Iterator[Miss]:
    charge = pattern.charge
    for start in bit_positions(matcher.matches(pattern.nurse, pattern.steps, pattern.starts)):
        first_offset, last_offset = pattern.shown_days
        yield Miss(
            rule=charge.rule,
            kind=charge.kind,
            name=charge.name,
            hard=charge.hard,
            nurses=(problem.nurses[pattern.nurse].id,),
            first=problem.date_of(start + first_offset),
            last=problem.date_of(start + last_offset),
            amount=pattern.miss,
            short=pattern.short,
            cost=pattern.cost,
        )


def _sum_misses(problem: Problem, matcher: Matcher, bounded: Sum) -> Iterator[Miss]:
    total = matcher.total(bounded)
    amount = bounded.miss(total)
    if not amount:
        return
    charge = bounded.charge
    nurses = matcher.counted_nurses(bounded) if bounded.named_nurses is None else bounded.named_nurses
    first_day, last_day = bounded.shown_days
    yield Miss(
        rule=charge.rule,
        kind=charge.kind,
        name=charge.name,
        hard=charge.hard,
        nurses=tuple(problem.nurses[nurse].id for nurse in nurses),
        first=problem.date_of(first_day),
        last=problem.date_of(last_day),
        amount=amount + (bounded.fixed_excess if total > bounded.most else 0),
        short=total < bounded.least,
        cost=charge.cost(amount),
    )


def _join_touching(pieces: list[Miss]) -> list[Miss]:
    """Join one nurse's misses of one rule where they overlap or touch, as the days of one overlong run do."""
    places: list[Miss] = []
    for piece in sorted(pieces, key=lambda miss: miss.first):
        if not places or piece.first > places[-1].last + timedelta(1):
            places.append(piece)
            continue
        place = places[-1]
        last = max(place.last, piece.last)
        places[-1] = replace(place, last=last, amount=place.amount + piece.amount, cost=place.cost + piece.cost)
    return places
