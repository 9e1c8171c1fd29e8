"""Each known way for a calendar feed to go wrong, read with a parser other than the writer."""

from datetime import UTC, date, datetime, timedelta
from urllib.robotparser import RobotFileParser

import pytest
import vobject
from django.test import Client
from django.urls import reverse

from roster.feeds.actions import feed_of, ward_feed_of
from roster.models import Feed
from roster.site.chores import do_chores
from tests.records import account_for, add_leave, as_user, make_ward, manager_of, march, put_draft, put_published, staff
from wards.models import User

pytestmark = pytest.mark.usefixtures("database")


class Subscription:
    def __init__(self, ward):
        self.user = account_for(ward)
        self.address = f"/feeds/{feed_of(self.user).token}.ics"

    def get(self, **headers):
        return Client().get(self.address, headers=headers)

    def events(self, **headers):
        return vobject.readOne(self.get(**headers).text).contents.get("vevent", [])

    def values(self, *names):
        return [tuple(event.contents[name][0].value for name in names) for event in self.events()]


@pytest.fixture
def ward():
    return make_ward(nurses="AB", name="Ward 7A")


@pytest.fixture
def feed(ward):
    put_published(ward, A="DE.....", B="..NNN..")
    return Subscription(ward)


def test_holds_her_published_shifts_in_utc_and_no_draft(ward, feed):
    put_draft(ward, A="NNNNN..", B=".......")
    assert feed.values("summary", "location", "dtstart", "dtend") == [
        ("D", "Ward 7A", datetime(2027, 3, 1, 0, tzinfo=UTC), datetime(2027, 3, 1, 8, tzinfo=UTC)),
        ("E", "Ward 7A", datetime(2027, 3, 2, 8, tzinfo=UTC), datetime(2027, 3, 2, 16, tzinfo=UTC)),
    ]
    response = feed.get()
    assert "DTSTART:20270301T000000Z\r\n" in response.text
    assert "VTIMEZONE" not in response.text
    assert "REFRESH-INTERVAL;VALUE=DURATION:PT1H" in response.text
    assert response["Content-Type"] == "text/calendar; charset=utf-8"


def test_uid_stays_and_only_the_changed_event_moves_on(ward, feed):
    before = feed.values("uid", "sequence", "last-modified", "dtstamp")
    version = put_published(ward, A="DD.....", B=".......")
    after = feed.values("uid", "sequence", "last-modified", "dtstamp")
    assert after[0] == before[0]
    assert after[1][:3] == (before[1][0], "1", version.published_at.replace(microsecond=0))
    assert [event.uid.value for event in feed.events(host="localhost")] == [uid for uid, *_ in before]


def test_removed_shift_is_left_out_and_comes_back_with_a_higher_sequence(ward, feed):
    put_published(ward, A="D......", B=".......")
    assert feed.values("summary") == [("D",)]
    put_published(ward, A="DE.....", B=".......")
    assert feed.values("summary", "sequence") == [("D", "0"), ("E", "1")]


def test_body_and_etag_change_only_when_her_events_do(ward, feed):
    first = feed.get()
    put_published(ward, A="DE.....", B="DDD....")
    ward.shift_types.update(name="Renamed")
    assert feed.get(accept_language="zh-Hant").content == first.content
    assert feed.get(if_none_match=first["ETag"]).status_code == 304
    put_published(ward, A="D......", B="DDD....")
    assert feed.get(if_none_match=first["ETag"]).status_code == 200
    assert feed.get(if_modified_since="Fri, 01 Jan 2100 00:00:00 GMT").status_code == 200


@pytest.mark.parametrize(("saturday", "hours"), [(date(2027, 3, 27), 7), (date(2027, 10, 30), 9)])
def test_night_across_a_clock_change_has_its_real_length(saturday, hours):
    ward = make_ward(timezone="Europe/London", shifts=[{"code": "N", "start": "22:00", "end": "06:00"}])
    put_published(ward, saturday, A=".....N.")
    ((start, end),) = Subscription(ward).values("dtstart", "dtend")
    assert (end - start, end.astimezone(ward.zone).hour) == (timedelta(hours=hours), 6)


def test_leave_is_whole_days_and_never_gives_its_reason(ward, feed):
    leave = add_leave(ward, march(10), march(12), code="SICK", name="Sickness", note="migraine")
    body = feed.get().text
    assert "DTSTART;VALUE=DATE:20270310\r\nDTEND;VALUE=DATE:20270313" in body
    assert not any(word in body for word in ("SICK", "Sickness", "migraine"))

    leave.note = "better now"
    leave.save()
    assert feed.get().text == body
    leave.last_day = march(11)
    leave.save()
    assert feed.values("dtend", "sequence")[-1] == (march(12), "1")
    leave.state = "withdrawn"
    leave.save()
    assert len(feed.events()) == 2


