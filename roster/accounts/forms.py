from typing import Any

from django import forms
from django.contrib.auth.forms import UserCreationForm
from django.utils.translation import gettext_lazy as _

from roster.notices.mail import can_mail
from wards.models import Nurse, Role, User, Ward


class NewAccountForm(UserCreationForm):  # type: ignore[type-arg]
    class Meta:
        model = User
        fields = ["username"]


class RoleForm(forms.Form):
    kind = forms.ChoiceField(label=_("Role"), choices=Role.Kind.choices, initial=Role.Kind.DEPUTY)


class PromotionForm(RoleForm):
    nurse = forms.ModelChoiceField(Nurse.objects.none(), label=_("Nurse"), empty_label=_("choose…"))
    field_order = ["nurse"]

    def __init__(self, ward: Ward, data: Any) -> None:
        super().__init__(data, prefix="promote")
        self.candidates = Nurse.objects.filter(staff__ward=ward, user__is_active=True)
        self.fields["nurse"].queryset = self.candidates  # type: ignore[attr-defined]


class ColleagueForm(RoleForm):
    email = forms.EmailField(
        label=_("Email"), required=False, help_text=_("Leave it empty to pass the link on yourself.")
    )

    def __init__(self, data: Any) -> None:
        super().__init__(data)
        if not can_mail():
            del self.fields["email"]
