"""The one checker: which rules a roster misses, where, and at what cost."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date
from math import fsum

from solver.model.primitives import Charge, Pattern, Sum, bit_positions
from solver.model.rows import Matcher, to_rows
from solver.model.timeline import Timeline
from solver.model.translation import translate
from solver.problem.definition import Problem, Roster


@dataclass(frozen=True)
class Miss:
    """One place where a rule is missed, or where a rewarded pattern occurs."""

    # The rule's position in the problem. None for what needs no rule: then `kind` is "shifts" (a shift that
    # the nurse does not work), "absence", "elsewhere" or "member" (a day when she is not in the ward).
    rule: int | None
    kind: str
    name: str
    hard: bool
    # For cover, the nurses who were counted.
    nurses: tuple[str, ...]
    # The first and last date of the run, window or pattern; they may lie outside the period.
    first: date
    last: date
    amount: int
    # Whether the amount is a shortfall and not an excess.
    short: bool
    cost: float

    @property
    def dates(self) -> list[date]:
        return [date.fromordinal(day) for day in range(self.first.toordinal(), self.last.toordinal() + 1)]


@dataclass(frozen=True)
class RuleCost:
    name: str
    places: int
    cost: float


@dataclass(frozen=True)
class Report:
    misses: tuple[Miss, ...]

    @property
    def broken(self) -> list[Miss]:
        """The places where a hard rule is missed."""
        return [miss for miss in self.misses if miss.hard]

    @property
    def hard(self) -> int:
        return len(self.broken)

    @property
    def legal(self) -> bool:
        return not self.broken

    @property
    def cost(self) -> float:
        return _total(miss.cost for miss in self.misses)

    @property
    def costs(self) -> list[RuleCost]:
        """The cost rule by rule, dearest first. Rules that share a name are one rule to people."""
        by_name = defaultdict(list)
        for miss in self.misses:
            if not miss.hard:
                by_name[miss.name].append(miss.cost)
        costs = (RuleCost(name, len(costs), _total(costs)) for name, costs in by_name.items())
        return sorted(costs, key=lambda rule: -rule.cost)


def _total(costs: Iterable[float]) -> float:
    return rounded_cost(fsum(costs))


def rounded_cost(cost: float) -> float:
    """Without the dust that fractional weights leave, and whole if it is whole."""
    cost = round(cost, 9)
    return int(cost) if cost == int(cost) else cost


def check(problem: Problem, roster: Roster) -> Report:
    """Measure a roster against the problem's rules. Raises InputError if it is not a roster of this problem."""
    matcher = Matcher(to_rows(problem, roster))
    misses: list[Miss] = []
    joining: dict[tuple[int | None, int], list[Miss]] = defaultdict(list)
    for primitive in translate(Timeline(problem)):
        if isinstance(primitive, Sum):
            misses += sum_misses(problem, matcher, primitive)
        elif primitive.joins:
            joining[primitive.charge.rule, primitive.nurse] += pattern_misses(problem, matcher, primitive)
        else:
            misses += pattern_misses(problem, matcher, primitive)
    for pieces in joining.values():
        misses += _joined(pieces)
    return Report(tuple(sorted(misses, key=lambda miss: (miss.first, miss.name, miss.nurses))))


def pattern_misses(problem: Problem, matcher: Matcher, pattern: Pattern) -> Iterator[Miss]:
    for start in bit_positions(matcher.matches(pattern.nurse, pattern.steps, pattern.starts)):
        shown = (start + pattern.shown[0], start + pattern.shown[1])
        yield _miss(problem, pattern.charge, [pattern.nurse], shown, pattern.miss, pattern.short, pattern.cost)


def sum_misses(problem: Problem, matcher: Matcher, bounded: Sum) -> Iterator[Miss]:
    total = matcher.total(bounded)
    if amount := bounded.miss(total):
        nurses = matcher.counted(bounded) if bounded.named is None else bounded.named
        cost = bounded.charge.cost(amount)
        yield _miss(problem, bounded.charge, nurses, bounded.shown, amount, total < bounded.least, cost)


def _miss(
    problem: Problem,
    charge: Charge,
    nurses: Iterable[int],
    shown: tuple[int, int],
    amount: int,
    short: bool,
    cost: float,
) -> Miss:
    ids = tuple(problem.nurses[nurse].id for nurse in nurses)
    first, last = map(problem.date_of, shown)
    return Miss(charge.rule, charge.kind, charge.name, charge.hard, ids, first, last, amount, short, cost)


def _joined(pieces: list[Miss]) -> list[Miss]:
    places: list[Miss] = []
    for piece in sorted(pieces, key=lambda miss: miss.first):
        if places and (piece.first - places[-1].last).days <= 1:
            place = places.pop()
            last = max(place.last, piece.last)
            places.append(replace(place, last=last, amount=place.amount + piece.amount, cost=place.cost + piece.cost))
        else:
            places.append(piece)
    return places
