"""Work out what each cell adds to the shared sums. Nurses who count alike in all of them form one *team*."""

from typing import NamedTuple

import numpy as np

from solver.model.energy import Model
from solver.model.masks import bit_positions
from solver.model.primitives import Part
from solver.search.annealer.records import CONTRIBUTION, Array

# One day and code that a part counts. `cell` numbers the two together: day by day, and within a day code by code.
_COUNTED_CELL = np.dtype([("cell", "i8"), ("part", "i8"), ("sum", "i8"), ("value", "i8")])


class TeamContributions(NamedTuple):
    """Each nurse's team, and the two arrays that `Tables` holds under the same names."""

    teams: list[int]
    first_contribution: Array
    contributions: Array


def build_contributions(model: Model, parts_by_sum: list[tuple[Part, ...]]) -> TeamContributions:
    """Return each nurse's team, and what each code on each day adds to these sums for a nurse of that team."""
    code_count = len(model.problem.codes)
    is_counted = _nurses_in_parts(model, parts_by_sum)
    teams = _number_teams(is_counted)
    team_count = len(set(teams))

    counted_cells = _counted_cells(parts_by_sum, code_count)
    all_contributions = np.empty(len(counted_cells), CONTRIBUTION)
    all_contributions["sum"] = counted_cells["sum"]
    all_contributions["value"] = counted_cells["value"]

    # By day: the number of each of its cells, and then of the next day's first.
    cell_numbers = np.arange(model.days)[:, None] * code_count + np.arange(code_count + 1)
    first_contribution = np.zeros((team_count, model.days, code_count + 1), np.uint32)
    contributions_by_team = []
    stored = 0
    for team in range(team_count):
        first_nurse = teams.index(team)
        counts_team = is_counted[first_nurse, counted_cells["part"]]
        team_cells = counted_cells["cell"][counts_team]
        first_contribution[team] = stored + np.searchsorted(team_cells, cell_numbers)
        contributions_by_team.append(all_contributions[counts_team])
        stored += len(team_cells)
    return TeamContributions(teams, first_contribution, np.concatenate(contributions_by_team))


def _nurses_in_parts(model: Model, parts_by_sum: list[tuple[Part, ...]]) -> Array:
    """Return, by nurse and part, whether the part counts the nurse. Parts are numbered through all the sums."""
    all_parts = [part for parts in parts_by_sum for part in parts]
    is_counted = np.zeros((len(model.nurses), len(all_parts)), bool)
    for part_number, part in enumerate(all_parts):
        is_counted[list(part.nurses), part_number] = True
    return is_counted


def _number_teams(is_counted: Array) -> list[int]:
    """Return each nurse's team: nurses whom the same parts count get the same number."""
    team_numbers: dict[bytes, int] = {}
    teams = []
    for nurse_parts in is_counted:
        team = team_numbers.setdefault(nurse_parts.tobytes(), len(team_numbers))
        teams.append(team)
    return teams


def _counted_cells(parts_by_sum: list[tuple[Part, ...]], code_count: int) -> Array:
    """Return a _COUNTED_CELL record for each day and code of each part, in the order of the cells."""
    records = []
    part_number = 0
    for sum_number, parts in enumerate(parts_by_sum):
        for part in parts:
            # The parts of a shared sum have just one step.
            codes = list(bit_positions(part.steps[0]))
            for day in bit_positions(part.starts):
                for code in codes:
                    records.append((day * code_count + code, part_number, sum_number, part.value))
            part_number += 1
    counted_cells = np.array(records, _COUNTED_CELL)
    return counted_cells[np.argsort(counted_cells["cell"], kind="stable")]
