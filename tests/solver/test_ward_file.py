import json
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solver import InputError, check, format_problem, parse_problem, read_problem
from solver.files.ward_file import load_problem
from tests.samples import SHIFTS, codes, ward_data
from tests.solver.random_wards import random_ward


def refusal(content):
    with pytest.raises(InputError) as caught:
        load_problem(content if isinstance(content, bytes) else json.dumps(content).encode())
    return str(caught.value)


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ({"kind": "run", "maxx": 5}, 'rules[0].maxx ("R"): This key is unknown here.'),
        ({"kind": "run", "max": 5, "on": ["mon"]}, 'rules[0].on ("R"): This key is unknown here.'),
        ({"kind": "pair", "nurses": ["A", "B"], "of": "work"}, 'rules[0].of ("R"): This key is unknown here.'),
        ({"kind": "walk"}, 'rules[0] ("R"): "walk" is not a kind of rule. The kinds are cover, count, run,'),
        ({"max": 5}, 'rules[0] ("R"): The rule has no "kind".'),
        ({"kind": "cover", "min": 3, "max": 2}, 'rules[0] ("R"): "min" (3) is above "max" (2).'),
        ({"kind": "cover"}, 'rules[0] ("R"): The rule needs "min", "max" or both.'),
        ({"kind": "cover", "min": "3"}, 'rules[0].min ("R"): "3" is not a number.'),
        ({"kind": "cover", "min": True}, 'rules[0].min ("R"): "True" is not a number.'),
        ({"kind": "cover", "min": 1.5}, 'rules[0].min ("R"): "1.5" is not a whole number.'),
        ({"kind": "cover", "min": -1}, 'rules[0].min ("R"): "-1" is below the least allowed, 0.'),
        ({"kind": "cover", "min": 1, "of": ["d"]}, 'rules[0] ("R"): There is no shift with the code "d". ("D"?)'),
        ({"kind": "cover", "min": 1, "of": "D"}, 'rules[0].of ("R"): "D" is not "work", "off" or a list of codes'),
        ({"kind": "cover", "min": 1, "group": "senoir"}, 'rules[0] ("R"): There is no group "senoir". ("senior"?)'),
        ({"kind": "cover", "min": 1, "nurses": ["Z"]}, 'rules[0] ("R"): There is no nurse "Z".'),
        ({"kind": "cover", "min": 1, "nurses": []}, 'rules[0] ("R"): "nurses" is empty.'),
        ({"kind": "cover", "min": 1, "nurses": ["A"], "group": "senior"}, '"group" or "nurses", not both.'),
        ({"kind": "cover", "min": 1, "on": ["monday"]}, 'rules[0].on[0] ("R"): "monday" is neither a date'),
        ({"kind": "cover", "min": 1, "except": ["2027-02-30"]}, 'rules[0].except[0] ("R"): "2027-02-30" is not a date'),
        ({"kind": "cover", "min": 1, "weight": -1}, 'Only a "sequence" may have a negative weight.'),
        ({"kind": "cover", "min": 1, "weight": float("nan")}, 'rules[0].weight ("R"): A number is needed here.'),
        ({"kind": "count", "max": 1, "every": 7}, '"every" and "from" go together'),
        ({"kind": "count", "max": 1, "rolling": 0}, 'rules[0].rolling ("R"): "0" is below the least allowed, 1.'),
        ({"kind": "count", "max": 1, "unit": "hours"}, "\"hours\" is not one of 'shifts' or 'minutes'."),
        ({"kind": "sequence", "pattern": [["X"]]}, 'There is no shift with the code "X".'),
        ({"kind": "sequence", "pattern": []}, 'rules[0].pattern ("R"): This may not be empty.'),
        ({"kind": "rest"}, 'rules[0].hours ("R"): This key is missing.'),
        ({"kind": "pair", "nurses": ["A"]}, 'A "pair" names two nurses.'),
        ({"kind": "pair", "nurses": ["A", "A"]}, '"A" is listed more than once.'),
        ({"kind": "run", "max": 1, "since": "2027-03-02", "until": "2027-03-01"}, '"since" (2027-03-02) is after'),
    ],
)
def test_bad_rule_is_refused_with_its_place(rule, message):
    assert message in refusal(ward_data({**rule, "name": "R"}, nurses=[{"id": "A", "groups": ["senior"]}, "B"]))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"start": "01/03/2027"}, 'start: "01/03/2027" is not a date. Write it as YYYY-MM-DD.'),
        ({"start": "9999-12-31"}, "start: 9999-12-31 is not in the years 1971 to 2200."),
        ({"timezone": "../etc"}, 'timezone: "../etc" is not a time zone'),
        ({"colour": "red"}, "colour: This key is unknown here."),
        ({"shifts": [*SHIFTS, SHIFTS[0]]}, 'shifts: "D" is listed more than once.'),
        ({"shifts": [{**SHIFTS[0], "code": "OFF"}]}, '"OFF" means a day off'),
        ({"shifts": [{**SHIFTS[0], "end": "25:00"}]}, 'shifts[0].end ("D"): "25:00" is not a time'),
        ({"nurses": ["A", "A"]}, 'nurses: "A" is listed more than once.'),
        ({"nurses": []}, "nurses: This may not be empty."),
        ({"nurses": [{"id": 7}]}, 'nurses[0].id ("7"): This must be text, in quotes.'),
        ({"nurses": [{"id": "A", "history": ["X"]}]}, 'nurses[0].history ("A"): There is no shift with the code "X".'),
        ({"nurses": [{"id": "A", "future": ["D"]}], "lookahead": 7}, '"lookahead" cannot plan them'),
        ({"days": 113}, 'days: "113" is beyond the limit of 112.'),
        ({"nurses": list(map(str, range(501)))}, "nurses: The list is longer than the limit of 500."),
    ],
)
def test_bad_ward_is_refused_with_its_place(keys, message):
    assert message in refusal(ward_data(**keys))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "The file is empty."),
        (b'{"days": 7,\n "start"}', "This is not valid JSON at line 2, column 9: Expecting ':' delimiter."),
        (b"[]", "This must be an object, in { }."),
        (b'{"days": 7, "days": 8}', 'The key "days" is given twice.'),
        (b"[" * 100_000, "The JSON is nested too deeply"),
        ('{\n"name": "內科"}'.encode("cp950"), "Line 2 is not UTF-8 text. Save the file as UTF-8."),
        (b"PK\x03\x04", "This is a workbook or an archive"),
        (b" " * 10_000_001, "The file is larger than the limit of 10 MB."),
    ],
    ids=lambda value: str(value)[:30],
)
def test_malformed_file_is_refused_with_the_cause(content, message):
    assert message in refusal(content)


