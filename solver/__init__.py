"""A problem in, a roster out. These names are Wardroster's only public Python; the modules behind them may change."""

from solver.files.roster_file import format_roster, read_roster
from solver.files.ward_file import format_problem, read_problem
from solver.model.checker import Miss, Report, check
from solver.model.staffing import Staffing, check_staffing
from solver.problem.definition import Problem
from solver.problem.errors import InputError
from solver.problem.parsing import parse_problem
from solver.search.engine import Solution, solve
from solver.search.explanation import Explanation
from solver.search.qubo.export import format_qubo
from solver.search.state import Progress

__all__ = [
    "Explanation",
    "InputError",
    "Miss",
    "Problem",
    "Progress",
    "Report",
    "Solution",
    "Staffing",
    "check",
    "check_staffing",
    "format_problem",
    "format_qubo",
    "format_roster",
    "parse_problem",
    "read_problem",
    "read_roster",
    "solve",
]
