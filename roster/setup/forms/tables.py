"""The forms for shifts, groups and kinds of absence: tables with a row for every record, and empty rows for more."""

from datetime import time
from typing import Any, cast

from django import forms
from django.db.models import QuerySet
from django.http import QueryDict
from django.utils.translation import gettext_lazy as _

from roster.setup.actions.shifts import is_in_use
from solver.vocabulary import DAY_MINUTES, OFF, minute_of_day
from wards.fields import ClockField, HoursField
from wards.formsets import LimitedRecordsFormSet
from wards.models import AbsenceKind, Group, ShiftType
from wards.names import NameCheckingForm
from wards.text import fold_text

_EMPTY_ROWS = 2


def label_for_screen_readers(form: forms.BaseForm) -> None:
    """Put each field's label on its widget, since in a table the label is shown only as the column's heading."""
    for field in form.fields.values():
        field.widget.attrs["aria-label"] = field.label


class RowForm(NameCheckingForm, forms.ModelForm):  # type: ignore[type-arg]
    """One record as a row of a table, with a box to tick that removes it."""

    # The field that no two rows may share.
    unique_field = "code"

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["retired"].label = _("Remove")
        label_for_screen_readers(self)


class TableFormSet(LimitedRecordsFormSet):
    """All the rows of a table of records."""

    def clean(self) -> None:
        """Mark each row whose code or name an earlier row has, whatever the case of its letters."""
        seen = set()
        for form in cast(list[RowForm], self.forms):
            value = fold_text(form.cleaned_data.get(form.unique_field, ""))
            if not value:
                continue
            if value in seen:
                form.add_error(form.unique_field, _("Another row has this already."))
            seen.add(value)

    @property
    def records(self) -> list[Any]:
        """The record of every row that was stored before or has been filled in, with its changes not yet saved."""
        return [form.instance for form in self.forms if form.instance.pk or form.has_changed()]


class ShiftForm(RowForm):
    """One shift type. The form asks for the unpaid break, and the record holds the minutes that are worked."""

    start = ClockField(label=_("Starts"))
    end = ClockField(label=_("Ends"))
    # It is negative for a shift that counts for more minutes than it lasts.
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
        for name in ("start", "end"):
            self.fields[name].widget.attrs["placeholder"] = _("hh:mm")
        if self.instance.pk:
            shift = self.instance.shift
            unpaid_minutes = shift.clock_minutes - shift.worked_minutes
            # No break is shown as an empty field.
            self.initial["unpaid"] = unpaid_minutes or None
            self.fields["code"].disabled = is_in_use(self.instance)

    def clean_code(self) -> str:
        """Refuse a new code that reads as OFF."""
        code: str = self.cleaned_data["code"]
        if fold_text(code) == fold_text(OFF) and code != self.instance.code:
            raise forms.ValidationError(_("This means a day off. Choose another code."))
        return code

    def clean(self) -> dict[str, Any]:
        """Set the shift's worked minutes from its break. Refuse a break that is longer than the shift."""
        data = self.cleaned_data
        if "start" not in data or "end" not in data:
            return data
        clock_minutes = _clock_minutes(data["start"], data["end"])
        unpaid_minutes = data.get("unpaid") or 0
        if unpaid_minutes > clock_minutes:
            self.add_error("unpaid", _("The break is longer than the shift."))
        elif unpaid_minutes:
            self.instance.minutes = clock_minutes - unpaid_minutes
        else:
            self.instance.minutes = None
        return data


def _clock_minutes(start: time, end: time) -> int:
    """Return how long a shift lasts. It may pass midnight, and lasts a whole day if it ends when it starts."""
    minutes = (minute_of_day(end) - minute_of_day(start)) % DAY_MINUTES
    return minutes or DAY_MINUTES


class GroupForm(RowForm):
    """One group, which has a name and no code."""

    unique_field = "name"

    class Meta:
        model = Group
        fields = ["name", "retired"]


class AbsenceKindForm(RowForm):
    """One kind of absence. If it is credited with no hours, that field is empty."""

    minutes = HoursField(label=_("Hours credited a day"), most=24, required=False)

    class Meta:
        model = AbsenceKind
        fields = ["code", "name", "minutes", "is_rest", "is_private", "uses_time_owed", "retired"]
        widgets = {"code": forms.TextInput({"size": 4})}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial["minutes"] = self.instance.minutes or None

    def clean(self) -> dict[str, Any]:
        """Read empty hours as none, and refuse hours for a rest day."""
        data = self.cleaned_data
        data["minutes"] = data.get("minutes") or 0
        if data["minutes"] and data.get("is_rest"):
            self.add_error("minutes", _("A rest day cannot be credited with hours."))
        for name in ("is_rest", "uses_time_owed"):
            if self.instance.is_duty and data.get(name):
                self.add_error(name, _("Rest days, sickness and time off in lieu cannot be a duty."))
        return data


def table_formset(row_form: type[RowForm], records: QuerySet[Any], data: QueryDict | None) -> TableFormSet:
    """Return a table with a row of that form for each record, and some empty rows."""
    formset_class = forms.modelformset_factory(records.model, row_form, formset=TableFormSet, extra=_EMPTY_ROWS)
    return cast(TableFormSet, formset_class(data, queryset=records, prefix="rows"))
