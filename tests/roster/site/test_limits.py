"""Ids, counts and bodies past their limits are refused, on whichever database the tests run."""

import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from tests.records import edit, make_ward, staff, submit, text_of
from tests.samples import ward_data
from wards.models import Group, StaffMember

pytestmark = pytest.mark.usefixtures("database")

HUGE = "9" * 30
odd_numbers = pytest.mark.parametrize(
    "number", [HUGE, "9" * 5000, "²"], ids=["30 digits", "5000 digits", "superscript"]
)


@pytest.fixture
def ward():
    return make_ward(groups=["senior"])


@pytest.mark.parametrize("lookup", [{"ward": HUGE}, {"ward__in": [HUGE]}, {"pk__in": [HUGE, "-" + HUGE]}])
def test_huge_id_matches_no_record(ward, lookup):
    assert list(Group.objects.filter(**lookup)) == []


def test_huge_id_leaves_the_others_in_its_list(ward):
    assert list(StaffMember.objects.filter(pk__in=[HUGE, staff(ward).pk])) == [staff(ward)]


@odd_numbers
def test_odd_id_among_a_nurses_groups_is_a_fault_of_that_field(admin_client, ward, number):
    page = admin_client.post(f"/wards/w/nurses/{staff(ward).pk}/", {"do": "terms", "groups": number})
    assert page.context["terms"].has_error("groups")


def test_huge_id_in_an_inline_is_a_fault_of_that_field(admin_client, ward):
    page = submit(admin_client, f"/admin/wards/staffmember/{staff(ward).pk}/change/", {"memberships-0-groups": HUGE})
    assert f"{HUGE} is not one of the available choices" in text_of(page)


@odd_numbers
@pytest.mark.parametrize("address", ["/runs/{}/", "/wards/w/nurses/{}/", "/api/v1/nurses/{}/"])
def test_odd_id_in_a_path_is_not_found(admin_client, ward, address, number):
    assert admin_client.get(address.format(number)).status_code == 404


@odd_numbers
def test_odd_id_revokes_no_token(admin_client, number):
    assert admin_client.post("/accounts/tokens/", {"revoke": number}).url == "/accounts/tokens/"


def test_records_cannot_be_filtered_by_a_range(admin_client):
    assert admin_client.get("/admin/wards/staffmember/", {"ward__gt": HUGE}).status_code == 400


@pytest.mark.parametrize(
    ("address", "prefix", "limit"),
    [
        ("/wards/w/shifts/", "rows", 53),
        ("/wards/w/groups/", "rows", 51),
        ("/wards/w/nurses/add/", "rows", 501),
        ("/admin/wards/ward/add/", "roles", 50),
        ("/admin/wards/user/add/", "roles", 50),
        ("/admin/wards/staffmember/add/", "memberships", 50),
    ],
)
def test_too_many_rows_are_refused_with_the_limit(admin_client, ward, address, prefix, limit):
    data = {f"{prefix}-TOTAL_FORMS": limit + 1, f"{prefix}-INITIAL_FORMS": 0}
    if "nurses" in address:
        data["do"] = "add"
    assert f"The number of rows is not within the limit of {limit}." in text_of(admin_client.post(address, data))


@pytest.mark.parametrize("count", [HUGE, "9" * 5000, "-1"], ids=["30 digits", "5000 digits", "negative"])
def test_refused_count_makes_no_row(admin_client, ward, count):
    page = admin_client.post("/wards/w/shifts/", {"rows-TOTAL_FORMS": count, "rows-INITIAL_FORMS": 0})
    assert page.context["rows"].forms == []


def test_rows_up_to_the_limit_are_saved(admin_client, ward):
    names = {f"rows-{row}-name": f"Group {row}" for row in range(1, 51)}
    submit(admin_client, "/wards/w/groups/", {"rows-TOTAL_FORMS": 51}, **names)
    assert ward.groups.count() == 51


def test_page_refuses_a_ward_file_with_too_many_rules(admin_client):
    file = SimpleUploadedFile("ward.json", json.dumps(ward_data(*[1] * 1_000_000)).encode())
    page = admin_client.post("/load-ward/", {"slug": "w", "problem": file})
    assert "rules: The list is longer than the limit of 50000." in text_of(page)


def refusal_of_edits(client, body):
    return client.post("/wards/w/2027-03-01/cells/", body, "application/json").json()["refusal"]


@pytest.mark.parametrize("items", [["{}"] * 100_001, ["1"] * 600_001], ids=["objects", "numbers"])
def test_grid_refuses_too_many_edits(admin_client, ward, items):
    refusal = refusal_of_edits(admin_client, f"[{','.join(items)}]")
    assert refusal == "These are more changes at once than the limit of 100000."


def test_grid_refuses_a_long_text(admin_client, ward):
    refusal = refusal_of_edits(admin_client, [edit(ward, "A", 1, "D" * 1001)])
    assert refusal == "A cell’s text is longer than the limit of 1000 characters."


def test_api_refuses_a_large_body(admin_client, ward):
    answer = admin_client.post("/api/v1/nurses/", {"groups": [1] * 100_000}, "application/json")
    assert answer.json()["error"] == {
        "code": "invalid",
        "message": "The body is larger than the limit of 100000 bytes.",
        "details": {},
    }


@pytest.mark.parametrize("body", [r'{"\ud800": 1}', r'{"kind": "\ud800"}'])
def test_api_refuses_half_a_surrogate_pair(admin_client, body):
    assert admin_client.post("/api/v1/nurses/", body, "application/json").status_code == 400


def test_pasted_list_with_a_long_line_is_refused(admin_client, ward):
    page = admin_client.post("/wards/w/nurses/add/", {"do": "read", "text": "A" * 150_000})
    assert "A line is longer than the limit of 2000 characters." in text_of(page)
