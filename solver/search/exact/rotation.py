"""Show many places to be needed in a conflict, from one roster and with no solving.

A place is needed if some roster breaks it and no other. Change such a roster a little, so as to mend
that place: if just one other place breaks in its stead, that one is needed too, and so on from there.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import chain

from solver.model.masks import bit_positions
from solver.model.primitives import Pattern, Sum
from solver.model.rows import Matcher, Rows
from solver.search.exact.places import HardRules, Place
from solver.search.exact.time_budget import TimeBudget

NurseAndDay = tuple[int, int]


def needed_places(
    hard_rules: HardRules, conflict: Iterable[Place], rows: Rows, broken: Place, budget: TimeBudget
) -> set[Place]:
    """Return `broken`, and the other places that small changes to `rows` show to be needed.

    `rows` must break the place `broken`, and no other place of the conflict.
    """
    places_by_cell = defaultdict(list)
    for place in conflict:
        for cell in _cells_of(place):
            places_by_cell[cell].append(place)

    needed = {broken}
    waiting = [(broken, rows)]
    while waiting and not budget.is_over():
        place, rows = waiting.pop()
        matcher = Matcher([list(row) for row in rows])
        for changed_cells in _mending_changes(hard_rules, place, matcher, rows):
            touched = {neighbour for cell in changed_cells for neighbour in places_by_cell[cell]}
            broken_instead = [neighbour for neighbour in touched if matcher.is_missed(neighbour.primitive)]
            if len(broken_instead) == 1 and broken_instead[0] not in needed:
                needed.add(broken_instead[0])
                waiting.append((broken_instead[0], [list(row) for row in matcher.rows]))
    return needed


def _mending_changes(hard_rules: HardRules, place: Place, matcher: Matcher, rows: Rows) -> Iterator[list[NurseAndDay]]:
    """Yield the cells of each small change that mends the place.

    The matcher begins with a copy of `rows`. It holds each change while that is yielded, and is then put back.
    """
    for changed_cells in chain(_single_changes(hard_rules, place, matcher), _handovers(hard_rules, place, matcher)):
        if not matcher.is_missed(place.primitive):
            yield changed_cells
        for nurse, day in changed_cells:
            matcher.change(nurse, day, rows[nurse][day])


def _single_changes(hard_rules: HardRules, place: Place, matcher: Matcher) -> Iterator[list[NurseAndDay]]:
    """Give each of the place's cells each other code in turn, and yield that cell, which the caller puts back."""
    for nurse, day in _cells_of(place):
        present_code = matcher.rows[nurse][day]
        other_codes = hard_rules.choices[nurse][day] & ~(1 << present_code)
        for code in bit_positions(other_codes):
            matcher.change(nurse, day, code)
            yield [(nurse, day)]


def _handovers(hard_rules: HardRules, place: Place, matcher: Matcher) -> Iterator[list[NurseAndDay]]:
    """Hand a nurse's days over to each colleague in turn, and yield the changed cells, which the caller puts back.

    This is for a nurse who is several shifts beyond a limit, where no single change is enough.
    """
    bounded = place.primitive
    if isinstance(bounded, Pattern) or bounded.owner is None:
        return
    nurse = bounded.owner
    for colleague in range(len(matcher.rows)):
        changed_cells = []
        for day in bit_positions(place.days):
            if _swap_if_it_helps(hard_rules, bounded, matcher, nurse, colleague, day):
                changed_cells += [(nurse, day), (colleague, day)]
        yield changed_cells


def _swap_if_it_helps(
    hard_rules: HardRules, bounded: Sum, matcher: Matcher, nurse: int, colleague: int, day: int
) -> bool:
    """Swap two nurses' codes on a day, if both may and the nurse's miss of the sum shrinks. Return True if so."""
    nurse_code = matcher.rows[nurse][day]
    colleague_code = matcher.rows[colleague][day]
    nurse_may_swap = hard_rules.choices[nurse][day] >> colleague_code & 1
    colleague_may_swap = hard_rules.choices[colleague][day] >> nurse_code & 1
    miss_before = bounded.miss(matcher.total(bounded))
    if not miss_before or not nurse_may_swap or not colleague_may_swap:
        return False
    matcher.change(nurse, day, colleague_code)
    if bounded.miss(matcher.total(bounded)) >= miss_before:
        matcher.change(nurse, day, nurse_code)
        return False
    matcher.change(colleague, day, nurse_code)
    return True


def _cells_of(place: Place) -> Iterator[NurseAndDay]:
    """Yield the cells that can decide whether the place is kept."""
    primitive = place.primitive
    if isinstance(primitive, Pattern):
        nurses = {primitive.nurse}
    else:
        nurses = {nurse for part in primitive.parts for nurse in part.nurses}
    for nurse in sorted(nurses):
        for day in bit_positions(place.days):
            yield nurse, day
