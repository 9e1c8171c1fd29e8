"""What the application asks of the solver, beyond its public functions.

With `solver` and `solver.vocabulary`, this is all of the solver that the application may import. It is not public.
Importing it loads neither PyQUBO, numba nor OR-Tools.
"""

from solver.files.date_headings import DATE_ORDERS, EXCEL_DAY_ZERO, full_year
from solver.files.roster_file import csv_bytes, formula_safe
from solver.files.text import ENCODINGS, WORKBOOK_MARKS, decode, guess_encoding, read_bytes
from solver.files.ward_file import load_problem, read_stored_problem
from solver.model.checker import check_as_worked
from solver.model.energy import COST_TOLERANCE
from solver.model.legality import ChangeChecker, worsened_between
from solver.model.openings import Openings
from solver.problem.changes import is_period_total, with_accepted_cover, with_exemptions
from solver.problem.joining import join_periods, problem_of_one_nurse
from solver.problem.names import check_name, is_blank, without_controls
from solver.problem.parsing import as_input_errors, parse_label, parse_rule, parse_shift, parse_zone
from solver.search.engine import EXPLAIN_SECONDS, compile_kernels, load_solver
from solver.search.repairing import Repair, find_repair

__all__ = [
    "COST_TOLERANCE",
    "DATE_ORDERS",
    "ENCODINGS",
    "EXCEL_DAY_ZERO",
    "EXPLAIN_SECONDS",
    "WORKBOOK_MARKS",
    "ChangeChecker",
    "Openings",
    "Repair",
    "as_input_errors",
    "check_as_worked",
    "check_name",
    "compile_kernels",
    "csv_bytes",
    "decode",
    "find_repair",
    "formula_safe",
    "full_year",
    "guess_encoding",
    "is_blank",
    "is_period_total",
    "join_periods",
    "load_problem",
    "load_solver",
    "parse_label",
    "parse_rule",
    "parse_shift",
    "parse_zone",
    "problem_of_one_nurse",
    "read_bytes",
    "read_stored_problem",
    "with_accepted_cover",
    "with_exemptions",
    "without_controls",
    "worsened_between",
]
