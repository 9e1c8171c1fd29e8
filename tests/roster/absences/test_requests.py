import pytest

from roster.models import Leave, Run
from tests.records import (
    account_for,
    add_leave,
    as_user,
    broken,
    form_in,
    generate,
    make_ward,
    manager_of,
    march,
    notices_of,
    nurse,
    put_published,
    rows_of,
    submit,
    text_of,
)
from tests.samples import SHIFTS
from wards.models import AbsenceKind, User

pytestmark = pytest.mark.usefixtures("database")


@pytest.fixture
def ward(client):
    ward = make_ward({"kind": "cover", "name": "Two on", "min": 2}, nurses="ABC", shifts=SHIFTS[:1])
    client.force_login(account_for(ward))
    return ward


@pytest.fixture
def manager(ward):
    return as_user(manager_of(ward))


def ask(client, first, last="", **more):
    kind = AbsenceKind.objects.get(code="AL").pk
    return submit(client, "/me/leave/", {"first_day": first, "last_day": last, "kind": kind}, **more)


def decision_page():
    return f"/wards/w/leave/{Leave.objects.get(state='asked').pk}/"


def test_request_across_periods_binds_runs_only_once_approved(client, ward, manager):
    ask(client, march(6), march(9)), ask(client, march(6), march(9))
    assert notices_of(User.objects.get(username="manager")) == ["A asks for leave: Sat 6 Mar to Tue 9 Mar"]
    assert broken(ward, A="DDDDDDD", B="DDDDDDD", C=".......") == []
    manager.post(decision_page(), {"approve": ""})
    assert notices_of(nurse(ward)) == ["Your leave is approved: Sat 6 Mar to Tue 9 Mar"]
    assert rows_of(generate(ward).roster.current_draft().cells)["A"][5:] == ".."
    assert rows_of(generate(ward, march(8)).roster.current_draft().cells)["A"][:2] == ".."


def test_declining_needs_a_reason_which_she_sees(client, ward, manager):
    ask(client, march(2))
    address = decision_page()
    assert "Tell her why it is declined." in text_of(manager.post(address, {"decline": ""}))
    manager.post(address, {"decline": "", "answer": "Exams <that> week"})
    assert "Declined “Exams <that> week”" in text_of(client.get("/me/leave/"))
    assert "It is now: Declined." in text_of(manager.post(address, {"approve": ""}, follow=True))
    assert Leave.objects.get().state == "declined"


@pytest.mark.parametrize(
    ("first", "last", "message"),
    [
        ("2027-02-15", "", "It is too late to ask here for that day."),
        ("2027-03-09", "2027-03-08", "The last day is before the first."),
        ("2027-03-01", "2027-03-02", "You have asked for leave on Tue 2 Mar already."),
        ("2027-03-05", "", "You have leave on Fri 5 Mar already."),
        ("03/04/2027", "", "write it as YYYY-MM-DD"),
    ],
)
def test_late_or_overlapping_request_gets_a_clear_answer_and_keeps_what_was_typed(client, ward, first, last, message):
    ask(client, march(2)), add_leave(ward, march(5))
    page = ask(client, first, last, note="My note")
    assert message in text_of(page)
    assert form_in(page, "note")["note"] == ["My note"]
    assert Leave.objects.count() == 2


def test_manager_sees_the_shortage_that_a_head_count_proves(client, ward, manager):
    add_leave(ward, march(3), number="B")
    ask(client, march(2), march(3))
    page = text_of(manager.get(decision_page()))
    assert "Two on, Wed 3 Mar: 2 needed, 1 available." in page
    assert "Tue 2 Mar 0 0 2 2 Wed 3 Mar 1 0 1 2" in page


def test_leave_approved_after_publishing_shows_its_gap_and_leads_into_a_repair(client, ward, manager):
    put_published(ward, A="DDDDDDD", B="DDDDDDD", C=".......")
    assert "They stand until it is approved." in text_of(ask(client, march(2)))
    assert "Two on: Tue 2 Mar (1 nurse short)." in text_of(manager.get(decision_page()))
    assert manager.post(decision_page(), {"approve": ""}).url == "/wards/w/2027-03-01/mend/"
    assert Run.objects.repairs().get().state == "queued"


def test_she_withdraws_a_request_and_not_approved_leave(client, ward):
    ask(client, march(2))
    approved = add_leave(ward, march(5))
    for leave in Leave.objects.all():
        page = client.post(f"/me/leave/{leave.pk}/withdraw/", follow=True)
    assert "It is approved already." in text_of(page)
    assert list(Leave.objects.approved_or_waiting()) == [approved]
