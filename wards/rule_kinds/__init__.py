"""Every kind of rule that a ward can have, as a sentence."""

import re
from dataclasses import dataclass

from django.utils.translation import gettext_lazy as _

from solver.vocabulary import limits
from wards.meanings import NIGHTS
from wards.measures import Measure
from wards.priorities import Priority
from wards.slots import (
    Between,
    Choice,
    Data,
    Days,
    Number,
    Range,
    Shifts,
    Slot,
    Start,
    Steps,
    Text,
    Tick,
    Week,
    WeekendLimit,
    Window,
)

PLACEHOLDER = re.compile(r"%\((\w+)\)s")


@dataclass(frozen=True)
class Sentence:
    heading: Text
    # Besides its slots, it may hold who, nurse, partner and deputy. A rule without any of them is "for" someone.
    template: Text
    slots: dict[str, Slot]
    # A new rule's parameters.
    example: Data
    # Each is left unsaid unless its slot has something to say.
    clauses: tuple[Text, ...] = ()
    help: Text = ""
    priority: Priority = Priority.MUST
    may_be_must: bool = True
    is_personal: bool = False
    # Its sentence is shown to the ward's managers alone.
    is_private: bool = False

    @property
    def placeholders(self) -> set[str]:
        return {name for part in (self.template, *self.clauses) for name in PLACEHOLDER.findall(str(part))}


_ON, _EXCEPT = _("on %(on)s"), _("except on %(except)s")
_DAYS: dict[str, Slot] = {"on": Days(), "except": Days("except")}
_SAID_DAYS: dict[str, Slot] = {**_DAYS, "on": Days(always_said=True)}
_HOURS = Number("hours", _("Hours"), most=limits.REST_HOURS, whole=False)
_EVERY = Number("every", _("Days in a block"), least=1, most=limits.SHORT_REACH_DAYS)

