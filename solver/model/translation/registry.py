"""Which function translates which class of rule."""

from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from solver.model.primitives import Charge, Primitive
from solver.model.timeline import Timeline
from solver.problem.rules import BaseRule

RuleT = TypeVar("RuleT", bound=BaseRule)
# It gives the primitives of one rule, each of which carries the charge.
Translation = Callable[[Timeline, RuleT, Charge], Iterable[Primitive]]

# By a rule's own class: a kind that extends another does not inherit its translation.
TRANSLATIONS: dict[type[BaseRule], Translation[Any]] = {}


def translates(rule_class: type[RuleT]) -> Callable[[Translation[RuleT]], Translation[RuleT]]:
    """Return a decorator that makes a function the translation of that class. mypy checks that it takes the class."""

    def register(translation: Translation[RuleT]) -> Translation[RuleT]:
        TRANSLATIONS[rule_class] = translation
        return translation

    return register
