"""Why a period has no legal roster, as facts for the application to put into words."""

from dataclasses import dataclass
from datetime import date

from solver.problem.changes import Fix


@dataclass(frozen=True)
class ConflictItem:
    """One rule's part in a conflict: the nurses and dates for which it cannot hold along with the other items.

    Attributes
    ----------
    rule
        The rule's position in the problem. As in a `Miss`, it is None for leave that is a nurse's `away` day.
    kind
        The rule's kind, or "absence" for such leave.
    name
        The rule's name, as a report gives it.
    nurses
        The ids of the nurses concerned. Empty for cover.
    dates
        The dates concerned, in order.
    reaches_outside
        Whether the days before or after the period play a part.
    """

    rule: int | None
    kind: str
    name: str
    nurses: tuple[str, ...]
    dates: tuple[date, ...]
    reaches_outside: bool


@dataclass(frozen=True)
class Explanation:
    """Why no legal roster exists, and what would make one possible. It is given only when that was proved.

    Attributes
    ----------
    conflict
        Hard rules, each for some nurses and dates, that cannot all hold.
    is_smallest
        Whether the conflict was shown to have nothing to spare: the rest could hold if any one day or nurse of any
        item were let go. False if the time ran out first.
    fixes
        Up to three changes to the problem. Each was tried by itself, and gave a legal roster. Those that move leave
        come first.
    is_least_broken
        Whether it was proved that no roster breaks less than the one returned.
    """

    conflict: tuple[ConflictItem, ...]
    is_smallest: bool
    fixes: tuple[Fix, ...]
    is_least_broken: bool
