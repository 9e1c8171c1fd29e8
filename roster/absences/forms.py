"""The forms for a sick call, for entering leave, and for asking for leave and deciding on it."""

from typing import Any, cast

from django import forms
from django.http import QueryDict
from django.utils.translation import gettext_lazy as _

from roster.web.corrections import add_correction_tick
from wards.fields import NOTE_LENGTH, DayField, NamedRecordField, StaffField
from wards.models import AbsenceKind, Ward


class KindField(NamedRecordField):
    """A choice among kinds of absence. The form sets its queryset."""

    # Whether each kind is shown with its ward, for a nurse who is in several.
    shows_wards = False

    def __init__(self) -> None:
        super().__init__(AbsenceKind.objects.none(), label=_("Kind"), empty_label=None)

    def label_from_instance(self, obj: Any) -> str:
        """Return the kind's name, with its ward's if wards are shown."""
        return str(obj) if self.shows_wards else super().label_from_instance(obj)


class _DaysForm(forms.Form):
    """The first and last day of an absence."""

    first_day = DayField(label=_("First day"))
    last_day = DayField(label=_("Last day"), required=False, help_text=_("Leave it empty for one day."))
    # These come before the days, in the forms that have them.
    field_order = ["staff", "kind"]

    def clean(self) -> dict[str, Any]:
        """Take the first day as the last, if no last day was given."""
        last_day = self.cleaned_data.get("last_day") or self.cleaned_data.get("first_day")
        return {**self.cleaned_data, "last_day": last_day}


class AbsenceForm(_DaysForm):
    """Which of a ward's nurses is away, and on which days. That is all that a sick call asks."""

    def __init__(self, ward: Ward, data: QueryDict | None, initial: dict[str, Any]) -> None:
        super().__init__(data, initial=initial)
        self.fields["staff"] = StaffField(ward)
        self.order_fields(self.field_order)


class LeaveForm(AbsenceForm):
    """Leave of any kind, as a manager enters it for a nurse."""

    kind = KindField()
    note = forms.CharField(label=_("Private note"), required=False, max_length=NOTE_LENGTH)

    def __init__(self, ward: Ward, data: QueryDict | None, initial: dict[str, Any]) -> None:
        super().__init__(ward, data, initial)
        kind_field = cast(KindField, self.fields["kind"])
        kind_field.queryset = ward.absence_kinds.filter(retired=False)
        add_correction_tick(self, ward)


class RequestForm(_DaysForm):
    """A nurse's request for leave. It goes to whichever of the nurse's wards the chosen kind belongs to."""

    kind = KindField()
    note = forms.CharField(
        label=_("Note for your manager"),
        required=False,
        max_length=NOTE_LENGTH,
        help_text=_("Colleagues never see it."),
    )

    def __init__(self, wards: list[Ward], data: QueryDict | None, initial: dict[str, Any]) -> None:
        super().__init__(data, initial=initial)
        kind_field = cast(KindField, self.fields["kind"])
        kind_field.shows_wards = len(wards) > 1
        kind_field.queryset = AbsenceKind.objects.filter(ward__in=wards, retired=False).select_related("ward")


class DecisionForm(forms.Form):
    """The reason that a manager gives with a decision. The button that is pressed says which decision it is."""

    answer = forms.CharField(
        label=_("Your reason"),
        required=False,
        max_length=NOTE_LENGTH,
        widget=forms.Textarea({"rows": 2}),
        help_text=_("She sees it. It is needed to decline."),
    )
