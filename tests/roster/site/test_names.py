"""Every way in keeps the rule for names, and a name that an earlier release has stored stays usable."""

import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command

from roster.planning.ward_files.exporting import export_ward_file
from roster.setup.staff_list import read_staff_list
from roster.sheets.reading.questions import FileAnswers
from roster.sheets.reading.tables import tables_of
from solver.files.ward_file import load_problem
from tests.records import MONDAY, make_ward, nurse, put_published, staff, submit, text_of
from tests.samples import ward_data
from tests.spreadsheets import text, xlsx
from wards.access import CONSOLE
from wards.models import Nurse, Ward

pytestmark = pytest.mark.usefixtures("database")

# A letter to Django's own checks, and nothing to the eye.
FILLER = "\N{HANGUL FILLER}"
LOOKS_EMPTY = "This looks empty. It needs a character that can be seen."
ONE_ROW = {"rows-TOTAL_FORMS": 1, "rows-INITIAL_FORMS": 0}
NEW_NURSE = {**ONE_ROW, "do": "add", "kind": "home", "rows-0-name": "Ann"}


@pytest.fixture
def ward():
    return make_ward({"kind": "run", "max": 5, "name": "Five"}, nurses=[{"id": "A", "groups": ["senior"]}])


@pytest.mark.parametrize(
    ("address", "field", "more"),
    [
        ("/wards/w/settings/", "name", {}),
        ("/wards/w/shifts/", "rows-0-code", ONE_ROW),
        ("/wards/w/shifts/", "rows-0-name", ONE_ROW),
        ("/wards/w/groups/", "rows-0-name", ONE_ROW),
        ("/wards/w/absence-kinds/", "rows-0-code", ONE_ROW),
        ("/wards/w/holidays/", "holiday-name", {"do": "holiday"}),
        ("/wards/w/nurses/add/", "rows-0-name", NEW_NURSE),
        ("/wards/w/nurses/add/", "rows-0-number", NEW_NURSE),
        ("/wards/w/nurses/add/", "rows-0-groups", NEW_NURSE),
        ("/wards/w/nurses/{staff}/", "number", {"do": "person"}),
        ("/wards/w/rules/new/?kind=run", "name", {}),
        ("/accounts/tokens/", "name", {"do": "make"}),
        ("/admin/wards/ward/add/", "name", {}),
        ("/admin/wards/nurse/add/", "name", {}),
        ("/admin/wards/staffmember/add/", "number", {}),
        ("/admin/wards/user/add/", "username", {}),
    ],
)
def test_page_refuses_a_blank_name(admin_client, ward, address, field, more):
    page = admin_client.post(address.format(staff=staff(ward).pk), {**more, field: FILLER})
    assert LOOKS_EMPTY in text_of(page)


@pytest.mark.parametrize("field", ["name", "number"])
@pytest.mark.parametrize("name", ["Ann\r\nLee", "\x1b[2J", "\u200b"], ids=ascii)
def test_api_refuses_a_bad_name_for_a_new_nurse(admin_client, ward, field, name):
    answer = admin_client.post("/api/v1/nurses/", {"ward": "w", "name": "Ann", field: name}, "application/json")
    assert list(answer.json()["error"]["details"]) == [field]


def test_api_refuses_a_change_to_a_bad_name(admin_client, ward):
    answer = admin_client.patch(f"/api/v1/nurses/{staff(ward).pk}/", {"name": FILLER}, "application/json")
    assert answer.json()["error"]["details"] == {"name": [LOOKS_EMPTY]}


def test_page_refuses_a_ward_file_with_a_blank_name(admin_client):
    file = SimpleUploadedFile("ward.json", json.dumps(ward_data(nurses=[{"id": "A", "name": FILLER}])).encode())
    page = admin_client.post("/load-ward/", {"slug": "w", "problem": file})
    assert f"nurses[0].name: {LOOKS_EMPTY}" in text_of(page)


@pytest.mark.parametrize("separator", ["\t", ","])
def test_pasted_cell_with_a_line_break_is_one_name(separator):
    pasted = text([["Name", "Staff number"], ["Ann\nLee", "1"], ["Bea", "2"]], separator).decode()
    assert [row["name"] for row in read_staff_list(pasted, 2400).nurses] == ["Ann Lee", "Bea"]


@pytest.mark.parametrize("save", [text, xlsx])
@pytest.mark.parametrize(
    ("cell", "read"),
    [("Ann\r\nLee\n", "Ann Lee"), ("Lee, Ann,\nRN", "Lee, Ann, RN"), ("\u202aAnn\u202c", "Ann"), (FILLER, "")],
    ids=ascii,
)
def test_spreadsheets_cell_reads_like_a_clean_one(save, cell, read):
    (table,) = tables_of(save([["Name", "Staff number"], [cell, "1"]]), FileAnswers())
    assert table.at(1, 0) == read


@pytest.fixture
def odd_ward(ward):
    """As the first release could store it."""
    Ward.objects.update(name="7A\r\n\x1b")
    Nurse.objects.update(name="Ann\x1b")
    ward.staff.update(number="\u200b")
    ward.groups.update(name=FILLER)
    ward.shift_types.filter(code="D").update(name="Day\u202e")
    ward.rules.filter(name="Five").update(name="\u200b")
    return Ward.objects.get()


@pytest.mark.parametrize("page", ["", "versions/1/roster.csv", "roster.xlsx", "print/"])
def test_roster_with_stored_odd_names_is_published_and_shown(admin_client, odd_ward, page):
    put_published(odd_ward, **{"\u200b": "DD....."})
    assert admin_client.get("/wards/w/2027-03-01/" + page).status_code == 200


def test_ward_with_stored_odd_names_is_exported_as_a_file_that_reads(odd_ward):
    exported = export_ward_file(odd_ward, odd_ward.period_of(MONDAY), by=CONSOLE)
    assert load_problem(exported).name == "7A"


def test_qubo_is_built_from_a_runs_stored_file_with_an_odd_name(tmp_path):
    (tmp_path / "ward.json").write_text(json.dumps(ward_data(name="7A\x1b", days=1)))
    call_command("export_qubo", tmp_path / "ward.json", "--output", tmp_path / "qubo.json")
    assert json.loads((tmp_path / "qubo.json").read_text())["type"] == "BinaryQuadraticModel"


def test_stored_odd_name_does_not_bar_a_change_of_phone(admin_client, odd_ward):
    admin_client.patch(f"/api/v1/nurses/{odd_ward.staff.get().pk}/", {"phone": "1"}, "application/json")
    assert nurse(odd_ward, "\u200b").phone == "1"


def test_stored_odd_name_does_not_bar_a_change_to_its_table(admin_client, odd_ward):
    submit(admin_client, "/wards/w/shifts/", {"rows-1-name": "Evening"})
    assert odd_ward.shift_types.get(code="E").name == "Evening"


def test_new_nurse_can_join_a_group_with_a_stored_odd_name(admin_client, odd_ward):
    answer = admin_client.post("/api/v1/nurses/", {"ward": "w", "name": "Bea", "groups": [FILLER]}, "application/json")
    assert answer.json()["memberships"][0]["groups"] == [FILLER]
