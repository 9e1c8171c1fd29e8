from typing import Any, cast

from django import forms
from django.utils.translation import gettext_lazy as _

from roster.web.corrections import add_correction_tick
from wards.fields import NOTE_LENGTH, DayField, NamedRecordField, StaffField
from wards.models import AbsenceKind, Ward


class KindField(NamedRecordField):
    names_wards = False

    def __init__(self) -> None:
        super().__init__(AbsenceKind.objects.none(), label=_("Kind"), empty_label=None)

    def label_from_instance(self, obj: Any) -> str:
        return str(obj) if self.names_wards else super().label_from_instance(obj)


class _DaysForm(forms.Form):
    first_day = DayField(label=_("First day"))
    last_day = DayField(label=_("Last day"), required=False, help_text=_("Leave it empty for one day."))
    field_order = ["staff", "kind"]

    def clean(self) -> dict[str, Any]:
        return {
            **self.cleaned_data,
            "last_day": self.cleaned_data.get("last_day") or self.cleaned_data.get("first_day"),
        }


class AbsenceForm(_DaysForm):
    def __init__(self, ward: Ward, data: Any, initial: dict[str, Any]) -> None:
        super().__init__(data, initial=initial)
        self.fields["staff"] = StaffField(ward)
        self.order_fields(self.field_order)


class LeaveForm(AbsenceForm):
    kind = KindField()
    note = forms.CharField(label=_("Private note"), required=False, max_length=NOTE_LENGTH)

    def __init__(self, ward: Ward, data: Any, initial: dict[str, Any]) -> None:
        super().__init__(ward, data, initial)
        self.fields["kind"].queryset = ward.absence_kinds.filter(retired=False)  # type: ignore[attr-defined]
        add_correction_tick(self, ward)


class RequestForm(_DaysForm):
    kind = KindField()
    note = forms.CharField(
        label=_("Note for your manager"),
        required=False,
        max_length=NOTE_LENGTH,
        help_text=_("Colleagues never see it."),
    )

    def __init__(self, wards: list[Ward], data: Any, initial: dict[str, Any]) -> None:
        super().__init__(data, initial=initial)
        kind = cast(KindField, self.fields["kind"])
        kind.names_wards = len(wards) > 1
        kind.queryset = AbsenceKind.objects.filter(ward__in=wards, retired=False).select_related("ward")


class DecisionForm(forms.Form):
    answer = forms.CharField(
        label=_("Your reason"),
        required=False,
        max_length=NOTE_LENGTH,
        widget=forms.Textarea({"rows": 2}),
        help_text=_("She sees it. It is needed to decline."),
    )
