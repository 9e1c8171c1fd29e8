"""`solve`, `score` and `export_qubo`, as processes."""

import json
import subprocess
import sys

import dimod
import pytest

from tests.installation import Installation
from tests.samples import DATA, ROOT, ward_data

PAPER = DATA / "paper-example1-k4.json"


@pytest.fixture
def product(tmp_path):
    return Installation(tmp_path)


def test_solve_writes_a_roster_that_score_agrees_with_and_needs_no_database(product):
    ward = DATA / "paper-example2-k5.json"
    solved = json.loads(
        product.run("solve", ward, "--output", "r.csv", "--moves", 10**7, "--threads", 2, "--json").stdout
    )
    scored = json.loads(product.run("score", ward, "r.csv", "--json").stdout)
    assert (solved["hard"], solved["cost"]) == (scored["hard"], scored["cost"]) == (0, -47)
    assert solved["bound"] == -47
    assert scored["costs"] == [{"rule": "shifts close together", "places": 47, "cost": -47}]
    assert not (product.folder / "data" / "wardroster.sqlite3").exists()


def test_score_names_each_broken_rule_with_status_3(product):
    assert product.run("score", PAPER, DATA / "example1-k4.csv", status=3).stdout.splitlines() == [
        "Not legal: hard rules are broken in 2 places.",
        "  two days off a week: P11, 2022-09-24 to 2022-09-30 (1 day too many).",
        "  two days off a week: P4, 2022-09-24 to 2022-09-30 (1 day too many).",
        "Cost: 0",
    ]


def test_solve_still_writes_its_best_roster_when_none_is_legal(product):
    arguments = ("solve", DATA / "impossible-leave.json", "--output", "r.csv", "--moves", 10**7, "--json")
    result = json.loads(product.run(*arguments, status=3).stdout)
    assert [(place["rule"], place["dates"]) for place in result["broken"]] == [("graveyard cover", ["2022-09-14"])]
    assert (result["impossible"], result["bound"]) == (True, None)
    assert [(item["rule"], item["nurses"], item["dates"]) for item in result["conflict"]] == [
        ("graveyard cover", [], ["2022-09-14"]),
        ("leave of P1", ["P1"], ["2022-09-14"]),
        ("leave of P2", ["P2"], ["2022-09-14"]),
    ]
    assert [fix["text"] for fix in result["fixes"]][1:] == [
        "Accept 1 nurse short for “graveyard cover” on 2022-09-14.",
        "Have 1 nurse lent for “graveyard cover” on 2022-09-14.",
    ]
    assert len((product.folder / "r.csv").read_text().splitlines()) == 14


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", "bad.json", "--output", "r.csv"], 'bad.json: rules[0] ("Cover"): "min" (3) is above "max" (2).'),
        (["load_ward", "bad.json", "--slug", "w"], 'bad.json: rules[0] ("Cover")'),
        (["score", PAPER, "none.csv"], "none.csv: The file cannot be read: No such file or directory."),
        (["solve", PAPER, "--output", "no/r.csv"], "no/r.csv cannot be written: No such file or directory."),
        (["solve", PAPER, "--output", "r.csv", "--seconds", "0"], "The seconds must be above 0"),
        (["solve", "good.json", "--output", "good.json"], "good.json is the input, and would be overwritten."),
        (["generate", "w", "2027-03"], "There is no ward “w”. Wards: none yet."),
    ],
)
def test_bad_input_gets_one_line_and_status_2(product, arguments, message):
    (product.folder / "bad.json").write_text(
        json.dumps(ward_data({"kind": "cover", "name": "Cover", "min": 3, "max": 2}))
    )
    (product.folder / "good.json").write_text(json.dumps(ward_data()))
    done = product.run(*arguments, status=2)
    assert message in done.stderr
    assert (done.stdout, len(done.stderr.splitlines())) == ("", 1)
    assert not (product.folder / "r.csv").exists()


def test_exported_qubo_loads_in_dimod(product):
    product.run("export_qubo", PAPER, "--output", "q.json")
    bqm = dimod.BinaryQuadraticModel.from_serializable(json.loads((product.folder / "q.json").read_text()))
    assert sum(label.startswith("x") for label in bqm.variables) == 13 * 30


def test_web_process_loads_none_of_the_solvers_heavy_libraries():
    program = (
        "import sys, django; django.setup(); import roster.site.urls, roster.management.commands.serve;"
        "print(sorted({'numba', 'pyqubo', 'neal', 'dimod', 'ortools'} & set(sys.modules)))"
    )
    variables = {**Installation(ROOT).variables, "DJANGO_SETTINGS_MODULE": "tests.settings"}
    done = subprocess.run([sys.executable, "-c", program], cwd=ROOT, env=variables, capture_output=True, text=True)
    assert done.stdout == "[]\n", done.stderr


def test_score_takes_an_encoding_for_each_of_its_files(product):
    ward = json.dumps(ward_data(nurses=["林怡君"], days=1), ensure_ascii=False)
    (product.folder / "ward.json").write_bytes(ward.encode("cp950"))
    (product.folder / "r.csv").write_bytes("nurse,2027-03-01\n林怡君,D\n".encode("gbk"))
    done = product.run("score", "ward.json", "r.csv", "--ward-encoding", "cp950", "--encoding", "gbk")
    assert done.stdout == "Legal: no hard rule is broken.\nCost: 0\n"
