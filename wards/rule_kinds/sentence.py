"""How a kind of rule reads. One declaration gives both its words and its form."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from django.utils.translation import gettext_lazy as _

from wards.slots.base import Slot, Text

PLACEHOLDER = re.compile(r"%\((\w+)\)s")

_ONE_NURSE = _("one nurse")
_ANOTHER = _("another")


@dataclass(frozen=True, kw_only=True)
class Sentence:
    """A template and its clauses, with a slot for each placeholder that is not a person.

    The people are either `who`, or `nurse`, `partner` and `deputy`. A sentence that has none of them gets
    "For Ann:" in front where its rule is not for everyone.
    """

    template: Text
    # Each is left unsaid unless its placeholders have something to say.
    clauses: tuple[Text, ...] = ()
    # By placeholder, in the order in which the form reads them.
    slots: Mapping[str, Slot[Any]] = field(default_factory=dict)
    # Whether `who` comes after the rule's range, as in "at least 2 nurses".
    counts_nurses: bool = False
    # What stands for `nurse` and for `partner` in a title, which holds no names.
    unnamed_nurse: Text = _ONE_NURSE
    unnamed_partner: Text = _ANOTHER

    @property
    def placeholders(self) -> set[str]:
        """The names of the slots and the people in the template and its clauses."""
        parts = (self.template, *self.clauses)
        return {name for part in parts for name in PLACEHOLDER.findall(str(part))}

    @property
    def is_about_pair(self) -> bool:
        """Whether the sentence names a nurse and their partner, and not a group or the ward."""
        return "nurse" in self.placeholders

    @property
    def says_whom(self) -> bool:
        """Whether the sentence itself says whom its rule concerns."""
        return not self.placeholders.isdisjoint({"who", "nurse"})
