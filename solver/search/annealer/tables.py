"""Lay the model out as the arrays that the kernels read. `records` describes them."""

from collections import defaultdict
from math import ceil

import numpy as np

from solver.model.energy import Model
from solver.model.masks import bit_positions
from solver.model.primitives import Pattern, Sum
from solver.search.annealer.contributions import build_contributions
from solver.search.annealer.days import to_day_set
from solver.search.annealer.records import NURSE_RULES, SHAPE, SUM, Array, Tables

# When patterns are put in order, their numbers of starts are compared in steps of this many.
_SIMILAR_STARTS = 8


def build_tables(model: Model) -> Tables:
    """Return the model's patterns, sums and choices as arrays."""
    shared_sums = model.sums_by_owner[None]
    cell_costs = _cell_costs(model)
    patterns_by_nurse = _patterns_to_match(model)
    by_team = build_contributions(model, [shared_sum.parts for shared_sum in shared_sums])
    is_partner = _find_partners(cell_costs)
    partner_counts = is_partner.sum(axis=1).tolist()

    rules = _RuleRecords(len(model.problem.codes))
    for shared_sum in shared_sums:
        rules.add_shared_sum(shared_sum)
    for nurse in model.nurses:
        rules.add_nurse(
            patterns_by_nurse[nurse], model.sums_by_owner[nurse], by_team.teams[nurse], partner_counts[nurse]
        )

    return Tables(
        nurses=np.array(rules.nurses, NURSE_RULES),
        shapes=np.array(rules.shapes, SHAPE),
        steps=np.array(rules.steps, np.uint32),
        code_sets=np.array(list(rules.code_set_numbers), np.int64),
        sums=np.array(rules.sums, SUM),
        cell_costs=cell_costs,
        first_contribution=by_team.first_contribution,
        contributions=by_team.contributions,
        # Sorting brings each nurse's partners to the front.
        partners=np.argsort(~is_partner, axis=1, kind="stable").astype(np.uint32),
    )


class _RuleRecords:
    """The records of nurses, shapes and sums, while they are gathered. Each is a tuple in its layout's order."""

    def __init__(self, code_count: int) -> None:
        self.nurses: list[tuple[int, ...]] = []
        self.shapes: list[tuple[float, ...]] = []
        self.sums: list[tuple[float, ...]] = []
        self.steps: list[int] = []
        self.code_set_numbers = {1 << code: code for code in range(code_count)}
        self._first_steps: dict[tuple[int, ...], int] = {}

    def add_shared_sum(self, shared_sum: Sum) -> None:
        """Add a sum over several nurses, which has no shapes."""
        self.sums.append(_sum_record(shared_sum, first_part=0, stop_part=0))

    def add_nurse(self, patterns: list[Pattern], own_sums: list[Sum], team: int, partner_count: int) -> None:
        """Add the next nurse, with that nurse's patterns and own sums."""
        patterns = sorted(patterns, key=_matching_order)
        first_hard = len(self.shapes)
        self._add_patterns([pattern for pattern in patterns if pattern.charge.hard])
        first_soft = len(self.shapes)
        self._add_patterns([pattern for pattern in patterns if not pattern.charge.hard])
        stop_soft = len(self.shapes)

        first_sum = len(self.sums)
        for own_sum in own_sums:
            self._add_own_sum(own_sum)
        stop_sum = len(self.sums)
        self.nurses.append((first_hard, first_soft, stop_soft, first_sum, stop_sum, team, partner_count))

    def _add_patterns(self, patterns: list[Pattern]) -> None:
        for pattern in patterns:
            self._add_shape(pattern.steps, pattern.starts, value=pattern.strain, cost=pattern.cost)

    def _add_own_sum(self, own_sum: Sum) -> None:
        first_part = len(self.shapes)
        for part in own_sum.parts:
            self._add_shape(part.steps, part.starts, value=part.value, cost=0)
        self.sums.append(_sum_record(own_sum, first_part, stop_part=len(self.shapes)))

    def _add_shape(self, steps: tuple[int, ...], starts: int, value: int, cost: float) -> None:
        # Shapes with the same steps use one copy of them.
        if steps not in self._first_steps:
            self._add_steps(steps)
        first_step = self._first_steps[steps]
        stop_step = first_step + len(steps)
        ends = to_day_set(starts << (len(steps) - 1))
        self.shapes.append((first_step, stop_step, ends.low, ends.high, value, cost))

    def _add_steps(self, steps: tuple[int, ...]) -> None:
        self._first_steps[steps] = len(self.steps)
        for code_set in steps:
            number = self.code_set_numbers.setdefault(code_set, len(self.code_set_numbers))
            self.steps.append(number)


def _matching_order(pattern: Pattern) -> tuple[int, int]:
    """Put first the patterns that apply on most days, and of those the short ones: they reject most moves."""
    breadth = ceil(pattern.starts.bit_count() / _SIMILAR_STARTS)
    return -breadth, len(pattern.steps)


def _sum_record(bounded_sum: Sum, first_part: int, stop_part: int) -> tuple[float, ...]:
    """Return the fields of a SUM record. A sum that looks at no day is given day 0 as its first and last."""
    mask = bounded_sum.days
    days = to_day_set(mask)
    first_day = next(bit_positions(mask), 0)
    last_day = max(0, mask.bit_length() - 1)
    charge = bounded_sum.charge
    return (
        first_part,
        stop_part,
        days.low,
        days.high,
        first_day,
        last_day,
        bounded_sum.least,
        bounded_sum.most,
        bounded_sum.stride,
        charge.weight or 0,
        charge.square,
        charge.hard,
        charge.gives_way,
    )


def _is_cell_cost(pattern: Pattern) -> bool:
    """Tell whether the pattern is just a price on single cells, which needs no matching."""
    return len(pattern.steps) == 1 and not pattern.charge.hard


def _cell_costs(model: Model) -> Array:
    """Return, by nurse, day and code, what the soft one-day patterns cost, or infinity if the code is not allowed."""
    codes = np.arange(len(model.problem.codes))
    choices = np.array(model.choices, np.int64)
    is_allowed = (choices[:, :, None] >> codes) & 1
    costs = np.where(is_allowed, 0.0, np.inf)
    for pattern in model.patterns:
        if _is_cell_cost(pattern):
            days = list(bit_positions(pattern.starts))
            matches_by_code = (pattern.steps[0] >> codes) & 1
            costs[pattern.nurse, days] += pattern.cost * matches_by_code
    return costs


def _patterns_to_match(model: Model) -> dict[int, list[Pattern]]:
    """Return each nurse's patterns, less those that the cell costs stand for."""
    patterns_by_nurse = defaultdict(list)
    for pattern in model.patterns:
        if not _is_cell_cost(pattern):
            patterns_by_nurse[pattern.nurse].append(pattern)
    return patterns_by_nurse


def _find_partners(cell_costs: Array) -> Array:
    """Return, for each two nurses, whether there is a shift that both can work."""
    # Code 0 is OFF, and the rest are shifts.
    shift_costs = cell_costs[:, :, 1:]
    can_work = np.asarray(np.isfinite(shift_costs).any(axis=1), np.int32)
    shifts_in_common = can_work @ can_work.T
    is_partner: Array = shifts_in_common > 0
    np.fill_diagonal(is_partner, False)
    # A nurse with nobody else is their own partner, and such a move changes nothing.
    is_alone = ~is_partner.any(axis=1)
    np.fill_diagonal(is_partner, is_alone)
    return is_partner
