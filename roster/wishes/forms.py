"""The forms for wishes. A form sends what is wanted as a key: "+D" for the shift D, and "-D" against it."""

from collections.abc import Sequence
from typing import NamedTuple

from django import forms
from django.http import QueryDict
from django.utils.dates import WEEKDAYS
from django.utils.translation import gettext_lazy as _

from roster.models.wishes import Want
from solver.vocabulary import OFF, limits
from wards.fields import DayField
from wards.models import ShiftType

_FOR = "+"
_AGAINST = "-"


class ChosenWant(NamedTuple):
    """What a form's key asks for."""

    code: str
    avoid: bool


def key_of(want: Want) -> str:
    """Return the key by which a form sends that wish."""
    sign = _AGAINST if want.avoid else _FOR
    return sign + "/".join(want.codes)


def read_want(key: str) -> ChosenWant:
    """Return what the key asks for. The action checks that the code is on offer."""
    return ChosenWant(code=key[1:], avoid=key.startswith(_AGAINST))


def want_choices(shift_types: Sequence[ShiftType]) -> list[list[tuple[str, str]]]:
    """Return three rows of keys with their labels: a day off, each shift, and not each shift."""
    return [
        [(_FOR + OFF, str(_("Day off")))],
        [(_FOR + shift_type.code, shift_type.title) for shift_type in shift_types],
        [(_AGAINST + shift_type.code, _("Not %s") % shift_type.title) for shift_type in shift_types],
    ]


class StandingWishForm(forms.Form):
    """A wish for one weekday of every week."""

    weekday = forms.TypedChoiceField(label=_("Every"), choices=WEEKDAYS, coerce=int)

    def __init__(self, shift_types: Sequence[ShiftType], data: QueryDict | None) -> None:
        super().__init__(data)
        choices = [choice for row in want_choices(shift_types) for choice in row]
        self.fields["want"] = forms.ChoiceField(label=_("Wish"), choices=choices)


class WindowForm(forms.Form):
    """Until when nurses may make wishes for a period, and how many."""

    deadline = DayField(label=_("Last day for wishes"))
    allowance = forms.IntegerField(label=_("Wishes for each nurse"), min_value=1, max_value=limits.DAYS)
    stars = forms.IntegerField(label=_("Of which she may star"), min_value=0, max_value=limits.DAYS)
