from datetime import date
from typing import Any

from django import forms
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from roster.hours.clock import instants_for
from roster.hours.staffing import StaffedShift
from roster.models.hours import TimeRecord
from roster.notices.wording import short_date
from roster.web.corrections import add_correction_tick
from solver.vocabulary import DAY_MINUTES
from wards.fields import NOTE_LENGTH, ClockField, DayField, DurationField, NamedRecordField, StaffField
from wards.models import AbsenceKind, ShiftType, StaffMember, Ward

_MOST_PATIENTS = 999
Kind = TimeRecord.Kind
_ON_THEIR_OWN = (Kind.EXTRA, Kind.ON_CALL, Kind.CALLED_IN)


def _choice(label: Any, *options: tuple[str, Any]) -> forms.ChoiceField:
    return forms.ChoiceField(label=label, required=False, choices=[("", _("choose…")), *options])


class ReportForm(forms.Form):
    """A nurse's own overtime."""

    kind = forms.ChoiceField(
        label=_("What happened"), choices=[(each.value, each.label) for each in TimeRecord.OVERTIME]
    )
    day = DayField(label=_("Day"), help_text=_("For a shift, the day that it is listed under."))
    start = ClockField(label=_("From"), required=False)
    end = ClockField(label=_("Until"), required=False)
    ends_next_day = forms.BooleanField(label=_("It ended the next day"), required=False)
    unpaid_minutes = forms.IntegerField(
        label=_("Unpaid break, minutes"), required=False, min_value=0, max_value=DAY_MINUTES
    )
    overtime = _choice(_("The overtime is"), ("paid", _("paid")), ("banked", _("banked as time owed")))
    note = forms.CharField(label=_("Note"), required=False, max_length=NOTE_LENGTH)
    # The kinds that each field is for, where it is not for all.
    kinds_of: dict[str, tuple[str, ...]] = {
        "start": (*_ON_THEIR_OWN, *TimeRecord.CUTS),
        "ends_next_day": _ON_THEIR_OWN,
        "unpaid_minutes": TimeRecord.OVERTIME,
        "overtime": TimeRecord.OVERTIME,
        "at_wish_of": (Kind.EARLY,),
        "time_off": (Kind.EARLY,),
        "absence_kind": (Kind.LEAVE,),
    }

    def __init__(self, data: Any, initial: dict[str, Any]) -> None:
        super().__init__(data, initial=initial)
        self.fields["start"].widget.attrs["placeholder"] = self.fields["end"].widget.attrs["placeholder"] = _("hh:mm")

    @property
    def switched_fields(self) -> list[tuple[forms.BoundField, str]]:
        return [(field, " ".join(self.kinds_of.get(field.name, ()))) for field in self]

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        for name, kinds in self.kinds_of.items():
            if data.get("kind") not in kinds:
                self.errors.pop(name, None)
                data[name] = None
            elif isinstance(self.fields.get(name), forms.ChoiceField) and name in data and not data[name]:
                self.add_error(name, _("Choose one."))
        return data

    def record_for(self, staff: StaffMember) -> TimeRecord:
        data = self.cleaned_data
        start, end = instants_for(
            staff, data["kind"], data["day"], data["start"], data["end"], ends_next_day=bool(data["ends_next_day"])
        )
        return TimeRecord(
            staff=staff,
            kind=data["kind"],
            starts_at=start,
            ends_at=end,
            is_banked="banked" in (data["overtime"], data.get("time_off")),
            at_wish_of=data.get("at_wish_of") or "",
            absence_kind=data.get("absence_kind"),
            note=data["note"],
        )


class RecordForm(ReportForm):
    kind = forms.ChoiceField(label=_("What happened"), choices=Kind.choices)
    at_wish_of = _choice(_("At whose wish"), *TimeRecord.Wish.choices)
    time_off = _choice(
        _("The time off is"), ("paid", _("not taken from her")), ("banked", _("taken from her time owed"))
    )
    absence_kind = NamedRecordField(None, label=_("Kind of leave"), required=False, empty_label=_("choose…"))
    note = forms.CharField(label=_("Note, which she sees"), required=False, max_length=NOTE_LENGTH)

    def __init__(self, ward: Ward, data: Any, initial: dict[str, Any]) -> None:
        super().__init__(data, initial)
        self.fields["absence_kind"].queryset = ward.absence_kinds.filter(retired=False)  # type: ignore[attr-defined]
        self.fields["note"] = self.fields.pop("note")
        self.fields["staff"] = StaffField(ward)
        self.order_fields(["staff"])
        add_correction_tick(self, ward)


