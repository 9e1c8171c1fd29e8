"""The form on a nurse's calendar page."""

from django import forms
from django.utils.translation import gettext_lazy as _

# The minutes before a shift, and how each choice reads.
_REMINDERS = [
    ("", _("None")),
    (30, _("30 minutes before")),
    (60, _("1 hour before")),
    (120, _("2 hours before")),
    (720, _("12 hours before")),
]


class FeedOptionsForm(forms.Form):
    """What a nurse's feed shows beside their shifts and leave: reminders, and days off."""

    reminder_minutes = forms.TypedChoiceField(
        label=_("Reminder of each shift"),
        choices=_REMINDERS,
        coerce=int,
        empty_value=None,
        required=False,
        help_text=_("Some calendars ignore a subscription’s reminders, and want them set in the calendar itself."),
    )
    shows_days_off = forms.BooleanField(label=_("Show my days off"), required=False)
