"""The whole model in dimod's own format, for another sampler or a quantum annealer."""

import json

from solver.model.energy import build_model
from solver.problem.definition import Problem
from solver.problem.errors import InputError
from solver.problem.errors import gettext_noop as _
from solver.search.first_rows import first_rows
from solver.search.qubo.pieces import QuboLayout

# About a minute of PyQUBO, and far beyond what any quantum annealer holds.
EXPORT_TERMS = 5_000_000


def format_qubo(problem: Problem) -> str:
    """Return the problem's whole QUBO as JSON.

    A cell's variable is named like `x["N001", "2027-03-01", "D"]`, and an auxiliary variable like `aux[1]`.
    A cell with none of its variables set is OFF, or its first allowed shift if it must be worked.

    Parameters
    ----------
    problem
        The ward and period, from `read_problem` or `parse_problem`. The days of its look-ahead get variables too.

    Returns
    -------
    str
        JSON that, once parsed, is the input of `dimod.BinaryQuadraticModel.from_serializable`.

    Raises
    ------
    InputError
        If the QUBO would have more terms than an export allows, by an estimate made before it is built.
    """
    # PyQUBO is slow to load, so it waits until it is needed.
    from solver.search.qubo.builder import build_qubo

    model = build_model(problem, look_ahead=problem.lookahead > 0)
    whole = QuboLayout(model).whole()
    if whole.terms > EXPORT_TERMS:
        raise InputError(
            _("The QUBO would have about %(terms)s terms, and the limit for an export is %(limit)s."),
            terms=whole.terms,
            limit=EXPORT_TERMS,
        )
    qubo = build_qubo(model, whole, first_rows(model))
    return json.dumps(qubo.bqm.to_serializable())
