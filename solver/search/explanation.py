"""Why a period has no legal roster, as facts for the application to put into words."""

from dataclasses import dataclass
from datetime import date

from solver.problem.changes import Fix


@dataclass(frozen=True)
class ConflictItem:
    # As in a Miss: None, with the kind "absence", for leave that is a nurse's `away` day.
    rule: int | None
    kind: str
    name: str
    # Empty for cover.
    nurses: tuple[str, ...]
    dates: tuple[date, ...]
    # Whether the days before or after the period play a part.
    reaches_outside: bool


@dataclass(frozen=True)
class Explanation:
    """It exists only when it was proved that no legal roster does."""

    # These cannot all hold. With `is_smallest`, the others could if any one day or nurse of any item were let go.
    conflict: tuple[ConflictItem, ...]
    is_smallest: bool
    # Each was tried, and gave a legal roster.
    fixes: tuple[Fix, ...]
    # Whether it was proved that no roster breaks less than the one returned.
    is_least_broken: bool
