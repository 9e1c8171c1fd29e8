from datetime import time

import pytest
import vobject
from django.db import connection
from django.test.utils import CaptureQueriesContext

from roster.absences.gaps import refresh_gaps
from roster.absences.leave import end_leave, enter_leave
from roster.feeds.nurse import calendar_of
from roster.hospital.candidates import CandidateSearch
from roster.hospital.lending import ask_for_loan, decide_loan, let_float
from roster.models import Feed, Leave, Run
from roster.models.hospital import Loan
from roster.planning.tasks import execute_run
from tests.records import (
    MONDAY,
    add_leave,
    add_rule,
    as_user,
    broken,
    float_into,
    generate,
    make_ward,
    manager_of,
    march,
    notices_of,
    nurse,
    published_rows,
    put_draft,
    put_published,
    rows_of,
    staff,
    text_of,
)
from wards.access import CONSOLE
from wards.errors import RefusedError
from wards.models import Nurse, User, Ward

pytestmark = pytest.mark.usefixtures("database")

REST = {"kind": "rest", "name": "Rest", "hours": 11}
ONE_ON_DAYS = {"kind": "cover", "name": "Days", "of": ["D"], "min": 1}
IDLE = "......."


@pytest.fixture
def director(client):
    client.force_login(user := User.objects.create_user("director", is_director=True))
    return user


def test_rest_and_runs_hold_across_wards_and_she_has_one_feed():
    home, host = make_ward(REST, {"kind": "run", "name": "Three", "max": 3}), make_ward(REST, slug="host", nurses="X")
    float_into(host, home)
    put_published(host, X=IDLE, F="..E....")
    assert {name for name, _day in broken(home, A="DD.D...")} == {"Rest", "Three"}
    put_published(home, A="D....D.")
    assert len(vobject.readOne(calendar_of(Feed(nurse=nurse(home))).decode()).vevent_list) == 3


def test_she_is_placed_only_where_and_when_she_is_a_member():
    home, host = make_ward(), make_ward({**ONE_ON_DAYS, "min": 2, "weight": 500}, slug="host", nurses="X")
    float_into(host, home, since=march(3), until=march(4))
    assert rows_of(generate(host).roster.current_draft().cells)["A"] == "DD"


def test_second_ward_to_publish_is_told_what_clashes_and_its_draft_is_repaired(client):
    home, host = make_ward(), make_ward(ONE_ON_DAYS, slug="host", nurses="X")
    float_into(host, home)
    Ward.objects.update(run_seconds=2)
    roster = put_draft(host, X="D.DDDDD", F=".D.....")
    put_published(home, A=".E.....")
    client.force_login(manager_of(host))
    page = client.post("/wards/host/2027-03-01/publish/", {"revision": roster.revision, "reason": "Please"})
    assert "This cannot be published. Working in another ward: A, Tue 2 Mar" in text_of(page)
    assert "Repair the draft" in text_of(page)
    client.post("/wards/host/2027-03-01/generate/", {"mend": ""})
    execute_run(Run.objects.last().pk)
    assert rows_of(roster.current_draft().cells) == {"X": "DDDDDDD", "A": IDLE}


def test_wards_that_share_a_nurse_generate_in_turn_and_see_each_others_drafts(client, director, set_today):
    set_today(MONDAY, time())
    home, host = (
        make_ward(ONE_ON_DAYS | {"on": ["mon", "tue"]}),
        make_ward(ONE_ON_DAYS | {"weight": 500}, slug="host", nurses="X"),
    )
    float_into(host, home), add_leave(host, march(1), march(3), number="X")
    Ward.objects.update(run_seconds=1)
    assert "2 runs are queued." in text_of(client.post("/hospital/2027-03/", follow=True))
    first, second = (Run.objects.get(roster__ward=ward) for ward in (home, host))
    Run.objects.filter(pk=first.pk).update(state="running")
    execute_run(second.pk)
    assert Run.objects.get(pk=second.pk).state == "queued"
    Run.objects.filter(pk=first.pk).update(state="cancelled")
    put_draft(home, A="DD.....")
    execute_run(second.pk)
    assert rows_of(second.roster.current_draft().cells)["A"] == "..D...."
    assert "0 runs are queued." in text_of(client.post("/hospital/2027-03/", follow=True))


