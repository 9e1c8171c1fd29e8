"""How a ward's shifts, days and people are called in a sentence."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from functools import cached_property

from django.utils.dates import WEEKDAYS as WEEKDAY_NAMES
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from solver.vocabulary import OFF, WEEKDAYS
from wards.meanings import HOLIDAY, NIGHTS
from wards.models import Group, ShiftType, StaffMember, Ward
from wards.text import join_list

Selection = str | Sequence[str]


class Words:
    def __init__(self, ward: Ward, shift_types: Mapping[str, ShiftType] | None = None) -> None:
        self.ward = ward
        self.shift_types = {each.code: each for each in ward.shift_types.all()} if shift_types is None else shift_types

    @cached_property
    def groups(self) -> list[Group]:
        return list(self.ward.groups.all())

    @cached_property
    def staff(self) -> list[StaffMember]:
        return list(self.ward.staff.select_related("nurse").prefetch_related("memberships").order_by("nurse__name"))

    def shifts(self, selection: Selection) -> str:
        """Such as "Day or Night"."""
        if isinstance(selection, str):
            return {"work": _("any shift"), "off": _("a day off"), NIGHTS: _("any night")}[selection]
        return either(_("a day off") if code == OFF else self.shift_types[code].title for code in selection)

    def being_on(self, selection: Selection) -> str:
        """Such as "on Day or Night"."""
        if isinstance(selection, str):
            return {"work": _("at work"), "off": _("off"), NIGHTS: _("on nights")}[selection]
        return _("off") if list(selection) == [OFF] else _("on %s") % self.shifts(selection)

    def days(self, names: Sequence[str] | None) -> str:
        if names is None or set(WEEKDAYS) <= set(names):
            return _("every day")
        weekdays = [name for name in WEEKDAYS if name in names]
        spans = {WEEKDAYS[:5]: [_("weekdays")], WEEKDAYS[5:]: [_("weekends")]}
        named = spans.get(tuple(weekdays)) or [str(WEEKDAY_NAMES[WEEKDAYS.index(name)]) for name in weekdays]
        dates = [date_format(day) for day in dates_among(names)]
        return join_with_and([*named, *[_("holidays")] * (HOLIDAY in names), *dates]) or _("no day")


def dates_among(names: Iterable[str]) -> list[date]:
    return sorted(date.fromisoformat(name) for name in names if name[:1].isdigit())


def either(words: Iterable[str]) -> str:
    return _joined(list(words), _("%(others)s or %(last)s"))


def join_with_and(words: Iterable[str]) -> str:
    return _joined(list(words), _("%(others)s and %(last)s"))


def _joined(words: list[str], template: str) -> str:
    return template % {"others": join_list(words[:-1]), "last": words[-1]} if words[1:] else "".join(words)
