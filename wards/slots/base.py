"""What every slot does, and what it gives to a form."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from django import forms
from django.utils.functional import Promise

from wards.parameters import AnyParameters
from wards.words import WardWords

# Words that may be translated only when they are shown.
Text = str | Promise

# The keys of a rule's parameters that one slot reads.
Keys = TypeVar("Keys", bound=AnyParameters)


class SlotError(Exception):
    """What was typed does not make a rule. The form shows the message beside the named field."""

    def __init__(self, field: str, message: str) -> None:
        super().__init__(message)
        self.field = field


@dataclass(frozen=True)
class Frame:
    """The words on each side of a field, and when they and the field are shown."""

    before: Text = ""
    after: Text = ""
    # The name of another field. If there is one, this field shows only while that one has one of `values`.
    switch: str = ""
    # With spaces between them, as the page's script reads them.
    values: str = ""


@dataclass(frozen=True)
class SlotField:
    """One of the form fields that stand in a slot's place in the sentence."""

    name: str
    field: forms.Field
    frame: Frame = Frame()


class Slot(ABC, Generic[Keys]):
    """A place in a sentence that some of the rule's parameters fill."""

    @abstractmethod
    def text(self, parameters: Keys, words: WardWords) -> str:
        """Return the slot in words. With an empty text, a clause that holds the slot is left unsaid."""

    @abstractmethod
    def fields(self, parameters: Keys, words: WardWords) -> list[SlotField]:
        """Return the slot's form fields, which start with the parameters' values."""

    @abstractmethod
    def read(self, cleaned_data: Mapping[str, Any]) -> AnyParameters:
        """Return the parameters that the slot's fields set, or raise SlotError. None takes a parameter away."""
