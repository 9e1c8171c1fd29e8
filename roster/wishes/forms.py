from django import forms
from django.utils.translation import gettext_lazy as _


class DayOffForm(forms.Form):
    # ISO only, as a date picker sends it: 01/02/2027 means different days to different people.
    day = forms.DateField(
        label=_("Day"),
        input_formats=["%Y-%m-%d"],
        widget=forms.DateInput({"type": "date"}, "%Y-%m-%d"),
        error_messages={"invalid": _("Pick a day, or write it as YYYY-MM-DD.")},
    )
