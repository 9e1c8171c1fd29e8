from datetime import date
from random import Random

import pytest

from roster.models import Assignment, Leave, Wish
from roster.planning.rule_ids import LEAVE_RULE, OVERLAP_RULE
from roster.planning.ward_files.loading import load_ward
from solver import check, parse_problem, read_problem
from tests.records import make_ward, march, problem_for, rows_of
from tests.samples import DATA, EXAMPLES, codes
from tests.solver.random_wards import random_ward
from wards.access import CONSOLE
from wards.errors import RefusedError
from wards.models import Nurse, Ward

pytestmark = pytest.mark.usefixtures("database")


def assert_same_meaning(original, random):
    """Apart from the two things that the application always adds."""
    rebuilt = problem_for(load_ward(original, "w", by=CONSOLE), original.start)

    def is_added(rule):
        return rule.id == OVERLAP_RULE or (rule.id == LEAVE_RULE and rule.avoid)

    for _ in range(3):
        roster = {nurse.id: random.choices(original.codes, k=original.days) for nurse in original.nurses}
        before, after = check(original, roster), check(rebuilt, roster)
        kept = [miss for miss in after.broken if miss.rule is None or not is_added(rebuilt.rules[miss.rule])]
        assert after.cost == pytest.approx(before.cost)
        assert {(miss.nurses, miss.first, miss.last) for miss in kept} == {
            (miss.nurses, miss.first, miss.last) for miss in before.broken
        }


@pytest.mark.parametrize(
    "path", [EXAMPLES / "rotating-24.json", EXAMPLES / "long-days-30.json", DATA / "paper-example2-k4.json"]
)
def test_files_month_keeps_the_files_meaning(path):
    assert_same_meaning(read_problem(path), Random(1))


@pytest.mark.parametrize("seed", range(60))
def test_any_files_period_keeps_its_meaning(seed):
    random = Random(seed)
    assert_same_meaning(parse_problem(random_ward(random, extended=False)), random)


def test_dated_requests_become_leave_and_wishes_and_the_others_stay_rules():
    request = {"kind": "request", "nurses": ["A"]}
    ward = make_ward(
        {**request, "name": "hospital visit", "of": "off", "on": ["2027-03-02", "2027-03-03", "2027-03-05"]},
        {**request, "of": ["N"], "avoid": True, "on": ["2027-03-06"], "weight": 4},
        {**request, "name": "weekly", "of": "off", "on": ["tue"], "weight": 1},
        {**request, "name": "pin", "of": ["D"], "on": ["2027-03-07"]},
    )
    assert list(Leave.objects.values_list("first_day", "last_day", "note")) == [
        (march(2), march(3), "hospital visit"),
        (march(5), march(5), "hospital visit"),
    ]
    assert list(Wish.objects.values_list("day", "codes", "avoid", "weight")) == [(march(6), ["N"], True, 4)]
    assert [rule.name for rule in ward.rules.filter(kind="request")] == ["weekly", "pin"]
    assert "hospital" not in problem_for(ward).model_dump_json()


def test_history_becomes_the_worked_past():
    ward = make_ward(days=31, nurses=[{"id": "A", "history": codes("DN.")}])
    assert rows_of(Assignment.objects.current()) == {"A": "DN."}
    assert Assignment.objects.first().day == date(2027, 2, 26)
    assert (ward.cycle_days, ward.rosters.get().latest_version().is_history) == (None, True)


def test_nurses_are_always_new():
    make_ward(slug="one"), make_ward(slug="two")
    assert Nurse.objects.count() == 2


@pytest.mark.parametrize(
    ("slug", "message"), [("w", "already"), ("two words", "A short name has"), ("x" * 51, "up to 50")]
)
def test_unusable_short_name_stores_nothing(slug, message):
    make_ward()
    with pytest.raises(RefusedError, match=message):
        make_ward(slug=slug)
    assert (Ward.objects.count(), Nurse.objects.count()) == (1, 1)


def test_minimum_over_given_dates_does_not_haunt_later_periods():
    ward = make_ward({"kind": "count", "min": 1, "on": ["2027-03-06", "2027-03-07"]})
    assert [rule.kind for rule in problem_for(ward, march(8)).rules] == ["rest"]
