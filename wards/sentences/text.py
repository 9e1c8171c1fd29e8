"""A rule in words."""

from collections.abc import Sequence

from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django.utils.translation import npgettext

from wards.models import Rule
from wards.rule_kinds import PLACEHOLDER, SENTENCES
from wards.slots import Data
from wards.text import join_clauses
from wards.words import Words, join_with_and


def shown_parameters(rule: Rule) -> Data:
    """A reward is stored as a negative weight."""
    return {**rule.parameters, "reward": True} if (rule.weight or 0) < 0 else dict(rule.parameters)


def sentence_of(rule: Rule, words: Words) -> str:
    """For a ward's managers. It says whom the rule is for."""
    names = [staff.nurse.name for staff in rule.nurses.all()]
    people = {
        "who": _who(rule, join_with_and(names)),
        "nurse": join_with_and(names),
        "partner": rule.partner.nurse.name if rule.partner else "",
        "deputy": rule.deputy.nurse.name if rule.deputy else "",
    }
    text, placeholders = _filled(rule, words, people), SENTENCES[rule.kind].placeholders
    if "nurse" in placeholders:
        return text
    if "who" not in placeholders and (rule.group or names):
        return _("For %(who)s: %(rule)s") % {"who": people["who"], "rule": text}
    return str(capfirst(text))


def title_of(rule: Rule, words: Words, nurses: Sequence[str] | None) -> str:
    """What messages and ward files call it. That holds no nurse's name, and nothing private."""
    if SENTENCES[rule.kind].is_private:
        return _("Personal restriction")
    if rule.name:
        return rule.name
    is_trainee = rule.kind == "trainee"
    people = {
        "who": _who(rule, _("the named nurses") if nurses else ""),
        "nurse": _("a trainee") if is_trainee else _("one nurse"),
        "partner": _("her preceptor") if is_trainee else _("another"),
        "deputy": "",
    }
    return str(capfirst(_filled(rule, words, people)))


def _who(rule: Rule, named: str) -> str:
    if rule.group:
        return rule.group.name
    if rule.kind != "cover":
        return named or _("the nurses")
    count = rule.parameters.get("max") or rule.parameters.get("min") or 0
    return _("of %s") % named if named else npgettext("after a number", "nurse", "nurses", count)


def _filled(rule: Rule, words: Words, people: dict[str, str]) -> str:
    sentence, parameters = SENTENCES[rule.kind], shown_parameters(rule)
    values = {key: slot.text(parameters, words) for key, slot in sentence.slots.items()} | people
    clauses = [clause for clause in map(str, sentence.clauses) if all(map(values.get, PLACEHOLDER.findall(clause)))]
    return join_clauses(part % values for part in (str(sentence.template), *clauses))
