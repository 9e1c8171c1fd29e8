"""The tick by which a manager says that they mean to change a closed period."""

from django import forms
from django.db.models import Max, Q
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from roster.models.hours import ClosedPeriod
from wards.models import Ward


def add_correction_tick(form: forms.Form, ward: Ward) -> None:
    """Add the tick box `is_correction` to the form, if any ward of this one's nurses has closed a period."""
    shared_wards = Ward.objects.filter(staff__nurse__staff__ward=ward)
    closed_periods = ClosedPeriod.objects.filter(Q(ward=ward) | Q(ward__in=shared_wards))
    closed_until = closed_periods.aggregate(last=Max("last_day"))["last"]
    if closed_until is None:
        return
    help_text = _("Needed for closed days, the last of which is %s. Payroll gets it in the next period.")
    form.fields["is_correction"] = forms.BooleanField(
        label=_("It is a correction"),
        required=False,
        help_text=help_text % date_format(closed_until),
    )
