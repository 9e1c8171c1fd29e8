"""Taiwan's Labor Standards Act, as amended on 31 July 2024, under each of its three schemes."""

from dataclasses import replace

from django.utils.translation import gettext_lazy as _

from wards.parameters import DAY_OFF, NIGHTS
from wards.presets.preset import (
    CONTRACTED_HOURS,
    CYCLE_START,
    GOOD_PRACTICE,
    THREE_SHIFTS,
    Preset,
    PresetAbsence,
    PresetRule,
)
from wards.priorities import SHIFT_MINUTES, Priority
from wards.rule_kinds.hours import COUNT, LENGTH, CountParameters
from wards.rule_kinds.patterns import RUN, SEQUENCE, STEADY
from wards.rule_kinds.time_off import LABELS, REST
from wards.slots.base import Text

_ARTICLE_30_STANDARD = _("Labor Standards Act, Art. 30(1)")
_ARTICLE_30_TWO_WEEK = _("Labor Standards Act, Art. 30(2)")
_ARTICLE_30_FOUR_WEEK = _("Labor Standards Act, Art. 30-1")
_ARTICLE_34 = _("Labor Standards Act, Art. 34")
_ARTICLE_34_UNLESS_AGREED = _("Labor Standards Act, Art. 34, unless the nurse agrees otherwise")
_ARTICLE_36 = _("Labor Standards Act, Art. 36")
_CUSTOM = _("Custom in Taiwan’s hospitals, not law")

_RULES_OF_EVERY_SCHEME = (
    PresetRule(REST, {"hours": 11}, _ARTICLE_34),
    PresetRule(STEADY, {"every": 7, "from": CYCLE_START}, _ARTICLE_34_UNLESS_AGREED, Priority.HIGH),
    PresetRule(RUN, {"max": 5}, _CUSTOM),
    PresetRule(RUN, {"of": NIGHTS, "max": 4}, _CUSTOM),
    PresetRule(SEQUENCE, {"pattern": [NIGHTS, DAY_OFF, ["D"]]}, _CUSTOM, Priority.HIGH),
    replace(CONTRACTED_HOURS, parameters={**CONTRACTED_HOURS.parameters, "holidays": True}),
    *GOOD_PRACTICE,
)
_UNCHECKED = (
    _("Overtime and its limits (Art. 32), and breaks within a shift (Art. 35)."),
    _("Pregnancy and breastfeeding (Art. 49): give that nurse a private restriction from 22:00 to 06:00."),
    _("The consent of the union or the labour-management meeting, and a nurse’s consent to a moved holiday."),
    _("How much annual leave is due, and her right to choose its dates (Art. 38)."),
    _("How far apart two 例假 may lie, and the nurse-to-patient ratios."),
)
_ABSENCES = (
    PresetAbsence(code=_("PL"), name=_("Personal leave"), minutes=SHIFT_MINUTES),
    PresetAbsence(code=_("MRG"), name=_("Marriage leave"), minutes=SHIFT_MINUTES),
    PresetAbsence(code=_("BER"), name=_("Bereavement leave"), minutes=SHIFT_MINUTES, is_private=True),
    PresetAbsence(code=_("MNS"), name=_("Menstrual leave"), minutes=SHIFT_MINUTES, is_private=True),
    PresetAbsence(code=_("FAM"), name=_("Family care leave"), minutes=SHIFT_MINUTES, is_private=True),
    # It runs through days off too, so no day of it is credited with a shift.
    PresetAbsence(code=_("MAT"), name=_("Maternity leave"), is_private=True),
)


def _scheme(*, name: Text, summary: Text, own_rules: tuple[PresetRule, ...]) -> Preset:
    """Return the preset of one scheme: its own limits on hours and days off, and then what all three share."""
    return Preset(
        name=name,
        summary=summary,
        shifts=THREE_SHIFTS,
        rules=(*own_rules, *_RULES_OF_EVERY_SCHEME),
        unchecked=_UNCHECKED,
        leave_minutes=SHIFT_MINUTES,
        peak_days=("Chinese New Year's Eve",),
        absences=_ABSENCES,
    )


def _most_planned(*, hours: int, in_days: int) -> CountParameters:
    """Return a limit on the hours that are planned in each block of days. Overtime does not count toward it."""
    return {"unit": "minutes", "planned": True, "max": hours * 60, "every": in_days, "from": CYCLE_START}


STANDARD = _scheme(
    name=_("Taiwan: standard hours"),
    summary=_("8 hours a day and 40 a week, with one 例假 and one 休息日 in every 7 days."),
    own_rules=(
        PresetRule(LENGTH, {"hours": 8}, _ARTICLE_30_STANDARD),
        PresetRule(COUNT, _most_planned(hours=40, in_days=7), _ARTICLE_30_STANDARD),
        PresetRule(LABELS, {"regular": 1, "every": 7, "rest": 1, "cycle": 7, "from": CYCLE_START}, _ARTICLE_36),
    ),
)
TWO_WEEK = _scheme(
    name=_("Taiwan: two-week scheme"),
    summary=_("10 hours a day and 48 a week, with one 例假 in 7 days and 4 days off in 2 weeks."),
    own_rules=(
        PresetRule(LENGTH, {"hours": 10}, _ARTICLE_30_TWO_WEEK),
        PresetRule(COUNT, _most_planned(hours=48, in_days=7), _ARTICLE_30_TWO_WEEK),
        PresetRule(COUNT, _most_planned(hours=80, in_days=14), _ARTICLE_30_TWO_WEEK),
        PresetRule(LABELS, {"regular": 1, "every": 7, "rest": 2, "cycle": 14, "from": CYCLE_START}, _ARTICLE_36),
    ),
)
FOUR_WEEK = _scheme(
    name=_("Taiwan: four-week scheme"),
    summary=_("10 hours a day and 160 in 4 weeks, with two 例假 in 2 weeks and 8 days off in 4 weeks."),
    own_rules=(
        PresetRule(LENGTH, {"hours": 10}, _ARTICLE_30_FOUR_WEEK),
        PresetRule(COUNT, _most_planned(hours=160, in_days=28), _ARTICLE_30_FOUR_WEEK),
        PresetRule(LABELS, {"regular": 2, "every": 14, "rest": 4, "cycle": 28, "from": CYCLE_START}, _ARTICLE_36),
    ),
)
