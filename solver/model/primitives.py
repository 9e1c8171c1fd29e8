"""The two things that every rule compiles to: a pattern that costs something, and a bounded sum.

A *cell* is one nurse's day. Sets of days and sets of codes are both bit masks: bit 0 is the
period's first day, or the code OFF. History and other fixed days are already worked into the
primitives, so whatever reads them needs to know neither those nor the rule kinds.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from math import gcd
from typing import Any

OFF_ONLY = 1
UNBOUNDED = 2**40


def bit_positions(mask: int) -> Iterator[int]:
    """The positions of a mask's bits, lowest first."""
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest


def placements(
    literal: Callable[[int, int, int], Any], nurse: int, steps: tuple[int, ...], starts: int
) -> Iterator[list[Any]]:
    """For each start from which the steps can still match, the literals that decide it.

    `literal` takes a nurse, a day and a set of codes. It gives a model's variable, or a bool if the cell is settled.
    """
    for start in bit_positions(starts):
        literals = [literal(nurse, start + offset, step) for offset, step in enumerate(steps)]
        if not any(each is False for each in literals):
            yield [each for each in literals if each is not True]


@dataclass(frozen=True, slots=True)
class Charge:
    """Which rule a primitive comes from, and what missing it costs."""

    rule: int | None
    kind: str
    name: str
    weight: float | None = None
    square: bool = False
    # Only cover has a rank. When no legal roster exists the nurses' rules hold, and cover gives way, lowest rank first.
    rank: int = 0

    @property
    def gives_way(self) -> bool:
        return self.rank > 0

    @property
    def hard(self) -> bool:
        return self.weight is None

    def cost(self, miss: int) -> float:
        return (self.weight or 0) * (miss * miss if self.square else miss)


@dataclass(frozen=True, slots=True)
class Pattern:
    """Missed wherever a nurse's days, from one of `starts` on, each hold a code of their step."""

    charge: Charge
    nurse: int
    steps: tuple[int, ...]
    starts: int
    miss: int
    cost: float
    # The first and last day to name in a message, counted from the start.
    shown: tuple[int, int]
    short: bool = False
    # Matches that overlap or touch are one place, as the days of one overlong run are.
    joins: bool = False

    @property
    def strain(self) -> int:
        """What a match adds to the hard part of the energy."""
        return self.miss if self.charge.hard else 0

    @property
    def days(self) -> int:
        days = 0
        for offset in range(len(self.steps)):
            days |= self.starts << offset
        return days

    def from_starts(self, starts: int) -> "Pattern":
        return replace(self, starts=starts)


@dataclass(frozen=True, slots=True)
class Part:
    """Adds `value` to a sum for each of the nurses and each of the starts where the steps match."""

    nurses: tuple[int, ...]
    steps: tuple[int, ...]
    starts: int
    value: int = 1


@dataclass(frozen=True, slots=True)
class Sum:
    """Missed by as much as the total of its parts lies outside `least` to `most`.

    A sum over several nurses has parts of one step each.
    """

    charge: Charge
    parts: tuple[Part, ...]
    least: int
    most: int
    shown: tuple[int, int]
    # Whom a message names; None for whoever is counted.
    named: tuple[int, ...] | None = None

    @property
    def owner(self) -> int | None:
        """The one nurse whose cells it adds up, or None if it is shared."""
        if not self.parts or len(self.parts[0].nurses) != 1:
            return None
        nurses = self.parts[0].nurses
        return nurses[0] if all(part.nurses == nurses for part in self.parts) else None

    @property
    def days(self) -> int:
        days = 0
        for part in self.parts:
            for offset in range(len(part.steps)):
                days |= part.starts << offset
        return days

    @property
    def stride(self) -> int:
        """The most that one cell can move the total."""
        return max((abs(part.value) for part in self.parts), default=1)

    def miss(self, total: int) -> int:
        return max(0, self.least - total, total - self.most)

    def allowing(self, total: int) -> "Sum":
        """The same sum, widened just enough for this total."""
        return replace(self, least=min(self.least, total), most=max(self.most, total)) if self.miss(total) else self

    def strain(self, total: int) -> int:
        """What the total adds to the hard part of the energy, in the shape that is cheapest as a QUBO."""
        miss = self.miss(total) if self.charge.hard else 0
        return 2 * miss * miss if self.least == self.most else miss * (miss + 1) // 2

    def in_whole_steps(self) -> list["Sum"]:
        """The same rule in the coarsest unit that keeps it exact: shifts of 480 minutes count 1 each."""
        unit = gcd(*(part.value for part in self.parts))
        if not self.charge.hard:
            unit = gcd(unit, *(bound for bound in (self.least, self.most) if abs(bound) < UNBOUNDED))
        if unit <= 1:
            return [self]
        least = -(-self.least // unit) if self.least > -UNBOUNDED else -UNBOUNDED
        most = self.most // unit if self.most < UNBOUNDED else UNBOUNDED
        charge = self.charge if self.charge.hard else replace(self.charge, weight=self.charge.cost(unit))
        parts = tuple(Part(part.nurses, part.steps, part.starts, part.value // unit) for part in self.parts)
        # A range that holds no whole step is missed from one side or the other.
        ranges = [(least, most)] if least <= most else [(least, UNBOUNDED), (-UNBOUNDED, most)]
        return [Sum(charge, parts, low, high, self.shown, self.named) for low, high in ranges]


Primitive = Pattern | Sum
