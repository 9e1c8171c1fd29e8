import re
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from roster.setup.actions.nurses import Newcomer
from solver.vocabulary import limits
from wards.fields import DayField, HoursField, NamedRecordsField, in_hours
from wards.models import Membership, StaffMember, Ward
from wards.models.validation import validate_label
from wards.models.wards import MOST_WEEK_HOURS
from wards.periods import Period
from wards.text import folded

_PASTE_LENGTH = 200_000


def _hours_field(**options: Any) -> HoursField:
    return HoursField(label=_("Hours a week"), least=1, most=MOST_WEEK_HOURS, required=False, **options)


class PasteForm(forms.Form):
    text = forms.CharField(
        label=_("One nurse on each line"), max_length=_PASTE_LENGTH, strip=False, widget=forms.Textarea({"rows": 12})
    )


class JoiningForm(forms.Form):
    since = DayField(
        label=_("They join on"), required=False, help_text=_("Leave it empty if they are in the ward already.")
    )
    kind = forms.ChoiceField(
        label=_("They are"),
        choices=[
            (Membership.Kind.HOME, _("The ward’s own nurses")),
            (Membership.Kind.AGENCY, _("Agency staff: no hours target, and used last")),
        ],
    )


class NewcomerForm(forms.Form):
    name = forms.CharField(label=_("Name"), max_length=200, required=False)
    number = forms.CharField(
        label=_("Staff number"),
        max_length=64,
        required=False,
        validators=[validate_label],
        widget=forms.TextInput({"size": 8}),
    )
    groups = forms.CharField(label=_("Groups"), required=False, widget=forms.TextInput({"size": 12}))
    hours = _hours_field(widget=forms.TextInput({"size": 4, "inputmode": "decimal"}))
    email = forms.EmailField(label=_("Email"), required=False, max_length=254)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for field in self.fields.values():
            field.widget.attrs["aria-label"] = field.label

    def clean_groups(self) -> list[str]:
        names = [name.strip() for name in re.split("[,;、，]", self.cleaned_data["groups"]) if name.strip()]
        for name in names:
            validate_label(name)
        return names


class BaseNewcomers(forms.BaseFormSet):  # type: ignore[type-arg]
    def __init__(self, ward: Ward, data: Any = None, initial: Any = None) -> None:
        super().__init__(data, initial=initial, prefix="rows")
        self._ward = ward

    def clean(self) -> None:
        known = list(self._ward.staff.values_list("number", "nurse__name"))
        numbers, names = {number for number, _name in known}, {folded(name) for _number, name in known}
        for form in self.forms:
            if name := form.cleaned_data.get("name"):
                number = form.cleaned_data.get("number")
                if number in numbers:
                    form.add_error("number", _("Another nurse has this number."))
                elif not number and folded(name) in names:
                    form.add_error(
                        "name",
                        _("This name is on the list already. For a second nurse of that name, give a staff number."),
                    )
                numbers |= {number} - {"", None}
                names.add(folded(name))

    @property
    def newcomers(self) -> list[Newcomer]:
        rows = (form.cleaned_data for form in self.forms if form.cleaned_data.get("name"))
        return [Newcomer(row["name"], row["number"], row["groups"], row["hours"], row["email"]) for row in rows]


Newcomers: Any = forms.formset_factory(
    NewcomerForm, BaseNewcomers, extra=0, max_num=limits.NURSES + 1, absolute_max=limits.NURSES + 1
)


class PersonForm(forms.Form):
    name = forms.CharField(label=_("Name"), max_length=200)
    number = forms.CharField(label=_("Staff number"), max_length=64, validators=[validate_label])
    email = forms.EmailField(label=_("Email"), required=False, max_length=254)
    phone = forms.CharField(
        label=_("Phone"), required=False, max_length=32, help_text=_("Shown to whoever takes a sick call.")
    )

    def __init__(self, data: Any, staff: StaffMember) -> None:
        nurse = staff.nurse
        super().__init__(
            data, initial={"name": nurse.name, "number": staff.number, "email": nurse.email, "phone": nurse.phone}
        )


class TermsForm(forms.Form):
    since = DayField(label=_("From"), required=False, help_text=_("Leave it empty to correct her first terms."))
    kind = forms.ChoiceField(label=_("She is"), choices=Membership.Kind.choices)
    week_minutes = _hours_field()
    groups = NamedRecordsField(label=_("Groups"))
    shift_types = NamedRecordsField(
        label=_("Shifts that she works"), required=True, error_messages={"required": _("Tick one at least.")}
    )

    def __init__(self, data: Any, staff: StaffMember) -> None:
        ward = staff.ward
        latest = staff.membership_on(ward.today()) or staff.memberships.last() or Membership()
        shift_types, groups = ward.shift_types.filter(retired=False), ward.groups.filter(retired=False)
        initial = {
            "since": ward.today() if ward.rosters.exists() else None,
            "kind": latest.kind,
            "week_minutes": latest.week_minutes,
            "groups": latest.groups.all() if latest.pk else [],
            "shift_types": shift_types if latest.works_any_shift else latest.shift_types.all(),
        }
        super().__init__(data, initial=initial)
        self._all_shifts = set(shift_types)
        self.fields["week_minutes"].help_text = _("Leave it empty for full time: %s hours.") % in_hours(
            ward.week_minutes
        )
        self.fields["groups"].queryset, self.fields["shift_types"].queryset = groups, shift_types  # type: ignore[attr-defined]

    def clean_shift_types(self) -> Any:
        """With all of them ticked, she also works any that is added later."""
        ticked = self.cleaned_data["shift_types"]
        return None if set(ticked) == self._all_shifts else ticked


class LeavingForm(forms.Form):
    last_day = DayField(label=_("Her last day"))


class MonthShiftsForm(forms.Form):
    def __init__(self, data: Any, ward: Ward, period: Period, chosen: dict[int, str]) -> None:
        super().__init__(data)
        shifts = [("", _("rotates")), *((each.code, each.title) for each in ward.shift_types.filter(retired=False))]
        self._staff = {
            f"nurse-{staff.pk}": staff for staff in ward.staff.still_here(period.start).select_related("nurse")
        }
        for name, staff in self._staff.items():
            self.fields[name] = forms.ChoiceField(
                label=staff.nurse.name, choices=shifts, required=False, initial=chosen.get(staff.pk)
            )

    @property
    def codes(self) -> dict[StaffMember, str]:
        return {staff: self.cleaned_data[name] for name, staff in self._staff.items()}
