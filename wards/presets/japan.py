"""The Japanese Nursing Association's guideline on night and shift work, taken from summaries."""

from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from wards.meanings import NIGHTS
from wards.presets.preset import CONTRACT, GOOD_PRACTICE, Preset, rule, shift

_SOURCE = _("Japanese Nursing Association guideline on night and shift work")

GUIDELINE = Preset(
    _("Japanese Nursing Association guideline"),
    _("Eight nights a month, two in a row, 48 hours’ rest after two, and a free weekend."),
    (
        shift("D", pgettext_lazy("shift", "Day"), "08:30", "17:00", minutes=465),
        # The guideline counts the evening among the eight nights.
        shift("E", pgettext_lazy("shift", "Evening"), "16:30", "01:00", minutes=465, night=True),
        shift("N", pgettext_lazy("shift", "Night"), "00:30", "09:00", minutes=465),
    ),
    (
        rule("rest", _SOURCE, hours=11),
        rule("length", _SOURCE, hours=13, on_duty=True),
        rule("count", _SOURCE, of=NIGHTS, max=8),
        rule("run", _SOURCE, of=NIGHTS, max=2),
        rule("run", _SOURCE, max=5),
        rule("rest", _SOURCE, of=NIGHTS, run=1, hours=24),
        rule("rest", _SOURCE, of=NIGHTS, run=2, hours=48),
        rule("weekends", _SOURCE, free=1, clock=True),
        CONTRACT,
        *GOOD_PRACTICE[2:],
    ),
    (
        _("Breaks and naps within a shift, the direction of rotation, and early starts."),
        _("The Labor Standards Act, and the 72-hour average of night work that hospital fees depend on."),
    ),
    peak_days=("New Year's Day",),
)
