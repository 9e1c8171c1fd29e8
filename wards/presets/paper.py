"""The ward of Lin, Shu, Lu and Fang's paper, with k = 5."""

from datetime import time

from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from wards.parameters import ANY_SHIFT
from wards.presets.preset import Preset, PresetRule, PresetShift
from wards.priorities import Priority
from wards.rule_kinds.cover import COVER
from wards.rule_kinds.hours import COUNT
from wards.rule_kinds.patterns import RUN, SEQUENCE
from wards.rule_kinds.personal import ONE_SHIFT

_FIXED_GROUPS = _("Lin, Shu, Lu and Fang: fixed groups")
_TERM_1 = _("Lin, Shu, Lu and Fang, term T1")
_TERM_2 = _("Lin, Shu, Lu and Fang, term T2")
_TERM_3 = _("Lin, Shu, Lu and Fang, term T3")
_TERM_4 = _("Lin, Shu, Lu and Fang, term T4")
_COST = _("Lin, Shu, Lu and Fang: the cost")

# The paper's weeks run from Saturday to Friday.
_A_SATURDAY = "2024-01-06"

PAPER = Preset(
    name=_("The paper’s ward"),
    summary=_("Fixed graveyard, night and day groups, as in “Solving Nurse Scheduling Problem via PyQUBO”."),
    shifts=(
        PresetShift(code="D", name=pgettext_lazy("the paper’s shift", "Day"), start=time(8), end=time(16)),
        PresetShift(code="E", name=pgettext_lazy("the paper’s shift", "Night"), start=time(16), end=time(0)),
        PresetShift(code="N", name=pgettext_lazy("the paper’s shift", "Graveyard"), start=time(0), end=time(8)),
    ),
    rules=(
        PresetRule(ONE_SHIFT, {"of": ["N"]}, _FIXED_GROUPS, group="graveyard"),
        PresetRule(ONE_SHIFT, {"of": ["E"]}, _FIXED_GROUPS, group="night"),
        PresetRule(ONE_SHIFT, {"of": ["D"]}, _FIXED_GROUPS, group="day"),
        PresetRule(COVER, {"of": ["N"], "min": 2, "max": 2}, _TERM_1),
        PresetRule(COVER, {"of": ["E"], "min": 2, "max": 2}, _TERM_1),
        PresetRule(COVER, {"of": ["D"], "min": 3, "max": 3}, _TERM_1),
        PresetRule(RUN, {"min": 2, "closed": True}, _TERM_2, group="graveyard"),
        PresetRule(RUN, {"min": 2, "closed": True}, _TERM_2, group="night"),
        PresetRule(RUN, {"max": 5}, _TERM_3, group="graveyard"),
        PresetRule(RUN, {"max": 5}, _TERM_3, group="night"),
        PresetRule(COUNT, {"max": 5, "every": 7, "from": _A_SATURDAY}, _TERM_4),
        PresetRule(
            SEQUENCE, {"pattern": [ANY_SHIFT, ANY_SHIFT], "reward": True}, _COST, Priority.LOW, group="graveyard"
        ),
    ),
    unchecked=(_("Any law. It has no rule on rest or hours."),),
)
