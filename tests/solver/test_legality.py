from random import Random

import pytest

from solver import check, parse_problem
from solver.model.legality import ChangeChecker, worsened_between
from tests.samples import codes, ward_data
from tests.solver.random_wards import random_ward


def total(misses):
    return sum(miss.amount for miss in misses)


@pytest.mark.parametrize("seed", range(150))
def test_trial_agrees_with_checking_the_whole_roster(seed):
    random = Random(seed)
    problem = parse_problem(random_ward(random))
    roster = {nurse.id: random.choices(problem.codes, k=problem.days) for nurse in problem.nurses}
    trials, before = ChangeChecker(problem, roster), check(problem, roster)
    for _ in range(4):
        changes = {
            (random.choice(list(roster)), random.choice(problem.dates)): random.choice(problem.codes) for _ in "ab"
        }
        changed = {
            key: [changes.get((key, day), code) for day, code in zip(problem.dates, row, strict=True)]
            for key, row in roster.items()
        }
        effect, after = trials.effect_of(changes), check(problem, changed)
        assert effect.cost == pytest.approx(after.cost - before.cost)
        if effect.legal:
            assert (total(after.broken) < total(before.broken)) == bool(effect.eased)
            assert total(after.broken) <= total(before.broken)
        else:
            assert {(miss.rule, miss.kind) for miss in effect.worsened} <= {
                (miss.rule, miss.kind) for miss in after.broken
            }


def test_accepted_breach_may_stay_and_may_not_grow():
    problem = parse_problem(ward_data({"kind": "cover", "name": "Two", "min": 2, "on": ["mon"]}, nurses="AB"))
    trials, monday = ChangeChecker(problem, {"A": codes("D......"), "B": codes(".......")}), problem.start
    assert trials.effect_of({("A", monday): "OFF", ("B", monday): "D"}).legal
    assert [(miss.name, miss.amount) for miss in trials.effect_of({("A", monday): "OFF"}).worsened] == [("Two", 2)]
    assert [(miss.name, miss.amount) for miss in trials.effect_of({("B", monday): "D"}).eased] == [("Two", 1)]


OWN_MUSTS = [
    {"kind": "run", "max": 2},
    {"kind": "run", "min": 2},
    {"kind": "count", "max": 3, "rolling": 5},
    {"kind": "sequence", "pattern": ["work", "off", "work"]},
    {"kind": "rest", "hours": 17},
]


def with_days_elsewhere(rule, row, elsewhere):
    """The problem and roster in which the row's shifts on those days are worked in another ward."""
    away = [
        {"on": f"2027-03-{day + 1:02}", "role": "elsewhere"}
        | {"start": f"2027-03-{day + 1:02}T08:00+08:00", "end": f"2027-03-{day + 1:02}T16:00+08:00"}
        for day in elsewhere
        if row[day] == "D"
    ]
    here = ["OFF" if day in elsewhere else code for day, code in enumerate(row)]
    return parse_problem(ward_data(rule, days=len(row), nurses=[{"id": "A", "away": away}])), {"A": here}


@pytest.mark.parametrize("seed", range(100))
def test_change_in_another_ward_is_judged_as_the_same_change_here(seed):
    random = Random(seed)
    rule, before = random.choice(OWN_MUSTS), random.choices(["D", "OFF"], k=12)
    # With a day of this ward between them, since what lies wholly in another ward is that ward's to judge.
    elsewhere = random.sample(range(1, 12, 3), 2)
    after = [{"D": "OFF", "OFF": "D"}[code] if day in elsewhere else code for day, code in enumerate(before)]
    problem = parse_problem(ward_data(rule, days=12))
    here = ChangeChecker(problem, {"A": before}).effect_of({("A", problem.dates[day]): after[day] for day in elsewhere})
    there = worsened_between(
        before=with_days_elsewhere(rule, before, elsewhere), after=with_days_elsewhere(rule, after, elsewhere)
    )
    assert sorted((miss.first, miss.last) for miss in there) == sorted(
        (miss.first, miss.last) for miss in here.worsened
    )


def test_too_little_rest_after_another_shift_elsewhere_is_a_new_miss():
    def after_shift_ending(end):
        away = {"on": "2027-03-01", "role": "elsewhere", "start": "2027-03-01T16:00+08:00", "end": end}
        ward = ward_data({"kind": "rest", "name": "Rest", "hours": 11}, nurses=[{"id": "A", "away": [away]}])
        return parse_problem(ward), {"A": codes(".D.....")}

    ten_hours, two_hours = map(after_shift_ending, ("2027-03-01T22:00+08:00", "2027-03-02T06:00+08:00"))
    assert worsened_between(before=ten_hours, after=ten_hours) == []
    assert [miss.name for miss in worsened_between(before=ten_hours, after=two_hours)] == ["Rest"]
