"""Form fields that read dates, times and hours the same way on every page."""

from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from solver.fields import FIRST_YEAR, LAST_YEAR


class DayField(forms.DateField):
    # Year first only, as a date picker sends it: 01/02/2027 means different days to different people.
    input_formats = ["%Y-%m-%d", "%Y/%m/%d"]
    widget = forms.DateInput({"type": "date"}, "%Y-%m-%d")
    default_error_messages = {"invalid": _("Pick a day, or write it as YYYY-MM-DD.")}

    def validate(self, value: Any) -> None:
        super().validate(value)
        if value and not FIRST_YEAR + 1 < value.year < LAST_YEAR - 1:
            raise forms.ValidationError(_("Check the year: it is %s.") % value.year)


class ClockField(forms.TimeField):
    input_formats = ["%H:%M", "%H.%M", "%H%M", "%H:%M:00"]
    widget = forms.TimeInput({"placeholder": "08:00", "size": 5, "inputmode": "numeric"}, "%H:%M")
    default_error_messages = {"invalid": _("Write the time on the 24-hour clock, such as 08:00.")}

    def to_python(self, value: Any) -> Any:
        # Wards write the end of an evening as 24:00.
        return super().to_python("00:00" if str(value).strip() in ("24:00", "24.00", "2400") else value)


class HoursField(forms.DecimalField):
    """Shows hours, and gives minutes."""

    def __init__(self, *, most: int, least: int = 0, **options: Any) -> None:
        super().__init__(min_value=least, max_value=most, **options)

    def prepare_value(self, value: Any) -> Any:
        return in_hours(value) if isinstance(value, int) else value

    def clean(self, value: Any) -> Any:
        hours: Decimal | None = super().clean(value)
        return None if hours is None else round(60 * hours)


def in_hours(minutes: float) -> str:
    return f"{round(minutes / 60, 2) + 0:g}"


class NamedRecordField(forms.ModelChoiceField):  # type: ignore[type-arg]
    """One of a ward's own records, without the ward's name. The form sets its queryset."""

    def label_from_instance(self, obj: Any) -> str:
        return str(obj.name or obj.code)


class NamedRecordsField(forms.ModelMultipleChoiceField, NamedRecordField):  # type: ignore[type-arg]
    """Ticks for a ward's own groups or shifts. The form sets its queryset."""

    widget = forms.CheckboxSelectMultiple({"class": "ticks"})

    def __init__(self, *, required: bool = False, **options: Any) -> None:
        super().__init__(None, required=required, **options)
