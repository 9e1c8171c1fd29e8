"""Fields that choose some shifts, or some days, from a list that opens inside a sentence."""

import re
from typing import Any

from django import forms
from django.utils.dates import WEEKDAYS as WEEKDAY_NAMES
from django.utils.translation import gettext as _

from solver.vocabulary import OFF, WEEKDAYS
from wards.fields import DayField
from wards.meanings import HOLIDAY, NIGHTS
from wards.words import Selection, Words

# Codes are the ward's own, so "work" may be one. In a form they carry this mark.
_CODE = "="
_MOST_DATES = 400


class Picker(forms.CheckboxSelectMultiple):
    template_name = "parts/picker.html"
    # What it reads when nothing is ticked, and what stands between the ticked.
    empty_text, joiner = "", ""
    takes_dates = False

    def get_context(self, name: str, value: Any, attrs: dict[str, Any] | None) -> dict[str, Any]:
        labels: dict[Any, Any] = dict(self.choices)
        chosen = [str(labels.get(each, each)) for each in value or ()]
        context = super().get_context(name, value, attrs)
        context["widget"] |= {
            "summary": self.joiner.join(chosen) or self.empty_text,
            "label": self.attrs.get("aria-label"),
            "empty_text": self.empty_text,
            "joiner": self.joiner,
            "takes_dates": self.takes_dates,
            "dates": ", ".join(each for each in value or () if each not in labels),
        }
        return context

    def value_from_datadict(self, data: Any, files: Any, name: str) -> list[str]:
        typed = re.split(r"[\s,;，、]+", data.get(f"{name}-dates", "")) if self.takes_dates else []
        return [*(super().value_from_datadict(data, files, name) or ()), *filter(None, typed)]


class ShiftsField(forms.MultipleChoiceField):
    """Gives what a rule's `of` holds."""

    widget = Picker

    def __init__(
        self, words: Words, *, initial: Selection | None, with_off: bool, empty_text: str, **options: Any
    ) -> None:
        self._words = words
        ticked = _ticked(initial)
        codes = [
            (_CODE + code, shift_type.title)
            for code, shift_type in words.shift_types.items()
            if not shift_type.retired or _CODE + code in ticked
        ]
        off = [("off", words.shifts("off"))] if with_off else []
        choices = [*codes, *((word, words.shifts(word)) for word in (NIGHTS, "work")), *off]
        super().__init__(choices=choices, initial=ticked, **options)
        self.widget.empty_text, self.widget.joiner = empty_text, _(" or ")

    def clean(self, value: Any) -> Any:
        ticked = super().clean(value)
        if len(ticked) == 1 and not ticked[0].startswith(_CODE):
            return ticked[0]
        codes = [
            code
            for code, shift_type in self._words.shift_types.items()
            if _CODE + code in ticked or "work" in ticked or (NIGHTS in ticked and shift_type.is_night)
        ]
        return [*codes, *[OFF] * ("off" in ticked)] or None


def _ticked(selection: Selection | None) -> list[str]:
    if isinstance(selection, str):
        return [selection]
    return ["off" if code == OFF else _CODE + code for code in selection or ()]


class DaysField(forms.MultipleChoiceField):
    """Gives what a rule's `on` or `except` holds."""

    widget = Picker

    def __init__(self, *, empty_text: str, **options: Any) -> None:
        weekdays = [(name, WEEKDAY_NAMES[number]) for number, name in enumerate(WEEKDAYS)]
        super().__init__(choices=[*weekdays, (HOLIDAY, _("holidays"))], required=False, **options)
        self.widget.empty_text, self.widget.joiner, self.widget.takes_dates = empty_text, _(", "), True

    def clean(self, value: Any) -> Any:
        if len(value) > _MOST_DATES:
            raise forms.ValidationError(_("A rule takes %s dates at most.") % _MOST_DATES)
        return [name if self.valid_value(name) else _iso_date(name) for name in dict.fromkeys(value)] or None


def _iso_date(text: str) -> str:
    try:
        return str(DayField().clean(text))
    except forms.ValidationError:
        raise forms.ValidationError(_("“%s” is not a date. Write it as YYYY-MM-DD.") % text[:40]) from None