def test_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"nothing\.json: The file cannot be read: No such file"):
        read_problem(tmp_path / "nothing.json")


def test_few_rules_that_multiply_out_to_too_much_work_are_refused():
    rules = [{"kind": "count", "max": 5, "rolling": 300}] * 3
    assert "rules[2]: With this rule" in refusal(ward_data(*rules, nurses=map(str, range(500)), days=112))


def test_300_nurses_over_13_weeks_are_within_the_limits():
    rules = [{"kind": "count", "max": 5, "rolling": size} for size in (7, 14, 28)] + [{"kind": "cover", "min": 1}] * 20
    assert len(parse_problem(ward_data(*rules, nurses=map(str, range(300)), days=91)).nurses) == 300


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
def test_file_reads_the_same_however_it_was_saved(encoding):
    data = ward_data(name="內科 7A")
    text = json.dumps(data, ensure_ascii=False, indent=2).replace("\n", "\r\n")
    assert load_problem(text.encode(encoding)) == parse_problem(data)


@pytest.mark.parametrize("seed", range(30))
def test_written_file_reads_back_the_same(seed):
    problem = parse_problem(random_ward(Random(seed)))
    assert load_problem(format_problem(problem).encode()) == problem


JUNK = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=4) | st.sampled_from(["D", "A", "off"]),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(["kind", "id", "on"]), inner),
    max_leaves=4,
)


@settings(derandomize=True, max_examples=400, deadline=None, database=None)
@given(st.integers(0, 10**6), JUNK)
def test_any_value_in_any_place_is_used_or_refused_in_one_line(seed, junk):
    random = Random(seed)
    data = holder = json.loads(json.dumps(random_ward(random)))
    while True:
        key = random.choice(list(holder) if isinstance(holder, dict) else range(len(holder)))
        if not (holder[key] and isinstance(holder[key], dict | list)) or random.random() < 0.2:
            break
        holder = holder[key]
    holder[key] = junk
    try:
        problem = parse_problem(data)
    except InputError as error:
        outcome = str(error)
    else:
        outcome = str(check(problem, {nurse.id: ["OFF"] * problem.days for nurse in problem.nurses}).cost)
    assert len(outcome.splitlines()) == 1
    assert "Value error" not in outcome


INSTANCE = """# A made-up instance in the benchmark's format
SECTION_HORIZON
7
SECTION_SHIFTS
E,480,
L,600,E
SECTION_STAFF
A,E=7|L=1,2400,960,3,2,2,0
B,E=7|L=0,2400,0,5,1,1,1
SECTION_DAYS_OFF
B,0,1
SECTION_SHIFT_ON_REQUESTS
A,4,E,2
SECTION_SHIFT_OFF_REQUESTS
B,2,E,3
SECTION_COVER
0,E,2,100,1
1,L,-0,100,7
""".replace("\n", "\r\n")


def test_benchmark_instance_is_read_as_rules():
    problem = load_problem(INSTANCE.encode())
    legal = check(problem, {"A": codes("EL....."), "B": codes("..E....")})
    assert (legal.hard, legal.cost) == (0, 2 + 3 + 100 + 7)
    broken = check(problem, {"A": codes("LLEE.E."), "B": codes("E.L....")}).broken
    assert sorted(miss.name for miss in broken) == [
        "L shifts",
        "day off",
        "days off in a row",
        "shifts",
        "shifts barred after L",
        "shifts in a row",
        "shifts in a row",
        "total minutes",
        "weekends worked",
    ]


def test_damaged_benchmark_instance_is_refused():
    assert 'Line 13, "A,4,E", is not a line of' in refusal(INSTANCE.replace("A,4,E,2", "A,4,E").encode())
    assert "has no SECTION_COVER" in refusal(INSTANCE.partition("SECTION_COVER")[0].encode())


def test_file_that_is_not_unicode_is_read_in_the_encoding_that_is_given():
    data = ward_data(name="內科 7A")
    assert load_problem(json.dumps(data, ensure_ascii=False).encode("cp950"), encoding="cp950") == parse_problem(data)
