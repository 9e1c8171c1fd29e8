"""The slots of a sentence. Each reads some of a rule's parameters, as words or as form fields, and writes them back."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

from django import forms
from django.utils.dates import WEEKDAYS_ABBR
from django.utils.formats import date_format
from django.utils.functional import Promise
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from solver.vocabulary import OFF, limits
from wards.fields import ClockField, DayField, in_hours
from wards.slots.pickers import DaysField, ShiftsField
from wards.text import join_list
from wards.words import Words

Data = dict[str, Any]
Fields = dict[str, forms.Field]
Text = str | Promise


class SlotError(Exception):
    def __init__(self, field: str, message: str) -> None:
        super().__init__(message)
        self.field = field


class Slot:
    def text(self, parameters: Data, words: Words) -> str:
        """Empty if a clause that holds only this slot has nothing to say."""
        raise NotImplementedError

    def fields(self, parameters: Data, words: Words) -> Fields:
        raise NotImplementedError

    def read(self, cleaned: Data) -> Data:
        """The parameters that it sets. None takes one away. Raises SlotError."""
        raise NotImplementedError


@dataclass(frozen=True)
class Frame:
    """The words on each side of a field. With a `switch`, they all show only while that field has one of `values`."""

    before: Text = ""
    after: Text = ""
    switch: str = ""
    values: str = ""


def _framed(field: forms.Field, **frame: Any) -> forms.Field:
    field.__dict__["frame"] = Frame(**frame)
    return field


def frame_of(field: forms.Field) -> Frame:
    return getattr(field, "frame", Frame())


def _plain(number: float) -> float:
    return int(number) if number == int(number) else number


@dataclass(frozen=True)
class Number(Slot):
    key: str
    label: Text
    least: int = 0
    most: int = limits.REACH_DAYS
    whole: bool = True
    required: bool = True

    def text(self, parameters: Data, words: Words) -> str:
        return "" if parameters.get(self.key) is None else f"{parameters[self.key]:g}"

    def fields(self, parameters: Data, words: Words) -> Fields:
        kind = forms.IntegerField if self.whole else forms.FloatField
        options: Data = {"label": self.label, "initial": parameters.get(self.key), "required": self.required}
        return {self.key: kind(min_value=self.least, max_value=self.most, **options)}

    def read(self, cleaned: Data) -> Data:
        return {self.key: None if cleaned[self.key] is None else _plain(cleaned[self.key])}


@dataclass(frozen=True)
class Choice(Slot):
    """The first value is what a rule without the key has."""

    key: str
    label: Text
    values: Mapping[Any, Text]

    def _value(self, parameters: Data) -> Any:
        return parameters.get(self.key, next(iter(self.values)))

    def text(self, parameters: Data, words: Words) -> str:
        return str(self.values[self._value(parameters)])

    def fields(self, parameters: Data, words: Words) -> Fields:
        choices = [(str(value), text) for value, text in self.values.items()]
        return {
            self.key: forms.ChoiceField(label=str(self.label), choices=choices, initial=str(self._value(parameters)))
        }

    def read(self, cleaned: Data) -> Data:
        return {self.key: next(value for value in self.values if str(value) == cleaned[self.key])}


@dataclass(frozen=True)
class Tick(Slot):
    key: str
    label: Text

    def text(self, parameters: Data, words: Words) -> str:
        return str(self.label) if parameters.get(self.key) else ""

    def fields(self, parameters: Data, words: Words) -> Fields:
        return {self.key: forms.BooleanField(label=str(self.label), required=False, initial=parameters.get(self.key))}

    def read(self, cleaned: Data) -> Data:
        return {self.key: cleaned[self.key] or None}


@dataclass(frozen=True)
class Range(Slot):
    """`min` and `max`. They are shown as hours where the rule's unit is minutes."""

    most: int

    def _shown(self, parameters: Data) -> tuple[str, str, str]:
        amount = in_hours if parameters.get("unit") == "minutes" else str
        least, most = parameters.get("min"), parameters.get("max")
        if least is None or most is None:
            return ("least", amount(least or 0), "") if most is None else ("most", amount(most), "")
        return ("exactly", amount(least), "") if least == most else ("between", amount(least), amount(most))

    def _limits(self) -> dict[str, str]:
        return {
            "least": _("at least"),
            "most": _("at most"),
            "exactly": _("exactly"),
            "between": pgettext("a range of numbers", "from"),
        }

    def text(self, parameters: Data, words: Words) -> str:
        limit, first, second = self._shown(parameters)
        if second:
            return _("%(first)s to %(last)s") % {"first": first, "last": second}
        return f"{self._limits()[limit]} {first}"

    def fields(self, parameters: Data, words: Words) -> Fields:
        limit, first, second = self._shown(parameters)
        bounds: Data = {"min_value": 0, "max_value": self.most}
        upper = forms.FloatField(label=_("Upper number"), initial=second, required=False, **bounds)
        return {
            "limit": forms.ChoiceField(label=_("Kind of limit"), choices=self._limits(), initial=limit),
            "amount": forms.FloatField(label=_("Number"), initial=first, **bounds),
            "upper": _framed(upper, switch="limit", values="between", before=_("to")),
        }

    def read(self, cleaned: Data) -> Data:
        def whole(field: str) -> int:
            if cleaned[field] is None:
                raise SlotError(field, _("Give the upper number too."))
            if cleaned.get("unit") == "minutes":
                return round(60 * float(cleaned[field]))
            if cleaned[field] % 1:
                raise SlotError(field, _("Enter a whole number."))
            return int(cleaned[field])

        limit, first = cleaned["limit"], whole("amount")
        second = whole("upper") if limit == "between" else first
        if second < first:
            raise SlotError("upper", _("The upper number is below the lower one."))
        return {"min": None if limit == "most" else first, "max": None if limit == "least" else second}


