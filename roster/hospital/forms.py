"""The form that lets a nurse float to a second ward."""

from django import forms
from django.http import QueryDict
from django.utils.translation import gettext_lazy as _

from wards.access import managed_wards
from wards.fields import DayField, StaffField
from wards.models import User, Ward


class FloatForm(forms.Form):
    """Which of a ward's nurses may also work in which other ward, and when. The user has to manage both."""

    host = forms.ModelChoiceField(Ward.objects.none(), label=_("May also work in"), empty_label=_("choose…"))
    since = DayField(label=_("First day"))
    until = DayField(label=_("Last day"), required=False, help_text=_("Leave it empty for no last day."))

    def __init__(self, ward: Ward, user: User, data: QueryDict | None) -> None:
        super().__init__(data, initial={"since": ward.today()})
        # The page shows the form only if there is any.
        self.hosts = managed_wards(user).filter(retired=False).exclude(pk=ward.pk)
        self.fields["host"].queryset = self.hosts  # type: ignore[attr-defined]
        self.fields["staff"] = StaffField(ward)
        self.order_fields(["staff"])
