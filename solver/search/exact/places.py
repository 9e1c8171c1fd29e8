"""The hard rules as separate *places*: one rule, for one nurse or cover, on one day or window."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

from solver.model.energy import Model, choices_under
from solver.model.primitives import Pattern, Primitive, Sum, bit_positions
from solver.model.rows import Matcher, Rows
from solver.model.timeline import Timeline
from solver.model.translation import translate
from solver.problem import limits
from solver.problem.definition import Problem
from solver.search.annealer.stage import run_annealer_stage
from solver.search.exact.sat import Answer, Limit, SatModel, within
from solver.search.state import Search

_MOVES_A_CELL = 400


@dataclass(frozen=True, eq=False, slots=True)
class Place:
    primitive: Primitive
    # Empty for cover, which is about no nurse in particular.
    nurses: tuple[int, ...]
    days: int


class Places:
    """Which shifts a nurse works, and when she belongs to the ward, are taken as given. Her leave is a place."""

    def __init__(self, problem: Problem, *, look_ahead: bool = False) -> None:
        timelines = [Timeline(problem, looking_ahead=ahead, counts_absent=True) for ahead in {False, look_ahead}]
        self.problem, self.days = problem, max(timeline.days for timeline in timelines)
        hard = [primitive for timeline in timelines for primitive in translate(timeline) if primitive.charge.hard]
        self._given = [primitive for primitive in hard if isinstance(primitive, Pattern) and _is_given(primitive)]
        self.choices = choices_under(problem, self.days, self._given)
        self.all = [place for primitive in hard if not _is_given(primitive) for place in _split(primitive)]

    def broken(self, rows: Rows, among: Iterable[Place] | None = None) -> list[Place]:
        matcher = Matcher(rows)
        return [place for place in (self.all if among is None else among) if matcher.is_missed(place.primitive)]

    def can_hold(self, places: Collection[Place], near: Rows, limit: Limit, *, portfolio: bool = False) -> Answer:
        sat = SatModel(self.choices)
        for place in places:
            sat.require(place.primitive)
        return sat.solve(near, limit, portfolio=portfolio)

    def anneal(self, places: Collection[Place], near: Rows, threads: int) -> Rows | None:
        """A short search for a roster that keeps them all. Where there is one, this finds it sooner than CP-SAT."""
        patterns = [place.primitive for place in places if isinstance(place.primitive, Pattern)]
        sums = [place.primitive for place in places if isinstance(place.primitive, Sum)]
        choices = choices_under(self.problem, self.days, self._given + patterns)
        model = Model(self.problem, self.days, patterns, sums, choices)
        search = Search(limits.SECONDS, _MOVES_A_CELL * self.days * len(choices), seed=0, threads=threads)
        rows = run_annealer_stage(model, within(near, choices), search, until_legal=True)
        return rows if search.stages[-1].legal and not self.broken(rows, places) else None

    def needed_for_proof(self, places: list[Place], near: Rows, limit: Limit) -> list[Place]:
        """Of places that cannot all hold, those that one proof of it uses. All of them, if the time runs out."""
        sat = SatModel(self.choices)
        switches = [sat.assume(place.primitive) for place in places]
        used = sat.solve(near, limit).assumptions
        return [place for place, switch in zip(places, switches, strict=True) if switch in used] or places

    def around(self, places: Iterable[Place], radius: int) -> int:
        """The days within `radius` of any of the places' days."""
        days = 0
        for place in places:
            days |= place.days
        for _ in range(radius):
            days |= days << 1 | days >> 1
        return days & (1 << self.days) - 1


def _is_given(primitive: Primitive) -> bool:
    return primitive.charge.rule is None and primitive.charge.kind != "absence"


def _split(primitive: Primitive) -> list[Place]:
    if isinstance(primitive, Pattern):
        singles = (primitive.from_starts(1 << start) for start in bit_positions(primitive.starts))
        return [Place(single, (primitive.nurse,), single.days) for single in singles]
    days = primitive.days or (1 << primitive.shown[0] if primitive.charge.gives_way else 0)
    return [Place(primitive, primitive.named or (), days)]
