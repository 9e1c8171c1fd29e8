"""The solver returns facts; this puts them into the ward's words."""

from collections.abc import Mapping
from datetime import date

from django.utils.formats import date_format
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from roster.models import Wish
from solver import Miss, Problem
from solver.fields import OFF
from solver.rules import Count, Pair, Request

_MOST_NAMES = 8


def describe(problem: Problem, miss: Miss, names: Mapping[str, str] | None = None, *, iso_dates: bool = False) -> str:
    """One line that names the rule, the nurses and the dates. `names` replaces staff numbers."""
    nurses = [(names or {}).get(nurse, nurse) for nurse in miss.nurses]
    who = ", ".join(nurses[:_MOST_NAMES]) + (", …" if len(nurses) > _MOST_NAMES else "")
    first, last = (day.isoformat() if iso_dates else short_date(day) for day in (miss.first, miss.last))
    when = first if miss.first == miss.last else _("%(first)s to %(last)s") % {"first": first, "last": last}
    values = {"rule": rule_title(miss), "who": who, "when": when, "what": _what(problem, miss)}
    if miss.kind != "cover":
        line = _("%(rule)s: %(who)s, %(when)s (%(what)s).") % values
    elif who:
        line = _("%(rule)s: %(when)s (%(what)s; counted: %(who)s).") % values
    else:
        line = _("%(rule)s: %(when)s (%(what)s).") % values
    return one_line(line)


def short_date(day: date) -> str:
    # Translators: a date in Django's format, such as "Mon 1 Mar".
    return date_format(day, _("D j M"))


def one_line(text: str) -> str:
    """Users' text without the line breaks and control characters that would garble a terminal or a calendar."""
    return " ".join("".join(" " if ord(letter) < 32 or 127 <= ord(letter) < 160 else letter for letter in text).split())


def rule_title(miss: Miss) -> str:
    if miss.rule is not None:
        return miss.name
    return {
        "shifts": _("Only the shifts that she works"),
        "absence": _("Leave"),
        "elsewhere": _("Working in another ward"),
        "member": _("Not in the ward"),
    }[miss.kind]


def describe_wish(wish: Wish) -> str:
    if wish.codes == [OFF]:
        return _("to work") if wish.avoid else _("a day off")
    codes = " / ".join(wish.codes)
    return _("not %(codes)s") % {"codes": codes} if wish.avoid else codes


def hours(minutes: int) -> str:
    if minutes % 60:
        return _("%(hours)s h %(minutes)s min") % {"hours": minutes // 60, "minutes": minutes % 60}
    return _("%(hours)s h") % {"hours": minutes // 60}


def _what(problem: Problem, miss: Miss) -> str:
    rule = None if miss.rule is None else problem.rules[miss.rule]
    if rule is None:
        return _("given a shift that she cannot work")
    if isinstance(rule, Pair):
        return _("on the same shift") if rule.apart else _("not on the same shift")
    if isinstance(rule, Request):
        return _("not kept")
    if miss.kind == "sequence":
        return _("these days follow one another")
    if miss.kind == "rest":
        return _("too little rest between the two shifts")
    if miss.kind == "cover":
        amount = ngettext("%s nurse", "%s nurses", miss.amount) % miss.amount
    elif miss.kind == "weekends":
        amount = ngettext("%s weekend", "%s weekends", miss.amount) % miss.amount
    elif isinstance(rule, Count) and rule.unit == "minutes":
        amount = hours(miss.amount)
    else:
        amount = ngettext("%s day", "%s days", miss.amount) % miss.amount
    return _("%s short") % amount if miss.short else _("%s too many") % amount
