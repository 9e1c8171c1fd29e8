"""Random numbers for the kernels: SplitMix64, which is several times faster than numba's own generator."""

import numpy as np

from solver.search.annealer.tables import Array
from solver.search.jit import inlined, signed

_INCREMENT = np.uint64(0x9E3779B97F4A7C15)
_FIRST_MIX = np.uint64(0xBF58476D1CE4E5B9)
_SECOND_MIX = np.uint64(0x94D049BB133111EB)


@inlined
def random_bits(state: Array) -> int:
    """32 random bits."""
    state[0] += _INCREMENT
    mixed = (state[0] ^ state[0] >> np.uint64(30)) * _FIRST_MIX
    mixed = (mixed ^ mixed >> np.uint64(27)) * _SECOND_MIX
    return signed(mixed >> np.uint64(32))


@inlined
def below(state: Array, limit: int) -> int:
    return random_bits(state) * limit >> 32


@inlined
def uniform(state: Array) -> float:
    return (random_bits(state) + 0.5) / 2**32
