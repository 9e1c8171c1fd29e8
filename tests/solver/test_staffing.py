from datetime import date
from random import Random

import pytest

from benchmarks.cp_sat import solve_with_cp_sat
from solver import check_staffing, parse_problem, read_problem
from solver.model.staffing import Demand, Shortage
from tests.samples import DATA, ward_data
from tests.solver.random_wards import random_ward


def staffing(*rules, **keys):
    return check_staffing(parse_problem(ward_data(*rules, **keys)))


def cover(code, least, **keys):
    return {"kind": "cover", "name": f"{keys.get('group', 'all')} {code}", "of": list(code), "min": least, **keys}


def test_day_on_which_leave_leaves_a_shift_short():
    found = check_staffing(read_problem(DATA / "impossible-leave.json"))
    assert found.shortages == (Shortage(date(2022, 9, 14), ("graveyard cover",), 2, 1),)


def test_a_groups_shifts_add_up():
    nurses = [{"id": "A", "groups": ["senior"]}, "B", "C"]
    found = staffing(cover("D", 1, group="senior"), cover("N", 1, group="senior"), cover("D", 2), nurses=nurses, days=1)
    assert found.shortages == (Shortage(date(2027, 3, 1), ("senior D", "senior N"), 2, 1),)


def test_covers_that_one_nurse_can_meet_at_once_do_not_add_up():
    assert staffing(cover("DE", 1), cover("EN", 1), days=1).shortages == ()


@pytest.mark.parametrize(
    ("rule", "most"),
    [
        ({"kind": "run", "max": 3}, 11),
        ({"kind": "count", "of": "off", "min": 2, "rolling": 7}, 10),
        ({"kind": "count", "unit": "minutes", "max": 4000}, 8),
    ],
)
def test_how_many_nurses_the_rules_call_for(rule, most):
    found = staffing(cover("D", 2), cover("N", 1), rule, nurses="ABC", days=14)
    assert found.demand == Demand(("all D", "all N"), 42, 3 * most, 3, -(-42 // most))
    assert (found.shortages, found.overloads) == ((), (found.demand,))


def test_whatever_it_reports_is_impossible():
    random, reported = Random(0), 0
    for _ in range(400):
        data = random_ward(random, hard_share=0.7)
        data["rules"].append({"kind": "cover", "min": random.randint(1, 2)})
        problem = parse_problem(data)
        found = check_staffing(problem)
        if found.shortages or found.overloads:
            reported += 1
            assert solve_with_cp_sat(problem, seconds=600, workers=1).is_impossible
    assert reported > 50
