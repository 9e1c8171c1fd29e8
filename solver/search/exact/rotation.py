"""Show many places to be needed in a conflict, from one roster and with no solving.

A place is needed if some roster breaks it and no other. Change such a roster a little, so as to mend
that place: if just one other place breaks in its stead, that one is needed too, and so on from there.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import chain

from solver.model.primitives import Pattern, bit_positions
from solver.model.rows import Matcher, Rows
from solver.search.exact.places import Place, Places
from solver.search.exact.time_budget import Allowance

Cell = tuple[int, int]


def also_needed(
    places: Places, conflict: Iterable[Place], rows: Rows, broken: Place, allowance: Allowance
) -> set[Place]:
    """`rows` breaks the place `broken`, and no other place of the conflict."""
    touching = defaultdict(list)
    for place in conflict:
        for cell in _cells(place):
            touching[cell].append(place)
    needed, waiting = {broken}, [(broken, rows)]
    while waiting and not allowance.is_over():
        place, rows = waiting.pop()
        matcher = Matcher([list(row) for row in rows])
        for changed in chain(_single_changes(places, place, matcher), _handovers(places, place, matcher)):
            if not matcher.is_missed(place.primitive):
                suspects = {other for cell in changed for other in touching[cell]}
                instead = [other for other in suspects if matcher.is_missed(other.primitive)]
                if len(instead) == 1 and instead[0] not in needed:
                    needed.add(instead[0])
                    waiting.append((instead[0], [list(row) for row in matcher.rows]))
            for nurse, day in changed:
                matcher.change(nurse, day, rows[nurse][day])
    return needed


def _single_changes(places: Places, place: Place, matcher: Matcher) -> Iterator[list[Cell]]:
    """Each of these makes a change and yields its cells, which the caller then puts back."""
    for nurse, day in _cells(place):
        for code in bit_positions(places.choices[nurse][day] & ~(1 << matcher.rows[nurse][day])):
            matcher.change(nurse, day, code)
            yield [(nurse, day)]


def _handovers(places: Places, place: Place, matcher: Matcher) -> Iterator[list[Cell]]:
    """A nurse who is several shifts beyond a limit swaps days with one colleague, until she is within it."""
    bounded = place.primitive
    if isinstance(bounded, Pattern) or (nurse := bounded.owner) is None:
        return
    for colleague in range(len(matcher.rows)):
        changed = []
        for day in bit_positions(place.days):
            hers, theirs = matcher.rows[nurse][day], matcher.rows[colleague][day]
            miss = bounded.miss(matcher.total(bounded))
            if miss and places.choices[nurse][day] >> theirs & 1 and places.choices[colleague][day] >> hers & 1:
                matcher.change(nurse, day, theirs)
                if bounded.miss(matcher.total(bounded)) < miss:
                    matcher.change(colleague, day, hers)
                    changed += [(nurse, day), (colleague, day)]
                else:
                    matcher.change(nurse, day, hers)
        yield changed


def _cells(place: Place) -> Iterator[Cell]:
    primitive = place.primitive
    if isinstance(primitive, Pattern):
        nurses = {primitive.nurse}
    else:
        nurses = {nurse for part in primitive.parts for nurse in part.nurses}
    return ((nurse, day) for nurse in sorted(nurses) for day in bit_positions(place.days))
