"""The model as the arrays that the kernels read. They never change, so all threads share them."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.model.energy import Model
from solver.model.masks import bit_positions
from solver.model.primitives import Part, Pattern, Sum
from solver.search.annealer.days import split

Array = NDArray[Any]

# A pattern, or a part of a nurse's own sum. `ends` holds the days on which its last step may fall.
SHAPE = np.dtype(
    [
        ("first_step", "u4"),
        ("stop_step", "u4"),
        ("ends_low", "i8"),
        ("ends_high", "i8"),
        ("value", "i8"),
        ("cost", "f8"),
    ],
    align=True,
)
SUM = np.dtype(
    [
        ("first_part", "u4"),
        ("stop_part", "u4"),
        ("days_low", "i8"),
        ("days_high", "i8"),
        ("first_day", "i8"),
        ("last_day", "i8"),
        ("least", "i8"),
        ("most", "i8"),
        ("stride", "i8"),
        ("weight", "f8"),
        ("square", "?"),
        ("hard", "?"),
        ("gives_way", "?"),
    ],
    align=True,
)
# Where a nurse's hard patterns, soft patterns and own sums lie. Nurses of one `team` count alike in every shared sum.
NURSE = np.dtype(
    [(name, "u4") for name in ("first_hard", "first_soft", "stop_soft", "first_sum", "stop_sum", "team", "partners")],
    align=True,
)
SHARE = np.dtype([("sum", "u4"), ("value", "i4")], align=True)


class Tables(NamedTuple):
    nurses: Array
    shapes: Array
    # For each step of each shape, the number of its set of codes.
    steps: Array
    # Each set of codes that a step asks for. The first ones are the single codes, in order.
    code_sets: Array
    sums: Array
    # By nurse, day and code: the price of one-day patterns, or infinity for a code she may not have.
    cell_costs: Array
    # By team, day and code: where that cell's entries in `shares` begin. The next code's start is where they stop.
    first_share: Array
    shares: Array
    # By nurse: the others who can work one of her shifts.
    partners: Array


def build_tables(model: Model) -> Tables:
    shared = model.sums_by_owner[None]
    cell_costs, patterns = _cell_costs(model)
    teams, first_share, shares = share_tables(model, [bounded.parts for bounded in shared])
    partners, partner_counts = _partners(cell_costs)

    shapes = _Shapes(len(model.problem.codes))
    sums = [_sum_record(bounded, 0, 0) for bounded in shared]
    nurses = []
    for nurse in model.nurses:
        # Short patterns first: they reject most moves.
        own = sorted(patterns[nurse], key=lambda pattern: (-pattern.starts.bit_count() // 8, len(pattern.steps)))
        first_hard = shapes.add_patterns([pattern for pattern in own if pattern.charge.hard])
        first_soft = shapes.add_patterns([pattern for pattern in own if not pattern.charge.hard])
        stop_soft, first_sum = len(shapes.records), len(sums)
        for bounded in model.sums_by_owner[nurse]:
            first_part = len(shapes.records)
            for part in bounded.parts:
                shapes.add(part.steps, part.starts, part.value, 0)
            sums.append(_sum_record(bounded, first_part, len(shapes.records)))
        nurses.append((first_hard, first_soft, stop_soft, first_sum, len(sums), teams[nurse], partner_counts[nurse]))

    return Tables(
        np.array(nurses, NURSE),
        np.array(shapes.records, SHAPE),
        np.array(shapes.steps, np.uint32),
        np.array(list(shapes.code_sets), np.int64),
        np.array(sums, SUM),
        cell_costs,
        first_share,
        shares,
        partners,
    )


class _Shapes:
    def __init__(self, code_count: int) -> None:
        self.records: list[tuple[int, int, int, int, int, float]] = []
        self.steps: list[int] = []
        self.code_sets = {1 << code: code for code in range(code_count)}
        self._first_steps: dict[Sequence[int], int] = {}

    def add(self, steps: Sequence[int], starts: int, value: int, cost: float) -> None:
        if steps not in self._first_steps:
            self._first_steps[steps] = len(self.steps)
            self.steps += [self.code_sets.setdefault(step, len(self.code_sets)) for step in steps]
        first = self._first_steps[steps]
        self.records.append((first, first + len(steps), *split(starts << len(steps) - 1), value, cost))

    def add_patterns(self, patterns: list[Pattern]) -> int:
        first = len(self.records)
        for pattern in patterns:
            self.add(pattern.steps, pattern.starts, pattern.strain, pattern.cost)
        return first


def _sum_record(bounded: Sum, first_part: int, stop_part: int) -> tuple[float, ...]:
    days, charge = bounded.days, bounded.charge
    limits = (next(bit_positions(days), 0), max(0, days.bit_length() - 1), bounded.least, bounded.most, bounded.stride)
    return (
        first_part,
        stop_part,
        *split(days),
        *limits,
        charge.weight or 0,
        charge.square,
        charge.hard,
        charge.gives_way,
    )


def _cell_costs(model: Model) -> tuple[Array, dict[int, list[Pattern]]]:
    """The cost of each cell's codes, and each nurse's patterns that those costs do not cover."""
    codes = np.arange(len(model.problem.codes))
    costs = np.where(np.array(model.choices, np.int64)[:, :, None] >> codes & 1, 0.0, np.inf)
    others = defaultdict(list)
    for pattern in model.patterns:
        if len(pattern.steps) == 1 and not pattern.charge.hard:
            costs[pattern.nurse, list(bit_positions(pattern.starts))] += pattern.cost * (pattern.steps[0] >> codes & 1)
        else:
            others[pattern.nurse].append(pattern)
    return costs, others


def share_tables(model: Model, shared: list[tuple[Part, ...]]) -> tuple[list[int], Array, Array]:
    """Each nurse's team, and what each code on each day adds to the shared sums for one of that team."""
    parts = [(number, part) for number, sum_parts in enumerate(shared) for part in sum_parts]
    counted_in = np.zeros((len(model.nurses), len(parts)), bool)
    for position, (_, part) in enumerate(parts):
        counted_in[list(part.nurses), position] = True
    team_numbers: dict[bytes, int] = {}
    teams = [team_numbers.setdefault(row.tobytes(), len(team_numbers)) for row in counted_in]

    code_count = len(model.problem.codes)
    entries = np.array(
        [
            (day * code_count + code, position, number, part.value)
            for position, (number, part) in enumerate(parts)
            for day in bit_positions(part.starts)
            for code in bit_positions(part.steps[0])
        ],
        np.int64,
    ).reshape(-1, 4)
    cells, positions, numbers, values = entries[np.argsort(entries[:, 0], kind="stable")].T
    all_shares = np.empty(len(cells), SHARE)
    all_shares["sum"], all_shares["value"] = numbers, values

    first_share = np.zeros((len(team_numbers), model.days, code_count + 1), np.uint32)
    boundaries = np.arange(model.days)[:, None] * code_count + np.arange(code_count + 1)
    shares, stored = [], 0
    for team in range(len(team_numbers)):
        own = counted_in[teams.index(team), positions]
        first_share[team] = stored + np.searchsorted(cells[own], boundaries)
        shares.append(all_shares[own])
        stored += len(shares[-1])
    return teams, first_share, np.concatenate(shares)


def _partners(cell_costs: Array) -> tuple[Array, list[int]]:
    works = np.asarray(np.isfinite(cell_costs[:, :, 1:]).any(axis=1), np.int32)
    overlap = works @ works.T > 0
    np.fill_diagonal(overlap, False)
    # A nurse with no partner is given herself, and such a move changes nothing.
    np.fill_diagonal(overlap, ~overlap.any(axis=1))
    return np.argsort(~overlap, axis=1, kind="stable").astype(np.uint32), overlap.sum(axis=1).tolist()
