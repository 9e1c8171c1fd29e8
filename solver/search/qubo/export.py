"""The whole model in dimod's own format, for another sampler or a quantum annealer."""

import json

from solver.model.energy import build_model
from solver.problem.definition import Problem
from solver.problem.errors import InputError
from solver.problem.errors import gettext_noop as _
from solver.search.first_rows import first_rows
from solver.search.qubo.pieces import Layout

# About a minute of PyQUBO, and far beyond what any quantum annealer holds.
EXPORT_TERMS = 5_000_000


def format_qubo(problem: Problem) -> str:
    """JSON for `dimod.BinaryQuadraticModel.from_serializable`. Raises InputError if the model is too large."""
    from solver.search.qubo.builder import build_qubo

    model = build_model(problem, look_ahead=problem.lookahead > 0)
    whole = Layout(model).whole()
    if whole.terms > EXPORT_TERMS:
        raise InputError(
            _("The QUBO would have about %(terms)s terms, and the limit for an export is %(limit)s."),
            terms=whole.terms,
            limit=EXPORT_TERMS,
        )
    return json.dumps(build_qubo(model, whole, first_rows(model)).bqm.to_serializable())
