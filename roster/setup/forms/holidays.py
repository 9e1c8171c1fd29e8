from django import forms
from django.utils.translation import gettext_lazy as _

from wards.fields import DayField


class NamedDayForm(forms.Form):
    day = DayField(label=_("Date"))
    name = forms.CharField(label=_("Name"), max_length=200)
