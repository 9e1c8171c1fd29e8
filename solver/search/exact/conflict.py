"""Shrink a set of places that cannot all hold, until each one that is left is needed.

A *bundle* is a set of places that are dropped or kept together, such as all those of one rule.
"""

from collections.abc import Callable
from enum import Enum, auto
from itertools import groupby

from solver.model.rows import Rows
from solver.problem.rules import RequestRule
from solver.search.exact.places import HardRules, Place, broken_places
from solver.search.exact.rotation import needed_places
from solver.search.exact.sat import SatAnswer
from solver.search.exact.time_budget import TimeBudget

# No one check may take more than this share of the time that is left.
_CHECK_SHARE = 0.2
# Among more places than this, it is quicker to ask which ones a proof uses than to try them in turn.
_MANY_PLACES = 500
# Up to this many, CP-SAT answers at once, and the annealer need not go first.
_FEW_PLACES = 40
# Up to this many bundles may be tried one by one, in place of by halves.
_FEW_BUNDLES = 20
# The annealer is asked no more once it has missed this many more rosters than it has found.
_ANNEALER_CREDIT = 3


def smallest_conflict(
    hard_rules: HardRules, core: list[Place], rows: Rows, budget: TimeBudget
) -> tuple[list[Place], bool]:
    """Return a conflict within `core`, and whether every place in it was shown to be needed before the time ran out.

    Whole rules go first, then whole nurses, then single days, so that the result has nothing to spare at any size.
    """
    if len(core) > _MANY_PLACES:
        # Of several reasons, a proof tends to use the strongest, which is also the shortest to tell.
        used = hard_rules.used_in_proof(core, rows, budget.sat_limit(_CHECK_SHARE))
        used_rule_names = {place.charge.name for place in used}
        core = [place for place in core if place.charge.name in used_rule_names]

    shrinker = _Shrinker(hard_rules, sorted(core, key=_dropping_order), rows, budget)
    shrinker.drop_spare(bundle_by=lambda place: place.charge.name)
    if len(shrinker.kept) > _MANY_PLACES:
        shrinker.keep_only(hard_rules.used_in_proof(list(shrinker.kept), rows, budget.sat_limit(_CHECK_SHARE)))
    else:
        shrinker.drop_spare(bundle_by=lambda place: (place.charge.name, place.nurses))
    is_smallest = shrinker.drop_spare(bundle_by=lambda place: place)
    return list(shrinker.kept), is_smallest


def _dropping_order(place: Place) -> tuple[int, str, tuple[int, ...], int]:
    """Return a sort key that puts the least plain rules first, and keeps each rule's and nurse's places together.

    Long rules are dropped first: that leaves the plainest conflict, and makes the later checks quick.
    """
    return _plainness(place), place.charge.name, place.nurses, place.days


def _plainness(place: Place) -> int:
    """Return how easily a reader sees the place's part in a conflict, from 0 to 3."""
    # Leave is as plain as a request to be off.
    return place.rule.plainness if place.rule else RequestRule.plainness


class _Rest(Enum):
    """What a check found out about the places that are left when some are taken away."""

    CAN_HOLD = auto()
    STILL_CONFLICTS = auto()
    UNKNOWN = auto()


class _Shrinker:
    """A conflict that is being shrunk, with all that the checks so far have shown."""

    def __init__(self, hard_rules: HardRules, core: list[Place], rows: Rows, budget: TimeBudget) -> None:
        self._hard_rules = hard_rules
        self._budget = budget
        # The latest roster found, from which the next check begins.
        self._rows = rows
        # An ordered set.
        self.kept = dict.fromkeys(core)
        # For each roster seen, the places that it breaks. Without those, the rest can hold.
        self._witnesses = [set(broken_places(core, rows))]
        self._needed: set[Place] = set()
        self._annealer_credit = _ANNEALER_CREDIT

    def keep_only(self, places: list[Place]) -> None:
        """Drop every place but these, which must be known to conflict."""
        self.kept = dict.fromkeys(places)

    def drop_spare(self, *, bundle_by: Callable[[Place], object]) -> bool:
        """Drop each bundle that the conflict can do without, and return whether every check was answered in time.

        Neighbouring places for which `bundle_by` gives the same value make one bundle.
        """
        return self._drop([set(bundle) for _key, bundle in groupby(self.kept, bundle_by)])

    def _drop(self, bundles: list[set[Place]]) -> bool:
        """Drop all the bundles if the rest still conflict, or else try each half. Return as `drop_spare` does."""
        bundles = [bundle for bundle in bundles if not self._is_known_to_hold_without(bundle)]
        if not bundles:
            return True
        if 1 < len(bundles) <= _FEW_BUNDLES and self._needed:
            # By now most of what is left is needed, and halving would only add checks.
            return self._drop_in_turn([[bundle] for bundle in bundles])
        rest = self._try_dropping(set().union(*bundles))
        if rest is _Rest.STILL_CONFLICTS:
            return True
        if len(bundles) == 1:
            return rest is _Rest.CAN_HOLD
        if self._budget.is_over():
            return False
        middle = len(bundles) // 2
        return self._drop_in_turn([bundles[:middle], bundles[middle:]])

    def _drop_in_turn(self, batches: list[list[set[Place]]]) -> bool:
        """Try to drop each batch of bundles, even after one had no answer. Return as `drop_spare` does."""
        answered = [self._drop(bundles) for bundles in batches]
        return all(answered)

    def _is_known_to_hold_without(self, candidates: set[Place]) -> bool:
        """Return whether the checks so far already show that the other kept places can hold."""
        if not self._needed.isdisjoint(candidates):
            return True

        def is_let_go(place: Place) -> bool:
            return place in candidates or place not in self.kept

        return any(all(map(is_let_go, broken)) for broken in self._witnesses)

    def _try_dropping(self, candidates: set[Place]) -> _Rest:
        """Check whether the other kept places can hold. If they still conflict, drop the candidates."""
        if self._is_known_to_hold_without(candidates):
            return _Rest.CAN_HOLD
        if self._budget.is_over():
            return _Rest.UNKNOWN
        rest = [place for place in self.kept if place not in candidates]
        answer = self._solve(rest)
        if answer.is_impossible:
            self.keep_only(rest)
            return _Rest.STILL_CONFLICTS
        if answer.rows is None:
            return _Rest.UNKNOWN
        self._learn_from(answer.rows, candidates)
        return _Rest.CAN_HOLD

    def _solve(self, places: list[Place]) -> SatAnswer:
        """Look for a roster that keeps the places: with the annealer for as long as that pays, and then with CP-SAT."""
        limit = self._budget.sat_limit(_CHECK_SHARE)
        is_worth_annealing = len(places) > _FEW_PLACES and self._annealer_credit > 0
        if is_worth_annealing:
            rows = self._hard_rules.anneal(places, self._rows, limit.threads)
            if rows:
                self._annealer_credit = min(self._annealer_credit + 1, _ANNEALER_CREDIT)
                return SatAnswer(rows)
        answer = self._hard_rules.solve_exactly(places, self._rows, limit)
        if is_worth_annealing and answer.rows:
            self._annealer_credit -= 1
        return answer

    def _learn_from(self, rows: Rows, candidates: set[Place]) -> None:
        """Remember a roster that keeps every kept place but some of the candidates, and what it shows to be needed."""
        self._rows = rows
        broken = broken_places(candidates, rows)
        self._witnesses.append(set(broken))
        if len(broken) == 1:
            self._needed |= needed_places(self._hard_rules, self.kept, rows, broken[0], self._budget)