def test_a_run_floats_first_whoever_has_floated_least():
    home, host = (
        make_ward(nurses="AB"),
        make_ward(ONE_ON_DAYS | {"max": 1, "on": ["mon", "tue", "wed"]}, slug="host", nurses="X"),
    )
    staff(host, "X").memberships.update(until=march(7))
    for number in "AB":
        let_float(staff(home, number), host, MONDAY, None, by=CONSOLE)
    put_published(host, X=IDLE, A="DDD....", B=IDLE)
    assert rows_of(generate(host, march(8)).roster.current_draft().cells) == {"A": IDLE, "B": "DDD...."}


@pytest.fixture
def short():
    """The host lacks a nurse on Wednesday. Of the other ward's, only Free and Spare can come."""
    rows = {"Free": IDLE, "Spare": "..E....", "Needed": "..D....", "Tired": ".E.....", "Away": IDLE, "Barred": IDLE}
    home = make_ward(REST, ONE_ON_DAYS | {"on": ["wed"]}, nurses=list(rows), name="Home")
    host = make_ward(ONE_ON_DAYS, slug="host", nurses="X", name="Host")
    add_leave(home, march(3), number="Away"), add_rule(home, "restriction", "Barred", of=["D"])
    put_published(home, **rows), put_published(host, X="DDDDDDD")
    enter_leave(staff(host, "X"), host.absence_kinds.get(code="SICK"), march(3), march(3), by=CONSOLE)
    return home, host


def test_director_sees_each_wards_state_gaps_and_who_is_on_today(client, director, short, set_today):
    make_ward(slug="new", name="New")
    set_today(march(2), time(9))
    assert "Checking…" in text_of(client.get("/hospital/2027-03/"))
    refresh_gaps()
    page = text_of(client.get("/hospital/2027-03/"))
    assert "Host 1 Mar 2027 to 7 Mar 2027 Published, version 1 1 shift is short Wed 3 Mar, D: −1 Today: D 1 D X" in page
    assert "Published, version 1 No gaps Today: E 1 E Tired" in page
    assert "New 1 Mar 2027 to 7 Mar 2027 Not started" in page
    end_leave(Leave.objects.get(nurse__name="X"), short[1], by=CONSOLE)
    assert "is short" not in text_of(client.get("/hospital/2027-03/"))
    assert text_of(client.get("/hospital/wards/host/2027-03-01/gaps/")) == "No gaps"


class TestWhoIsOnToday:
    @pytest.fixture
    def ward(self, client, director, set_today):
        ward = make_ward(nurses="AB")
        put_published(ward, A="DE.....", B="D......")
        set_today(march(1), time(5))
        assert "Today: D 2 D A, B" in self.page(client)
        return ward

    def page(self, client):
        return text_of(client.get("/hospital/2027-03/"))

    def test_it_follows_a_sick_call(self, client, ward):
        enter_leave(staff(ward), ward.absence_kinds.get(code="SICK"), march(1), march(1), by=CONSOLE)
        assert "Today: D 1 D B" in self.page(client)

    def test_it_follows_the_date(self, client, ward, set_today):
        set_today(march(2), time(5))
        assert "Today: E 1 E A" in self.page(client)

    def test_it_follows_a_new_name(self, client, ward):
        Nurse.objects.filter(name="A").update(name="Zoe")
        assert "Today: D 2 D B, Zoe" in self.page(client)


def test_overview_takes_no_more_queries_for_more_wards(client, director, short, django_assert_num_queries):
    with CaptureQueriesContext(connection) as few:
        client.get("/hospital/2027-03/")
    for slug in "abc":
        put_published(make_ward(slug=slug), A="D......")
    with django_assert_num_queries(len(few)):
        client.get("/hospital/2027-03/")


