"""The solver returns facts; this puts them into the ward's words."""

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from roster.models import Want
from roster.planning.rule_ids import OTHER_WARD
from roster.planning.wording.voice import Voice
from solver import Miss, Problem
from solver.vocabulary import OFF, ConflictItem, CountRule, PairRule, RequestRule
from wards.text import describe_minutes, one_line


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