SENTENCES: dict[str, Sentence] = {
    "cover": Sentence(
        _("Cover"),
        _("%(range)s %(who)s on %(of)s on %(on)s"),
        {
            "range": Range(limits.NURSES),
            "of": Shifts(with_off=False),
            **_SAID_DAYS,
            "rank": Number("rank", _("Importance"), 1, limits.RANK, required=False),
        },
        {"min": 1},
        (_EXCEPT, _("if cover has to give way, a nurse short here counts %(rank)s times")),
        _("How many nurses, or how many of a group, a shift needs."),
    ),
    "charge": Sentence(
        _("Nurse in charge"),
        _("a named nurse is in charge on %(of)s on %(on)s, chosen from %(who)s"),
        {"of": Shifts(with_off=False), **_SAID_DAYS},
        {},
        (_EXCEPT,),
        _("Each of these shifts gets a named nurse in charge. The turns are shared fairly over the year."),
    ),
    "contract": Sentence(
        _("Contracted hours"),
        _("contracted hours, reduced by leave, give or take %(hours)s hours in each roster"),
        {"hours": _HOURS, "holidays": Tick("holidays", _("counted by the days from Monday to Friday, less holidays"))},
        {"hours": 8},
        ("%(holidays)s",),
        _("Each nurse’s hours a week are on her own page. Agency staff have no target."),
        Priority.HIGH,
    ),
    "count": Sentence(
        _("A total of days or hours"),
        _("%(range)s %(unit)s %(of)s %(window)s"),
        {
            "range": Range(limits.NUMBER // 60),
            "unit": Choice("unit", _("Unit"), {"shifts": _("days"), "minutes": _("hours")}),
            "of": Shifts(as_state=True),
            "window": Window(limits.REACH_DAYS),
            "planned": Tick("planned", _("counting planned hours only, and no overtime")),
            **_DAYS,
        },
        {"max": 8, "of": NIGHTS},
        (_("counting %(on)s"), _EXCEPT, "%(planned)s"),
        _("A total for each roster is fitted to each nurse’s leave and, unless it names her, to her hours."),
    ),
    "run": Sentence(
        _("Days in a row"),
        _("%(range)s days in a row %(of)s"),
        {
            "range": Range(limits.REACH_DAYS),
            "of": Shifts(as_state=True),
            "closed": Tick("closed", _("without counting on days that are not rostered yet")),
        },
        {"max": 5},
        ("%(closed)s",),
    ),
    "rest": Sentence(
        _("Rest between shifts"),
        _("at least %(hours)s hours of rest after %(of)s"),
        {
            "hours": _HOURS,
            "of": Shifts(with_off=False),
            "run": Number("run", _("Length of the run"), 1, limits.SHORT_REACH_DAYS, required=False),
        },
        {"hours": 11},
        (_("only after the last of %(run)s or more in a row"),),
    ),
    "break": Sentence(
        _("Unbroken time off"),
        _("at least %(hours)s unbroken hours off %(window)s"),
        {"hours": _HOURS, "window": Window(limits.SHORT_REACH_DAYS, may_be_whole=False)},
        {"hours": 35, "rolling": 7},
    ),
    "length": Sentence(
        _("Length of a shift"),
        _("no shift has more than %(hours)s hours %(on_duty)s"),
        {
            "hours": _HOURS,
            "on_duty": Choice("on_duty", _("What counts"), {False: _("of work"), True: _("on duty, breaks included")}),
        },
        {"hours": 12},
    ),
    "sequence": Sentence(
        _("One shift after another"),
        _("%(reward)s %(pattern)s"),
        {
            "reward": Choice("reward", _("Avoid or encourage"), {False: _("avoid:"), True: _("encourage:")}),
            "pattern": Steps(),
            **_DAYS,
        },
        {"pattern": [NIGHTS, "off", "work"]},
        (_("starting on %(on)s"), _EXCEPT),
    ),
    "steady": Sentence(
        _("No change of shift within a week"),
        _("one kind of shift in each %(every)s days from %(from)s"),
        {"every": _EVERY, "from": Start()},
        {"every": 7},
        priority=Priority.NORMAL,
    ),
    "weekends": Sentence(
        _("Weekends"),
        _("%(limit)s in each roster"),
        {"limit": WeekendLimit(), "clock": Tick("clock", _("counting a Friday night that runs into Saturday"))},
        {"free": 1},
        ("%(clock)s",),
        priority=Priority.NORMAL,
    ),
    "labels": Sentence(
        _("Labelled days off (Taiwan)"),
        _("%(regular)s 例假 in each %(every)s days and %(rest)s 休息日 in each %(cycle)s days, from %(from)s"),
        {
            "regular": Number("regular", _("Regular days off"), 1, limits.SHORT_REACH_DAYS),
            "every": _EVERY,
            "rest": Number("rest", _("Rest days"), 0, limits.DAYS),
            "cycle": Number("cycle", _("Days in a cycle"), 1, limits.DAYS),
            "from": Start(),
        },
        {"regular": 1, "every": 7, "rest": 1, "cycle": 7},
        help=_("Each nurse gets these days off, and the roster labels them 例, 息 or, for a holiday, 國."),
    ),
    "fair": Sentence(
        _("Fair over the year"),
        _("even out %(measure)s over the year, by up to %(step)s in each roster"),
        {
            "measure": Choice(
                "measure", _("What to even out"), {each.value: each.label for each in Measure if each != Measure.CHARGE}
            ),
            "step": Number("step", _("Largest step"), 0, 100),
        },
        {"measure": Measure.NIGHTS, "step": 2},
        priority=Priority.NORMAL,
        may_be_must=False,
    ),
    "payback": Sentence(
        _("Time owed"),
        _("pay back time owed, by up to %(hours)s hours in each roster"),
        {"hours": _HOURS},
        {"hours": 16},
        help=_(
            "A nurse who is owed time is planned for fewer hours, and one who owes time for more. "
            "You then confirm it under Hours."
        ),
        priority=Priority.HIGH,
        may_be_must=False,
    ),
    "spread": Sentence(
        _("Spare nurses"),
        _("spread the nurses beyond the least cover evenly over the days"),
        {},
        {},
        priority=Priority.LOW,
        may_be_must=False,
    ),
    "peaks": Sentence(
        _("Peak days"),
        _("peak days go to those who did not work them last year"),
        {},
        {},
        help=_("Name the peak days on the Holidays page."),
        priority=Priority.HIGH,
        may_be_must=False,
    ),
    "request": Sentence(
        _("Always, or never"),
        _("%(avoid)s %(of)s on %(on)s"),
        {
            "avoid": Choice("avoid", _("Always or never"), {False: _("always"), True: _("never")}),
            "of": Shifts(as_state=True),
            **_SAID_DAYS,
        },
        {"avoid": True, "of": NIGHTS, "on": ["tue"]},
        (_EXCEPT,),
        priority=Priority.NORMAL,
        is_personal=True,
    ),
    "week": Sentence(
        _("A fixed weekly pattern"),
        _("every week: %(week)s"),
        {"week": Week()},
        {"week": [None] * 7},
        help=_("Leave comes before the pattern."),
        is_personal=True,
    ),
    "one_shift": Sentence(
        _("One shift all month"),
        _("works only %(of)s"),
        {"of": Shifts(with_off=False)},
        {"of": NIGHTS},
        help=_(
            "Each month’s page lets you choose this for all nurses at once. "
            "Nights chosen so are not counted in the fairness record."
        ),
        is_personal=True,
    ),
    "restriction": Sentence(
        _("A private restriction"),
        _("does not work %(of)s"),
        {"of": Shifts(with_off=False), "between": Between(), **_DAYS},
        {"of": NIGHTS},
        (_("between %(between)s"), _ON, _EXCEPT),
        _(
            "Only this ward’s managers see it. "
            "Messages call it a personal restriction, and she owes nothing afterwards."
        ),
        is_personal=True,
        is_private=True,
    ),
    "trainee": Sentence(
        _("A trainee"),
        _("%(nurse)s follows %(partner)s, and does not count toward cover"),
        {},
        {},
        (_("%(deputy)s may stand in as her preceptor"),),
        is_personal=True,
    ),
    "pair": Sentence(
        _("Together, or apart"),
        _("%(nurse)s %(apart)s %(partner)s"),
        {
            "apart": Choice(
                "apart", _("Together or apart"), {False: _("works only with"), True: _("never works with")}
            ),
            "overlap": Tick("overlap", _("counting any shift that shares most of her hours")),
            **_DAYS,
        },
        {"apart": True},
        (_("or with %(deputy)s"), _ON, _EXCEPT, "%(overlap)s"),
        priority=Priority.NORMAL,
        is_personal=True,
    ),
}
