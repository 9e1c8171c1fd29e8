from collections.abc import Iterable
from typing import Any

from django import forms
from django.utils.dates import WEEKDAYS
from django.utils.translation import gettext_lazy as _

from roster.models import Want
from solver.vocabulary import OFF, limits
from wards.fields import DayField
from wards.models import ShiftType

_WANT, _AVOID = "+", "-"


def key_of(want: Want) -> str:
    """How a form sends it."""
    return (_AVOID if want.avoid else _WANT) + "/".join(want.codes)


def read_want(key: str) -> dict[str, Any]:
    return {"code": key[1:], "avoid": key.startswith(_AVOID)}


def want_choices(shift_types: Iterable[ShiftType]) -> list[list[tuple[str, str]]]:
    """A day off; each shift; and not each shift."""
    return [
        [(_WANT + OFF, str(_("Day off")))],
        [(_WANT + each.code, each.title) for each in shift_types],
        [(_AVOID + each.code, _("Not %s") % each.title) for each in shift_types],
    ]


class StandingWishForm(forms.Form):
    weekday = forms.TypedChoiceField(label=_("Every"), choices=WEEKDAYS, coerce=int)
    want = forms.ChoiceField(label=_("Wish"))

    def __init__(self, shift_types: list[ShiftType], data: Any) -> None:
        super().__init__(data)
        self.fields["want"].choices = [choice for row in want_choices(shift_types) for choice in row]  # type: ignore[attr-defined]


class WindowForm(forms.Form):
    deadline = DayField(label=_("Last day for wishes"))
    allowance = forms.IntegerField(label=_("Wishes for each nurse"), min_value=1, max_value=limits.DAYS)
    stars = forms.IntegerField(label=_("Of which she may star"), min_value=0, max_value=limits.DAYS)
