import json

import dimod
import pytest

from solver import InputError, check, format_qubo, parse_problem, read_problem, solve
from solver.search.qubo.pieces import PIECE_TERMS
from tests.samples import DATA, EXAMPLES, SHIFTS, ward_data

# The paper's toy example: five nurses, five days, three on duty each day and three shifts each.
TOY = ward_data(
    {"kind": "cover", "min": 3, "max": 3},
    {"kind": "count", "min": 3, "max": 3},
    nurses="ABCDE",
    days=5,
    shifts=SHIFTS[2:],
)


def exported(data):
    return dimod.BinaryQuadraticModel.from_serializable(json.loads(format_qubo(parse_problem(data))))


def cells(bqm):
    return {label: tuple(json.loads(label[1:])) for label in bqm.variables if label.startswith("x")}


def test_neal_alone_solves_the_papers_toy_example():
    solution = solve(parse_problem(TOY), engine="qubo", moves=10**7, seconds=600)
    rows = list(solution.roster.values())
    assert [row.count("N") for row in rows] == [3] * 5
    assert [day.count("N") for day in zip(*rows, strict=True)] == [3] * 5
    (stage,) = solution.stages
    assert (stage.details["sampler"], stage.details["variables"]) == ("SimulatedAnnealingSampler", 25)


@pytest.mark.parametrize("name", ["example1-k4", "example1-k5", "example2-k4", "example2-k5"])
def test_neal_alone_gives_legal_rosters_for_the_papers_examples(name):
    solution = solve(read_problem(DATA / f"paper-{name}.json"), engine="qubo", moves=5 * 10**7, seconds=600)
    assert solution.report.legal
    details = solution.stages[0].details
    assert (details["cell_variables"], details["pieces_annealed"], details["in_groups"]) == (13 * 30, 3, False)


def test_variables_a_nurse_takes():
    nurses = [{"id": "fixed", "shifts": ["N"]}, {"id": "crosses"}, {"id": "pinned"}]
    pin = {"kind": "request", "nurses": ["pinned"], "of": ["D"]}
    assert sorted(cells(exported(ward_data(pin, nurses=nurses, days=1))).values()) == [
        ("crosses", "2027-03-01", "D"),
        ("crosses", "2027-03-01", "E"),
        ("crosses", "2027-03-01", "N"),
        ("fixed", "2027-03-01", "N"),
    ]


def test_ground_state_of_the_export_is_the_best_legal_roster():
    data = ward_data(
        {"kind": "cover", "of": ["D"], "min": 1},
        {"kind": "cover", "of": ["E"], "min": 1},
        {"kind": "rest", "hours": 11},
        {"kind": "request", "nurses": ["A"], "of": ["E"], "on": ["mon"], "weight": 3},
        {"kind": "request", "nurses": ["A"], "of": ["D"], "on": ["tue"], "weight": 2},
        nurses="AB",
        days=2,
        shifts=SHIFTS[:2],
    )
    bqm = exported(data)
    ground = dimod.ExactSolver().sample(bqm).first
    chosen = sorted(cell for label, cell in cells(bqm).items() if ground.sample[label])
    roster = {nurse: [code for who, _, code in chosen if who == nurse] for nurse in "AB"}
    assert roster == {"A": ["E", "E"], "B": ["D", "D"]}
    assert ground.energy == check(parse_problem(data), roster).cost == 2


def test_large_model_is_annealed_a_group_at_a_time():
    solution = solve(read_problem(EXAMPLES / "rotating-24.json"), engine="qubo", moves=10**6, seconds=600)
    details = solution.stages[0].details
    assert details["in_groups"]
    assert details["estimated_terms"] > PIECE_TERMS
    assert details["interactions"] / details["pieces_annealed"] < PIECE_TERMS


def test_another_sampler_can_take_neals_place():
    solution = solve(parse_problem(TOY), engine="qubo", sampler="dwave.samplers.TabuSampler", moves=10**7, seconds=600)
    assert solution.report.legal
    assert solution.stages[0].details["sampler"] == "TabuSampler"


@pytest.mark.parametrize(
    ("path", "message"), [("no.such.Sampler", "cannot be loaded"), ("builtins.dict", "not a dimod")]
)
def test_unusable_sampler_is_named(path, message):
    with pytest.raises(InputError, match=message) as refusal:
        solve(parse_problem(TOY), sampler=path)
    assert path in str(refusal.value)


def test_export_beyond_the_limit_is_refused():
    data = ward_data({"kind": "count", "max": 50, "rolling": 91}, nurses=map(str, range(10)), days=91)
    with pytest.raises(InputError, match="the limit for an export is 5000000"):
        format_qubo(parse_problem(data))
