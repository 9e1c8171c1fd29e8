from django import forms
from django.utils.translation import gettext_lazy as _

from wards.fields import DayField


class DayOffForm(forms.Form):
    day = DayField(label=_("Day"))
