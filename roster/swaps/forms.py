"""The form with which a manager posts an open shift."""

from typing import Any

from django import forms
from django.http import QueryDict
from django.utils.translation import gettext_lazy as _

from wards.fields import DayField, NamedRecordField
from wards.models import Ward

_MOST_PLACES = 20


class OpenShiftForm(forms.Form):
    """Which shift is on offer, to which group if not to everyone, and for how many nurses."""

    day = DayField(label=_("Day"))
    shift_type = NamedRecordField(None, label=_("Shift"), empty_label=None, to_field_name="code")
    group = NamedRecordField(None, label=_("For"), required=False, empty_label=_("any nurse"))
    places = forms.IntegerField(label=_("Places"), initial=1, min_value=1, max_value=_MOST_PLACES)

    def __init__(self, ward: Ward, data: QueryDict | None, initial: dict[str, Any]) -> None:
        super().__init__(data, initial=initial)
        self.fields["shift_type"].queryset = ward.shift_types.filter(retired=False)  # type: ignore[attr-defined]
        self.fields["group"].queryset = ward.groups.filter(retired=False)  # type: ignore[attr-defined]