@dataclass(frozen=True)
class Shifts(Slot):
    with_off: bool = True
    # As "on Night" or "off", and not as "Night" or "a day off".
    as_state: bool = False

    def text(self, parameters: Data, words: Words) -> str:
        return (words.being_on if self.as_state else words.shifts)(parameters.get("of", "work"))

    def fields(self, parameters: Data, words: Words) -> Fields:
        initial = parameters.get("of", "work")
        with_off = self.with_off or initial == "off" or (not isinstance(initial, str) and OFF in initial)
        field = ShiftsField(words, label=_("Shifts"), initial=initial, with_off=with_off, empty_text=_("choose…"))
        return {"of": _framed(field, before=_("on") if self.as_state else "")}

    def read(self, cleaned: Data) -> Data:
        if cleaned["of"] is None:
            raise SlotError("of", _("Choose a shift."))
        return {"of": cleaned["of"]}


@dataclass(frozen=True)
class Days(Slot):
    key: str = "on"
    # Whether "every day" is worth saying.
    always_said: bool = False

    def text(self, parameters: Data, words: Words) -> str:
        return words.days(parameters.get(self.key)) if self.always_said or parameters.get(self.key) else ""

    def fields(self, parameters: Data, words: Words) -> Fields:
        label, empty = (_("Days"), _("every day")) if self.key == "on" else (_("Days left out"), _("no day"))
        return {self.key: DaysField(label=label, empty_text=empty, initial=parameters.get(self.key))}

    def read(self, cleaned: Data) -> Data:
        return {self.key: cleaned[self.key]}


def _last_monday(words: Words) -> date:
    today = words.ward.today()
    return words.ward.cycle_start or today - timedelta(today.weekday())


@dataclass(frozen=True)
class Start(Slot):
    """The date that blocks of days are counted from."""

    def text(self, parameters: Data, words: Words) -> str:
        # Translators: a date in Django's format, such as "Mon 4 Jan 2027".
        return date_format(date.fromisoformat(parameters["from"]), _("D j M Y"))

    def fields(self, parameters: Data, words: Words) -> Fields:
        return {"from": DayField(label=_("Counted from"), initial=parameters.get("from") or _last_monday(words))}

    def read(self, cleaned: Data) -> Data:
        if not cleaned["from"]:
            raise SlotError("from", _("Give the first day of any one block."))
        return {"from": str(cleaned["from"])}


@dataclass(frozen=True)
class Window(Slot):
    most: int
    may_be_whole: bool = True

    def text(self, parameters: Data, words: Words) -> str:
        if days := parameters.get("every"):
            return _("in each %(days)s days from %(date)s") % {"days": days, "date": Start().text(parameters, words)}
        return _("in any %s days") % parameters["rolling"] if parameters.get("rolling") else _("in each roster")

    def fields(self, parameters: Data, words: Words) -> Fields:
        choices = {"whole": _("in each roster")} if self.may_be_whole else {}
        choices |= {"rolling": _("in any"), "every": _("in each block of")}
        window = next((key for key in ("rolling", "every") if parameters.get(key)), "whole")
        days = forms.IntegerField(
            label=_("Days in the window"),
            min_value=1,
            max_value=self.most,
            initial=parameters.get(window, 7),
            required=False,
        )
        start = Start().fields(parameters, words)["from"]
        start.required = False
        return {
            "window": forms.ChoiceField(label=_("Window"), choices=choices, initial=window),
            "days": _framed(days, switch="window", values="rolling every", after=_("days")),
            "from": _framed(start, switch="window", values="every", before=_("counted from")),
        }

    def read(self, cleaned: Data) -> Data:
        window, cleared = cleaned["window"], dict.fromkeys(("rolling", "every", "from"))
        if window == "whole":
            return cleared
        if not cleaned["days"]:
            raise SlotError("days", _("Give the number of days."))
        return {**cleared, window: cleaned["days"], **(Start().read(cleaned) if window == "every" else {})}