class EntryForm(forms.Form):
    account = NamedRecordField(None, label=_("Balance"), required=False, empty_label=_("Time owed"))
    cause = forms.ChoiceField(
        label=_("Entry"), choices=[("manual", _("An addition or a deduction")), ("opening", _("The opening balance"))]
    )
    day = DayField(label=_("Date"))
    minutes = DurationField(label=_("Hours"), help_text=_("With a minus sign for a deduction."))
    reason = forms.CharField(label=_("Reason"), required=False, max_length=NOTE_LENGTH)

    def __init__(self, ward: Ward, data: Any) -> None:
        super().__init__(data, initial={"day": ward.today()})
        self.fields["account"].queryset = kinds_with_balances(ward)  # type: ignore[attr-defined]


def kinds_with_balances(ward: Ward) -> QuerySet[AbsenceKind]:
    return ward.absence_kinds.filter(retired=False, uses_time_owed=False, is_rest=False)


class AllowanceForm(forms.Form):
    kind = NamedRecordField(None, label=_("Kind of leave"), empty_label=None)
    minutes = DurationField(label=_("Hours a year"), least=0)
    next_year = DayField(label=_("First day of the leave year"), help_text=_("Of the first year to credit here."))
    carry_over = DurationField(
        label=_("Hours carried over, at most"), least=0, required=False, help_text=_("Leave it empty for no limit.")
    )

    def __init__(self, ward: Ward, data: Any) -> None:
        super().__init__(data, prefix="allowance")
        self.fields["kind"].queryset = kinds_with_balances(ward)  # type: ignore[attr-defined]


class RangeForm(forms.Form):
    first_day = DayField(label=_("First day"))
    last_day = DayField(label=_("Last day"))


class PatientsForm(forms.Form):
    """A field for each shift of each day, and for each shift's limit."""

    def __init__(self, report: dict[ShiftType, list[StaffedShift]], data: Any) -> None:
        super().__init__(data)
        self._report = report
        for shift_type, shifts in report.items():
            self._add(f"limit-{shift_type.pk}", f"{shift_type.title}, {_('Limit')}", shift_type.patient_limit, least=1)
            for shift in shifts:
                self._add(
                    f"{shift.day}-{shift_type.pk}",
                    f"{shift_type.title}, {short_date(shift.day)}",
                    shift.patients,
                    least=0,
                )

    def _add(self, name: str, label: str, initial: int | None, *, least: int) -> None:
        widget = forms.TextInput({"size": 3, "inputmode": "numeric", "aria-label": label})
        self.fields[name] = forms.IntegerField(
            required=False,
            min_value=least,
            max_value=_MOST_PATIENTS,
            initial=initial,
            widget=widget,
            show_hidden_initial=True,
        )

    @property
    def limits(self) -> list[forms.BoundField]:
        return [self[f"limit-{shift_type.pk}"] for shift_type in self._report]

    @property
    def days(self) -> list[tuple[date, list[tuple[StaffedShift, forms.BoundField]]]]:
        by_day = zip(*self._report.values(), strict=True)
        return [
            (shifts[0].day, [(each, self[f"{each.day}-{each.shift_type.pk}"]) for each in shifts]) for shifts in by_day
        ]

    def changes(self) -> dict[str, Any]:
        """Only what she changed, so that two people can fill in different shifts at once."""
        changed = {name: self.cleaned_data[name] for name in self.changed_data}
        counts = {
            (each.shift_type, day): changed[field.name]
            for day, shifts in self.days
            for each, field in shifts
            if field.name in changed
        }
        most = {
            each: changed[field.name]
            for each, field in zip(self._report, self.limits, strict=True)
            if field.name in changed
        }
        return {"counts": counts, "most": most}
