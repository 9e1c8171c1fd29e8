"""Gather a conflict's places into the items of an explanation, with nurses' ids and dates."""

from collections import defaultdict
from typing import NamedTuple

from solver.model.masks import bit_positions
from solver.model.primitives import Pattern
from solver.problem.definition import Problem
from solver.search.exact.places import Place
from solver.search.explanation import ConflictItem


class _RuleKey(NamedTuple):
    """What tells one item's rule from another's, as in a `ConflictItem`."""

    rule: int | None
    kind: str
    name: str


def conflict_items(problem: Problem, conflict: list[Place]) -> tuple[ConflictItem, ...]:
    """Return one item for each rule and set of dates, with all the nurses whom it concerns on those dates."""
    days_by_rule_and_nurses: dict[tuple[_RuleKey, tuple[int, ...]], int] = defaultdict(int)
    for place in conflict:
        key = _RuleKey(place.charge.rule, place.charge.kind, place.charge.name)
        days_by_rule_and_nurses[key, place.nurses] |= place.days

    nurses_by_rule_and_days: dict[tuple[_RuleKey, int], list[int]] = defaultdict(list)
    for (key, tied_nurses), days in days_by_rule_and_nurses.items():
        nurses_by_rule_and_days[key, days] += tied_nurses

    items = []
    for (key, days), nurses in nurses_by_rule_and_days.items():
        places = [place for place in conflict if place.charge.rule == key.rule and place.days & days]
        item = ConflictItem(
            rule=key.rule,
            kind=key.kind,
            name=key.name,
            nurses=tuple(problem.nurses[nurse].id for nurse in nurses),
            dates=tuple(problem.date_of(day) for day in bit_positions(days)),
            reaches_outside=any(_reaches_outside(problem, place) for place in places),
        )
        items.append(item)
    return tuple(items)


def _reaches_outside(problem: Problem, place: Place) -> bool:
    """Return whether the place runs into the history or the future of one of its nurses."""
    primitive = place.primitive
    first_day, last_day = primitive.shown_days
    if isinstance(primitive, Pattern):
        # A pattern counts the days that it shows from its start.
        start = primitive.starts.bit_length() - 1
        first_day += start
        last_day += start
    nurses = [problem.nurses[nurse] for nurse in place.nurses]
    reaches_history = first_day < 0 and any(nurse.history for nurse in nurses)
    reaches_future = last_day >= problem.days and any(nurse.future for nurse in nurses)
    return reaches_history or reaches_future
