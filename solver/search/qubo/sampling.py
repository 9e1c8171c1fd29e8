"""Anneal one QUBO, with neal or with any other dimod sampler."""

from collections.abc import Mapping
from importlib import import_module
from typing import Any

import neal

from solver.problem.errors import InputError, quoted
from solver.problem.errors import gettext_noop as _
from solver.search.qubo.builder import Qubo
from solver.search.qubo.pieces import Piece

# Inverse temperatures, for a unit of strain. neal's own range is far wider, and wastes most of its sweeps.
_BETA_RANGE = (2, 8)
# Another sampler may be a remote machine, where each call is dear and each read is cheap.
_OTHER_SAMPLERS_READS = 10
_BEST_SAMPLES = 10


def load_sampler(path: str | None) -> Any:
    """The sampler that a dotted path's class or function makes; neal's if there is no path."""
    if not path:
        return neal.SimulatedAnnealingSampler()
    module, _dot, name = path.rpartition(".")
    try:
        sampler = getattr(import_module(module), name)()
    except Exception as error:  # Anything can go wrong in other people's set-up.
        raise InputError(
            _("The sampler %(path)s cannot be loaded: %(cause)s."), path=quoted(path), cause=error
        ) from error
    if not hasattr(sampler, "sample") or not hasattr(sampler, "parameters"):
        raise InputError(_("%(path)s is not a dimod sampler."), path=quoted(path))
    return sampler


def sample(sampler: Any, qubo: Qubo, piece: Piece, sweeps: int, seed: int) -> list[Mapping[str, int]]:
    """The sampler's best few samples. It is given only the parameters that it declares."""
    unit = qubo.model.hard_weight
    wanted = {
        "num_reads": 1 if isinstance(sampler, neal.SimulatedAnnealingSampler) else _OTHER_SAMPLERS_READS,
        "num_sweeps": sweeps,
        "beta_range": (_BETA_RANGE[0] / unit / piece.steepness, _BETA_RANGE[1] / unit),
        "seed": seed,
    }
    found = sampler.sample(qubo.bqm, **{key: value for key, value in wanted.items() if key in sampler.parameters})
    return [dict(values) for values in found.samples(_BEST_SAMPLES)]
