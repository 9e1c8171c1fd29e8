"""Sets of days, of codes and of nurses, each held in the bits of one int.

A *mask* is a set of small numbers: bit n is 1 when n is in the set, so {0, 2, 3} is 0b1101. One operation on a mask
deals with all the days of a period at once, which is what makes a check quick. These are written as they stand:

    a | b            those in either
    a & b            those in both; so `if a & b` asks whether the two share any
    a & ~b           those in `a` and not in `b`
    a.bit_count()    how many there are
    days >> n        each of the days, moved n days earlier

The last is how a pattern is found. Say that a nurse's first five days are N D N N D, and we look for N followed by D:

    day                         0  1  2  3  4
    nights                      1  0  1  1  0
    day_shifts                  0  1  0  0  1
    day_shifts >> 1             1  0  0  1  0    the days whose next day is a D
    nights & (day_shifts >> 1)  1  0  0  1  0    so the pattern starts on days 0 and 3

Every other operation has a name below. The few loops in which a call would cost too much spell it out, and say so.

The aliases tell a reader what the bits of a mask stand for. To mypy they are all int, so take care not to mix a
`DayMask` with a `TimelineMask`.
"""

from collections.abc import Iterable, Iterator

from solver.problem import limits

# Bit n is `problem.codes[n]`, so bit 0 is OFF.
CodeMask = int
# A CodeMask with three more bits, for what only a fixed day can be: see `symbols.py`.
SymbolMask = int
# Bit n is `problem.nurses[n]`.
NurseMask = int
# Bit n is day n, where day 0 is the period's first. The primitives hold these.
DayMask = int
# Bit ORIGIN + n is day n, so that there is room for the days before the period. Only the translation uses these.
TimelineMask = int

OFF_ONLY: CodeMask = 1

# A timeline has this many days on either side of the longest period, so that every window and run fits.
ORIGIN = limits.REACH_DAYS + 2
TIMELINE_LENGTH = ORIGIN + limits.DAYS + limits.LOOKAHEAD_DAYS + ORIGIN
EARLIEST_DAY = -ORIGIN
LATEST_DAY = EARLIEST_DAY + TIMELINE_LENGTH - 1
ALWAYS: TimelineMask = (1 << TIMELINE_LENGTH) - 1


# On any mask.


def single_bit(position: int) -> int:
    """Return the mask that holds that position alone."""
    return 1 << position


def first_bits(count: int) -> int:
    """Return the mask that holds the positions from 0 to `count - 1`."""
    return (1 << count) - 1


def union(masks: Iterable[int]) -> int:
    """Return the mask that holds whatever any of the masks holds."""
    together = 0
    for mask in masks:
        together |= mask
    return together


def has_bit(mask: int, position: int) -> bool:
    """Return whether the mask holds that position."""
    return (mask >> position) & 1 == 1


def is_subset(mask: int, other: int) -> bool:
    """Return whether `other` holds everything that `mask` holds."""
    return not mask & ~other


def lowest_position(mask: int) -> int:
    """Return the lowest position in a mask that is not empty."""
    # Negating an int flips every bit above its lowest 1, so that 1 is all that the two share.
    return (mask & -mask).bit_length() - 1


def highest_position(mask: int) -> int:
    """Return the highest position in the mask, or -1 if it is empty."""
    return mask.bit_length() - 1


def bit_positions(mask: int) -> Iterator[int]:
    """Yield the positions that the mask holds, lowest first."""
    while mask:
        # `lowest_position`, spelt out.
        lowest_bit = mask & -mask
        yield lowest_bit.bit_length() - 1
        mask ^= lowest_bit


def with_gaps_filled(mask: int) -> int:
    """Return every position from the lowest to the highest of a mask that is not empty."""
    return first_bits(highest_position(mask) + 1) & ~first_bits(lowest_position(mask))


def days_covered(starts: DayMask, length: int) -> DayMask:
    """Return the days of every stretch of `length` days that begins on one of `starts`."""
    days = 0
    for offset in range(length):
        days |= starts << offset
    return days


# On a TimelineMask. A `day` is a day's number, which is negative before the period.


def days_between(first: int, last: int) -> TimelineMask:
    """Return the days from `first` to `last`, both included, as far as a timeline reaches."""
    first = max(first, EARLIEST_DAY)
    last = min(last, LATEST_DAY)
    if first > last:
        return 0
    return first_bits(last - first + 1) << (ORIGIN + first)


def single_day(day: int) -> TimelineMask:
    """Return that day alone, or no day if it lies beyond the timeline."""
    if EARLIEST_DAY <= day <= LATEST_DAY:
        return 1 << (ORIGIN + day)
    return 0


def has_day(days: TimelineMask, day: int) -> bool:
    """Return whether the days include that one, which must lie on the timeline."""
    return (days >> (ORIGIN + day)) & 1 == 1


def days_in(days: TimelineMask) -> Iterator[int]:
    """Yield the numbers of the days, earliest first."""
    for position in bit_positions(days):
        yield position - ORIGIN


def offsets_from(first: int, days: TimelineMask, length: int) -> int:
    """Return those of the days that lie in the `length` days from `first` on, as a mask in which `first` is bit 0."""
    return (days >> (ORIGIN + first)) & first_bits(length)


def to_day_mask(days: TimelineMask) -> DayMask:
    """Return the days in the form that a primitive holds. Any before the period are dropped."""
    return days >> ORIGIN


def to_timeline_mask(days: DayMask) -> TimelineMask:
    """Return days of the period in the form that the translation uses."""
    return days << ORIGIN
