"""The EU's Working Time Directive, and a UK ward on long days. Both are taken from summaries."""

from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from wards.meanings import NIGHTS
from wards.presets.preset import CONTRACT, GOOD_PRACTICE, Preset, rule, shift
from wards.priorities import Priority

_WORKING_TIME = (
    rule("rest", _("Directive 2003/88/EC, Art. 3"), hours=11),
    rule("break", _("Directive 2003/88/EC, Art. 5"), hours=35, every=7),
    rule(
        "count",
        _("Directive 2003/88/EC, Art. 6: 48 hours a week, here averaged over four weeks of the four months allowed"),
        unit="minutes",
        max=4 * 48 * 60,
        every=28,
    ),
)
_UNCHECKED = (
    _("The limits on a night worker’s average hours, and her health assessments."),
    _("Breaks within a shift, and how much annual leave is due."),
    _("National law and collective agreements, with their opt-outs and compensatory rest."),
    _("Hours worked for another employer. A day of training counts as time off in the 35 hours."),
)
_TRUSTS = _("Common in UK trusts, not law")
_PEAKS = ("Christmas Day", "New Year's Day")

DIRECTIVE = Preset(
    _("EU Working Time Directive"),
    _("11 hours’ rest a day, 35 unbroken hours a week, and 48 hours a week on average."),
    (
        shift("E", pgettext_lazy("shift", "Early"), "06:00", "14:00"),
        shift("L", pgettext_lazy("shift", "Late"), "14:00", "22:00"),
        shift("N", pgettext_lazy("shift", "Night"), "22:00", "06:00"),
    ),
    (*_WORKING_TIME, CONTRACT, *GOOD_PRACTICE),
    _UNCHECKED,
    peak_days=_PEAKS,
)
UK_LONG_DAYS = Preset(
    _("UK ward on long days"),
    _("The directive’s limits, with three long days or four nights in a row at most, and two days clear after nights."),
    (
        shift("LD", pgettext_lazy("shift", "Long day"), "07:30", "20:00", minutes=690),
        shift("N", pgettext_lazy("shift", "Night"), "19:30", "08:00", minutes=690),
    ),
    (
        *_WORKING_TIME,
        rule("run", _TRUSTS, of=["LD"], max=3),
        rule("run", _TRUSTS, of=NIGHTS, max=4),
        rule("run", _TRUSTS, Priority.HIGH, max=4),
        # Two clear days between a night that ends at 08:00 and a long day at 07:30 are 47.5 hours.
        rule("rest", _("Common in UK trusts, not law: about 48 hours"), of=NIGHTS, run=1, hours=46),
        rule("contract", CONTRACT.source, CONTRACT.priority, hours=12),
        rule("weekends", _TRUSTS, Priority.NORMAL, free=1, clock=True),
        *GOOD_PRACTICE[1:],
    ),
    _UNCHECKED,
    peak_days=_PEAKS,
)
