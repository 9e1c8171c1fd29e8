from datetime import timedelta
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from wards.fields import DayField
from wards.models import AbsenceKind, StaffMember, Ward

_NOTE_LENGTH = 2000
# Leave may be entered a little after a nurse has gone.
_RECENTLY = timedelta(days=62)


class StaffField(forms.ModelChoiceField):  # type: ignore[type-arg]
    def label_from_instance(self, obj: Any) -> str:
        return str(obj.nurse.name)


class KindField(forms.ModelChoiceField):  # type: ignore[type-arg]
    def label_from_instance(self, obj: Any) -> str:
        return str(obj.name)


class AbsenceForm(forms.Form):
    staff = StaffField(StaffMember.objects.none(), label=_("Nurse"), empty_label=_("choose…"))
    first_day = DayField(label=_("First day"))
    last_day = DayField(label=_("Last day"), required=False, help_text=_("Leave it empty for one day."))

    def __init__(self, ward: Ward, data: Any, initial: dict[str, Any]) -> None:
        super().__init__(data, initial=initial)
        staff = ward.staff.still_here(ward.today() - _RECENTLY).select_related("nurse").order_by("nurse__name")
        self.fields["staff"].queryset = staff  # type: ignore[attr-defined]

    def clean(self) -> dict[str, Any]:
        return {
            **self.cleaned_data,
            "last_day": self.cleaned_data.get("last_day") or self.cleaned_data.get("first_day"),
        }


class LeaveForm(AbsenceForm):
    kind = KindField(AbsenceKind.objects.none(), label=_("Kind"), empty_label=None)
    note = forms.CharField(label=_("Private note"), required=False, max_length=_NOTE_LENGTH)
    field_order = ["staff", "kind"]

    def __init__(self, ward: Ward, data: Any, initial: dict[str, Any]) -> None:
        super().__init__(ward, data, initial)
        self.fields["kind"].queryset = ward.absence_kinds.filter(retired=False)  # type: ignore[attr-defined]
