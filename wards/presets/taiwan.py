"""Taiwan's Labor Standards Act, as amended on 31 July 2024, under each of its three schemes."""

from django.utils.translation import gettext_lazy as _

from wards.meanings import NIGHTS
from wards.presets.preset import CONTRACT, GOOD_PRACTICE, THREE_SHIFTS, Preset, PresetRule, rule
from wards.priorities import SHIFT_MINUTES, Priority
from wards.slots import Text

_ARTICLE_34 = _("Labor Standards Act, Art. 34")
_CUSTOM = _("Custom in Taiwan’s hospitals, not law")

_UNCHECKED = (
    _("Overtime and its limits (Art. 32), and breaks within a shift (Art. 35)."),
    _("Pregnancy and breastfeeding (Art. 49): give that nurse a private restriction from 22:00 to 06:00."),
    _("The consent of the union or the labour-management meeting, and a nurse’s consent to a moved holiday."),
    _("How much annual leave is due, and her right to choose its dates (Art. 38)."),
    _("How far apart two 例假 may lie, and the nurse-to-patient ratios."),
)
_ABSENCES = (
    {"code": _("PL"), "name": _("Personal leave"), "minutes": SHIFT_MINUTES},
    {"code": _("MRG"), "name": _("Marriage leave"), "minutes": SHIFT_MINUTES},
    {"code": _("BER"), "name": _("Bereavement leave"), "minutes": SHIFT_MINUTES, "is_private": True},
    {"code": _("MNS"), "name": _("Menstrual leave"), "minutes": SHIFT_MINUTES, "is_private": True},
    {"code": _("FAM"), "name": _("Family care leave"), "minutes": SHIFT_MINUTES, "is_private": True},
    # It runs through days off too, so no day of it is credited with a shift.
    {"code": _("MAT"), "name": _("Maternity leave"), "is_private": True},
)


def _scheme(name: Text, summary: Text, *rules: PresetRule) -> Preset:
    common = (
        rule("rest", _ARTICLE_34, hours=11),
        rule("steady", _("Labor Standards Act, Art. 34, unless the nurse agrees otherwise"), Priority.HIGH, every=7),
        rule("run", _CUSTOM, max=5),
        rule("run", _CUSTOM, of=NIGHTS, max=4),
        rule("sequence", _CUSTOM, Priority.HIGH, pattern=[NIGHTS, "off", ["D"]]),
        rule("contract", CONTRACT.source, CONTRACT.priority, **CONTRACT.parameters, holidays=True),
    )
    every_rule = (*rules, *common, *GOOD_PRACTICE)
    peak_days = ("Chinese New Year's Eve",)
    return Preset(name, summary, THREE_SHIFTS, every_rule, _UNCHECKED, SHIFT_MINUTES, peak_days, _ABSENCES)


_STANDARD, _TWO_WEEK = _("Labor Standards Act, Art. 30(1)"), _("Labor Standards Act, Art. 30(2)")
_FOUR_WEEK, _DAYS_OFF = _("Labor Standards Act, Art. 30-1"), _("Labor Standards Act, Art. 36")

STANDARD = _scheme(
    _("Taiwan: standard hours"),
    _("8 hours a day and 40 a week, with one 例假 and one 休息日 in every 7 days."),
    rule("length", _STANDARD, hours=8),
    rule("count", _STANDARD, unit="minutes", planned=True, max=40 * 60, every=7),
    rule("labels", _DAYS_OFF, regular=1, every=7, rest=1, cycle=7),
)
TWO_WEEK = _scheme(
    _("Taiwan: two-week scheme"),
    _("10 hours a day and 48 a week, with one 例假 in 7 days and 4 days off in 2 weeks."),
    rule("length", _TWO_WEEK, hours=10),
    rule("count", _TWO_WEEK, unit="minutes", planned=True, max=48 * 60, every=7),
    rule("count", _TWO_WEEK, unit="minutes", planned=True, max=80 * 60, every=14),
    rule("labels", _DAYS_OFF, regular=1, every=7, rest=2, cycle=14),
)
FOUR_WEEK = _scheme(
    _("Taiwan: four-week scheme"),
    _("10 hours a day and 160 in 4 weeks, with two 例假 in 2 weeks and 8 days off in 4 weeks."),
    rule("length", _FOUR_WEEK, hours=10),
    rule("count", _FOUR_WEEK, unit="minutes", planned=True, max=160 * 60, every=28),
    rule("labels", _DAYS_OFF, regular=2, every=14, rest=4, cycle=28),
)
