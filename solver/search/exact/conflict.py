"""Shrink a set of places that cannot all hold, until each one that is left is needed."""

from collections import defaultdict
from collections.abc import Callable
from itertools import groupby

from solver.model.primitives import Pattern, bit_positions
from solver.model.rows import Rows
from solver.problem.definition import Problem
from solver.search.exact.places import Place, Places
from solver.search.exact.rotation import also_needed
from solver.search.exact.sat import Answer
from solver.search.exact.time_budget import Allowance
from solver.search.explanation import ConflictItem

# No one check may take more than this share of the time that is left.
_CHECK_SHARE = 0.2
# Among more places than this, it is quicker to ask which ones a proof uses than to try them in turn.
_MANY_PLACES = 500
# Up to this many, CP-SAT answers at once, and the annealer need not go first.
_FEW_PLACES = 40
_FEW_GROUPS = 20
# The annealer is asked no more once it has missed this many more rosters than it has found.
_ANNEALER_CREDIT = 3


def smallest_conflict(places: Places, core: list[Place], rows: Rows, allowance: Allowance) -> tuple[list[Place], bool]:
    """The conflict, and whether every place in it was shown to be needed before the time ran out.

    Whole rules go first, then whole nurses, then single days, so that the result has nothing to spare at any size.
    """
    if len(core) > _MANY_PLACES:
        # Of several reasons, a proof tends to use the strongest, which is also the shortest to tell.
        used = {
            place.primitive.charge.name for place in places.needed_for_proof(core, rows, allowance.limit(_CHECK_SHARE))
        }
        core = [place for place in core if place.primitive.charge.name in used]
    shrinker = _Shrinker(places, sorted(core, key=_order), rows, allowance)
    shrinker.drop_spare(lambda place: place.primitive.charge.name)
    if len(shrinker.kept) > _MANY_PLACES:
        shrinker.kept = dict.fromkeys(places.needed_for_proof(list(shrinker.kept), rows, allowance.limit(_CHECK_SHARE)))
    else:
        shrinker.drop_spare(lambda place: (place.primitive.charge.name, place.nurses))
    is_complete = shrinker.drop_spare(lambda place: place)
    return list(shrinker.kept), is_complete


def _order(place: Place) -> tuple[int, str, tuple[int, ...], int]:
    """Long rules are dropped first: that leaves the plainest conflict, and makes the later checks quick."""
    charge = place.primitive.charge
    plainness = {"cover": 2, "request": 3, "absence": 3, "count": 1}.get(charge.kind, 0)
    return plainness, charge.name, place.nurses, place.days


class _Shrinker:
    def __init__(self, places: Places, core: list[Place], rows: Rows, allowance: Allowance) -> None:
        self._places, self._rows, self._allowance = places, rows, allowance
        # An ordered set.
        self.kept = dict.fromkeys(core)
        # For each roster seen, the places that it breaks. Without those, the rest can hold.
        self._witnesses = [set(places.broken(rows, core))]
        self._needed: set[Place] = set()
        self._annealer_credit = _ANNEALER_CREDIT

    def drop_spare(self, key: Callable[[Place], object]) -> bool:
        """Drop each group of places that the conflict can do without. False if some check had no answer in time."""
        return self._drop([set(group) for _key, group in groupby(self.kept, key)])

    def _drop(self, groups: list[set[Place]]) -> bool:
        """Drop them all if the rest still conflict; otherwise try each half."""
        groups = [group for group in groups if not self._can_hold_without(group)]
        if not groups:
            return True
        if 1 < len(groups) <= _FEW_GROUPS and self._needed:
            # By now most of what is left is needed, and halving would only add checks.
            return self._drop_each([[group] for group in groups])
        holds = self._try_without(set().union(*groups))
        if holds is False:
            return True
        if len(groups) == 1 or self._allowance.is_over():
            return len(groups) == 1 and holds is True
        return self._drop_each([groups[: len(groups) // 2], groups[len(groups) // 2 :]])

    def _drop_each(self, batches: list[list[set[Place]]]) -> bool:
        answered = [self._drop(groups) for groups in batches]
        return all(answered)

    def _can_hold_without(self, candidates: set[Place]) -> bool:
        """As far as is known already."""
        if not self._needed.isdisjoint(candidates):
            return True
        return any(all(place in candidates or place not in self.kept for place in broken) for broken in self._witnesses)

    def _try_without(self, candidates: set[Place]) -> bool | None:
        """Whether the rest can hold, or None if the time ran out. If they cannot, the candidates are dropped."""
        if self._can_hold_without(candidates):
            return True
        if self._allowance.is_over():
            return None
        rest = [place for place in self.kept if place not in candidates]
        limit = self._allowance.limit(_CHECK_SHARE)
        anneals = len(rest) > _FEW_PLACES and self._annealer_credit > 0
        found = self._places.anneal(rest, self._rows, limit.threads) if anneals else None
        answer = Answer(found) if found else self._places.can_hold(rest, self._rows, limit)
        if anneals and answer.rows:
            self._annealer_credit = min(self._annealer_credit + (1 if found else -1), _ANNEALER_CREDIT)
        if answer.is_impossible:
            self.kept = dict.fromkeys(rest)
            return False
        if answer.rows is None:
            return None
        self._rows, broken = answer.rows, self._places.broken(answer.rows, candidates)
        self._witnesses.append(set(broken))
        if len(broken) == 1:
            self._needed |= also_needed(self._places, self.kept, answer.rows, broken[0], self._allowance)
        return True


def conflict_items(places: Places, conflict: list[Place]) -> tuple[ConflictItem, ...]:
    """One item for each rule and set of dates, with all the nurses whom it concerns on those dates."""
    days_of: dict[tuple[int | None, str, str, tuple[int, ...]], int] = defaultdict(int)
    for place in conflict:
        charge = place.primitive.charge
        days_of[charge.rule, charge.kind, charge.name, place.nurses] |= place.days
    nurses_of: dict[tuple[int | None, str, str, int], list[int]] = defaultdict(list)
    for (rule, kind, name, nurses), days in days_of.items():
        nurses_of[rule, kind, name, days] += nurses
    problem = places.problem
    return tuple(
        ConflictItem(
            rule,
            kind,
            name,
            tuple(problem.nurses[nurse].id for nurse in nurses),
            tuple(map(problem.date_of, bit_positions(days))),
            any(
                _reaches_outside(problem, place)
                for place in conflict
                if place.primitive.charge.rule == rule and place.days & days
            ),
        )
        for (rule, kind, name, days), nurses in nurses_of.items()
    )


def _reaches_outside(problem: Problem, place: Place) -> bool:
    primitive = place.primitive
    start = primitive.starts.bit_length() - 1 if isinstance(primitive, Pattern) else 0
    nurses = [problem.nurses[nurse] for nurse in place.nurses]
    before, after = start + primitive.shown[0] < 0, start + primitive.shown[1] >= problem.days
    return any((before and nurse.history) or (after and nurse.future) for nurse in nurses)
