import pytest

from tests.records import account_for, make_ward, put_draft, put_published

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
