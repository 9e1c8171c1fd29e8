"""A snapshot is read once, and no caller can change it."""

from collections.abc import MutableMapping, MutableSequence, MutableSet
from dataclasses import FrozenInstanceError, is_dataclass
from functools import cached_property

import pytest

from roster.absences.entries import new_entry
from roster.models import Pin
from roster.planning.problem.building import build_problem
from roster.planning.snapshot.period import Snapshot
from tests.records import (
    MONDAY,
    add_leave,
    add_rule,
    float_into,
    make_ward,
    march,
    nurse,
    put_published,
    record,
    staff,
)

pytestmark = pytest.mark.usefixtures("database")


@pytest.fixture
def snapshot(set_today):
    ward = make_ward({"kind": "rest", "hours": 11}, nurses="AB")
    host = make_ward(slug="host", nurses="C")
    float_into(host, ward)
    put_published(host, F="....D..", C=".......")
    roster = put_published(ward, A="D......", B=".D.....").roster
    add_rule(ward, "trainee", "B", partner="A", weight=3)
    add_leave(ward, march(3))
    staff(ward).wishes.create(day=march(6))
    Pin.objects.create(roster=roster, nurse=nurse(ward), day=march(7))
    set_today(march(2))
    record(ward, "overtime", MONDAY, "16:00", "17:00")
    return Snapshot(ward, ward.period_of(MONDAY))


def changeable_parts(value, path):
    """The paths of all that a caller could change, short of Django's own models."""
    if isinstance(value, MutableMapping | MutableSequence | MutableSet):
        yield path
    elif is_dataclass(value):
        if not value.__dataclass_params__.frozen:
            yield path
        kept = [name for name, member in vars(type(value)).items() if isinstance(member, cached_property)]
        for name in (*value.__dataclass_fields__, *kept):
            if not name.startswith("_"):
                yield from changeable_parts(getattr(value, name), f"{path}.{name}")
    elif hasattr(value, "items"):
        for key, item in value.items():
            yield from changeable_parts(item, f"{path}[{key}]")
    elif isinstance(value, tuple):
        for item in value:
            yield from changeable_parts(item, f"{path}[]")


def test_no_part_can_be_changed(snapshot):
    assert list(changeable_parts(snapshot, "snapshot")) == []


def test_no_part_can_be_replaced(snapshot):
    with pytest.raises(FrozenInstanceError):
        snapshot.pins = frozenset()


def test_variant_with_leave_leaves_the_original_as_it_was(snapshot):
    member, kind = staff(snapshot.ward), snapshot.ward.absence_kinds.get(code="AL")
    before = build_problem(snapshot)
    variant = snapshot.with_leave(new_entry(member, kind, march(4), march(4)))
    assert snapshot.availability.days_of(member) - variant.availability.days_of(member) == {march(4)}
    assert build_problem(variant) != before
    assert build_problem(snapshot) == before


def test_variant_without_pins_leaves_the_original_as_it_was(snapshot):
    assert snapshot.with_pins([]).pins == set()
    assert snapshot.pins == {(nurse(snapshot.ward).pk, march(7))}


def test_variant_reads_nothing_again(snapshot, django_assert_num_queries):
    parts = (snapshot.team.members, snapshot.rules.own, snapshot.published, snapshot.availability)
    variant = snapshot.with_pins([])
    with django_assert_num_queries(0):
        assert (variant.team.members, variant.rules.own, variant.published, variant.availability) == parts