class Steps(Slot):
    _LEAST_SHOWN = 4

    def text(self, parameters: Data, words: Words) -> str:
        return _(", then ").join(map(words.shifts, parameters["pattern"]))

    def fields(self, parameters: Data, words: Words) -> Fields:
        steps = [*parameters["pattern"], None]
        steps += [None] * (self._LEAST_SHOWN - len(steps))
        fields: Fields = {}
        for number, step in enumerate(steps[: limits.PATTERN_STEPS], 1):
            options: Data = {"label": _("Day %s") % number, "required": number == 1}
            field = fields[f"step{number}"] = ShiftsField(words, initial=step, with_off=True, empty_text="…", **options)
            _framed(field, before=_("then") if number > 1 else "")
        return fields

    def read(self, cleaned: Data) -> Data:
        steps = {field: step for field, step in cleaned.items() if field.startswith("step")}
        pattern = [step for step in steps.values() if step]
        for field in list(steps)[: len(pattern) or 1]:
            if not steps[field]:
                raise SlotError(field, _("Choose something for this day, or leave the later ones empty."))
        return {"pattern": pattern}


class Week(Slot):
    def text(self, parameters: Data, words: Words) -> str:
        days = (f"{WEEKDAYS_ABBR[day]} {words.being_on(each)}" for day, each in enumerate(parameters["week"]) if each)
        return join_list(days)

    def fields(self, parameters: Data, words: Words) -> Fields:
        fields: Fields = {}
        for day, each in enumerate(parameters["week"]):
            options: Data = {"label": WEEKDAYS_ABBR[day], "required": False, "empty_text": _("anything")}
            field = fields[f"day{day}"] = ShiftsField(words, initial=each, with_off=True, **options)
            _framed(field, before=WEEKDAYS_ABBR[day])
        return fields

    def read(self, cleaned: Data) -> Data:
        week = [cleaned[f"day{day}"] for day in range(7)]
        if not any(week):
            raise SlotError("day0", _("Choose a shift or a day off for one day at least."))
        return {"week": week}


class Between(Slot):
    def text(self, parameters: Data, words: Words) -> str:
        hours = parameters.get("between")
        return _("%(others)s and %(last)s") % {"others": hours[0], "last": hours[1]} if hours else ""

    def fields(self, parameters: Data, words: Words) -> Fields:
        first, last = parameters.get("between") or (None, None)
        fields: Fields = {
            "first_time": ClockField(label=_("From this time"), initial=first, required=False),
            "last_time": ClockField(label=_("To this time"), initial=last, required=False),
        }
        fields["first_time"].widget.attrs["placeholder"] = "22:00"
        fields["last_time"].widget.attrs["placeholder"] = "06:00"
        _framed(fields["last_time"], before=_("and"))
        return fields

    def read(self, cleaned: Data) -> Data:
        times = {field: cleaned[field] for field in ("first_time", "last_time")}
        for field, clock in times.items():
            if clock is None and any(times.values()):
                raise SlotError(field, _("Give both times, or neither."))
        return {"between": [f"{clock:%H:%M}" for clock in times.values() if clock is not None] or None}


class WeekendLimit(Slot):
    def text(self, parameters: Data, words: Words) -> str:
        key = "free" if "free" in parameters else "max"
        return f"{self._limits()[key]} {parameters[key]}"

    def _limits(self) -> dict[str, str]:
        return {"max": _("weekends worked: at most"), "free": _("free weekends: at least")}

    def fields(self, parameters: Data, words: Words) -> Fields:
        key = "free" if "free" in parameters else "max"
        return {
            "limit": forms.ChoiceField(label=_("Kind of limit"), choices=self._limits(), initial=key),
            "amount": forms.IntegerField(
                label=_("Number"), min_value=0, max_value=limits.DAYS, initial=parameters[key]
            ),
        }

    def read(self, cleaned: Data) -> Data:
        return {"max": None, "free": None, cleaned["limit"]: cleaned["amount"]}
