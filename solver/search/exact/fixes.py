"""Think of small changes that might make the period possible. The caller checks each one by solving."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from math import ceil

from solver.model.primitives import Pattern, Sum, bit_positions
from solver.model.rows import Matcher, Rows
from solver.problem.changes import (
    AcceptCover,
    Borrow,
    CoverChange,
    Exempt,
    Fix,
    LeaveDay,
    MoveLeave,
    Waiver,
    leave_days,
)
from solver.search.exact.places import Place, Places
from solver.search.exact.sat import SatModel
from solver.search.exact.time_budget import Allowance

# Leave is moved by planning again these many days on each side of what is broken; failing that, every day.
_NEARBY_DAYS = 5
_WAIVERS_TO_TRY = 5
_RELUCTANCE = {"request": 0, "pair": 1, "run": 3, "rest": 4}
# One nurse can fill about this share of the days.
_WORKING_SHARE = 0.7


@dataclass(frozen=True)
class Idea:
    """Alternatives, best first; and a roster to begin checking them from."""

    fixes: list[Fix]
    rows: Rows


def ideas(places: Places, conflict: list[Place], rows: Rows, allowance: Allowance) -> Iterator[Idea]:
    """`rows` is the least broken roster."""
    broken = places.broken(rows)
    leave = _leave_places(places)
    is_cover_alone = all(place.primitive.charge.gives_way for place in broken)
    # The quick ones first, in case the time runs out.
    if is_cover_alone:
        yield Idea([AcceptCover(tuple(_cover_changes(places, broken, rows)))], rows)
        yield Idea(list(_borrowings(places, broken, rows)), rows)
    released: list[Place] = []
    if not set(conflict).isdisjoint(leave):
        released, idea = _move_leave(places, leave, broken, rows, allowance)
        yield idea
    others = [place for place in leave if place.nurses not in {done.nurses for done in released}]
    if released and not set(conflict).isdisjoint(others):
        yield _move_leave(places, others, broken, rows, allowance)[1]
    yield from _exemptions(places, broken, conflict, leave, rows)


def _leave_places(places: Places) -> list[Place]:
    problem = places.problem
    on_leave = leave_days(problem)
    return [
        place
        for place in places.all
        if isinstance(place.primitive, Pattern)
        and place.primitive.charge.kind in ("request", "absence")
        and (problem.nurses[place.primitive.nurse].id, problem.date_of(place.days.bit_length() - 1)) in on_leave
    ]


def _move_leave(
    places: Places, leave: list[Place], broken: list[Place], rows: Rows, allowance: Allowance
) -> tuple[list[Place], Idea]:
    """Give up the fewest days of leave, and offer each nurse her nearest day off in their place."""
    for days in dict.fromkeys([places.around(broken, _NEARBY_DAYS), (1 << places.days) - 1]):
        if not allowance.is_over() and (found := _with_least_leave_lost(places, leave, days, rows, allowance)):
            released = places.broken(found, leave)
            moved = _moved(places, released, found)
            cancelled = tuple(LeaveDay(day.nurse, day.day, None) for day in moved)
            return released, Idea([MoveLeave(moved), MoveLeave(cancelled)] if moved else [], found)
    return [], Idea([], rows)


def _with_least_leave_lost(
    places: Places, leave: list[Place], free_days: int, rows: Rows, allowance: Allowance
) -> Rows | None:
    choices = [
        [codes if free_days >> day & 1 else 1 << row[day] for day, codes in enumerate(allowed)]
        for allowed, row in zip(places.choices, rows, strict=True)
    ]
    sat, losses, movable = SatModel(choices), [], set(leave)
    on_leave = {(place.nurses, place.days) for place in leave}
    for place in places.all:
        if place in movable and isinstance(place.primitive, Pattern):
            # Between two equally small changes, take a day off the end of the leave and not out of its middle.
            is_inside = {(place.nurses, place.days << 1), (place.nurses, place.days >> 1)} <= on_leave
            losses.append((len(leave) + 1 + is_inside) * sat.matches(place.primitive))
        else:
            sat.require(place.primitive)
    sat.minimize(losses)
    return sat.solve(rows, allowance.limit(0.4), portfolio=True).rows


def _moved(places: Places, released: list[Place], rows: Rows) -> tuple[LeaveDay, ...]:
    problem, moved = places.problem, []
    settled = [place for place in places.all if place.primitive.charge.kind in ("request", "absence")]
    taken = {(place.nurses[0], place.days.bit_length() - 1) for place in settled}
    for nurse, day in sorted({(place.nurses[0], place.days.bit_length() - 1) for place in released}):
        key = problem.nurses[nurse].id
        free = [
            other
            for other, code in enumerate(rows[nurse])
            if not code and places.choices[nurse][other] != 1 and (nurse, other) not in taken
        ]
        nearest = min(free, key=lambda other: (abs(other - day), -other), default=None)
        to = None if nearest is None else problem.date_of(nearest)
        moved.append(LeaveDay(key, problem.date_of(day), to))
        taken.add((nurse, day if nearest is None else nearest))
    return tuple(sorted(moved, key=lambda day: (day.nurse, day.to is None)))


def _cover_changes(places: Places, broken: list[Place], rows: Rows) -> Iterator[CoverChange]:
    matcher = Matcher(rows)
    for place in broken:
        cover = place.primitive
        if isinstance(cover, Sum) and cover.charge.rule is not None:
            yield CoverChange(cover.charge.rule, places.problem.date_of(cover.shown[0]), matcher.total(cover))


def _borrowings(places: Places, broken: list[Place], rows: Rows) -> Iterator[Borrow]:
    changes, missing, groups = list(_cover_changes(places, broken, rows)), Counter[object](), set()
    for change in changes:
        missing[change.day] += change.shortfall(places.problem)
        groups.add(places.problem.rules[change.rule].group)
    if all(change.shortfall(places.problem) > 0 for change in changes):
        days = tuple(sorted({change.day for change in changes}))
        names = tuple(dict.fromkeys(place.primitive.charge.name for place in broken))
        fewest = max(
            *(change.shortfall(places.problem) for change in changes),
            ceil(len(changes) / (_WORKING_SHARE * places.days)),
        )
        most = max(*missing.values(), ceil(missing.total() / (_WORKING_SHARE * places.days))) + 1
        for count in sorted({fewest, fewest + 1, max(fewest, most - 1), max(fewest, most)}):
            yield Borrow(count, days, tuple(sorted(filter(None, groups))), names)


def _exemptions(
    places: Places, broken: list[Place], conflict: list[Place], leave: list[Place], rows: Rows
) -> Iterator[Idea]:
    """Free nurses from a rule of their own on some days: from a pin first, and from a rule on rest last."""
    cover = [place for place in broken if place.primitive.charge.gives_way]
    changes = tuple(_cover_changes(places, cover, rows))
    own = [place for place in broken if not place.primitive.charge.gives_way]
    singles = [[place] for place in conflict if place.nurses and place not in leave]
    for suspects in sorted(filter(None, [own, *singles]), key=_reluctance)[:_WAIVERS_TO_TRY]:
        if waivers := tuple(_waivers(places, suspects)):
            # Where cover alone gives way, accepting that is a fix by itself, and the waiver would add nothing.
            yield Idea([Exempt(waivers), *([Exempt(waivers, changes)] if own and changes else [])], rows)


def _reluctance(suspects: list[Place]) -> int:
    return max(_RELUCTANCE.get(place.primitive.charge.kind, 2) for place in suspects)


def _waivers(places: Places, suspects: list[Place]) -> Iterator[Waiver]:
    days: dict[tuple[int, int], int] = defaultdict(int)
    for place in suspects:
        if place.primitive.charge.rule is not None:
            days[place.primitive.charge.rule, place.nurses[0]] |= place.days or (1 << places.days) - 1
    for (rule, nurse), mask in days.items():
        dates = [places.problem.date_of(day) for day in bit_positions(mask)]
        yield Waiver(rule, places.problem.nurses[nurse].id, dates[0], dates[-1])
