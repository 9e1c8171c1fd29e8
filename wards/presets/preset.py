"""What a preset is made of, and the parts that several share."""

from dataclasses import dataclass
from datetime import time
from typing import Any, NotRequired, TypedDict

from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from wards.parameters import DAY_OFF, NIGHTS, AnyParameters
from wards.priorities import Priority
from wards.rule_kinds import RuleKind
from wards.rule_kinds.cover import SPREAD
from wards.rule_kinds.hours import CONTRACT
from wards.rule_kinds.patterns import RUN
from wards.slots.base import Text

# As a rule's `from`, this stands for the day that the ward counts its cycles from.
CYCLE_START = "cycle start"


@dataclass(frozen=True)
class PresetRule:
    """One rule of a preset. Any codes in it are those of the preset's own shifts."""

    kind: RuleKind[Any]
    # In the kind's shape.
    parameters: AnyParameters
    # The law, guideline or custom that it comes from.
    source: Text
    priority: Priority = Priority.MUST
    # The name of the group that it is for, which the ward then gets. Empty for everyone.
    group: str = ""


class PresetShift(TypedDict):
    """The fields that a preset gives a `ShiftType`. It leaves the others as they are."""

    code: str
    name: Text
    start: time
    end: time
    minutes: NotRequired[int]
    night: NotRequired[bool]


class PresetAbsence(TypedDict):
    """The fields that a preset gives an `AbsenceKind`."""

    code: Text
    name: Text
    minutes: NotRequired[int]
    is_private: NotRequired[bool]


@dataclass(frozen=True, kw_only=True)
class Preset:
    """The shifts and rules that a ward can start from."""

    name: Text
    summary: Text
    # For a ward that has no shifts yet.
    shifts: tuple[PresetShift, ...]
    rules: tuple[PresetRule, ...]
    # The provisions that it does not check.
    unchecked: tuple[Text, ...] = ()
    # What a day of annual leave counts toward contracted hours. With 0, the hours shrink by a seventh of a week.
    leave_minutes: int = 0
    # Holidays by their English names. Each becomes a peak day if the ward's calendar has it.
    peak_days: tuple[str, ...] = ()
    # Beyond the kinds that every ward has.
    absences: tuple[PresetAbsence, ...] = ()


THREE_SHIFTS = (
    PresetShift(code="D", name=pgettext_lazy("shift", "Day"), start=time(8), end=time(16)),
    PresetShift(code="E", name=pgettext_lazy("shift", "Evening"), start=time(16), end=time(0)),
    PresetShift(code="N", name=pgettext_lazy("shift", "Night"), start=time(0), end=time(8)),
)

CONTRACTED_HOURS = PresetRule(CONTRACT, {"hours": 8}, _("Each nurse’s contract"), Priority.HIGH)

_PRACTICE = _("Common practice, not law")
NO_LONE_SHIFT = PresetRule(RUN, {"min": 2}, _PRACTICE, Priority.NORMAL)
NO_LONE_NIGHT = PresetRule(RUN, {"of": NIGHTS, "min": 2}, _PRACTICE, Priority.NORMAL)
NO_LONE_DAY_OFF = PresetRule(RUN, {"of": DAY_OFF, "min": 2}, _PRACTICE, Priority.LOW)
SPREAD_SPARE_NURSES = PresetRule(SPREAD, {}, _PRACTICE, Priority.LOW)
GOOD_PRACTICE = (NO_LONE_SHIFT, NO_LONE_NIGHT, NO_LONE_DAY_OFF, SPREAD_SPARE_NURSES)

OWN = Preset(
    name=_("My own rules"),
    summary=_("Only contracted hours and some preferences. It checks no law."),
    shifts=THREE_SHIFTS,
    rules=(CONTRACTED_HOURS, *GOOD_PRACTICE),
    unchecked=(_("Every limit on hours, rest and days off, until you add it."),),
)
