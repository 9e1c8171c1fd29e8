"""Decide whether any legal roster exists."""

from collections.abc import Iterator
from dataclasses import dataclass

from solver.model.primitives import Sum
from solver.model.rows import Rows
from solver.search.exact.places import Place, Places
from solver.search.exact.time_budget import Allowance

_RADII = (0, 2, 5)
_PLACES_TO_LOOK_AT = 3
# A part of the rules gets this share of the time that is left.
_PART_SHARE = 0.25


@dataclass(frozen=True)
class Verdict:
    """Places that were proved unable to hold together; or a legal roster; or neither, if the time ran out."""

    core: list[Place] | None = None
    rows: Rows | None = None


def decide(places: Places, rows: Rows, allowance: Allowance) -> Verdict:
    """`rows` is the least broken roster so far. Most conflicts lie where it breaks, in a model far smaller than all."""
    for part in _likely_parts(places, places.broken(rows)):
        if allowance.is_over():
            return Verdict()
        if places.can_hold(part, rows, allowance.limit(_PART_SHARE)).is_impossible:
            return Verdict(core=part)
    for share, portfolio in ((0.4, False), (1, True)):
        if not allowance.is_over():
            answer = places.can_hold(places.all, rows, allowance.limit(share), portfolio=portfolio)
            if answer.is_impossible or answer.rows:
                return Verdict(places.all if answer.is_impossible else None, answer.rows)
    return Verdict()


def _likely_parts(places: Places, broken: list[Place]) -> Iterator[list[Place]]:
    suspects = broken[:: max(1, len(broken) // _PLACES_TO_LOOK_AT)][:_PLACES_TO_LOOK_AT]
    for nurses in dict.fromkeys(place.nurses for place in suspects if place.nurses):
        yield [place for place in places.all if place.nurses and set(place.nurses) <= set(nurses)]
    dated = [place for place in suspects if place.days.bit_count() <= 2 * max(_RADII)]
    yield from _within(places, [places.around([place], _RADII[0]) for place in dated])
    # Head counts alone: cover and leave against hours, with none of the rules about what follows what.
    yield [place for place in places.all if isinstance(place.primitive, Sum) or place.days.bit_count() == 1]
    yield from _within(places, [places.around([place], radius) for radius in _RADII[1:] for place in dated])


def _within(places: Places, stretches: list[int]) -> Iterator[list[Place]]:
    for days in dict.fromkeys(stretches):
        yield [place for place in places.all if not place.days & ~days]
