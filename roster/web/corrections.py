"""The tick by which a manager says that they mean to change a closed period."""

from datetime import date

from django import forms
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from roster.worked.closing import last_closed_day
from wards.models import Ward


def add_correction_tick(form: forms.Form, ward: Ward) -> None:
    """Add the tick box `is_correction` to the form, if the ward has closed any period."""
    closed_until = last_closed_day(ward)
    if closed_until == date.min:
        return
    help_text = _("Needed for days up to %s, which are closed. Payroll gets it in the next period.")
    form.fields["is_correction"] = forms.BooleanField(
        label=_("It is a correction"),
        required=False,
        help_text=help_text % date_format(closed_until),
    )
