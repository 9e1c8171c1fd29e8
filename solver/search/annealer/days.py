"""Sets of days as two words of 63 bits. The sign bit stays clear, so that plain signed arithmetic is safe."""

from typing import Any

from numba.cpython.unsafe.numbers import trailing_zeros
from numba.extending import intrinsic

from solver.search.jit import inlined

WORD_DAYS = 63
WORD = (1 << WORD_DAYS) - 1

Days = tuple[int, int]


def split(mask: int) -> Days:
    return mask & WORD, mask >> WORD_DAYS


@intrinsic  # type: ignore[untyped-decorator]
def _bit_count(_typing_context: Any, word: Any) -> Any:
    return word(word), lambda _context, builder, _signature, arguments: builder.ctpop(arguments[0])


@inlined
def size(days: Days) -> int:
    count: int = _bit_count(days[0]) + _bit_count(days[1])
    return count


@inlined
def is_empty(days: Days) -> bool:
    return days[0] | days[1] == 0


@inlined
def both(left: Days, right: Days) -> Days:
    return left[0] & right[0], left[1] & right[1]


@inlined
def either(left: Days, right: Days) -> Days:
    return left[0] | right[0], left[1] | right[1]


@inlined
def next_days(days: Days) -> Days:
    return days[0] << 1 & WORD, (days[1] << 1 | days[0] >> WORD_DAYS - 1) & WORD


@inlined
def _before(day: int) -> Days:
    return WORD >> WORD_DAYS - min(day, WORD_DAYS), WORD >> WORD_DAYS - max(day - WORD_DAYS, 0)


@inlined
def span(first: int, stop: int) -> Days:
    """The days from `first` up to, but not including, `stop`."""
    earlier, upto = _before(first), _before(stop)
    return upto[0] & ~earlier[0], upto[1] & ~earlier[1]


@inlined
def take_first(days: Days) -> tuple[int, Days]:
    """The first day, and the rest."""
    low, high = days
    if low:
        return trailing_zeros(low), (low & low - 1, high)
    return WORD_DAYS + trailing_zeros(high), (low, high & high - 1)
