"""Fields that choose some shifts, or some days, from a list that opens inside a sentence."""

import re
from typing import Any

from django import forms
from django.utils.dates import WEEKDAYS as WEEKDAY_NAMES
from django.utils.translation import gettext as _

from solver.vocabulary import OFF, WEEKDAYS
from wards.fields import DayField
from wards.parameters import ANY_SHIFT, DAY_OFF, HOLIDAY, NIGHTS, Selection
from wards.words import WardWords

# Codes are the ward's own, so "work" may be one. In a form they carry this mark.
_CODE_MARK = "="
_MOST_DATES = 400
_BETWEEN_DATES = re.compile(r"[\s,;，、]+")
# How much of a text that is no date the message repeats.
_QUOTED_LENGTH = 40


class Picker(forms.CheckboxSelectMultiple):
    """Boxes to tick, folded away under a line that names the ticked ones. It may take typed dates too."""

    template_name = "parts/picker.html"
    # What the line reads when nothing is ticked.
    empty_text = ""
    # What stands between the ticked ones.
    joiner = ""
    takes_dates = False

    def get_context(self, name: str, value: Any, attrs: dict[str, Any] | None) -> dict[str, Any]:
        """Add the line that sums up the choice, and the typed dates, which are the values that have no box."""
        labels: dict[Any, Any] = dict(self.choices)
        chosen = value or ()
        summary = self.joiner.join(str(labels.get(item, item)) for item in chosen)
        context = super().get_context(name, value, attrs)
        context["widget"] |= {
            "summary": summary or self.empty_text,
            "label": self.attrs.get("aria-label"),
            "empty_text": self.empty_text,
            "joiner": self.joiner,
            "takes_dates": self.takes_dates,
            "dates": ", ".join(item for item in chosen if item not in labels),
        }
        return context

    def value_from_datadict(self, data: Any, files: Any, name: str) -> list[str]:
        """Return the ticked values, and after them each date as it was typed."""
        values = list(super().value_from_datadict(data, files, name) or ())
        if self.takes_dates:
            typed = data.get(f"{name}-dates", "")
            values += [text for text in _BETWEEN_DATES.split(typed) if text]
        return values


class ShiftsField(forms.MultipleChoiceField):
    """A choice among the ward's shifts, which gives what a rule's `of` holds."""

    widget = Picker

    def __init__(
        self, words: WardWords, *, initial: Selection | None, offers_day_off: bool, empty_text: str, **options: Any
    ) -> None:
        """Offer a retired shift only if the rule names it already."""
        self._shift_types = words.shift_types
        ticked = _boxes_to_tick(initial)
        choices = [
            (_CODE_MARK + code, shift_type.title)
            for code, shift_type in words.shift_types.items()
            if not shift_type.retired or _CODE_MARK + code in ticked
        ]
        choices.append((NIGHTS, words.name_shifts(NIGHTS)))
        choices.append((ANY_SHIFT, words.name_shifts(ANY_SHIFT)))
        if offers_day_off:
            choices.append((DAY_OFF, words.name_shifts(DAY_OFF)))
        super().__init__(choices=choices, initial=ticked, **options)
        self.widget.empty_text = empty_text
        self.widget.joiner = _(" or ")

    def clean(self, value: Any) -> Any:
        """Return a word such as "nights" if it alone is ticked; or else every code that is meant, or None."""
        ticked = super().clean(value)
        if len(ticked) == 1 and not ticked[0].startswith(_CODE_MARK):
            return ticked[0]
        codes = []
        for code, shift_type in self._shift_types.items():
            is_meant_by_word = ANY_SHIFT in ticked or (NIGHTS in ticked and shift_type.is_night)
            if _CODE_MARK + code in ticked or is_meant_by_word:
                codes.append(code)
        if DAY_OFF in ticked:
            codes.append(OFF)
        return codes or None


def _boxes_to_tick(selection: Selection | None) -> list[str]:
    if selection is None:
        return []
    if isinstance(selection, str):
        return [selection]
    return [DAY_OFF if code == OFF else _CODE_MARK + code for code in selection]


class DaysField(forms.MultipleChoiceField):
    """A choice of weekdays, holidays and dates, which gives what a rule's `on` or `except` holds."""

    widget = Picker

    def __init__(self, *, empty_text: str, **options: Any) -> None:
        weekdays = [(weekday, WEEKDAY_NAMES[number]) for number, weekday in enumerate(WEEKDAYS)]
        super().__init__(choices=[*weekdays, (HOLIDAY, _("holidays"))], required=False, **options)
        self.widget.empty_text = empty_text
        self.widget.joiner = _(", ")
        self.widget.takes_dates = True

    def clean(self, value: Any) -> Any:
        """Return the days' names, with each typed date as ISO text, or None if there are none."""
        if len(value) > _MOST_DATES:
            raise forms.ValidationError(_("A rule takes %s dates at most.") % _MOST_DATES)
        day_names = [name if self.valid_value(name) else _iso_date(name) for name in dict.fromkeys(value)]
        return day_names or None


def _iso_date(text: str) -> str:
    try:
        return str(DayField().clean(text))
    except forms.ValidationError:
        message = _("“%s” is not a date. Write it as YYYY-MM-DD.") % text[:_QUOTED_LENGTH]
        raise forms.ValidationError(message) from None
