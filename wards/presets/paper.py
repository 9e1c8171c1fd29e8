"""The ward of Lin, Shu, Lu and Fang's paper, with k = 5."""

from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from wards.presets.preset import Preset, rule, shift
from wards.priorities import Priority

_GROUPS = {"graveyard": ("N", 2), "night": ("E", 2), "day": ("D", 3)}
_A_SATURDAY = "2024-01-06"

PAPER = Preset(
    _("The paper’s ward"),
    _("Fixed graveyard, night and day groups, as in “Solving Nurse Scheduling Problem via PyQUBO”."),
    (
        shift("D", pgettext_lazy("the paper’s shift", "Day"), "08:00", "16:00"),
        shift("E", pgettext_lazy("the paper’s shift", "Night"), "16:00", "00:00"),
        shift("N", pgettext_lazy("the paper’s shift", "Graveyard"), "00:00", "08:00"),
    ),
    (
        *(
            rule("one_shift", _("Lin, Shu, Lu and Fang: fixed groups"), group=group, of=[code])
            for group, (code, _count) in _GROUPS.items()
        ),
        *(
            rule("cover", _("Lin, Shu, Lu and Fang, term T1"), of=[code], min=count, max=count)
            for code, count in _GROUPS.values()
        ),
        *(
            rule("run", _("Lin, Shu, Lu and Fang, term T2"), group=group, min=2, closed=True)
            for group in ("graveyard", "night")
        ),
        *(rule("run", _("Lin, Shu, Lu and Fang, term T3"), group=group, max=5) for group in ("graveyard", "night")),
        rule("count", _("Lin, Shu, Lu and Fang, term T4"), max=5, every=7, from_=_A_SATURDAY),
        rule(
            "sequence",
            _("Lin, Shu, Lu and Fang: the cost"),
            Priority.LOW,
            "graveyard",
            pattern=["work", "work"],
            reward=True,
        ),
    ),
    (_("Any law. It has no rule on rest or hours."),),
    needs_its_shifts=True,
)
