import re

import pytest
from django.core.cache import cache
from django.core.management import call_command
from django.test import Client
from rest_framework.throttling import UserRateThrottle

from roster.api.errors import CODES_BY_STATUS
from roster.api.tokens import make_token
from roster.models.credentials import ApiToken
from roster.planning.tasks import execute_run
from tests.records import account_for, as_user, make_ward, manager_of, march, put_published, record, staff
from tests.samples import SHIFTS

pytestmark = pytest.mark.usefixtures("database")


class Api:
    def __init__(self, user):
        self.client = Client(
            headers={"Authorization": f"Bearer {make_token('test', by=user)}"}, enforce_csrf_checks=True
        )

    def get(self, address, **query):
        return self.client.get(f"/api/v1/{address}/", query).json()

    def post(self, address, method="post", **data):
        response = getattr(self.client, method)(f"/api/v1/{address}/", data, "application/json")
        return response.json() if response.content else response.status_code


@pytest.fixture
def ward():
    return make_ward({"kind": "cover", "of": ["D"], "min": 1, "max": 1}, nurses="AB", shifts=SHIFTS[:1])


@pytest.fixture
def api(ward):
    return Api(manager_of(ward))


def test_from_a_new_nurse_through_wish_leave_and_run_to_a_published_roster(api, ward):
    assert api.post("nurses", ward="w", name="Cat", groups=["senior"])["error"]["code"] == "not_found"
    assert api.post("nurses", ward="w", name="Cat", hours=20)["error"]["details"] == {
        "hours": ["This key is unknown here."]
    }
    ward.groups.create(name="senior")
    added = api.post("nurses", ward="w", name="Cat", number="C", groups=["senior"], week_minutes=1200, phone="1")
    assert (added["number"], added["phone"], added["memberships"][0]["groups"]) == ("C", "1", ["senior"])
    assert api.post(f"nurses/{added['id']}", "patch", name="Cath")["name"] == "Cath"
    assert len(api.post(f"nurses/{added['id']}/terms", since="2027-02-20", week_minutes=None)["memberships"]) == 2
    api.post(f"nurses/{added['id']}/leaving", last_day="2027-02-28")
    assert [each["number"] for each in api.get("nurses", on="2027-03-01")["results"]] == ["A", "B"]

    hers = Api(account_for(ward))
    hers.post("wishes", nurse=staff(ward).pk, day="2027-03-01", starred=True)
    asked = hers.post("leave", nurse=staff(ward).pk, kind="AL", first_day="2027-03-02", last_day="2027-03-07")
    assert hers.post(f"leave/{asked['id']}/decision", approve=True)["error"]["code"] == "forbidden"
    assert api.post(f"leave/{asked['id']}/decision", approve=True)["state"] == "approved"

    run = api.post("runs", ward="w", day="2027-03-03", seconds=1)
    execute_run(run["id"])
    assert api.get(f"runs/{run['id']}")["legal"]
    roster = f"rosters/{run['roster']}"
    assert (hers.get("rosters")["count"], hers.get(roster)["error"]["code"]) == (0, "not_found")
    assert api.post(f"{roster}/publication", revision=99)["error"]["code"] == "refused"
    assert api.post(f"{roster}/publication", revision=api.get(f"{roster}/draft")["revision"])["version"] == 1
    assert [each["name"] for each in hers.get(roster)["shifts"]] == ["B"] * 7
    hours = api.get("hours", ward="w", first_day="2027-03-01", last_day="2027-03-07")["results"]
    assert [(each["number"], each["minutes"]["worked"]) for each in hours] == [("A", 0), ("B", 7 * 480)]
    assert api.get("rules", ward="w")["results"][0]["sentence"].startswith("Exactly 1 nurse")


def test_on_duty_goes_by_the_real_times(api, ward, set_today):
    put_published(ward, A="D.D.D.D", B=".D.D.D.")
    set_today(march(2))
    record(ward, "late", march(1), end="18:00"), record(ward, "early", march(2), "12:00", number="B", at_wish_of="ward")

    def on_duty(at):
        return [(each["name"], each["code"]) for each in api.get("on-duty", at=f"2027-03-{at}:00+08:00")["results"]]

    assert list(map(on_duty, ["01T07:59", "01T08:00", "01T17:00", "02T11:59", "02T12:00"])) == [
        [],
        [("A", "D")],
        [("A", None)],
        [("B", "D")],
        [],
    ]


def test_lists_come_in_pages(api):
    first = api.get("nurses", page_size=1)
    assert (first["count"], len(first["results"]), first["previous"]) == (2, 1, None)
    assert api.client.get(first["next"]).json()["results"][0]["number"] == "B"


def test_every_error_has_one_shape(api, ward, monkeypatch):
    monkeypatch.setattr("roster.api.hours.payroll_lines", lambda *arguments, **options: 1 / 0)
    responses = {
        "unauthenticated": Client().get("/api/v1/wards/"),
        "not_found": api.client.get("/api/v1/nothing/"),
        "method_not_allowed": api.client.put("/api/v1/wards/"),
        "invalid": api.client.post("/api/v1/wishes/", {"nurse": "1"}, "application/json"),
        "unsupported_media_type": api.client.post("/api/v1/wishes/", {"nurse": 1}),
        "refused": api.client.post(
            "/api/v1/wishes/", {"nurse": staff(ward).pk, "day": "2020-01-01"}, "application/json"
        ),
        "server_error": api.client.get("/api/v1/hours/?ward=w&first_day=2027-03-01&last_day=2027-03-01"),
    }
    for code, response in responses.items():
        assert (CODES_BY_STATUS[response.status_code], list(response.json()["error"])) == (
            code,
            ["code", "message", "details"],
        )
    assert responses["invalid"].json()["error"]["details"] == {"nurse": ["This is not of the right type."]}


def test_one_account_is_throttled_and_another_is_not(api, ward, monkeypatch):
    monkeypatch.setitem(UserRateThrottle.THROTTLE_RATES, "user", "2/minute")
    cache.clear()
    last = [api.client.get("/api/v1/wards/") for _request in range(3)][-1]
    assert (last.json()["error"]["code"], 0 < int(last["Retry-After"]) <= 60) == ("throttled", True)
    assert Api(account_for(ward)).get("wards")["count"] == 1


def test_token_is_shown_once_stored_as_a_hash_and_revoked(ward):
    page = as_user(manager_of(ward))
    token = re.search(
        'id="token" value="([^"]+)', page.post("/accounts/tokens/", {"name": "Payroll", "do": "make"}).text
    )[1]
    assert token not in page.get("/accounts/tokens/").text + str(ApiToken.objects.values())
    program = Client(headers={"Authorization": f"Bearer {token}"})
    assert (program.get("/api/v1/wards/").status_code, program.get("/wards/w/nurses/").status_code) == (200, 302)
    page.post("/accounts/tokens/", {"revoke": ApiToken.objects.get().pk})
    assert program.get("/api/v1/wards/").status_code == 401


def test_schema_is_valid_and_has_no_warnings(tmp_path):
    call_command("spectacular", "--validate", "--fail-on-warn", "--file", tmp_path / "schema.yaml")
