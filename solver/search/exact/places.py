"""The hard rules as separate *places*: one rule, for one nurse or cover, on one day or window."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

from solver.model.energy import Model, choices_under
from solver.model.masks import bit_positions
from solver.model.primitives import Charge, Pattern, Primitive, Sum
from solver.model.rows import Matcher, Rows
from solver.model.timeline import Timeline
from solver.model.translation import translate
from solver.problem import limits
from solver.problem.definition import Problem
from solver.problem.rules import AnyRule
from solver.search.annealer.stage import run_annealer_stage
from solver.search.exact.sat import SatAnswer, SatLimit, SatModel
from solver.search.first_rows import with_allowed_codes
from solver.search.state import Search

# The budget of a short anneal.
_MOVES_A_CELL = 400


@dataclass(frozen=True, eq=False, slots=True)
class Place:
    """The smallest part of a hard rule that can be kept or let go: a sum, or a pattern from one start."""

    primitive: Primitive
    # None for a day of leave that is in a nurse's `away`.
    rule: AnyRule | None
    # Empty for cover, which is about no nurse in particular.
    nurses: tuple[int, ...]
    # A mask.
    days: int

    @property
    def charge(self) -> Charge:
        """Which rule the place comes from."""
        return self.primitive.charge

    @property
    def last_day(self) -> int:
        """The last of the place's days: for leave or a pin, its only day."""
        return self.days.bit_length() - 1


class HardRules:
    """A problem's hard rules as a list of places, with ways to ask whether some of those can hold together.

    Which shifts a nurse works, and when the nurse belongs to the ward, are taken as given. Leave is a place.
    """

    def __init__(self, problem: Problem, *, look_ahead: bool = False) -> None:
        timelines = [Timeline(problem, counts_absent=True)]
        if look_ahead:
            timelines.append(Timeline(problem, looking_ahead=True, counts_absent=True))
        hard = [primitive for timeline in timelines for primitive in translate(timeline) if primitive.charge.hard]

        self.problem = problem
        self.days = max(timeline.days for timeline in timelines)
        self._given = [primitive for primitive in hard if isinstance(primitive, Pattern) and _is_given(primitive)]
        # The codes that each nurse may have on each day, under what is given alone.
        self.choices = choices_under(problem, self.days, self._given)
        self.places: list[Place] = []
        for primitive in hard:
            if not _is_given(primitive):
                self.places += _split_into_places(problem, primitive)

    @property
    def all_days(self) -> int:
        """The mask of every day."""
        return (1 << self.days) - 1

    def days_around(self, places: Iterable[Place], radius: int) -> int:
        """Return the mask of the days within `radius` of any of the places' days."""
        days = 0
        for place in places:
            days |= place.days
        for _ in range(radius):
            days |= days << 1 | days >> 1
        return days & self.all_days

    def solve_exactly(
        self, places: Collection[Place], near: Rows, limit: SatLimit, *, portfolio: bool = False
    ) -> SatAnswer:
        """Ask CP-SAT for a roster that keeps all these places, or for a proof that there is none."""
        sat = SatModel(self.choices)
        for place in places:
            sat.require(place.primitive)
        return sat.solve(near, limit, portfolio=portfolio)

    def anneal(self, places: Collection[Place], near: Rows, threads: int) -> Rows | None:
        """Return a roster that keeps all these places, or None if a short anneal finds none.

        Where there is such a roster, this finds it sooner than CP-SAT.
        """
        patterns = [place.primitive for place in places if isinstance(place.primitive, Pattern)]
        sums = [place.primitive for place in places if isinstance(place.primitive, Sum)]
        choices = choices_under(self.problem, self.days, self._given + patterns)
        model = Model(self.problem, self.days, patterns, sums, choices)
        cells = self.days * len(choices)
        search = Search(limits.SECONDS, moves=_MOVES_A_CELL * cells, seed=0, threads=threads)
        rows = run_annealer_stage(model, with_allowed_codes(near, choices), search, until_legal=True)
        if search.stages[-1].legal and not broken_places(places, rows):
            return rows
        return None

    def used_in_proof(self, places: list[Place], near: Rows, limit: SatLimit) -> list[Place]:
        """Of places that cannot all hold, return those that one proof of it uses: all of them, if the time runs out."""
        sat = SatModel(self.choices)
        assumptions = [sat.assume(place.primitive) for place in places]
        answer = sat.solve(near, limit)
        used = [
            place for place, assumption in zip(places, assumptions, strict=True) if assumption in answer.assumptions
        ]
        return used or places


def broken_places(places: Iterable[Place], rows: Rows) -> list[Place]:
    """Return those of the places that the roster misses."""
    matcher = Matcher(rows)
    return [place for place in places if matcher.is_missed(place.primitive)]


def _is_given(primitive: Primitive) -> bool:
    """Return whether the primitive is a fact that no fix can change: it comes from no rule, and is not leave."""
    return primitive.charge.rule is None and primitive.charge.kind != "absence"


def _split_into_places(problem: Problem, primitive: Primitive) -> list[Place]:
    """Return a place for each start of a pattern, or the one place of a sum."""
    rule = None if primitive.charge.rule is None else problem.rules[primitive.charge.rule]
    if isinstance(primitive, Pattern):
        singles = [primitive.with_starts(1 << start) for start in bit_positions(primitive.starts)]
        return [Place(single, rule, (primitive.nurse,), single.days) for single in singles]
    days = primitive.days
    if not days and primitive.charge.gives_way:
        # Cover on a day when no nurse can count for it has no cells, but it still has that day.
        days = 1 << primitive.shown_days[0]
    return [Place(primitive, rule, primitive.named_nurses or (), days)]
