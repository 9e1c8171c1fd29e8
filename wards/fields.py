"""Form fields that read dates, times and hours the same way on every page."""

import re
from datetime import timedelta
from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from wards.models import Ward
from wards.periods import USABLE_YEARS
from wards.text import folded

MOST_HOURS, NOTE_LENGTH = 5000, 2000
_RECENTLY = timedelta(days=62)
# A comma before three digits could be for thousands, so it is not read.
_DURATION = re.compile(
    r"(?P<sign>[+-]?) ?(?P<hours>[0-9]{1,9})"
    r"(?::(?P<minutes>[0-5][0-9])(?::00)?|(?:\.|,(?![0-9]{3}$))(?P<fraction>[0-9]{1,20}))? ?(?:h|小時)?"
)


class DayField(forms.DateField):
    # Year first only, as a date picker sends it: 01/02/2027 means different days to different people.
    input_formats = ["%Y-%m-%d", "%Y/%m/%d"]
    widget = forms.DateInput({"type": "date"}, "%Y-%m-%d")
    default_error_messages = {"invalid": _("Pick a day, or write it as YYYY-MM-DD.")}

    def validate(self, value: Any) -> None:
        super().validate(value)
        if value and value.year not in USABLE_YEARS:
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


class DurationField(forms.CharField):
    """Takes hours as 7.5 or 7:30, with a minus sign for less than none. Gives minutes."""

    widget = forms.TextInput({"size": 7})

    def __init__(self, *, least: int = -MOST_HOURS, **options: Any) -> None:
        super().__init__(**options)
        self._least = least

    def prepare_value(self, value: Any) -> Any:
        return in_hours(value) if isinstance(value, int) else value

    def clean(self, value: Any) -> int | None:
        if not (text := super().clean(value)):
            return None
        minutes = read_duration(text)
        if minutes is None:
            raise forms.ValidationError(_("Write hours as 7.5 or 7:30."))
        if not 60 * self._least <= minutes <= 60 * MOST_HOURS:
            raise forms.ValidationError(
                _("Give from %(least)s to %(most)s hours.") % {"least": self._least, "most": MOST_HOURS}
            )
        return minutes


def read_duration(text: str) -> int | None:
    found = _DURATION.fullmatch(folded(text).replace("−", "-"))
    if not found:
        return None
    minutes = 60 * int(found["hours"]) + (
        int(found["minutes"] or 0) or round(60 * float(f"0.{found['fraction'] or 0}"))
    )
    return -minutes if found["sign"] == "-" else minutes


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


class StaffField(forms.ModelChoiceField):  # type: ignore[type-arg]
    """One of a ward's nurses, who may have left a little while ago."""

    def __init__(self, ward: Ward) -> None:
        listed = ward.staff.still_here(ward.today() - _RECENTLY).select_related("nurse").order_by("nurse__name")
        super().__init__(listed, label=_("Nurse"), empty_label=_("choose…"))

    def label_from_instance(self, obj: Any) -> str:
        return str(obj.nurse.name)
