"""The forms for making an account, giving a role, and looking after one's own account."""

from django import forms
from django.contrib.auth.forms import UserCreationForm
from django.http import QueryDict
from django.utils.translation import gettext_lazy as _

from roster.notices.mail import can_mail
from wards.models import Nurse, Role, User, Ward
from wards.names import NameCheckingForm


class NewAccountForm(NameCheckingForm, UserCreationForm):  # type: ignore[type-arg]
    """A user name, and a password typed twice."""

    class Meta:
        model = User
        fields = ["username"]


class RoleForm(forms.Form):
    """The base of the forms that ask whether someone is to be a manager or a deputy."""

    kind = forms.ChoiceField(label=_("Role"), choices=Role.Kind.choices, initial=Role.Kind.DEPUTY)


class PromotionForm(RoleForm):
    """A role for one of the `candidates`: the nurses on the ward's list who have an active account."""

    nurse = forms.ModelChoiceField(Nurse.objects.none(), label=_("Nurse"), empty_label=_("choose…"))
    field_order = ["nurse"]

    def __init__(self, ward: Ward, data: QueryDict | None) -> None:
        super().__init__(data, prefix="promote")
        self.candidates = Nurse.objects.filter(staff__ward=ward, user__is_active=True)
        self.fields["nurse"].queryset = self.candidates  # type: ignore[attr-defined]


class ColleagueForm(RoleForm):
    """An invitation to a role, for anyone else. It asks for an address only if the server can send mail."""

    email = forms.EmailField(
        label=_("Email"), required=False, help_text=_("Leave it empty to pass the link on yourself.")
    )

    def __init__(self, data: QueryDict | None) -> None:
        super().__init__(data)
        if not can_mail():
            del self.fields["email"]


class AccountForm(forms.ModelForm):  # type: ignore[type-arg]
    """A person's own email address, and whether their notices are sent to it."""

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
        """Refuse a change of address that comes without the present password.

        Otherwise whoever found a ward's computer logged in could have a reset link sent to their own address.
        """
        if "email" not in self.changed_data:
            return
        if not self.instance.check_password(self.cleaned_data["password_now"]):
            raise forms.ValidationError(_("Give your present password to change the address."))


class ForgottenPasswordForm(forms.Form):
    """Whose password has been forgotten."""

    who = forms.CharField(label=_("Your user name or email"), max_length=254)
