"""The solver returns facts; this puts them into the ward's words."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from roster.models import Want
from roster.notices.wording import short_date
from roster.planning.rule_ids import OTHER_WARD
from solver import Miss, Problem
from solver.problem.fields import OFF
from solver.problem.rules import CountRule, PairRule, RequestRule
from solver.search.explanation import ConflictItem
from wards.periods import stretches
from wards.sentences.words import join_with_and
from wards.text import join_list

_MOST_NAMES = 8
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")


@dataclass(frozen=True)
class Voice:
    """How nurses and dates are written: names and short dates on a page, staff numbers and ISO dates in a terminal."""

    names: Mapping[str, str] = field(default_factory=dict)
    iso_dates: bool = False
    # A page names the same few dates hundreds of times.
    _written: dict[date, str] = field(default_factory=dict)

    def nurses(self, numbers: Sequence[str]) -> str:
        names = join_list(self.names.get(number, number) for number in numbers[:_MOST_NAMES])
        if len(numbers) <= _MOST_NAMES:
            return names
        return _("%(names)s and %(count)s more") % {"names": names, "count": len(numbers) - _MOST_NAMES}

    def dates(self, days: Iterable[date]) -> str:
        """Days that follow one another are written as a range."""
        return join_with_and(self.stretch(first, last) for first, last in stretches(days))

    def stretch(self, first: date, last: date) -> str:
        if first == last:
            return self.day(first)
        return _("%(first)s to %(last)s") % {"first": self.day(first), "last": self.day(last)}

    def day(self, day: date) -> str:
        if day not in self._written:
            self._written[day] = day.isoformat() if self.iso_dates else short_date(day)
        return self._written[day]


TERMINAL = Voice(iso_dates=True)


def describe_miss(problem: Problem, miss: Miss, voice: Voice) -> str:
    """One line that names the rule, the nurses and the dates."""
    who, when = voice.nurses(miss.nurses), voice.stretch(miss.first, miss.last)
    values = {"rule": rule_title(miss), "who": who, "when": when, "what": what_is_wrong(problem, miss)}
    if miss.kind != "cover":
        line = _("%(rule)s: %(who)s, %(when)s (%(what)s).") % values
    elif who:
        line = _("%(rule)s: %(when)s (%(what)s; counted: %(who)s).") % values
    else:
        line = _("%(rule)s: %(when)s (%(what)s).") % values
    return one_line(line)


def one_line(text: str) -> str:
    """Users' text without the line breaks and control characters that would garble a terminal or a calendar."""
    return " ".join(_CONTROL.sub(" ", text).split())


def rule_title(miss: Miss | ConflictItem) -> str:
    if miss.rule is not None:
        return miss.name
    return {
        "shifts": _("Only the shifts that she works"),
        "absence": _("Leave"),
        "elsewhere": _("Working in another ward"),
        "member": _("Not in the ward"),
        OTHER_WARD: _("A rule of her other ward"),
    }[miss.kind]


def describe_wish(wish: Want) -> str:
    if wish.codes == [OFF]:
        return _("to work") if wish.avoid else _("a day off")
    codes = " / ".join(wish.codes)
    return _("not %(codes)s") % {"codes": codes} if wish.avoid else codes


def describe_minutes(minutes: int) -> str:
    if minutes < 0:
        return "−" + describe_minutes(-minutes)
    if minutes % 60:
        return _("%(hours)s h %(minutes)s min") % {"hours": minutes // 60, "minutes": minutes % 60}
    return _("%(hours)s h") % {"hours": minutes // 60}


def what_is_wrong(problem: Problem, miss: Miss) -> str:
    rule = None if miss.rule is None else problem.rules[miss.rule]
    if rule is None:
        return _("not kept") if miss.kind == OTHER_WARD else _("given a shift that she cannot work")
    if isinstance(rule, PairRule):
        return _("on the same shift") if rule.apart else _("not on the same shift")
    if isinstance(rule, RequestRule) and rule.avoid:
        return _("given what the rule avoids")
    if isinstance(rule, RequestRule):
        return _("not kept")
    if miss.kind == "sequence":
        return _("her days follow the pattern that the rule is against")
    if miss.kind == "rest":
        return _("too little rest between the two shifts")
    if miss.kind == "break":
        return _("no break is long enough")
    if miss.kind == "steady":
        return _("a change of shift")
    if miss.kind == "cover":
        amount = ngettext("%s nurse", "%s nurses", miss.amount) % miss.amount
    elif miss.kind == "weekends":
        amount = ngettext("%s weekend", "%s weekends", miss.amount) % miss.amount
    elif isinstance(rule, CountRule) and rule.unit == "minutes":
        amount = describe_minutes(miss.amount)
    else:
        amount = ngettext("%s day", "%s days", miss.amount) % miss.amount
    return _("%s short") % amount if miss.short else _("%s too many") % amount
