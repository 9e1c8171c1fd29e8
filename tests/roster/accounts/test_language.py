"""Each person reads everything in her own language, whoever caused it."""

import pytest
from django.core.management import call_command
from django.urls import reverse
from django.utils import translation

from roster.feeds.actions import feed_of
from roster.models import Mail
from tests.records import account_for, add_leave, make_ward, manager_of, march, put_published, text_of
from wards.models import User

pytestmark = pytest.mark.usefixtures("database")


@pytest.fixture(autouse=True)
def _back_to_english():
    yield
    translation.deactivate()


@pytest.fixture
def ward():
    return make_ward({"kind": "run", "max": 2}, nurses=["A", "B"])


def in_chinese(user):
    User.objects.filter(pk=user.pk).update(language="zh-hant")
    return user


def test_browser_gives_the_first_language_and_her_choice_then_holds_in_every_browser(client, ward):
    user = account_for(ward)
    user.set_password("a password")
    user.save()
    credentials = {"username": user.username, "password": "a password"}
    client.post("/accounts/login/", credentials, headers={"Accept-Language": "zh-TW,en;q=0.5"})
    page = text_of(client.get("/me/"))
    assert ("我的班表" in page, "English" in page) == (True, True)
    assert "我的班表" in text_of(client.get("/me/", headers={"Accept-Language": "en"}))
    client.post("/accounts/language/", {"language": "en-gb"})
    del client.cookies["django_language"]
    assert "My shifts" in text_of(client.get("/me/", headers={"Accept-Language": "zh-TW"}))


def test_mail_and_feed_are_in_her_language_and_not_the_publishers(client, ward, mail_server):
    first, second = in_chinese(account_for(ward)), account_for(ward, "B")
    for user in (first, second):
        User.objects.filter(pk=user.pk).update(email=f"{user.username}@example.org")
    add_leave(ward, march(7))
    put_published(ward, A="DD.....", B="..DD...")
    subjects = dict(Mail.objects.values_list("to", "subject"))
    assert "班表已公布" in subjects[f"{first.username}@example.org"]
    assert "is published" in subjects[f"{second.username}@example.org"]
    assert "SUMMARY:請假" in client.get(f"/feeds/{feed_of(first).token}.ics").content.decode()


def test_what_the_checker_found_is_worded_for_each_reader(client, ward):
    put_published(ward, reason="Short", A="DDD....", B=".......")
    client.force_login(in_chinese(manager_of(ward)))
    assert "A，3/1（週一） 至 3/3（週三）（多 1 天）" in text_of(client.get("/wards/w/2027-03-01/"))


@pytest.mark.parametrize("route", ["workbook", "named-csv"])
def test_chinese_export_reads_back_to_the_same_roster(client, ward, route, tmp_path, capsys):
    add_leave(ward, march(7), code="SICK", is_private=True)
    put_published(ward, A="DD.N...", B="..E....")
    client.force_login(in_chinese(manager_of(ward)))
    response = client.get(reverse(route, args=["w", "2027-03-01"]))
    (tmp_path / "export").write_bytes(response.content)
    call_command("read_sheet", tmp_path / "export")
    printed = capsys.readouterr()
    assert printed.out.splitlines()[1:] == ["A,D,D,OFF,N,OFF,OFF,OFF", "B,OFF,OFF,E,OFF,OFF,OFF,OFF"]
    assert "Unknown code" not in printed.err
    assert "不明代碼" not in printed.err
