"""Find the fewest days of leave that stand in the way of a legal roster, and other days to move them to."""

from dataclasses import dataclass

from solver.model.masks import OFF_ONLY
from solver.model.primitives import Pattern
from solver.model.rows import Rows
from solver.problem.changes import LeaveDay, leave_days
from solver.problem.rules import RequestRule
from solver.search.exact.places import HardRules, Place, broken_places
from solver.search.exact.sat import SatModel, choices_on_free_days
from solver.search.exact.time_budget import TimeBudget
from solver.search.first_rows import OFF_CODE

# Leave is moved by planning again these many days on each side of what is broken; failing that, every day.
_NEARBY_DAYS = 5
# Each of those two solves gets this share of the time that is left.
_SOLVE_SHARE = 0.4


@dataclass(frozen=True)
class LeavePlan:
    """A roster that is legal but for some days of leave, and where those days could go."""

    rows: Rows
    # The places of leave that the roster breaks.
    given_up: list[Place]
    moves: tuple[LeaveDay, ...]


def leave_places(hard_rules: HardRules) -> list[Place]:
    """Return the places that are a day of leave which may be moved."""
    problem = hard_rules.problem
    movable_days = leave_days(problem)
    leave = []
    for place in hard_rules.places:
        if isinstance(place.primitive, Pattern) and _is_request_or_absence(place):
            nurse_id = problem.nurses[place.primitive.nurse].id
            if (nurse_id, problem.date_of(place.last_day)) in movable_days:
                leave.append(place)
    return leave


def _is_request_or_absence(place: Place) -> bool:
    """Return whether the place speaks for one day of one nurse, as leave and a pin do."""
    return place.rule is None or isinstance(place.rule, RequestRule)


def plan_leave_moves(
    hard_rules: HardRules, leave: list[Place], broken: list[Place], rows: Rows, budget: TimeBudget
) -> LeavePlan | None:
    """Give up the fewest days of `leave`, and offer each nurse their nearest day off in each one's place.

    `rows` is the least broken roster, and `broken` is what it breaks. Return None if no such plan is found in time.
    """
    nearby_days = hard_rules.days_around(broken, _NEARBY_DAYS)
    for free_days in dict.fromkeys([nearby_days, hard_rules.all_days]):
        if budget.is_over():
            return None
        planned = _rows_with_least_leave_lost(hard_rules, leave, free_days, rows, budget)
        if planned:
            given_up = broken_places(leave, planned)
            return LeavePlan(planned, given_up, _moves_to_days_off(hard_rules, given_up, planned))
    return None


def _rows_with_least_leave_lost(
    hard_rules: HardRules, leave: list[Place], free_days: int, rows: Rows, budget: TimeBudget
) -> Rows | None:
    """Plan `free_days` again, keeping every other place and as much of `leave` as can be. None if that fails."""
    sat = SatModel(choices_on_free_days(hard_rules.choices, rows, free_days))
    movable = set(leave)
    on_leave = {(place.nurses, place.days) for place in leave}
    losses = []
    for place in hard_rules.places:
        if place in movable and isinstance(place.primitive, Pattern):
            # Between two equally small changes, take a day off the end of the leave and not out of its middle.
            # A day weighs more than all those tie-breaks together, so that the fewest days come first.
            day_before = (place.nurses, place.days >> 1)
            day_after = (place.nurses, place.days << 1)
            weight = len(leave) + 1
            if day_before in on_leave and day_after in on_leave:
                weight += 1
            losses.append(weight * sat.matches(place.primitive))
        else:
            sat.require(place.primitive)
    sat.minimize(losses)
    return sat.solve(rows, budget.sat_limit(_SOLVE_SHARE), portfolio=True).rows


def _moves_to_days_off(hard_rules: HardRules, given_up: list[Place], rows: Rows) -> tuple[LeaveDay, ...]:
    """Return a move for each day given up, by nurse. Those with no day to go to come last among a nurse's."""
    problem = hard_rules.problem
    taken = {(place.nurses[0], place.last_day) for place in hard_rules.places if _is_request_or_absence(place)}
    lost_days = {(place.nurses[0], place.last_day) for place in given_up}
    moves = []
    for nurse, day in sorted(lost_days):
        days_off = [day_off for day_off in _days_off(hard_rules, rows, nurse) if (nurse, day_off) not in taken]
        new_date = None
        if days_off:
            new_day = _nearest_day(days_off, day)
            taken.add((nurse, new_day))
            new_date = problem.date_of(new_day)
        moves.append(LeaveDay(problem.nurses[nurse].id, problem.date_of(day), new_date))
    return tuple(sorted(moves, key=lambda move: (move.nurse, move.to is None)))


def _days_off(hard_rules: HardRules, rows: Rows, nurse: int) -> list[int]:
    """Return the days on which the nurse is off, but could have worked in the ward."""
    choices = hard_rules.choices[nurse]
    return [day for day, code in enumerate(rows[nurse]) if code == OFF_CODE and choices[day] != OFF_ONLY]


def _nearest_day(days: list[int], target: int) -> int:
    """Return the day that is nearest to `target`: the later, of two that are as near."""
    return min(days, key=lambda day: (abs(day - target), -day))
