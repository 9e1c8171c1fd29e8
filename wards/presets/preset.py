"""What a preset is made of, and the parts that several share."""

from dataclasses import dataclass
from datetime import time
from typing import Any

from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from wards.meanings import NIGHTS
from wards.priorities import Priority
from wards.slots import Data, Text

# Stands for the day that the ward counts its cycles from.
CYCLE_START = "cycle start"


@dataclass(frozen=True)
class PresetRule:
    kind: str
    source: Text
    parameters: Data
    priority: Priority = Priority.MUST
    group: str = ""


def rule(kind: str, source: Text, priority: Priority = Priority.MUST, group: str = "", **keys: Any) -> PresetRule:
    if "every" in keys:
        keys["from"] = keys.pop("from_", CYCLE_START)
    return PresetRule(kind, source, keys, priority, group)


@dataclass(frozen=True)
class Preset:
    name: Text
    summary: Text
    # For a ward that has no shifts yet: the fields of each shift type.
    shifts: tuple[Data, ...]
    rules: tuple[PresetRule, ...]
    # The provisions that it does not check.
    unchecked: tuple[Text, ...] = ()
    # What a day of annual leave counts toward contracted hours. With 0, the hours shrink by a seventh of a week.
    leave_minutes: int = 0
    peak_days: tuple[str, ...] = ()
    # Beyond those that every ward has: the fields of each kind of absence.
    absences: tuple[Data, ...] = ()
    # Whether its rules name shifts by their codes, and so need exactly these.
    needs_its_shifts: bool = False


def shift(code: str, name: Text, start: str, end: str, **keys: Any) -> Data:
    return {"code": code, "name": name, "start": time.fromisoformat(start), "end": time.fromisoformat(end), **keys}


THREE_SHIFTS = (
    shift("D", pgettext_lazy("shift", "Day"), "08:00", "16:00"),
    shift("E", pgettext_lazy("shift", "Evening"), "16:00", "00:00"),
    shift("N", pgettext_lazy("shift", "Night"), "00:00", "08:00"),
)

_PRACTICE = _("Common practice, not law")
CONTRACT = rule("contract", _("Each nurse’s contract"), Priority.HIGH, hours=8)
GOOD_PRACTICE = (
    rule("run", _PRACTICE, Priority.NORMAL, min=2),
    rule("run", _PRACTICE, Priority.NORMAL, of=NIGHTS, min=2),
    rule("run", _PRACTICE, Priority.LOW, of="off", min=2),
    rule("spread", _PRACTICE, Priority.LOW),
)

OWN = Preset(
    _("My own rules"),
    _("Only contracted hours and some preferences. It checks no law."),
    THREE_SHIFTS,
    (CONTRACT, *GOOD_PRACTICE),
    (_("Every limit on hours, rest and days off, until you add it."),),
)
