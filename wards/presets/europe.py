"""The EU's Working Time Directive, and a UK ward on long days. Both are taken from summaries."""

from dataclasses import replace
from datetime import time

from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from wards.parameters import NIGHTS
from wards.presets.preset import (
    CONTRACTED_HOURS,
    CYCLE_START,
    GOOD_PRACTICE,
    NO_LONE_DAY_OFF,
    NO_LONE_NIGHT,
    SPREAD_SPARE_NURSES,
    Preset,
    PresetRule,
    PresetShift,
)
from wards.priorities import Priority
from wards.rule_kinds.hours import COUNT
from wards.rule_kinds.patterns import RUN
from wards.rule_kinds.time_off import BREAK, REST, WEEKENDS

_WORKING_TIME = (
    PresetRule(REST, {"hours": 11}, _("Directive 2003/88/EC, Art. 3")),
    PresetRule(BREAK, {"hours": 35, "every": 7, "from": CYCLE_START}, _("Directive 2003/88/EC, Art. 5")),
    PresetRule(
        COUNT,
        {"unit": "minutes", "max": 4 * 48 * 60, "every": 28, "from": CYCLE_START},
        _("Directive 2003/88/EC, Art. 6: 48 hours a week, here averaged over four weeks of the four months allowed"),
    ),
)
_UNCHECKED = (
    _("The limits on a night worker’s average hours, and her health assessments."),
    _("Breaks within a shift, and how much annual leave is due."),
    _("National law and collective agreements, with their opt-outs and compensatory rest."),
    _("Hours worked for another employer. A day of training counts as time off in the 35 hours."),
)
_TRUSTS = _("Common in UK trusts, not law")
_PEAK_DAYS = ("Christmas Day", "New Year's Day")

DIRECTIVE = Preset(
    name=_("EU Working Time Directive"),
    summary=_("11 hours’ rest a day, 35 unbroken hours a week, and 48 hours a week on average."),
    shifts=(
        PresetShift(code="E", name=pgettext_lazy("shift", "Early"), start=time(6), end=time(14)),
        PresetShift(code="L", name=pgettext_lazy("shift", "Late"), start=time(14), end=time(22)),
        PresetShift(code="N", name=pgettext_lazy("shift", "Night"), start=time(22), end=time(6)),
    ),
    rules=(*_WORKING_TIME, CONTRACTED_HOURS, *GOOD_PRACTICE),
    unchecked=_UNCHECKED,
    peak_days=_PEAK_DAYS,
)
UK_LONG_DAYS = Preset(
    name=_("UK ward on long days"),
    summary=_(
        "The directive’s limits, with three long days or four nights in a row at most, and two days clear after nights."
    ),
    shifts=(
        PresetShift(code="LD", name=pgettext_lazy("shift", "Long day"), start=time(7, 30), end=time(20), minutes=690),
        PresetShift(code="N", name=pgettext_lazy("shift", "Night"), start=time(19, 30), end=time(8), minutes=690),
    ),
    rules=(
        *_WORKING_TIME,
        PresetRule(RUN, {"of": ["LD"], "max": 3}, _TRUSTS),
        PresetRule(RUN, {"of": NIGHTS, "max": 4}, _TRUSTS),
        PresetRule(RUN, {"max": 4}, _TRUSTS, Priority.HIGH),
        # Two clear days between a night that ends at 08:00 and a long day at 07:30 are 47.5 hours.
        PresetRule(REST, {"of": NIGHTS, "run": 1, "hours": 46}, _("Common in UK trusts, not law: about 48 hours")),
        replace(CONTRACTED_HOURS, parameters={"hours": 12}),
        PresetRule(WEEKENDS, {"free": 1, "clock": True}, _TRUSTS, Priority.NORMAL),
        NO_LONE_NIGHT,
        NO_LONE_DAY_OFF,
        SPREAD_SPARE_NURSES,
    ),
    unchecked=_UNCHECKED,
    peak_days=_PEAK_DAYS,
)
