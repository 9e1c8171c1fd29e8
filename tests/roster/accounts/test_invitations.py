import re
from datetime import timedelta

import pytest
from django.test import Client
from django.utils import timezone

from roster.models import Invitation, Mail
from tests.records import account_for, make_ward, manager_of, nurse
from wards.models import User

pytestmark = pytest.mark.usefixtures("database")

PASSWORD = "a long enough phrase"
NEW = {"username": "ann", "password1": PASSWORD, "password2": PASSWORD}
RESET = {"new_password1": PASSWORD, "new_password2": PASSWORD}


@pytest.fixture
def ward(client):
    ward = make_ward(nurses="AB")
    client.force_login(manager_of(ward))
    return ward


def link_in(text):
    return re.search(r"/join/[\w-]+/", text)[0]


def invite(client, ward, **data):
    return client.post("/wards/w/invitations/", {"staff": ward.staff.first().pk, **data}, follow=True).text


def test_link_makes_her_account_once_and_is_not_stored(client, ward):
    link = link_in(invite(client, ward))
    assert link.split("/")[2] not in str(list(Invitation.objects.values()))
    assert Client().post(link, NEW, follow=True).request["PATH_INFO"] == "/me/"
    assert nurse(ward).user.username == "ann"
    assert Client().post(link, {**NEW, "username": "other"}).status_code == 404


def test_weak_password_keeps_the_link_working(client, ward):
    link = link_in(invite(client, ward))
    assert "too short" in Client().post(link, {**NEW, "password1": "x", "password2": "x"}).text
    assert Client().get(link).status_code == 200


def test_link_ends_when_it_is_replaced_or_runs_out(client, ward):
    first, second = (link_in(invite(client, ward)) for _ in range(2))
    assert [Client().get(link).status_code for link in (first, second)] == [404, 200]
    Invitation.objects.update(expires_at=timezone.now() - timedelta(seconds=1))
    assert Client().get(second).status_code == 404


def test_link_sets_a_new_password_for_a_nurse_who_has_an_account(client, ward):
    user = account_for(ward)
    Client().post(link_in(invite(client, ward)), RESET)
    assert Client().login(username=user.username, password=PASSWORD)


@pytest.mark.parametrize(
    "promote",
    [
        lambda user: User.objects.filter(pk=user.pk).update(is_superuser=True),
        lambda user: make_ward(slug="other").roles.create(user=user, kind="deputy"),
        lambda user: make_ward(slug="other").staff.create(nurse=user.nurse, number="F"),
    ],
    ids=["administrator", "deputy", "float"],
)
def test_link_never_takes_over_an_account_with_more_rights(client, ward, promote):
    user = account_for(ward)
    link = link_in(invite(client, ward))
    promote(user)
    assert Client().post(link, RESET).status_code == 404
    assert "an administrator must set her password" in invite(client, ward)


def test_everyone_is_invited_by_email_or_else_by_a_link(client, ward, settings):
    settings.EMAIL_HOST = "localhost"
    ward.name = "Ward\r\nBcc: x@example.org"
    ward.save()
    person = nurse(ward)
    person.email = "ann@example.org"
    person.save()
    page = client.post("/wards/w/invitations/").text
    mail = Mail.objects.get()
    assert (mail.to, mail.subject, page.count("/join/")) == (
        "ann@example.org",
        "Your account for Ward Bcc: x@example.org",
        1,
    )
    Client().post(link_in(mail.body), NEW)
    assert nurse(ward).user.email == "ann@example.org"


def test_deputy_is_invited_or_promoted_and_the_last_manager_stays(client, ward):
    Client().post(link_in(client.post("/wards/w/team/", {"do": "invite", "kind": "deputy"}).text), NEW)
    client.post(
        "/wards/w/team/", {"do": "promote", "promote-nurse": account_for(ward).nurse.pk, "promote-kind": "deputy"}
    )
    assert dict(ward.roles.values_list("user__username", "kind")) == {
        "manager": "manager",
        "ann": "deputy",
        "w-A": "deputy",
    }
    assert (
        "would have no manager"
        in client.post(f"/wards/w/team/{ward.roles.get(kind='manager').pk}/end/", follow=True).text
    )


def test_manager_who_works_shifts_links_her_own_account(client, ward):
    client.post(link_in(invite(client, ward)), {"do": "attach"})
    assert nurse(ward).user.username == "manager"
