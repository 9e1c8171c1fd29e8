from random import Random

import pytest

from solver import check, parse_problem
from solver.model.trials import ChangeChecker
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
        effect, after = trials.of(changes), check(problem, changed)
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
    assert trials.of({("A", monday): "OFF", ("B", monday): "D"}).legal
    assert [(miss.name, miss.amount) for miss in trials.of({("A", monday): "OFF"}).worsened] == [("Two", 2)]
    assert [(miss.name, miss.amount) for miss in trials.of({("B", monday): "D"}).eased] == [("Two", 1)]
