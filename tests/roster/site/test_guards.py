import logging
from datetime import date, timedelta

import pytest
from django.test import Client
from django.utils import timezone

from roster.accounts.invitations import invite_nurse
from roster.models.credentials import LoginAttempt
from roster.site import environment
from tests.records import account_for, float_into, make_ward, manager_of, staff
from wards.errors import RefusedError
from wards.models import User

pytestmark = pytest.mark.usefixtures("database")


def log_in(client, username, password="right", address="10.0.0.1"):
    return client.post(
        "/accounts/login/", {"username": username, "password": password}, REMOTE_ADDR=address
    ).status_code


def test_guessing_is_throttled_and_locks_out_neither_the_ward_nor_her_own_browser():
    for name in ("ann", "bea"):
        User.objects.create_user(name, password="right")
    her_phone, guesser = Client(), Client()
    assert log_in(her_phone, "ann") == 302
    assert [log_in(guesser, "ann", "wrong") for _guess in range(6)] == [200] * 5 + [429]
    assert (log_in(guesser, "ANN "), log_in(guesser, "ann")) == (429, 429)
    assert (log_in(Client(), "bea"), log_in(her_phone, "ann"), log_in(Client(), "ann", address="10.0.0.2")) == (
        302,
        302,
        302,
    )
    LoginAttempt.objects.update(at=timezone.now() - timedelta(minutes=16))
    assert log_in(guesser, "ann") == 302


def test_guessing_from_many_addresses_is_throttled_too():
    assert [log_in(Client(), "nobody", address=f"10.0.1.{number}") for number in range(51)][-2:] == [200, 429]


def test_admin_has_no_log_in_of_its_own(client):
    User.objects.create_superuser("root", password="right")
    assert client.post("/admin/login/", {"username": "root", "password": "right"}).url.startswith("/accounts/login/")
    assert "_auth_user_id" not in client.session


def test_policy_allows_nothing_inline_or_from_outside(client):
    policy = client.get("/accounts/login/")["Content-Security-Policy"]
    assert {source for rule in policy.split("; ") for source in rule.split()[1:]} == {"'self'", "'none'"}
    assert "default-src 'none'" in policy


@pytest.mark.parametrize(
    "address",
    ["/feeds/SECRET.ics", "/feeds/wards/SECRET.ics", "/join/SECRET/", "/set-up/SECRET/", "/accounts/reset/MQ/SECRET/"],
)
def test_no_token_reaches_the_log(address):
    (handler,) = (each for each in logging.getLogger().handlers if each.name == "console")
    line = handler.format(logging.makeLogRecord({"msg": "Internal Server Error: %s", "args": (address,)}))
    assert ("SECRET" in line, "Internal Server Error: /" in line) == (False, True)


@pytest.mark.parametrize("raise_her", [{"is_director": True}, {"is_superuser": True}])
def test_managers_link_never_takes_over_an_account_with_more_rights(client, raise_her):
    ward = make_ward()
    user, manager = account_for(ward), manager_of(ward)
    link = invite_nurse(staff(ward), site="", by_mail=False, by=manager)
    User.objects.filter(pk=user.pk).update(**raise_her)
    assert client.get(link.address).status_code == 404
    with pytest.raises(RefusedError, match="rights beyond"):
        invite_nurse(staff(ward), site="", by_mail=False, by=manager)


def test_link_is_refused_while_she_also_works_in_another_ward():
    ward, other = make_ward(), make_ward(slug="other")
    manager, place = manager_of(ward), float_into(other, ward)
    with pytest.raises(RefusedError, match="rights beyond"):
        invite_nurse(staff(ward), site="", by_mail=False, by=manager)
    place.memberships.update(until=date(2027, 1, 1))
    assert invite_nurse(staff(ward), site="", by_mail=False, by=manager).address


@pytest.mark.parametrize("address", ["mysql://me:hunter2@host/name", "postgresql://me:hunter2@host", "hunter2"])
def test_bad_database_address_is_refused_without_its_password(monkeypatch, tmp_path, address):
    monkeypatch.setenv("DATABASE_URL", address)
    with pytest.raises(environment.SettingError, match="must look like") as refusal:
        environment.database_settings(tmp_path)
    assert "hunter2" not in str(refusal.value)
