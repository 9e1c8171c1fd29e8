"""The forms that add nurses, change their details and terms, and choose who works one shift for a period."""

import re
from collections.abc import Mapping
from typing import Any, cast

from django import forms
from django.db.models import QuerySet
from django.http import QueryDict
from django.utils.translation import gettext_lazy as _

from roster.setup.actions.nurses import Newcomer
from roster.setup.forms.tables import label_for_screen_readers
from solver.vocabulary import limits
from wards.fields import DayField, HoursField, NamedRecordsField, in_hours
from wards.formsets import LimitedFormSet
from wards.models import Membership, ShiftType, StaffMember, Ward
from wards.models.validation import validate_label
from wards.models.wards import MOST_WEEK_HOURS
from wards.names import NameCheckingForm, validate_name
from wards.periods import Period
from wards.text import fold_text

_PASTE_LENGTH = 200_000
# A pasted list may have one line more than a ward has nurses, for its headings.
_MOST_ROWS = limits.NURSES + 1
# Room for fifty groups with the longest names.
_GROUPS_LENGTH = 50 * (limits.LABEL_LENGTH + len(", "))
_BETWEEN_GROUPS = re.compile("[,;、，]")


def _week_hours_field(**options: Any) -> HoursField:
    return HoursField(label=_("Hours a week"), least=1, most=MOST_WEEK_HOURS, required=False, **options)


class PasteForm(forms.Form):
    """A list of nurses, as the manager types or pastes it."""

    text = forms.CharField(
        label=_("One nurse on each line"), max_length=_PASTE_LENGTH, strip=False, widget=forms.Textarea({"rows": 12})
    )


class JoiningForm(forms.Form):
    """When the nurses of a list join, and whether they are the ward's own or an agency's."""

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


class NewcomerForm(NameCheckingForm, forms.Form):
    """One new nurse, as a row of a table. The name is optional, since emptying it leaves the row out."""

    name = forms.CharField(label=_("Name"), max_length=200, required=False)
    number = forms.CharField(
        label=_("Staff number"),
        max_length=64,
        required=False,
        validators=[validate_label],
        widget=forms.TextInput({"size": 8}),
    )
    groups = forms.CharField(
        label=_("Groups"), max_length=_GROUPS_LENGTH, required=False, widget=forms.TextInput({"size": 12})
    )
    hours = _week_hours_field(widget=forms.TextInput({"size": 4, "inputmode": "decimal"}))
    email = forms.EmailField(label=_("Email"), required=False, max_length=254)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        label_for_screen_readers(self)

    def clean_groups(self) -> list[str]:
        """Split the text into the names of groups, and check each name."""
        parts = _BETWEEN_GROUPS.split(self.cleaned_data["groups"])
        names = [part.strip() for part in parts if part.strip()]
        for name in names:
            validate_label(name)
            validate_name(name)
        return names

    @property
    def newcomer(self) -> Newcomer:
        """The nurse whom the form describes, once it is found valid."""
        data = self.cleaned_data
        return Newcomer(
            name=data["name"],
            number=data["number"],
            groups=data["groups"],
            week_minutes=data["hours"],
            email=data["email"],
        )


class BaseNewcomerFormSet(LimitedFormSet):
    """The table in which the manager checks a pasted list before its nurses are added."""

    def __init__(self, ward: Ward, data: QueryDict | None = None, initial: list[dict[str, str]] | None = None) -> None:
        super().__init__(data, initial=initial, prefix="rows")
        self._ward = ward

    def most_rows(self) -> int:
        """Return how many rows a pasted list can have."""
        return _MOST_ROWS

    def clean(self) -> None:
        """Mark each row that cannot be told from a nurse of the ward, or from an earlier row."""
        known = list(self._ward.staff.values_list("number", "nurse__name"))
        taken_numbers = {number for number, _name in known}
        taken_names = {fold_text(name) for _number, name in known}
        for form in self._forms_with_names():
            name = fold_text(form.cleaned_data["name"])
            number = form.cleaned_data.get("number")
            if number in taken_numbers:
                form.add_error("number", _("Another nurse has this number."))
            elif not number and name in taken_names:
                form.add_error(
                    "name",
                    _("This name is on the list already. For a second nurse of that name, give a staff number."),
                )
            if number:
                taken_numbers.add(number)
            taken_names.add(name)

    def _forms_with_names(self) -> list[NewcomerForm]:
        return [form for form in self.forms if form.cleaned_data.get("name")]

    @property
    def newcomers(self) -> list[Newcomer]:
        """The nurses to add: one for each row that has a name."""
        return [form.newcomer for form in self._forms_with_names()]


