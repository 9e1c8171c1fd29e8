"""A file past a limit is refused with the cause, and with little memory."""

import json
import tracemalloc
from functools import reduce

import pytest

from solver import InputError, format_roster, parse_problem, read_roster
from solver.files.ward_file import load_problem
from tests.samples import ward_data

TOO_MANY_VALUES = "The file has more values than the limit of 1000000."
REQUEST = {"kind": "request"}


def refusal(text):
    with pytest.raises(InputError) as caught:
        load_problem(text.encode())
    return str(caught.value)


def filled(data, item, times):
    """The data as JSON, with so many of that item in the place of "*"."""
    return json.dumps(data).replace('"*"', ",".join([item] * times))


@pytest.mark.parametrize(
    ("data", "item", "times", "message"),
    [
        (ward_data("*"), "1", 50_001, "rules: The list is longer than the limit of 50000."),
        (ward_data("*"), "{}", 1_000_000, "rules: The list is longer than the limit of 50000."),
        (ward_data(shifts=["*"]), "[]", 1_000_000, "shifts: The list is longer than the limit of 40."),
        (
            ward_data(nurses=[{"id": "A", "away": ["*"]}]),
            "1",
            1_000_000,
            'nurses[0].away ("A"): The list is longer than the limit of 844.',
        ),
        (
            ward_data({**REQUEST, "exempt": ["*"]}),
            "1",
            501,
            "rules[0].exempt: The list is longer than the limit of 500.",
        ),
        (ward_data(groups=["*"]), '"a"', 1_000_000, TOO_MANY_VALUES),
        (ward_data({**REQUEST, "on": ["*"]}), "1", 1_000_000, TOO_MANY_VALUES),
        (ward_data(colour=["*"]), "{}", 150_000, "The file has more objects than the limit of 150000."),
        (ward_data(colour={"*": 1}), '"a":1', 600_000, "The file has more keys than the limit of 600000."),
    ],
)
def test_long_list_is_refused_with_its_limit(data, item, times, message):
    assert refusal(filled(data, item, times)) == message


@pytest.mark.parametrize(
    "data",
    [
        ward_data("*"),
        ward_data(groups=["*"]),
        ward_data(nurses=[{"id": "A", "shifts": ["*"]}]),
        ward_data(nurses=[{"id": "A", "member": [{"groups": ["*"]}]}]),
        ward_data({**REQUEST, "on": ["*"]}),
        ward_data({**REQUEST, "nurses": ["*"]}),
    ],
)
def test_list_whose_every_item_is_wrong_takes_no_memory_for_each(data):
    parsed = json.loads(filled(data, "1", 50_000))
    tracemalloc.start()
    with pytest.raises(InputError, match=r"\[0\]"):
        parse_problem(parsed)
    _now, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 1_000_000


def test_object_with_many_unknown_keys_is_refused_by_their_number():
    nurse = {"id": "A", "away": [dict.fromkeys(map(str, range(101)))]}
    with pytest.raises(InputError) as caught:
        parse_problem(ward_data(nurses=[nurse]))
    assert str(caught.value) == 'nurses[0].away[0] ("A"): An object has more keys than the limit of 100.'


@pytest.mark.parametrize("value", [10**5000, reduce(lambda inner, _: [inner], range(20_000), [])], ids=["long", "deep"])
def test_value_that_python_cannot_write_is_refused(value):
    with pytest.raises(InputError, match=r'^days: "…" is '):
        parse_problem(ward_data(days=value))


def test_file_of_empty_lines_is_not_searched_again_from_each():
    assert refusal("\n" * 500_000 + "SECTION_HORIZON?").startswith("This is not valid JSON at line 500001")


@pytest.mark.parametrize(
    ("section", "line", "times", "message"),
    [
        ("COVER", "#", 100_000, "The file has more lines than the limit of 100000."),
        ("DAYS_OFF", "A" + ",1" * 1000, 1001, TOO_MANY_VALUES),
        ("STAFF", "A,D=1,1,1,1,1,1,1", 501, "nurses: The list is longer than the limit of 500."),
        ("SHIFTS", "D,480," + "|D" * 40, 1, "The list is longer than the limit of 40."),
    ],
    ids=["lines", "values", "nurses", "shifts"],
)
def test_benchmark_instance_past_a_limit_is_refused(section, line, times, message):
    assert refusal(f"SECTION_HORIZON\n7\nSECTION_{section}\n" + f"{line}\n" * times).endswith(message)


@pytest.mark.parametrize(
    ("filler", "message"),
    [("\n", "more lines than the limit of 100000"), (",", "more values than the limit of 1000000")],
)
def test_roster_file_past_a_limit_is_refused(tmp_path, filler, message):
    (tmp_path / "roster.csv").write_text(filler * 1_000_001 + "nurse")
    with pytest.raises(InputError, match=message):
        read_roster(parse_problem(ward_data()), tmp_path / "roster.csv")


def test_empty_rows_at_a_roster_files_end_do_not_count(tmp_path):
    problem = parse_problem(ward_data())
    roster = {"A": ["D"] * 7}
    (tmp_path / "roster.csv").write_bytes(format_roster(problem, roster) + b",,,,,,,\r\n" * 200_000)
    assert read_roster(problem, tmp_path / "roster.csv") == roster
