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


class AccountForm(forms.ModelForm):  # type: ignore[type-arg]
    password_now = forms.CharField(
        label=_("Your password"),
        required=False,
        strip=False,
        widget=forms.PasswordInput({"autocomplete": "current-password"}),
        help_text=_("Needed only to change the address."),
    )

    class Meta:
        model = User
        fields = ["wants_mail", "email"]
        help_texts = {"email": _("A link for a new password goes here, if you forget yours.")}

    def clean_password_now(self) -> None:
        # Otherwise whoever found a ward's computer logged in could have a reset link sent to herself.
        if "email" in self.changed_data and not self.instance.check_password(self.cleaned_data["password_now"]):
            raise forms.ValidationError(_("Give your present password to change the address."))


class ForgottenForm(forms.Form):
    who = forms.CharField(label=_("Your user name or email"), max_length=254)
