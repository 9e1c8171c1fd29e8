"""The parameters that hold shift codes, and what a change of codes does to each."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Generic, TypeVar

from solver.vocabulary import OFF
from wards.models import ShiftType
from wards.parameters import DAY_OFF, NIGHTS, Selection

# What one parameter stores.
Value = TypeVar("Value")


@dataclass(frozen=True)
class CodeParameter(ABC, Generic[Value]):
    """One key of a rule's parameters, which holds one or more choices of shifts."""

    key: str

    @abstractmethod
    def changed(self, value: Value, change: Callable[[Selection], Selection]) -> Value:
        """Return the value after each of its choices has gone through `change`."""

    @abstractmethod
    def is_void(self, value: Value) -> bool:
        """Return whether so many codes are gone from the value that its rule says nothing."""

    @abstractmethod
    def offers_only(self, value: Value, code: str) -> bool:
        """Return whether the value may demand the shift with that code, and offers no other in its place."""


class OneSelection(CodeParameter[Selection]):
    """A parameter that is one choice of shifts."""

    def changed(self, value: Selection, change: Callable[[Selection], Selection]) -> Selection:
        """Return the changed choice."""
        return change(value)

    def is_void(self, value: Selection) -> bool:
        """Return whether no code is left."""
        return value == []

    def offers_only(self, value: Selection, code: str) -> bool:
        """Return whether the choice is that shift alone."""
        return value == [code]


class SelectionPerStep(CodeParameter[list[Selection]]):
    """A parameter that has a choice of shifts for each step of a pattern."""

    def changed(self, value: list[Selection], change: Callable[[Selection], Selection]) -> list[Selection]:
        """Return the pattern with every step changed."""
        return [change(step) for step in value]

    def is_void(self, value: list[Selection]) -> bool:
        """Return whether any step has no code left, so that the pattern can never occur."""
        return [] in value

    def offers_only(self, value: list[Selection], code: str) -> bool:
        """Return False: a pattern is avoided or encouraged, and never demanded."""
        return False


class SelectionPerWeekday(CodeParameter[list[Selection | None]]):
    """A parameter that has a choice of shifts, or None, for each weekday."""

    def changed(
        self, value: list[Selection | None], change: Callable[[Selection], Selection]
    ) -> list[Selection | None]:
        """Return the week with every day changed that is not left open."""
        return [None if selection is None else change(selection) for selection in value]

    def is_void(self, value: list[Selection | None]) -> bool:
        """Return whether every day is left open or has no code left."""
        return not any(value)

    def offers_only(self, value: list[Selection | None], code: str) -> bool:
        """Return whether any weekday has that shift alone."""
        return [code] in value


CODES_IN_OF = OneSelection("of")
CODES_IN_PATTERN = SelectionPerStep("pattern")
CODES_IN_WEEK = SelectionPerWeekday("week")


def codes_of(selection: Selection, shift_types: Mapping[str, ShiftType]) -> list[str]:
    """Return the codes that a choice of shifts stands for, in a ward with those shift types."""
    if not isinstance(selection, str):
        return selection
    if selection == NIGHTS:
        return [code for code, shift_type in shift_types.items() if shift_type.is_night]
    if selection == DAY_OFF:
        return [OFF]
    return list(shift_types)
