"""The property tests can find a fault only in what their wards hold, so those wards must use the whole ward file."""

from inspect import signature
from typing import Literal, get_args, get_origin

import pytest

from solver import InputError, Problem, parse_problem
from solver.model.timeline import Timeline
from solver.model.translation import translate
from solver.problem.fields import Record
from tests.samples import ward_data
from tests.solver import test_bound, test_energy, test_legality
from tests.solver.random_wards import random_ward

# Each of these takes a `seed`, and holds some part of the solver to an independent answer.
PROPERTY_TESTS = [
    test_energy.test_qubo_annealer_and_checker_agree,
    test_bound.test_bound_never_passes_cp_sats_proven_optimum,
    test_legality.test_trial_agrees_with_checking_the_whole_roster,
]
# The models have these keys, but no valid ward can use them.
UNUSABLE_KEYS = {"PairRule.group"}


class _WardDrawnError(Exception):
    """Stops a property test as soon as it has drawn its ward."""


def wards_drawn_by(test):
    """Return the ward that a property test draws for each of its seeds, without running the rest of it."""
    wards = []

    def draw_and_stop(*arguments, **options):
        wards.append(random_ward(*arguments, **options))
        raise _WardDrawnError

    (seeds,) = (mark.args[1] for mark in test.pytestmark if mark.name == "parametrize")
    assert list(signature(test).parameters) == ["seed"]
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(test.__globals__, "random_ward", draw_and_stop)
        for seed in seeds:
            with pytest.raises(_WardDrawnError):
                test(seed)
    return wards


def types_within(annotation):
    """Yield an annotation, and everything that it is made of."""
    yield annotation
    for argument in get_args(annotation):
        yield from types_within(argument)


def possible_uses(model):
    """Return each key of a model and of the models within it, such as "Away.role"; and each value of a Literal key."""
    uses = set()
    for name, field in model.model_fields.items():
        key = f"{model.__name__}.{field.alias or name}"
        uses.add(key)
        for part in types_within(field.annotation):
            if get_origin(part) is Literal:
                uses |= {f"{key} = {value}" for value in get_args(part)}
            elif isinstance(part, type) and issubclass(part, Record):
                uses |= possible_uses(part)
    return uses


def uses_in(record):
    """Return, as `possible_uses` names them, the keys that are not at their default, and the values of all keys."""
    uses = set()
    for name, field in type(record).model_fields.items():
        key = f"{type(record).__name__}.{field.alias or name}"
        value = getattr(record, name)
        if field.is_required() or value != field.get_default(call_default_factory=True):
            uses.add(key)
        for item in value if isinstance(value, tuple) else [value]:
            uses |= uses_in(item) if isinstance(item, Record) else {f"{key} = {item}"}
    return uses


def test_property_tests_meet_every_key_kind_and_literal_value():
    unused = possible_uses(Problem) - UNUSABLE_KEYS
    for test in PROPERTY_TESTS:
        for ward in wards_drawn_by(test):
            unused -= uses_in(parse_problem(ward))
    assert sorted(unused) == [], "Have tests/solver/random_wards.py draw these, or draw them more often."


def test_keys_are_found_at_every_depth_of_the_models():
    deep_uses = {"Problem.lookahead", "Exemption.until", "SteadyRule.from", "SequenceRule.pattern = off"}
    assert deep_uses <= possible_uses(Problem)


def test_pair_cannot_take_a_group():
    rule = {"kind": "pair", "nurses": ["A", "B"], "group": "senior"}
    with pytest.raises(InputError, match='"group" or "nurses", not both'):
        parse_problem(ward_data(rule, nurses="AB", groups=["senior"]))


def is_call_in(actual):
    return "code" not in actual


def is_shift_not_worked(actual):
    return "code" in actual and "start" not in actual


def is_shift_at_other_times(actual):
    return "code" in actual and "start" in actual


def primitives_of(ward, kind):
    primitives = translate(Timeline(parse_problem(ward)))
    return {primitive for primitive in primitives if primitive.charge.kind == kind}


def matters_in_some_ward(kind, change):
    """Return whether a change to the first property test's wards ever changes what rules of that kind mean."""
    wards = wards_drawn_by(PROPERTY_TESTS[0])
    return any(primitives_of(ward, kind) != primitives_of(change(ward), kind) for ward in wards)


@pytest.mark.parametrize("kind", ["rest", "count"])
@pytest.mark.parametrize("is_dropped", [is_call_in, is_shift_not_worked, is_shift_at_other_times])
def test_each_sort_of_real_work_matters(kind, is_dropped):
    def without_that_work(ward):
        nurses = []
        for nurse in ward["nurses"]:
            kept = [actual for actual in nurse.get("actual", []) if not is_dropped(actual)]
            nurses.append({**nurse, "actual": kept})
        return {**ward, "nurses": nurses}

    assert matters_in_some_ward(kind, without_that_work)


@pytest.mark.parametrize(("kind", "key"), [("cover", "rank"), ("count", "planned")])
def test_rule_key_matters(kind, key):
    def without_that_key(ward):
        rules = [{name: value for name, value in rule.items() if name != key} for rule in ward["rules"]]
        return {**ward, "rules": rules}

    assert matters_in_some_ward(kind, without_that_key)
