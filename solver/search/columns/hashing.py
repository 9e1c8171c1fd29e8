"""Tell states apart by hashing, in compiled code."""

from typing import NamedTuple

import numpy as np

from solver.search.annealer.records import Array
from solver.search.columns.records import NONE
from solver.search.jit import allocating, inlined

# Multiplying by a large odd number spreads each bit upward, and the shift brings the high bits back down.
_HASH_FACTOR = 0x2545F4914F6CDD1D
_HASH_SHIFT = 29

_FEWEST_BUCKETS = 16
# With at least half of the buckets empty, a search soon meets one.
_BUCKETS_PER_STATE = 2


class StateSet(NamedTuple):
    """Distinct states, numbered as they are met. Each is a row of whole numbers."""

    states: Array
    # The places in a row that count. Two states that agree in all of them are the same.
    slots: Array
    # A hash table of the states' numbers. Its length is a power of two.
    buckets: Array


@inlined
def add_to_hash(hashed: int, value: int) -> int:
    """Return the hash of whatever `hashed` stands for, followed by `value`."""
    hashed = (hashed ^ value) * _HASH_FACTOR
    return hashed ^ (hashed >> _HASH_SHIFT)


@allocating
def new_state_set(capacity: int, state_length: int, slots: Array) -> StateSet:
    """Return an empty set with rows for this many states, all zero."""
    bucket_count = _FEWEST_BUCKETS
    while bucket_count < _BUCKETS_PER_STATE * capacity:
        bucket_count *= 2
    return StateSet(np.zeros((capacity, state_length), np.int64), slots, np.full(bucket_count, NONE))


@inlined
def find_or_add(known: StateSet, candidate: int) -> int:
    """Return the number of the known state that equals the row `candidate`; or add that row, and return `candidate`.

    The caller writes each candidate to the first unused row, and moves on to the next row if it was added.
    """
    hashed = 0
    for slot in known.slots:
        hashed = add_to_hash(hashed, known.states[candidate, slot])
    bucket_mask = len(known.buckets) - 1
    bucket = hashed & bucket_mask
    while known.buckets[bucket] != NONE:
        number: int = known.buckets[bucket]
        if _are_same(known, number, candidate):
            return number
        bucket = (bucket + 1) & bucket_mask
    known.buckets[bucket] = candidate
    return candidate


@inlined
def _are_same(known: StateSet, number: int, candidate: int) -> bool:
    """Compare every slot without stopping early: states with one hash are nearly always the same."""
    is_same = True
    for slot in known.slots:
        is_same &= known.states[number, slot] == known.states[candidate, slot]
    return is_same
