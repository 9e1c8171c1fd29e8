"""Shifts, groups and kinds of absence: each a table with a row for every record, and empty rows for new ones."""

from typing import Any, cast

from django import forms
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from roster.setup.actions.shifts import is_in_use
from solver.vocabulary import DAY_MINUTES, OFF, minute_of_day
from wards.fields import ClockField, HoursField
from wards.models import AbsenceKind, Group, ShiftType
from wards.text import folded

_EMPTY_ROWS = 2


class RowForm(forms.ModelForm):  # type: ignore[type-arg]
    # The field that no two rows may share.
    unique = "code"

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["retired"].label = _("Remove")
        for field in self.fields.values():
            field.widget.attrs["aria-label"] = field.label


class Rows(forms.BaseModelFormSet):  # type: ignore[type-arg]
    def clean(self) -> None:
        seen = set()
        for form in cast(list[RowForm], self.forms):
            if value := folded(form.cleaned_data.get(form.unique, "")):
                if value in seen:
                    form.add_error(form.unique, _("Another row has this already."))
                seen.add(value)

    @property
    def records(self) -> list[Any]:
        return [form.instance for form in self.forms if form.instance.pk or form.has_changed()]


class ShiftForm(RowForm):
    start = ClockField(label=_("Starts"))
    end = ClockField(label=_("Ends"))
    unpaid = forms.IntegerField(label=_("Unpaid break, minutes"), required=False, min_value=-DAY_MINUTES)
    night = forms.NullBooleanField(
        label=_("A night?"), widget=forms.Select(choices=[("", _("by the clock")), (True, _("yes")), (False, _("no"))])
    )
    field_order = ["code", "name", "start", "end", "next_day", "unpaid"]

    class Meta:
        model = ShiftType
        fields = ["code", "name", "start", "end", "next_day", "night", "retired"]
        widgets = {"code": forms.TextInput({"size": 3}), "name": forms.TextInput({"size": 12})}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["start"].widget.attrs["placeholder"] = self.fields["end"].widget.attrs["placeholder"] = _("hh:mm")
        if self.instance.pk:
            self.initial["unpaid"] = self.instance.shift.clock_minutes - self.instance.shift.worked_minutes or None
            self.fields["code"].disabled = is_in_use(self.instance)

    def clean_code(self) -> str:
        code: str = self.cleaned_data["code"]
        if folded(code) == folded(OFF) and code != self.instance.code:
            raise forms.ValidationError(_("This means a day off. Choose another code."))
        return code

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if "start" in data and "end" in data:
            length = (minute_of_day(data["end"]) - minute_of_day(data["start"])) % DAY_MINUTES or DAY_MINUTES
            if (unpaid := data.get("unpaid") or 0) > length:
                self.add_error("unpaid", _("The break is longer than the shift."))
            else:
                self.instance.minutes = length - unpaid if unpaid else None
        return data


class GroupForm(RowForm):
    unique = "name"

    class Meta:
        model = Group
        fields = ["name", "retired"]


class AbsenceKindForm(RowForm):
    minutes = HoursField(label=_("Hours credited a day"), most=24, required=False)

    class Meta:
        model = AbsenceKind
        fields = ["code", "name", "minutes", "is_rest", "is_private", "uses_time_owed", "retired"]
        widgets = {"code": forms.TextInput({"size": 4})}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial["minutes"] = self.instance.minutes or None

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        data["minutes"] = data.get("minutes") or 0
        if data["minutes"] and data.get("is_rest"):
            self.add_error("minutes", _("A rest day cannot be credited with hours."))
        return data


def rows_form(form: type[RowForm], records: QuerySet[Any], data: Any, prefix: str = "rows") -> Rows:
    rows = forms.modelformset_factory(records.model, form, formset=Rows, extra=_EMPTY_ROWS)
    return rows(data, queryset=records, prefix=prefix)  # type: ignore[return-value]
