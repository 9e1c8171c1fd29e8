from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from wards.access import managed_wards
from wards.fields import DayField, StaffField
from wards.models import User, Ward


class FloatForm(forms.Form):
    host = forms.ModelChoiceField(Ward.objects.none(), label=_("May also work in"), empty_label=_("choose…"))
    since = DayField(label=_("First day"))
    until = DayField(label=_("Last day"), required=False, help_text=_("Leave it empty for no last day."))

    def __init__(self, ward: Ward, user: User, data: Any) -> None:
        super().__init__(data, initial={"since": ward.today()})
        self.hosts = managed_wards(user).filter(retired=False).exclude(pk=ward.pk)
        self.fields["host"].queryset = self.hosts  # type: ignore[attr-defined]
        self.fields["staff"] = StaffField(ward)
        self.order_fields(["staff"])
