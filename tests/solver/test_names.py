"""The rule for names, and how files keep it."""

import json

import pytest

from solver import InputError, format_problem, format_roster, parse_problem, read_roster
from solver.files.ward_file import load_problem
from solver.problem.names import check_name
from tests.samples import SHIFTS, ward_data

REAL_NAMES = {
    "Persian with a non-joiner": "علی\u200cرضا",
    "emoji with a joiner": "👩\u200d⚕\ufe0f",
    "flag with tags": "🏴\U000e0067\U000e0062\U000e0073\U000e0063\U000e0074\U000e007f",
    "variation selector": "葛\U000e0100城",
    "ideographic space": "山田\u3000花子",
    "Hebrew with a direction mark": "שרה\u200f",
    "Thai with a zero-width space": "สม\u200bศรี",
    "combining accent": "Rene\u0301e",
    "private use": "\ue000",
    "newer than Python's tables": "\U0002ebf0",
}


@pytest.mark.parametrize("name", REAL_NAMES.values(), ids=REAL_NAMES)
def test_name_in_a_real_script_passes(name):
    assert load_problem(json.dumps(ward_data(nurses=[name])).encode()).nurses[0].id == name


@pytest.mark.parametrize("character", "\0\t\r\n\x1b\x7f\x85\x9b\u2028\u2029\u202a\u202e\u2066\u2069\ufff9", ids=ascii)
def test_control_character_is_refused_by_its_number(character):
    with pytest.raises(InputError, match=rf"holds a control character, U\+{ord(character):04X}"):
        check_name(f"Ann{character}Lee")


@pytest.mark.parametrize(
    "character", " \xa0\xad\u034f\u115f\u200b\u200d\u2800\u3000\u3164\ufe0f\ufeff\uffa0", ids=ascii
)
def test_name_that_cannot_be_seen_is_refused(character):
    with pytest.raises(InputError, match="This looks empty"):
        check_name(character * 2)


@pytest.mark.parametrize(
    ("data", "place"),
    [
        (ward_data(name="A\x1b"), "name"),
        (ward_data(groups=["\u200b"]), "groups"),
        (ward_data(shifts=[{**SHIFTS[0], "code": "\u3164"}]), "shifts[0].code"),
        (ward_data(shifts=[{**SHIFTS[0], "name": "\r\n"}]), "shifts[0].name"),
        (ward_data(nurses=["A\u202e"]), "nurses[0].id"),
        (ward_data(nurses=[{"id": "A", "name": "\u200b"}]), "nurses[0].name"),
        (ward_data(nurses=[{"id": "A", "member": [{"groups": ["\u2800"]}]}]), "nurses[0].groups"),
        (ward_data({"kind": "run", "max": 1, "name": "A\nB"}), "rules[0].name"),
        (ward_data({"kind": "run", "max": 1, "id": "\u200b"}), "rules[0].id"),
    ],
)
def test_ward_file_with_a_bad_name_is_refused_with_its_place(data, place):
    with pytest.raises(InputError) as caught:
        load_problem(json.dumps(data).encode())
    assert caught.value.place == place


@pytest.fixture
def stored():
    """A problem with names that the first release could store."""
    rule = {"kind": "run", "max": 5, "name": "Five\r\ndays", "nurses": ["\u3164"]}
    return parse_problem(ward_data(rule, nurses=["\u200b", "\u3164", "A\u202e", "A"], days=1))


def test_stored_odd_ids_are_written_so_that_they_stay_apart(stored):
    written = load_problem(format_problem(stored).encode())
    assert [nurse.id for nurse in written.nurses] == ["�", "��2", "A�2", "A"]


def test_stored_odd_name_is_written_without_its_control_characters(stored):
    assert load_problem(format_problem(stored).encode()).rules[0].name == "Five days"


def test_roster_file_with_stored_odd_ids_fits_the_ward_file(stored, tmp_path):
    roster = {"\u200b": ["D"], "\u3164": ["E"], "A\u202e": ["N"], "A": ["OFF"]}
    (tmp_path / "roster.csv").write_bytes(format_roster(stored, roster))
    written = load_problem(format_problem(stored).encode())
    assert read_roster(written, tmp_path / "roster.csv") == {"�": ["D"], "��2": ["E"], "A�2": ["N"], "A": ["OFF"]}


def test_roster_file_with_stored_odd_ids_reads_back(stored, tmp_path):
    roster = {"\u200b": ["D"], "\u3164": ["E"], "A\u202e": ["N"], "A": ["OFF"]}
    (tmp_path / "roster.csv").write_bytes(format_roster(stored, roster))
    assert read_roster(stored, tmp_path / "roster.csv") == roster
