"""Random numbers for the kernels: SplitMix64, which is several times faster than numba's own generator.

The generator's state is the first element of an array of unsigned 64-bit numbers.
"""

import numpy as np

from solver.search.annealer.records import Array
from solver.search.jit import inlined, signed

# These, and the shifts by 30 and 27, are SplitMix64's published constants.
_INCREMENT = np.uint64(0x9E3779B97F4A7C15)
_FIRST_MIX = np.uint64(0xBF58476D1CE4E5B9)
_SECOND_MIX = np.uint64(0x94D049BB133111EB)

_DRAWN_BITS = 32


@inlined
def random_bits(state: Array) -> int:
    """Advance the generator, and return 32 random bits."""
    state[0] += _INCREMENT
    mixed = state[0]
    mixed = (mixed ^ (mixed >> np.uint64(30))) * _FIRST_MIX
    mixed = (mixed ^ (mixed >> np.uint64(27))) * _SECOND_MIX
    return signed(mixed >> np.uint64(64 - _DRAWN_BITS))


@inlined
def random_below(state: Array, limit: int) -> int:
    """Return a random whole number from 0 to `limit - 1`. Scaling the bits is quicker than taking a remainder."""
    return (random_bits(state) * limit) >> _DRAWN_BITS


@inlined
def random_fraction(state: Array) -> float:
    """Return a random number between 0 and 1, and never either of those."""
    return (random_bits(state) + 0.5) / (1 << _DRAWN_BITS)