@pytest.mark.parametrize("name", ["Free", "Spare"])
def test_gap_is_filled_from_another_ward_only_with_her_managers_consent(client, director, short, name):
    home, host = short
    manager, address = as_user(manager_of(home)), "/hospital/wards/host/fill/2027-03-03/?shift=D"
    assert [each.staff.number for each in client.get(address).context["candidates"]] == ["Free", "Spare"]
    assert "Tired cannot take that shift" in text_of(
        client.post(address, {"staff": staff(home, "Tired").pk}, follow=True)
    )
    for _tap in range(2):
        client.post(address, {"staff": staff(home, name).pk})
    assert published_rows(host) == {"X": "DDDDDDD"}
    assert "Another ward asks to borrow a nurse" in text_of(manager.get("/"))
    for _tap in range(2):
        manager.post(f"/wards/w/loans/{Loan.objects.get().pk}/decide/", {"agree": ""})
    assert (published_rows(host), published_rows(home)[name]) == ({"X": "DD.DDDD", name: "D"}, IDLE)
    assert [(each.since, each.until) for each in staff(host, name).memberships.all()] == [(march(3), march(3))]
    assert notices_of(director) == [f"{name} will come to Host: D on Wed 3 Mar"]


def test_consent_is_checked_again_and_those_who_floated_come_last(director, short):
    home, host = short
    day_shift = host.shift_types.get(code="D")
    first, second = (ask_for_loan(staff(home, name), day_shift, march(3), by=director) for name in ("Free", "Spare"))
    decide_loan(first, agree=True, by=CONSOLE)
    Loan.objects.filter(pk=second.pk).update(state="asked")
    with pytest.raises(RefusedError, match="no longer needs a stand-in"):
        decide_loan(second, agree=True, by=CONSOLE)
    assert published_rows(home)["Spare"] == "..E...."
    assert [each.staff.number for each in CandidateSearch(day_shift, march(6)).candidates()][-1] == "Free"


def test_home_wards_musts_follow_her_into_a_ward_that_has_none():
    home = make_ward(REST, {"kind": "run", "name": "Three", "min": 2, "max": 3}, name="Home")
    host = make_ward(slug="host", nurses="X")
    float_into(host, home)
    put_published(home, A="DD.....")
    assert {name for name, _day in broken(host, X=IDLE, F="..DD...")} == {"Three, in Home"}
    assert {name for name, _day in broken(host, X=IDLE, F="....ED.")} == {"Rest, in Home"}
    assert not broken(host, X="EDDDDDD", F=".....D.")


def test_hosts_run_keeps_her_home_wards_limits_and_her_private_restriction():
    home = make_ward({"kind": "count", "name": "Four", "max": 4, "rolling": 7})
    add_rule(home, "restriction", "A", of=["N"])
    shifts = [{"code": "LD", "start": "08:00", "end": "20:00"}, {"code": "LN", "start": "00:00", "end": "07:00"}]
    wanted = (
        {"kind": "cover", "of": [code], "min": 1, "weight": weight} for code, weight in (("LD", 500), ("LN", 900))
    )
    host = make_ward(*wanted, slug="host", nurses="X", shifts=shifts)
    float_into(host, home), add_leave(host, march(1), march(7), number="X")
    put_published(home, A="DD.....")
    hers = generate(host).roster.current_draft().cells.filter(nurse=nurse(home), shift_type__isnull=False)
    assert [cell.code for cell in hers] == ["LD", "LD"]


def test_a_rule_that_both_wards_have_is_reported_once():
    home, host = make_ward(REST), make_ward(REST, slug="host", nurses="X")
    float_into(host, home)
    assert [name for name, _day in broken(host, X=IDLE, F="ED.....")] == ["Rest"]


def test_other_requests_for_a_gap_end_once_it_is_filled(director, short):
    home, host = short
    first, second = (
        ask_for_loan(staff(home, name), host.shift_types.get(code="D"), march(3), by=director)
        for name in ("Free", "Spare")
    )
    decide_loan(first, agree=True, by=CONSOLE)
    second.refresh_from_db()
    assert second.state == "withdrawn"
