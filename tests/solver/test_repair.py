from itertools import product
from random import Random

import pytest
from ortools.sat.python import cp_model

from solver import check, parse_problem
from solver.search.repairing import find_repair
from tests.samples import SHIFTS, codes, ward_data

NURSES, DAYS = "ABCDEFG", range(10)
NEEDED = {"D": 2, "E": 1, "N": 1}
# With eleven hours' rest.
TOO_SOON = [("E", "N"), ("D", "N"), ("E", "D")]
RULES = [
    *({"kind": "cover", "of": [code], "min": count, "max": count} for code, count in NEEDED.items()),
    {"kind": "rest", "hours": 11},
    {"kind": "run", "max": 3},
    {"kind": "count", "max": 7},
]


def mended(data, roster, **options):
    return find_repair(parse_problem(data), roster, **{"mend": lambda miss: True, "seconds": 120, **options})


def changed(before, after):
    return [(key, day) for key, row in before.items() for day, code in enumerate(row) if after[key][day] != code]


def nearest_legal(target, sick=()):
    """The same rules, written straight into CP-SAT. None if it proves that no roster keeps them."""
    model, every = cp_model.CpModel(), ["OFF", *NEEDED]
    has = {key: model.new_bool_var("") for key in product(NURSES, DAYS, every)}
    for nurse in NURSES:
        for day in DAYS:
            model.add_exactly_one(has[nurse, day, code] for code in every)
        for day, (first, second) in product(DAYS[:-1], TOO_SOON):
            model.add(has[nurse, day, first] + has[nurse, day + 1, second] <= 1)
        for day in DAYS[:-3]:
            model.add_bool_or(has[nurse, day + later, "OFF"] for later in range(4))
        model.add(sum(has[nurse, day, "OFF"] for day in DAYS) >= 3)
    for day, (code, count) in product(DAYS, NEEDED.items()):
        model.add(sum(has[nurse, day, code] for nurse in NURSES) == count)
    for nurse, day in sick:
        model.add(has[nurse, day, "OFF"] == 1)
    model.maximize(sum(has[nurse, day, target[nurse][day]] for nurse in NURSES for day in DAYS))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.linearization_level = 1, 2
    status = solver.solve(model)
    if status == cp_model.INFEASIBLE:
        return None
    assert status == cp_model.OPTIMAL
    return {
        nurse: [next(code for code in every if solver.value(has[nurse, day, code])) for day in DAYS] for nurse in NURSES
    }


@pytest.mark.parametrize("seed", range(12))
def test_repair_changes_as_few_cells_as_cp_sat_proves_possible(seed):
    random = Random(seed)
    roster = nearest_legal({nurse: random.choices(["OFF", *NEEDED], k=len(DAYS)) for nurse in NURSES})
    first, nurses = random.randrange(7), random.sample(NURSES, 1 + seed % 2)
    sick = list(product(nurses, range(first, first + 3)))
    for nurse, day in sick:
        roster[nurse][day] = "OFF"
    away = {
        key: [{"on": f"2027-03-{day + 1:02}", "role": "absence"} for nurse, day in sick if nurse == key]
        for key in NURSES
    }
    data = ward_data(*RULES, nurses=[{"id": key, "away": away[key]} for key in NURSES], days=len(DAYS))
    result = mended(data, roster)
    assert result.is_fewest
    assert check(parse_problem(data), result.roster).legal
    assert len(changed(roster, result.roster)) == len(changed(roster, nearest_legal(roster, sick)))


def rows(**rows):
    return {key: codes(row) for key, row in rows.items()}


ONE_A_DAY = {"kind": "cover", "name": "one", "min": 1}


def test_among_the_fewest_it_spares_the_days_it_is_asked_to():
    rules = [{**ONE_A_DAY, "on": ["thu"]}, {"kind": "count", "max": 2}]
    data, roster = ward_data(*rules, shifts=SHIFTS[:1]), rows(A="D.....D")
    dates = parse_problem(data).dates
    assert mended(data, roster, spare=dates[:2]).roster == rows(A="D..D...")
    assert mended(data, roster, spare=dates[-2:]).roster == rows(A="...D..D")


@pytest.mark.parametrize(("wisher", "worker"), ["AB", "BA"])
def test_among_the_fewest_it_keeps_wishes(wisher, worker):
    rules = [{**ONE_A_DAY, "on": ["mon"]}, {"kind": "request", "nurses": [wisher], "of": "off", "weight": 1}]
    roster = rows(A=".......", B=".......")
    assert changed(roster, mended(ward_data(*rules, nurses="AB"), roster).roster) == [(worker, 0)]


def test_breach_that_is_not_picked_stays_and_does_not_grow():
    rules = [{**ONE_A_DAY, "on": ["thu", "sun"]}, {"kind": "run", "max": 2}]
    result = mended(ward_data(*rules, shifts=SHIFTS[:1]), rows(A="DDD...."), mend=lambda miss: miss.first.day == 7)
    assert result.roster == rows(A="DDD...D")


def test_it_mends_what_it_can_and_never_breaks_a_nurses_rule_for_cover():
    rules = [ONE_A_DAY, {"kind": "request", "of": "off", "on": ["tue"]}]
    result = mended(ward_data(*rules, shifts=SHIFTS[:1]), rows(A="D..DDDD"))
    assert (result.roster, result.is_fewest) == (rows(A="D.DDDDD"), True)
