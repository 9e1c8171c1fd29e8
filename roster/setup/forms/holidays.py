"""The form that adds a holiday or a peak day."""

from django import forms
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from wards.fields import DayField
from wards.names import NameCheckingForm


class NamedDayForm(NameCheckingForm, forms.Form):
    """A date and its name, for a holiday or a peak day."""

    day = DayField(label=_("Date"))
    name = forms.CharField(label=pgettext_lazy("of a day", "Name"), max_length=200)