def test_users_text_stays_text():
    text = "A, b; c\\d 林\r\nBEGIN:VEVENT\x07" + "長" * 40
    clean = "A, b; c\\d 林 BEGIN:VEVENT " + "長" * 40
    shift = {"code": "D", "name": text, "start": "08:00", "end": "16:00"}
    ward = make_ward(name=text + "\\N", nurses=[{"id": "A", "name": text}], shifts=[shift])
    put_published(ward, A="D......")
    feed = Subscription(ward)
    assert feed.values("summary", "location") == [(clean, clean + "\\\N{WORD JOINER}N")]
    assert vobject.readOne(feed.get().text).contents["x-wr-calname"][0].value == f"Shifts of {clean}"
    assert max(map(len, feed.get().content.split(b"\r\n"))) <= 75


def test_google_may_fetch_it(client, feed):
    robots = RobotFileParser()
    robots.parse(client.get("/robots.txt").text.splitlines())
    assert robots.can_fetch("Google", feed.address)
    assert not robots.can_fetch("Google", "/me/")


def test_page_gives_a_webcal_link_and_an_https_address(client, feed, settings):
    settings.WARDROSTER_URL = "https://roster.example.org"
    client.force_login(feed.user)
    page = client.get("/me/calendar/").text
    assert f'href="webcal://roster.example.org{feed.address}"' in page
    assert f'value="https://roster.example.org{feed.address}"' in page
    assert len(feed_of(feed.user).token) >= 40


def test_address_dies_when_it_is_replaced(client, feed):
    client.force_login(feed.user)
    client.post("/me/calendar/reset/")
    assert feed.get().status_code == 404
    assert client.get(f"/feeds/{feed_of(feed.user).token}.ics").status_code == 200


def test_address_dies_with_her_account(feed):
    feed.user.is_active = False
    feed.user.save()
    assert feed.get().status_code == 404


def test_address_dies_when_she_leaves_and_stays_dead_if_she_returns(ward, feed):
    staff(ward).memberships.update(until=date(2026, 3, 2))
    assert feed.get().status_code == 404
    do_chores()
    staff(ward).memberships.update(until=None)
    assert feed.get().status_code == 404


def test_reminders_and_days_off_are_optional_and_a_sleep_day_is_no_day_off():
    ward = make_ward(shifts=[{"code": "N", "start": "21:00", "end": "07:00"}])
    put_published(ward, A="NNNN...")
    add_leave(ward, march(7))
    feed = Subscription(ward)
    assert "VALARM" not in feed.get().text
    client = as_user(feed.user)
    client.post("/me/calendar/", {"reminder_minutes": 60, "shows_days_off": "on"})
    first = feed.events()[0]
    assert (first.valarm.trigger.value, first.sequence.value) == (timedelta(hours=-1), "1")
    assert feed.values("summary", "dtstart")[4:] == [("Leave", march(7)), ("Day off", march(6))]
    download = client.get("/me/calendar/download/")
    assert (download.content, download["Content-Disposition"]) == (
        feed.get().content,
        'attachment; filename="shifts.ics"',
    )


def test_wards_feed_names_who_is_on_and_ends_with_the_managers_role(client, ward):
    put_published(ward, A="DD.....", B="D......")
    manager = manager_of(ward)
    address = f"/feeds/wards/{ward_feed_of(manager, ward).token}.ics"

    def events():
        listed = vobject.readOne(client.get(address).text).vevent_list
        return [(each.summary.value, each.description.value, each.sequence.value) for each in listed]

    assert events() == [("D (2)", "A\nB", "0"), ("D (1)", "A", "0")]
    put_published(ward, A="D......", B="DD.....")
    assert events() == [("D (2)", "A\nB", "0"), ("D (1)", "B", "1")]
    manager.roles.all().delete()
    assert client.get(address).status_code == 404


def test_shift_that_leave_has_freed_her_from_leaves_the_calendar_before_the_roster_is_mended(ward, feed):
    add_leave(ward, march(2))
    assert feed.values("summary") == [("D",), ("Leave",)]


def test_feed_with_no_event_has_a_time_zone_for_its_one_component(ward):
    calendar = vobject.readOne(Subscription(ward).get().text, validate=True)
    assert [component.name for component in calendar.components()] == ["VTIMEZONE"]


def test_wards_feed_with_no_event_has_a_component_too(client, ward):
    feed = ward_feed_of(manager_of(ward), ward)
    calendar = vobject.readOne(client.get(f"/feeds/wards/{feed.token}.ics").text, validate=True)
    assert [component.name for component in calendar.components()] == ["VTIMEZONE"]


def test_address_is_there_before_the_page_that_shows_it_is_opened(ward, admin_client):
    nurse, manager = as_user(account_for(ward)), as_user(manager_of(ward))
    manager_of_second = make_ward(slug="second").roles.create(user=User.objects.get(username="manager"))
    second = f"/wards/{manager_of_second.ward.slug}/calendar/"
    pages = [nurse.get("/me/calendar/"), manager.get(second), admin_client.get(second)]
    assert [Client().get(page.context["address"]).status_code for page in pages] == [200] * 3


def test_nurse_whose_feed_has_ended_makes_a_new_address(ward):
    nurse = as_user(account_for(ward))
    Feed.objects.all().delete()
    assert "Make an address" in nurse.get("/me/calendar/").text
    assert nurse.get(reverse("my-calendar-file")).status_code == 200
    page = nurse.post(reverse("reset-feed"), follow=True)
    assert Client().get(page.context["address"]).status_code == 200
