import re

import pytest
from django.test import Client

from roster.notices.mail import send_due_mail
from tests.records import as_user, submit, text_of
from wards.models import User

pytestmark = pytest.mark.usefixtures("database")

NEW = {"new_password1": "a new long one", "new_password2": "a new long one"}


@pytest.fixture
def user():
    return User.objects.create_user("ann", "ann@example.org", "the old one")


def test_forgotten_password_is_reset_by_a_mailed_link_that_works_once(client, user, mail_server):
    mail_server.start()
    answers = {
        text_of(client.post("/accounts/forgotten/", {"who": who})) for who in ("ANN@example.org", "ann", "nobody")
    }
    send_due_mail()
    (message,) = mail_server.messages
    assert len(answers) == 1
    link = re.search(r"/accounts/reset/\S+", message.get_content())[0]
    client.post(client.get(link).url, NEW)
    assert Client().login(username="ann", password=NEW["new_password1"])
    assert "This link has been used" in text_of(Client().get(link, follow=True))


def test_without_a_mail_server_the_page_points_to_the_managers_link(client):
    assert "ask her manager for a one-time link" in text_of(client.get("/accounts/forgotten/"))


def test_password_and_address_change_only_with_the_present_password(user, mail_server):
    client = as_user(user)
    assert "Give your present password" in text_of(submit(client, "/accounts/", {"email": "x@example.org"}))
    submit(client, "/accounts/", {"email": "new@example.org", "password_now": "the old one"})
    client.post("/accounts/password/", {"old_password": "the old one", **NEW})
    user.refresh_from_db()
    assert (user.email, user.check_password(NEW["new_password1"])) == ("new@example.org", True)
