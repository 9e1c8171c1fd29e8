"""Sets of days as two words of 63 bits. The sign bit stays clear, so that plain signed arithmetic is safe."""

from typing import Any, NamedTuple

from numba.cpython.unsafe.numbers import trailing_zeros
from numba.extending import intrinsic

from solver.search.jit import inlined

WORD_DAYS = 63
_FULL_WORD = (1 << WORD_DAYS) - 1


class DaySet(NamedTuple):
    """Some days, one bit each. The lowest bit of `low` is day 0, and that of `high` is day 63."""

    low: int
    high: int


NO_DAYS = DaySet(0, 0)


def to_day_set(mask: int) -> DaySet:
    """Split one of the model's bit masks of days into two words. Python calls this; kernels cannot."""
    return DaySet(mask & _FULL_WORD, mask >> WORD_DAYS)


@intrinsic  # type: ignore[untyped-decorator]
def _count_bits(_typing_context: Any, word_type: Any) -> Any:
    """Count a word's set bits, with the processor's own instruction."""

    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return word_type(word_type), generate


@inlined
def count_days(days: DaySet) -> int:
    """Return how many days the set holds."""
    count: int = _count_bits(days.low) + _count_bits(days.high)
    return count


@inlined
def is_empty(days: DaySet) -> bool:
    """Tell whether the set holds no day."""
    return (days.low | days.high) == 0


@inlined
def has_day(days: DaySet, day: int) -> bool:
    """Tell whether the set holds the day, which may lie beyond both words."""
    if day >= 2 * WORD_DAYS:
        return False
    if day < WORD_DAYS:
        return bool((days.low >> day) & 1)
    return bool((days.high >> (day - WORD_DAYS)) & 1)


@inlined
def with_day_if(days: DaySet, day: int, is_wanted: bool) -> DaySet:
    """Return the set with the day added, if it is wanted.

    The answer is shifted into place as a bit, because a branch on it would often be mispredicted.
    """
    bit = int(is_wanted)
    if day < WORD_DAYS:
        return DaySet(days.low | (bit << day), days.high)
    return DaySet(days.low, days.high | (bit << (day - WORD_DAYS)))


@inlined
def intersection(left: DaySet, right: DaySet) -> DaySet:
    """Return the days that are in both sets."""
    return DaySet(left.low & right.low, left.high & right.high)


@inlined
def union(left: DaySet, right: DaySet) -> DaySet:
    """Return the days that are in either set."""
    return DaySet(left.low | right.low, left.high | right.high)


@inlined
def symmetric_difference(left: DaySet, right: DaySet) -> DaySet:
    """Return the days that are in just one of the sets."""
    return DaySet(left.low ^ right.low, left.high ^ right.high)


@inlined
def splice(old: DaySet, new: DaySet, within: DaySet) -> DaySet:
    """Return the set that is like `new` on the days `within`, and like `old` on all others."""
    changes = intersection(symmetric_difference(old, new), within)
    return symmetric_difference(old, changes)


@inlined
def next_days(days: DaySet) -> DaySet:
    """Return the set with each day moved one day later."""
    carried = days.low >> (WORD_DAYS - 1)
    low = (days.low << 1) & _FULL_WORD
    high = ((days.high << 1) | carried) & _FULL_WORD
    return DaySet(low, high)


@inlined
def _days_before(day: int) -> DaySet:
    low_count = min(day, WORD_DAYS)
    high_count = max(day - WORD_DAYS, 0)
    return DaySet(_FULL_WORD >> (WORD_DAYS - low_count), _FULL_WORD >> (WORD_DAYS - high_count))


@inlined
def day_range(first: int, stop: int) -> DaySet:
    """Return the days from `first` up to, but not including, `stop`."""
    before_first = _days_before(first)
    before_stop = _days_before(stop)
    return DaySet(before_stop.low & ~before_first.low, before_stop.high & ~before_first.high)


@inlined
def take_first(days: DaySet) -> tuple[int, DaySet]:
    """Return the first day, and the set without it. The set must not be empty."""
    # `word & (word - 1)` clears a word's lowest set bit.
    if days.low:
        return trailing_zeros(days.low), DaySet(days.low & (days.low - 1), days.high)
    return WORD_DAYS + trailing_zeros(days.high), DaySet(days.low, days.high & (days.high - 1))
