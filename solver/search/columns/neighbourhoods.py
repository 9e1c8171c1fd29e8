"""Choose at random which part of the best roster an attempt plans again."""

import numpy as np

from solver.search.annealer.records import Array

# How many nurses are planned again, when only a few are.
_FEWEST_NURSES = 6
_MOST_NURSES = 20
# A stretch of days that is planned again is a quarter to a half of the period; in a long period, one to three weeks.
_SHORTEST_STRETCH_DAYS = 7
_LONGEST_STRETCH_DAYS = 21


def draw_nurses_to_free(random: np.random.Generator, companions: list[list[int]]) -> Array:
    """Return, by nurse, whether the nurse is one of a random few or a companion of one. `companions` is by nurse."""
    nurse_count = len(companions)
    shuffled = random.permutation(nurse_count)
    drawn_count = random.integers(_FEWEST_NURSES, _MOST_NURSES, endpoint=True)
    is_free = np.zeros(nurse_count, bool)
    for nurse in shuffled[:drawn_count]:
        is_free[nurse] = True
        is_free[companions[nurse]] = True
    return is_free


def draw_cells_to_hold(random: np.random.Generator, nurse_count: int, day_count: int) -> Array:
    """Return, by nurse and day, whether the cell is drawn toward the best roster.

    Half of the time, one stretch of days is let go. Otherwise about half of the nurses are.
    """
    is_held = np.ones((nurse_count, day_count), bool)
    if random.random() < 0.5:
        shortest = min(day_count // 4, _SHORTEST_STRETCH_DAYS)
        longest = min(day_count // 2, _LONGEST_STRETCH_DAYS)
        length = random.integers(shortest, longest + 1)
        # Up to half of the stretch may lie outside the period, so that the days at its edges get their turn.
        first = random.integers(-length // 2, day_count - length // 2)
        is_held[:, max(0, first) : first + length] = False
    else:
        is_let_go = random.random(nurse_count) < 0.5
        is_held[is_let_go] = False
    return is_held
