"""The clauses, slots and functions that the records of several themes share."""

from typing import TypeVar

from django.utils.translation import gettext, ngettext
from django.utils.translation import gettext_lazy as _

from solver import Miss
from solver.vocabulary import AnyRule, BoundedRule, limits
from wards.parameters import includes_day_off
from wards.slots.numbers import NumberSlot
from wards.slots.times import DaysSlot

_Bounded = TypeVar("_Bounded", bound=BoundedRule)

ON_CLAUSE = _("on %(on)s")
EXCEPT_CLAUSE = _("except on %(except)s")

# For a sentence whose days are in its clauses.
DAY_SLOTS = {"on": DaysSlot("on"), "except": DaysSlot("except")}
# For a sentence whose template holds `on`, and so has to say "every day".
SAID_DAY_SLOTS = {"on": DaysSlot("on", is_always_said=True), "except": DaysSlot("except")}

HOURS_SLOT = NumberSlot("hours", _("Hours"), most=limits.REST_HOURS, is_whole=False)
EVERY_SLOT = NumberSlot("every", _("Days in a block"), least=1, most=limits.SHORT_REACH_DAYS)


def short_or_too_many(amount: str, miss: Miss) -> str:
    """Return an amount with the side on which it misses, such as "2 nurses short"."""
    if miss.short:
        return gettext("%s short") % amount
    return gettext("%s too many") % amount


def word_miss_in_days(rule: AnyRule, miss: Miss) -> str:
    """Return a miss whose amount is days, such as "1 day too many"."""
    return short_or_too_many(ngettext("%s day", "%s days", miss.amount) % miss.amount, miss)


def whole_rule(rule: AnyRule) -> AnyRule:
    """Return the protective part of a rule that does nothing but limit a nurse's work."""
    return rule


def no_part(rule: AnyRule) -> None:
    """Return the protective part of a rule that is its own ward's affair, which is none."""


def most_work_only(rule: _Bounded) -> _Bounded | None:
    """Return the rule with only its maximum, if it has one and counts no day off. Only that limits a nurse's work."""
    if rule.max is None or includes_day_off(rule.of):
        return None
    return rule.model_copy(update={"min": None})
