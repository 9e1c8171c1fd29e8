"""The forms for a sick call, for entering leave, and for asking for leave and deciding on it."""

from typing import Any, cast

from django import forms
from django.db.models import Q
from django.http import QueryDict
from django.utils.translation import gettext_lazy as _

from roster.absences.entries import USUAL_TIMES, DutyTimes
from roster.models.leave import Leave
from roster.web.corrections import add_correction_tick
from wards.fields import NOTE_LENGTH, ClockField, DayField, DurationField, NamedRecordField, StaffField
from wards.models import AbsenceKind, Ward

_DUTY_FIELDS = ("start", "end", "is_within_shift")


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


class SickCallForm(_DaysForm):
    """Which of a ward's nurses is sick, on which days, and from when if the first shift had begun."""

    since = ClockField(
        label=_("Stopped work at"),
        required=False,
        help_text=_("Leave it empty if that is now. The hours before then stay worked."),
    )
    missed_shift = forms.BooleanField(label=_("Did not come to the shift at all"), required=False)

    def __init__(self, ward: Ward, data: QueryDict | None, initial: dict[str, Any]) -> None:
        super().__init__(data, initial=initial)
        self.fields["staff"] = StaffField(ward)
        self.fields["since"].widget.attrs["placeholder"] = _("hh:mm")
        self.order_fields(self.field_order)


def _hours_field() -> DurationField:
    return DurationField(
        label=_("Hours that it counts for"),
        least=0,
        required=False,
        help_text=_("Leave it empty to take the figure shown."),
    )


class LeaveChangeForm(_DaysForm):
    """The kind, days and hours of one nurse's leave, as a manager gives them. A duty has times too."""

    kind = KindField()
    start = ClockField(label=_("From"), required=False, help_text=_("Leave it empty for the usual time."))
    end = ClockField(label=_("Until"), required=False)
    is_within_shift = forms.BooleanField(label=_("It lies within a shift"), required=False)
    minutes = _hours_field()
    note = forms.CharField(label=_("Private note"), required=False, max_length=NOTE_LENGTH)

    def __init__(self, ward: Ward, data: QueryDict | None, initial: dict[str, Any], leave: Leave | None = None) -> None:
        """`leave` is the stored leave that is to be changed, if any. It may keep a kind that is retired."""
        super().__init__(data, initial=initial)
        self._leave = leave
        kinds = ward.absence_kinds.filter(Q(retired=False) | Q(pk=leave.kind_id if leave else None))
        cast(KindField, self.fields["kind"]).queryset = kinds
        self._duty_kinds = [kind for kind in kinds if self._is_duty(kind)]
        for name in _DUTY_FIELDS[:2]:
            self.fields[name].widget.attrs["placeholder"] = _("hh:mm")
        add_correction_tick(self, ward)

    def _is_duty(self, kind: AbsenceKind) -> bool:
        return self._leave.is_duty if self._leave and self._leave.kind == kind else kind.is_duty

    @property
    def fields_with_kinds(self) -> list[tuple[forms.BoundField, str]]:
        """Each field, and the ids of the kinds for which the page shows it. No ids means all of them."""
        duty_ids = " ".join(str(kind.pk) for kind in self._duty_kinds)
        shown = [field for field in self if duty_ids or field.name not in _DUTY_FIELDS]
        return [(field, duty_ids if field.name in _DUTY_FIELDS else "") for field in shown]

    def clean(self) -> dict[str, Any]:
        """Gather a duty's fields as `times`. For leave they are hidden, and so are forgotten, errors and all."""
        data = super().clean()
        start, end, is_within_shift = (data.pop(name, None) for name in _DUTY_FIELDS)
        if data.get("kind") in self._duty_kinds:
            return {**data, "times": DutyTimes(start, end, bool(is_within_shift))}
        for name in _DUTY_FIELDS:
            self.errors.pop(name, None)
        return {**data, "times": USUAL_TIMES}


class LeaveForm(LeaveChangeForm):
    """New leave or a new duty, for any of the ward's nurses."""

    def __init__(self, ward: Ward, data: QueryDict | None, initial: dict[str, Any]) -> None:
        super().__init__(ward, data, initial)
        self.fields["staff"] = StaffField(ward)
        self.order_fields(self.field_order)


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
    """The hours and the reason that a manager gives with a decision. The button that is pressed says which it is."""

    answer = forms.CharField(
        label=_("Your reason"),
        required=False,
        max_length=NOTE_LENGTH,
        widget=forms.Textarea({"rows": 2}),
        help_text=_("She sees it. It is needed to decline."),
    )
    minutes = _hours_field()

    field_order = ["minutes"]

    def __init__(self, ward: Ward, data: QueryDict | None) -> None:
        super().__init__(data)
        add_correction_tick(self, ward)
