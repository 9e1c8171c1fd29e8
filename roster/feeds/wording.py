"""Words that a nurse's calendar and a ward's calendar share."""

from django.utils.translation import gettext as _

from roster.models import Duty


def mark_if_in_charge(name: str, duty: str) -> str:
    """Return the name of a shift or of a nurse, with a remark after it if the duty is to be in charge."""
    if duty == Duty.CHARGE:
        return _("%s (in charge)") % name
    return name
