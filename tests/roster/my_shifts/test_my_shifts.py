import pytest

from tests.records import account_for, add_leave, make_ward, march, put_draft, put_published, text_of

pytestmark = pytest.mark.usefixtures("database")


def shown(client):
    page = client.get("/me/shifts/2027-03/")
    return [(shift.code, f"{shift.start:%d %H:%M}") for shift in page.context["shifts"]], page.text


def test_she_sees_her_own_published_shifts_on_the_wards_clock_and_never_a_draft(client):
    ward = make_ward(nurses="AB")
    client.force_login(account_for(ward))
    put_draft(ward, A="DE.....", B="..NNN..")
    shifts, page = shown(client)
    assert shifts == []
    assert "not published yet" in page

    put_published(ward, A="DE.....", B="..NNN..")
    put_draft(ward, A="NNNNN..", B=".......")
    shifts, page = shown(client)
    assert shifts == [("D", "01 08:00"), ("E", "02 16:00")]
    assert "<strong>Tue 2 Mar</strong> 16:00–00:00" in page
    assert "2 shifts, 16 h" in page


def test_nurse_lands_on_her_shifts(client):
    client.force_login(account_for(make_ward()))
    assert client.get("/").url == "/me/"


def test_night_that_starts_after_midnight_is_marked_and_explained(client):
    ward = make_ward(shifts=[{"code": "N", "start": "00:00", "end": "08:00", "next_day": True}])
    client.force_login(account_for(ward))
    put_published(ward, A="N......")
    shifts, page = shown(client)
    assert shifts == [("N", "02 00:00")]
    assert "N→" in page
    assert "starts after that day’s midnight" in page


def test_she_sees_who_is_on_with_her_and_her_hours_against_contract(client):
    ward = make_ward(nurses="ABC")
    client.force_login(account_for(ward))
    put_published(ward, A="DDDD...", B="D......", C="E......")
    page = text_of(client.get("/me/shifts/2027-03/"))
    assert "Mon 1 Mar 08:00–16:00 D, w On with you: B ‹" in page
    assert "32 h of 40 h. That is 8 h under." in page


def test_wards_roster_shows_no_draft_and_not_why_a_colleague_is_away(client):
    ward = make_ward(nurses="AB")
    client.force_login(account_for(ward))
    put_published(ward, A="D......", B="EE.....")
    put_draft(ward, A="NNN....", B="NNN....")
    add_leave(ward, march(2), march(3), number="B", code="SICK", note="Migraine")
    add_leave(ward, march(5), number="B")
    assert "A D · · · · · · B E · · · · · · D D" in text_of(client.get("/me/wards/w/2027-03-01/"))
    assert "Who is on" not in text_of(client.get("/me/days/2027-03-02/"))


def test_day_that_a_night_ends_on_is_not_called_off(client):
    ward = make_ward(shifts=[{"code": "N", "start": "21:00", "end": "07:00"}])
    client.force_login(account_for(ward))
    put_published(ward, A="N......")
    assert "1 N 2 Sleep 3 Off" in text_of(client.get("/me/shifts/2027-03/"))
