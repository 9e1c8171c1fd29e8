"""The one definition of a legal change: it adds or enlarges no hard miss, place by place.

Real rosters carry accepted breaches. Those may stay where they are, or shrink. But a breach that moves to other days or
to another nurse is a new one, even if the roster then misses that rule no more than before. So under "at most 2 days in
a row", `DDD...DD..` may not become `DD....DDD.`. Nor may a shortfall turn into an excess.

`tolerating` says this of one primitive. `ChangeChecker` and the repair's exact model are both built on it.
`worsened_between` says it of two problems, for a change that alters a nurse's days in another ward.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple, overload

from solver.model.checker import Miss, misses_of, rounded_cost
from solver.model.masks import bit_positions
from solver.model.primitives import Pattern, Primitive, Sum
from solver.model.rows import Matcher, to_rows
from solver.model.timeline import Timeline
from solver.model.translation import translate
from solver.problem.definition import Problem, Roster
from solver.problem.rules import RestRule

# The new code of each changed cell, by the nurse's id and the date.
Changes = Mapping[tuple[str, date], str]


@overload
def tolerating(primitive: Pattern, before: Matcher) -> Pattern: ...
@overload
def tolerating(primitive: Sum, before: Matcher) -> Sum: ...
def tolerating(primitive: Primitive, before: Matcher) -> Primitive:
    """Return a hard primitive, loosened by just what the roster `before` misses of it.

    A change to that roster is legal exactly when the changed roster keeps every hard primitive, so loosened.
    """
    if isinstance(primitive, Sum):
        return _tolerating_total(primitive, before.total(primitive))
    missed_starts = before.matches(primitive.nurse, primitive.steps, primitive.starts)
    return primitive.with_starts(primitive.starts & ~missed_starts) if missed_starts else primitive


def _tolerating_total(bounded: Sum, total: int) -> Sum:
    """Return the sum with its range widened, on one side, just enough for that total."""
    if not bounded.miss(total):
        return bounded
    return bounded._replace(least=min(bounded.least, total), most=max(bounded.most, total))


@dataclass(frozen=True)
class ChangeEffect:
    """What a few changed cells do to a roster."""

    # The hard misses that the change adds or enlarges.
    worsened: tuple[Miss, ...]
    # The hard misses that it removes or shrinks, as they were before.
    eased: tuple[Miss, ...]
    # What it adds to the cost.
    cost: float

    @property
    def legal(self) -> bool:
        """Whether the change may be made."""
        return not self.worsened


@dataclass
class _EffectSoFar:
    """A change's effect, while it is being added up."""

    worsened: list[Miss] = field(default_factory=list)
    eased: list[Miss] = field(default_factory=list)
    cost: float = 0.0


