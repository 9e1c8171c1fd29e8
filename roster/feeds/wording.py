"""Words that a nurse's calendar and a ward's calendar share."""

from django.utils.translation import gettext as _

from roster.models.rosters import ShiftRole


def mark_if_in_charge(name: str, role: str) -> str:
    """Return the name of a shift or of a nurse, with a remark after it if the role is to be in charge."""
    if role == ShiftRole.CHARGE:
        return _("%s (in charge)") % name
    return name