NewcomerFormSet = cast(
    type[BaseNewcomerFormSet],
    forms.formset_factory(NewcomerForm, BaseNewcomerFormSet, extra=0, max_num=_MOST_ROWS, absolute_max=_MOST_ROWS),
)


class NurseDetailsForm(NameCheckingForm, forms.Form):
    """A nurse's name, staff number and contact details."""

    name = forms.CharField(label=_("Name"), max_length=200)
    number = forms.CharField(label=_("Staff number"), max_length=64, validators=[validate_label])
    email = forms.EmailField(label=_("Email"), required=False, max_length=254)
    phone = forms.CharField(
        label=_("Phone"), required=False, max_length=32, help_text=_("Shown to whoever takes a sick call.")
    )

    def __init__(self, data: Mapping[str, Any] | None, staff: StaffMember) -> None:
        nurse = staff.nurse
        initial = {"name": nurse.name, "number": staff.number, "email": nurse.email, "phone": nurse.phone}
        super().__init__(data, initial=initial)


class TermsForm(forms.Form):
    """A nurse's hours, groups and shifts from some day on. It starts with today's terms, or else the latest."""

    since = DayField(label=_("From"), required=False, help_text=_("Leave it empty to correct her first terms."))
    kind = forms.ChoiceField(label=_("She is"), choices=Membership.Kind.choices)
    week_minutes = _week_hours_field()
    groups = NamedRecordsField(label=_("Groups"))
    shift_types = NamedRecordsField(
        label=_("Shifts that she works"), required=True, error_messages={"required": _("Tick one at least.")}
    )

    def __init__(self, data: QueryDict | None, staff: StaffMember) -> None:
        ward = staff.ward
        terms = staff.membership_on(ward.today()) or staff.memberships.last() or Membership()
        shift_types = ward.shift_types.filter(retired=False)
        groups = ward.groups.filter(retired=False)
        initial = {
            "since": ward.today() if ward.rosters.exists() else None,
            "kind": terms.kind,
            "week_minutes": terms.week_minutes,
            "groups": terms.groups.all() if terms.pk else [],
            "shift_types": shift_types if terms.works_any_shift else terms.shift_types.all(),
        }
        super().__init__(data, initial=initial)
        self._all_shift_types = set(shift_types)
        full_time_hours = in_hours(ward.week_minutes)
        self.fields["week_minutes"].help_text = _("Leave it empty for full time: %s hours.") % full_time_hours
        cast(NamedRecordsField, self.fields["groups"]).queryset = groups
        cast(NamedRecordsField, self.fields["shift_types"]).queryset = shift_types

    def clean_shift_types(self) -> QuerySet[ShiftType] | None:
        """Return the ticked shifts, or None if all are ticked, so that the nurse also works any that is added later."""
        ticked: QuerySet[ShiftType] = self.cleaned_data["shift_types"]
        return None if set(ticked) == self._all_shift_types else ticked


class LeavingForm(forms.Form):
    """A nurse's last day in the ward."""

    last_day = DayField(label=_("Her last day"))


class MonthShiftsForm(forms.Form):
    """For each nurse, the one shift that they work all through a period, or none if they rotate.

    `chosen` holds the codes to start with, by the staff member's id.
    """

    def __init__(self, data: QueryDict | None, ward: Ward, period: Period, chosen: dict[int, str]) -> None:
        super().__init__(data)
        shifts = [(shift_type.code, shift_type.title) for shift_type in ward.shift_types.filter(retired=False)]
        choices = [("", _("rotates")), *shifts]
        self._staff_by_field: dict[str, StaffMember] = {}
        for staff in ward.staff.still_here(period.start).select_related("nurse"):
            field_name = f"nurse-{staff.pk}"
            self._staff_by_field[field_name] = staff
            self.fields[field_name] = forms.ChoiceField(
                label=staff.nurse.name, choices=choices, required=False, initial=chosen.get(staff.pk)
            )

    @property
    def codes(self) -> dict[StaffMember, str]:
        """The code of each staff member's shift. It is empty for a nurse who rotates."""
        return {staff: self.cleaned_data[field_name] for field_name, staff in self._staff_by_field.items()}