class ChangeChecker:
    """Judges many small changes to one roster. Each looks only at the primitives that its cells are in."""

    def __init__(self, problem: Problem, roster: Roster) -> None:
        self._problem = problem
        self._before = Matcher(to_rows(problem, roster))
        # The same as `_before`, except while a change is being judged.
        self._after = Matcher(to_rows(problem, roster))
        self._nurse_numbers = {nurse.id: number for number, nurse in enumerate(problem.nurses)}
        self._patterns_by_nurse: dict[int, list[Pattern]] = defaultdict(list)
        self._sums: list[Sum] = []
        # By nurse: the position and the days of each sum that the nurse is in.
        self._sums_by_nurse: dict[int, list[tuple[int, int]]] = defaultdict(list)
        # By position: the totals before any change, worked out when first needed.
        self._totals: dict[int, int] = {}
        for primitive in translate(Timeline(problem)):
            if isinstance(primitive, Pattern):
                self._patterns_by_nurse[primitive.nurse].append(primitive)
            else:
                self._add_sum(primitive)

    def effect_of(self, changes: Changes) -> ChangeEffect:
        """Return what those changes would do, made together. The roster stays as it is."""
        effect = _EffectSoFar()
        with self._changes_made(changes) as days_by_nurse:
            for nurse in days_by_nurse:
                for pattern in self._patterns_by_nurse[nurse]:
                    self._judge_pattern(pattern, effect)
            for position in self._sums_touched(days_by_nurse):
                self._judge_sum(position, days_by_nurse, effect)
        return ChangeEffect(tuple(effect.worsened), tuple(effect.eased), rounded_cost(effect.cost))

    def _add_sum(self, bounded: Sum) -> None:
        position_and_days = (len(self._sums), bounded.days)
        self._sums.append(bounded)
        for nurse in {nurse for part in bounded.parts for nurse in part.nurses}:
            self._sums_by_nurse[nurse].append(position_and_days)

    @contextmanager
    def _changes_made(self, changes: Changes) -> Iterator[dict[int, int]]:
        """Make the changes in `_after` for a while. Yield each changed nurse's changed days, as a mask."""
        days_by_nurse: dict[int, int] = defaultdict(int)
        for (nurse_id, when), code in changes.items():
            nurse = self._nurse_numbers[nurse_id]
            day = self._problem.day_of(when)
            self._after.change(nurse, day, self._problem.codes.index(code))
            days_by_nurse[nurse] |= 1 << day
        try:
            yield days_by_nurse
        finally:
            for nurse, days in days_by_nurse.items():
                for day in bit_positions(days):
                    self._after.change(nurse, day, self._before.rows[nurse][day])

    def _judge_pattern(self, pattern: Pattern, effect: _EffectSoFar) -> None:
        old_starts = self._before.matches(pattern.nurse, pattern.steps, pattern.starts)
        new_starts = self._after.matches(pattern.nurse, pattern.steps, pattern.starts)
        if old_starts == new_starts:
            return
        effect.cost += pattern.cost * (new_starts.bit_count() - old_starts.bit_count())
        if pattern.charge.hard:
            effect.worsened += misses_of(self._problem, self._after, tolerating(pattern, self._before))
            # What a change eases is what taking it back would worsen.
            effect.eased += misses_of(self._problem, self._before, tolerating(pattern, self._after))

    def _sums_touched(self, days_by_nurse: dict[int, int]) -> list[int]:
        """Return the positions of the sums that count any of the changed cells."""
        touched = set()
        for nurse, changed_days in days_by_nurse.items():
            touched.update([position for position, days in self._sums_by_nurse[nurse] if days & changed_days])
        return sorted(touched)

    def _judge_sum(self, position: int, days_by_nurse: dict[int, int], effect: _EffectSoFar) -> None:
        bounded = self._sums[position]
        if position not in self._totals:
            self._totals[position] = self._before.total(bounded)
        old_total = self._totals[position]
        moved = self._after.total(bounded, among=days_by_nurse) - self._before.total(bounded, among=days_by_nurse)
        if not moved:
            return
        new_total = old_total + moved
        effect.cost += bounded.charge.cost(bounded.miss(new_total)) - bounded.charge.cost(bounded.miss(old_total))
        if not bounded.charge.hard:
            return
        if _tolerating_total(bounded, old_total).miss(new_total):
            effect.worsened += misses_of(self._problem, self._after, bounded)
        elif bounded.miss(old_total):
            effect.eased += misses_of(self._problem, self._before, bounded)


class _MissedPlace(NamedTuple):
    """Where a miss lies, in words that mean the same in two problems with the same rules and nurses."""

    rule: int | None
    kind: str
    nurses: tuple[str, ...]
    first: date
    last: date
    short: bool
    # For too little rest: what the nurse works on the first and the last day. Other shifts leave another rest.
    shifts: tuple[object, ...]


def worsened_between(*, before: tuple[Problem, Roster], after: tuple[Problem, Roster]) -> list[Miss]:
    """Return the hard misses that a change adds or enlarges, where it changes the nurses' `away` days too.

    The two problems have the same rules, and none about cover. Their primitives differ, since those hold the days away,
    so the misses themselves are compared.
    """
    tolerated = {place: miss.amount for place, miss in _missed_places(*before)}
    return [miss for place, miss in _missed_places(*after) if miss.amount > tolerated.get(place, 0)]


def _missed_places(problem: Problem, roster: Roster) -> Iterator[tuple[_MissedPlace, Miss]]:
    """Yield each hard miss with its place. Each day by which a run is too long is a place of its own."""
    matcher = Matcher(to_rows(problem, roster))
    for primitive in translate(Timeline(problem)):
        if not primitive.charge.hard:
            continue
        is_rest = primitive.charge.rule is not None and isinstance(problem.rules[primitive.charge.rule], RestRule)
        for miss in misses_of(problem, matcher, primitive):
            ends = (miss.first, miss.last) if is_rest else ()
            shifts = tuple(_worked_on(problem, roster, miss.nurses[0], day) for day in ends)
            yield _MissedPlace(miss.rule, miss.kind, miss.nurses, miss.first, miss.last, miss.short, shifts), miss


def _worked_on(problem: Problem, roster: Roster, nurse_id: str, when: date) -> object:
    """Return what a change can alter of the nurse's day: the entry in `away`, or else the code in the roster."""
    nurse = next(nurse for nurse in problem.nurses if nurse.id == nurse_id)
    for away in nurse.away:
        if away.on == when:
            return away
    day = problem.day_of(when)
    return roster[nurse_id][day] if 0 <= day < problem.days else None
