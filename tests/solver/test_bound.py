"""The third stage against exact answers. A bound that is ever too high would call a poor roster the best."""

from itertools import product
from random import Random

import numpy as np
import pytest

from benchmarks.cp_sat import solve_with_cp_sat
from solver import parse_problem, read_problem, solve
from solver.model.energy import build_model
from solver.model.masks import bit_positions
from solver.search.annealer.tables import build_tables
from solver.search.columns import plan as planning
from solver.search.columns.bound import lower_bound
from solver.search.columns.loads import build_loads
from solver.search.columns.mix import WORK_LIMIT, new_mix
from solver.search.columns.placing import put_rows
from solver.search.columns.pricer import new_pricer
from tests.samples import DATA, EXAMPLES, SHIFTS, ward_data
from tests.solver.random_wards import random_ward


def solve_in(moves, problem, **options):
    return solve(problem, moves=moves, seconds=600, threads=2, **options)


@pytest.fixture(params=["folded", "priced"])
def either_plan(request, monkeypatch):
    """Small wards would fold every sum into the automaton, and large ones cannot."""
    if request.param == "priced":
        monkeypatch.setattr(planning, "_FOLDING_WORK", 0)
        monkeypatch.setattr(planning, "_WINDOWS_WORK", 0)


@pytest.mark.usefixtures("either_plan")
@pytest.mark.parametrize("seed", range(60))
def test_bound_never_passes_cp_sats_proven_optimum(seed):
    random = Random(seed)
    data = random_ward(random, days=random.randint(3, 12), hard_share=0.2, most_rules=12)
    problem = parse_problem({**data, "lookahead": 0})
    exact = solve_with_cp_sat(problem, seconds=600, workers=4)
    solution = solve_in(10**6, problem, seed=seed)
    assert solution.impossible == exact.is_impossible
    if not exact.is_impossible:
        assert exact.is_optimal
        assert solution.report.legal
        assert solution.bound - 1e-6 <= exact.report.cost <= solution.report.cost + 1e-6


@pytest.mark.usefixtures("either_plan")
@pytest.mark.parametrize("seed", range(60))
def test_automaton_prices_every_row_as_the_checker_does_and_finds_the_cheapest(seed):
    random = Random(seed)
    data = random_ward(random, days=5, hard_share=0.2, most_rules=10)
    data |= {"lookahead": 0, "nurses": data["nurses"][:1]}
    own = [rule for rule in data["rules"] if rule["kind"] != "pair"]
    model = build_model(parse_problem({**data, "rules": [{**rule, "nurses": None, "exempt": []} for rule in own]}))
    scores = {row: model.score([list(row)]) for row in product(*map(list, map(bit_positions, model.choices[0])))}
    cheapest = min((score.cost for score in scores.values() if score.legal), default=np.inf)
    try:
        plan = planning.build_plan(model, build_tables(model), lambda *_: False)
    except planning.UnsuitableError:
        assert cheapest == np.inf
        return
    loads = build_loads(model)
    mix = new_mix(plan, loads, np.random.SeedSequence(0))
    shared = model.sums_by_owner[None]
    for row in random.sample(sorted(scores), min(30, len(scores))):
        mix.nurses["row_count"] = 0
        put_rows(plan, loads, mix, np.array([row], np.uint8), np.inf)
        if not any(bounded.miss(0) for bounded in shared):
            assert mix.columns[0, 0]["cost"] == pytest.approx(scores[row].cost if scores[row].legal else np.inf)
    mix.counters[WORK_LIMIT] = 2**60
    for beam, is_wide in ((1, False), (1024, True)):
        bound = lower_bound(
            plan, loads, new_pricer(plan, beam, np.float64, model.weight_range), mix, np.zeros(len(loads.base))
        )
        assert bound <= cheapest + 1e-6
        assert bound == pytest.approx(cheapest) or not is_wide


@pytest.mark.parametrize(
    ("path", "best"), [(DATA / "paper-example2-k4.json", -44), (EXAMPLES / "long-days-30.json", 64)]
)
def test_search_stops_as_soon_as_the_roster_meets_the_bound(path, best):
    solution = solve_in(10**9, read_problem(path))
    assert (solution.report.cost, solution.bound) == (best, best)
    assert solution.trace[-1].fraction < 0.5


def test_rotating_ward_comes_near_its_bound_and_repeats():
    problem = read_problem(EXAMPLES / "rotating-24.json")
    solution = solve_in(2 * 10**7, problem)
    assert 535 <= solution.bound <= 548
    assert solution.report.cost <= 580
    assert solve_in(2 * 10**7, problem).roster == solution.roster


@pytest.mark.parametrize(
    "rule",
    [
        {"kind": "run", "max": 70},
        {"kind": "sequence", "pattern": [["D"], *[["D", "E", "N", "OFF"]] * 20, ["N"]], "weight": 1},
    ],
    ids=["too long", "too many states"],
)
def test_rule_too_large_for_an_automaton_falls_back_on_the_annealer(rule):
    wishes = [{"kind": "cover", "min": 1}, {"kind": "request", "of": "off", "weight": 1}]
    solution = solve_in(10**7, parse_problem(ward_data(rule, *wishes, nurses="AB", days=80, shifts=SHIFTS)))
    assert [stage.name for stage in solution.stages] == ["qubo", "annealer", "annealer"]
    assert (solution.report.legal, solution.report.cost) == (True, 80)
    assert solution.bound <= 80


def test_window_too_wide_to_fold_is_still_kept():
    rules = [{"kind": "count", "of": ["N"], "max": 9, "rolling": 28}, {"kind": "request", "of": ["N"], "weight": 1}]
    solution = solve_in(10**7, parse_problem(ward_data(*rules, days=56)))
    assert (solution.stages[-1].name, solution.report.legal, solution.report.cost) == ("columns", True, 56 - 18)
