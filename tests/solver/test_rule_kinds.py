"""A rule kind is a class, its place in `AnyRule`, a translation and a row in the docs. These name what is lacking."""

from inspect import isclass

import pytest

from solver.model.translation.registry import TRANSLATIONS
from solver.problem import rules
from solver.problem.rules import KINDS, RULE_CLASSES, BaseRule, kind_of
from tests.samples import ROOT


def is_a_kind(value):
    """Return whether it is a rule class with a `kind` of its own. In a shared base class, `kind` is any text."""
    return isclass(value) and issubclass(value, BaseRule) and value.model_fields["kind"].annotation is not str


# From the module and not from the list, so that a class which is left off the list is found.
DEFINED_CLASSES = [value for value in vars(rules).values() if is_a_kind(value)]
each_kind = pytest.mark.parametrize("rule_class", DEFINED_CLASSES, ids=kind_of)


def row_in_docs(kind):
    """Return the kind's row of the table of kinds in docs/ward-file.md, or "" if it has none."""
    text = (ROOT / "docs" / "ward-file.md").read_text(encoding="utf-8")
    table = text.partition("| Kind | Its keys |")[2].partition("\n\n")[0]
    for row in table.splitlines():
        if row.startswith(f"| `{kind}` |"):
            return row
    return ""


def test_list_holds_only_kinds_from_the_module():
    assert [rule_class.__name__ for rule_class in RULE_CLASSES if rule_class not in DEFINED_CLASSES] == []


@each_kind
def test_kind_is_in_the_list(rule_class):
    assert rule_class in RULE_CLASSES, (
        f'The kind "{kind_of(rule_class)}" is not in the list: add {rule_class.__name__} to AnyRule.'
    )


@each_kind
def test_kind_has_a_translation(rule_class):
    assert rule_class in TRANSLATIONS, (
        f'The kind "{kind_of(rule_class)}" has no translation: mark a function @translates({rule_class.__name__}), '
        "in a module that solver/model/translation/__init__.py imports."
    )


@each_kind
def test_kind_is_described(rule_class):
    kind = kind_of(rule_class)
    assert row_in_docs(kind), f'The kind "{kind}" is not described: give it a row in docs/ward-file.md.'


@each_kind
def test_kinds_own_keys_are_described(rule_class):
    kind = kind_of(rule_class)
    own_keys = [
        field.alias or name for name, field in rule_class.model_fields.items() if name not in BaseRule.model_fields
    ]
    row = row_in_docs(kind)
    missing = [key for key in own_keys if f"`{key}`" not in row]
    assert missing == [], f'The row for the kind "{kind}" in docs/ward-file.md lacks these keys.'


def test_kinds_are_named_in_the_order_of_the_list():
    first_ten = ("cover", "count", "run", "sequence", "rest", "break", "steady", "weekends", "request", "pair")
    assert KINDS[:10] == first_ten, "A new kind goes at the end of AnyRule."


@pytest.mark.parametrize("kind", KINDS)
def test_kinds_exact_misses_are_tested(kind):
    """The property tests show only that the stages agree on a translation, and not that it means the right thing."""
    tests = (ROOT / "tests/solver/test_checker.py").read_text()
    assert f'"kind": "{kind}"' in tests, f'Test the exact misses of the kind "{kind}" in tests/solver/test_checker.py.'
