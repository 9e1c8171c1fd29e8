"""The problem that a run is given, and whether it is still the one that the run solved."""

import json

from roster.models.runs import Run
from roster.planning.drafts.results import filled_cells
from roster.planning.problem.building import build_problem
from roster.planning.problem.variants import problem_to_generate
from roster.planning.snapshot.contents import working_contents
from roster.planning.snapshot.period import Snapshot
from solver import Problem, format_problem


def problem_of_run(run: Run, snapshot: Snapshot | None = None) -> Problem:
    """Return what the run would be asked to solve now. Without a snapshot, a new one is taken."""
    snapshot = snapshot or Snapshot(run.roster.ward, run.roster.period)
    problem = build_problem(snapshot)
    return problem_to_generate(snapshot, problem, working_contents(run.roster).cells, filled_cells(run))


def run_solved(run: Run, problem: Problem) -> bool:
    """Return whether that is the problem which the run was given, so that what it proved still holds."""
    ward_file = format_problem(problem)
    return run.ward_file == ward_file or _without_rule_names(run.ward_file) == _without_rule_names(ward_file)


def _without_rule_names(ward_file: str) -> object:
    """Return a ward file's data without the rules' names, which are in the language of whoever asked."""
    data = json.loads(ward_file or "{}")
    return data | {"rules": [rule | {"name": ""} for rule in data.get("rules", ())]}
