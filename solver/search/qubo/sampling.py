"""Anneal one QUBO, with neal or with any other dimod sampler."""

from collections.abc import Mapping
from importlib import import_module
from typing import Any, Protocol, cast

import neal
from dimod import BinaryQuadraticModel, SampleSet

from solver.problem.errors import InputError, quote
from solver.problem.errors import gettext_noop as _
from solver.search.qubo.builder import Qubo
from solver.search.qubo.pieces import QuboPiece

# Inverse temperatures, for a unit of strain. neal's own range is far wider, and wastes most of its sweeps.
_FIRST_BETA = 2
_LAST_BETA = 8
# Another sampler may be a remote machine, where each call is dear and each read is cheap.
_OTHER_SAMPLERS_READS = 10
_BEST_SAMPLES = 10


class Sampler(Protocol):
    """As much of a dimod sampler as the stage uses."""

    # Its keys are the keyword arguments that `sample` takes.
    parameters: Mapping[str, object]

    def sample(self, bqm: BinaryQuadraticModel, **parameters: Any) -> SampleSet:
        """Return settings of the model's variables that have a low energy."""


def load_sampler(path: str | None) -> Sampler:
    """Return the sampler that a dotted path's class or function makes, or neal's if there is no path.

    Raises InputError if the path does not give a dimod sampler.
    """
    if not path:
        return cast(Sampler, neal.SimulatedAnnealingSampler())
    module, _dot, name = path.rpartition(".")
    try:
        make_sampler = getattr(import_module(module), name)
        sampler: Sampler = make_sampler()
    except Exception as error:  # Anything can go wrong in other people's set-up.
        raise InputError(
            _("The sampler %(path)s cannot be loaded: %(cause)s."), path=quote(path), cause=error
        ) from error
    if not hasattr(sampler, "sample") or not hasattr(sampler, "parameters"):
        raise InputError(_("%(path)s is not a dimod sampler."), path=quote(path))
    return sampler


def best_samples(sampler: Sampler, qubo: Qubo, piece: QuboPiece, sweeps: int, seed: int) -> list[Mapping[str, int]]:
    """Call the sampler once, and return its best few samples. It is given only the parameters that it declares."""
    hard_weight = qubo.model.hard_weight
    is_neal = isinstance(sampler, neal.SimulatedAnnealingSampler)
    wanted = {
        "num_reads": 1 if is_neal else _OTHER_SAMPLERS_READS,
        "num_sweeps": sweeps,
        "beta_range": (_FIRST_BETA / hard_weight / piece.steepness, _LAST_BETA / hard_weight),
        "seed": seed,
    }
    declared = {name: value for name, value in wanted.items() if name in sampler.parameters}
    sample_set = sampler.sample(qubo.bqm, **declared)
    return [dict(sample) for sample in sample_set.samples(_BEST_SAMPLES)]
