from datetime import date, time

import pytest

from roster.models import Leave
from tests.records import add_leave, deputy_of, make_ward, march, put_draft, put_published, text_of

pytestmark = pytest.mark.usefixtures("database")


@pytest.fixture
def ward(set_today):
    ward = make_ward({"kind": "cover", "name": "One", "min": 1}, days=31)
    put_published(ward, A="D.DD." + "D" * 20 + ".DDDDD", reason="Short")
    set_today(march(3), time(12))
    return ward


def test_home_shows_the_coming_gaps_the_waiting_requests_and_the_month_that_is_due(admin_client, ward):
    add_leave(ward, march(20)), add_leave(ward, march(28))
    Leave.objects.filter(first_day=march(28)).update(state="asked")
    page = text_of(admin_client.get("/"))
    gaps = [f"One: {day} Mar (1 nurse short)." for day in ("Fri 5", "Sat 20", "Fri 26")]
    assert f"1 published shift has lost its nurse. {' '.join(gaps)} Mend March 2027" in page
    assert "1 request for leave is waiting. April 2027 is not published yet. It starts in 29 days." in page


@pytest.mark.parametrize(
    ("today", "vouches"),
    [(date(2027, 2, 22), False), (date(2027, 2, 23), True), (march(3), False), (march(6), True), (march(20), False)],
    ids=["nothing published", "the first day published", "a gap", "the gap past", "the next gap"],
)
def test_home_says_no_gaps_only_of_days_that_are_published_and_covered(admin_client, ward, set_today, today, vouches):
    set_today(today, time(12))
    assert ("No gaps in what is published of the next 7 days." in text_of(admin_client.get("/"))) is vouches


def test_deputy_sees_the_gaps_and_nothing_of_drafts(client, ward):
    put_draft(ward, A="." * 31)
    client.force_login(deputy_of(ward))
    page = text_of(client.get("/"))
    assert "Sick call One: Fri 5 Mar (1 nurse short). One: Fri 26 Mar (1 nurse short). Mend March 2027" in page
    assert "Draft" not in page


def test_wards_beyond_the_first_few_are_fetched_later(admin_client):
    for slug in "abcde":
        make_ward(slug=slug)
    assert 'hx-get="/wards/e/card/"' in admin_client.get("/").text
    assert "Go on: Cover" in admin_client.get("/wards/e/card/").text
