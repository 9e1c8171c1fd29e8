"""A problem in, a roster out. These names are Wardroster's only public Python; the modules behind them may change."""

from solver.checker import Miss, Report, check
from solver.engine import Solution, solve
from solver.errors import InputError
from solver.explanation import Explanation
from solver.files.roster_file import format_roster, read_roster
from solver.files.ward_file import format_problem, read_problem
from solver.parsing import parse_problem
from solver.problem import Problem
from solver.qubo.export import format_qubo
from solver.search import Progress
from solver.staffing import Staffing, check_staffing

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
