"""How a ward's shifts, days and people are called in a sentence."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property

from django.utils.dates import WEEKDAYS as WEEKDAY_NAMES
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from solver.vocabulary import OFF, WEEKDAYS
from wards.models import Group, ShiftType, StaffMember, Ward
from wards.parameters import ANY_SHIFT, DAY_OFF, HOLIDAY, NIGHTS, Selection, dates_among
from wards.text import join_list

_MONDAY_TO_FRIDAY = WEEKDAYS[:5]
_WEEKEND = WEEKDAYS[5:]


class WardWords:
    """One ward's shifts, groups and staff, each fetched once, for wording any number of its rules."""

    def __init__(self, ward: Ward, shift_types: Mapping[str, ShiftType] | None = None) -> None:
        """Take the ward's shift types by code, if the caller has them already."""
        if shift_types is None:
            shift_types = {shift_type.code: shift_type for shift_type in ward.shift_types.all()}
        self.ward = ward
        self.shift_types = shift_types

    @cached_property
    def groups(self) -> list[Group]:
        """The ward's groups, with those that are retired."""
        return list(self.ward.groups.all())

    @cached_property
    def staff(self) -> list[StaffMember]:
        """Everyone who is or was on the ward's list, in order of name."""
        return list(self.ward.staff.select_related("nurse").prefetch_related("memberships").order_by("nurse__name"))

    def name_shifts(self, selection: Selection) -> str:
        """Return the names of the chosen shifts, such as "Day or Night"."""
        if isinstance(selection, str):
            names = {ANY_SHIFT: _("any shift"), DAY_OFF: _("a day off"), NIGHTS: _("any night")}
            return names[selection]
        titles = [_("a day off") if code == OFF else self.shift_types[code].title for code in selection]
        return _join(titles, _("%(others)s or %(last)s"))

    def name_state(self, selection: Selection) -> str:
        """Return what a nurse on the chosen shifts is, such as "on Day or Night", or "off"."""
        if isinstance(selection, str):
            states = {ANY_SHIFT: _("at work"), DAY_OFF: _("off"), NIGHTS: _("on nights")}
            return states[selection]
        if list(selection) == [OFF]:
            return _("off")
        return _("on %s") % self.name_shifts(selection)


def name_days(day_names: Sequence[str] | None) -> str:
    """Return a rule's days in words, such as "weekends and holidays". None is every day."""
    if day_names is None or set(WEEKDAYS) <= set(day_names):
        return _("every day")
    parts = _name_weekdays(day_names)
    if HOLIDAY in day_names:
        parts.append(_("holidays"))
    parts += [date_format(day) for day in dates_among(day_names)]
    return join_with_and(parts) or _("no day")


def _name_weekdays(day_names: Sequence[str]) -> list[str]:
    """Return a word for each weekday among the days, or one word for them all where there is one."""
    weekdays = tuple(weekday for weekday in WEEKDAYS if weekday in day_names)
    if weekdays == _MONDAY_TO_FRIDAY:
        return [_("weekdays")]
    if weekdays == _WEEKEND:
        return [_("weekends")]
    return [str(WEEKDAY_NAMES[WEEKDAYS.index(weekday)]) for weekday in weekdays]


def join_with_and(words: Iterable[str]) -> str:
    """Return the words as a list in a sentence, such as "Ann, Bea and Cai"."""
    return _join(list(words), _("%(others)s and %(last)s"))


def _join(words: list[str], template: str) -> str:
    """Return the words as a list, in which the template joins the last to the others."""
    if len(words) < 2:
        return "".join(words)
    return template % {"others": join_list(words[:-1]), "last": words[-1]}
