import pytest
from django.utils import timezone
from django_q.models import OrmQ

from roster.models import Mail
from roster.notices.mail import queue_mail, send_due_mail
from roster.site import environment

pytestmark = pytest.mark.usefixtures("database")


def test_mail_waits_in_its_own_queue_while_the_server_is_down_and_then_goes_once(mail_server):
    queue_mail([("ann@example.org", "班表\nBcc: x@example.org", "Body")])
    assert OrmQ.objects.get().key == "mail"
    send_due_mail(), send_due_mail()
    assert Mail.objects.get().attempts == 1
    mail_server.start()
    Mail.objects.update(due_at=timezone.now())
    send_due_mail(), send_due_mail()
    assert [(each["To"], each["Subject"], each["Bcc"]) for each in mail_server.messages] == [
        ("ann@example.org", "班表 Bcc: x@example.org", None)
    ]
    assert not Mail.objects.exists()


def test_address_that_is_refused_for_good_holds_up_no_other_mail(mail_server):
    mail_server.start()
    queue_mail([("unknown@example.org", "One", ""), ("ann@example.org", "Two", "")])
    send_due_mail()
    assert ([each["Subject"] for each in mail_server.messages], Mail.objects.count()) == (["Two"], 0)


def test_nothing_is_queued_without_a_mail_server():
    queue_mail([("ann@example.org", "One", "")])
    assert (Mail.objects.count(), OrmQ.objects.count()) == (0, 0)


def test_mail_server_is_read_from_the_environment_and_a_bad_one_is_refused_without_its_password(monkeypatch):
    monkeypatch.setenv("WARDROSTER_SMTP", "smtp+starttls://me%40x:p%2Fw@mail.example.org")
    with pytest.raises(environment.SettingError, match="WARDROSTER_MAIL_FROM"):
        environment.mail_settings()
    monkeypatch.setenv("WARDROSTER_MAIL_FROM", "Roster <roster@example.org>")
    server = environment.mail_settings()
    assert (server.host, server.port, server.user, server.password) == ("mail.example.org", 587, "me@x", "p/w")
    monkeypatch.setenv("WARDROSTER_SMTP", "imap://me:hunter2@mail.example.org")
    with pytest.raises(environment.SettingError, match="must look like") as refusal:
        environment.mail_settings()
    assert "hunter2" not in str(refusal.value)
