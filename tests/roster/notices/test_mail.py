from datetime import timedelta
from uuid import uuid4

import pytest
from django.utils import timezone
from django_q.models import OrmQ

from roster.models import Mail
from roster.models.runs import Queue
from roster.notices.mail import queue_mail, send_due_mail
from roster.notices.retrying import retry_now
from roster.planning.runs.recovery import show_life
from roster.site import environment
from tests.certificates import self_signed
from tests.records import text_of
from wards.access import CONSOLE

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


def mail_part(admin_client):
    return text_of(admin_client.get("/status/")).partition("Email")[2].partition("Notifications on phones")[0]


def try_one_mail():
    queue_mail([("ann@example.org", "One", "")])
    send_due_mail()


@pytest.mark.parametrize(
    ("command", "reply"),
    [
        ("MAIL", "554 Not today"),
        ("MAIL", "550 5.1.1 No such sender"),
        ("DATA", "554 Transaction failed"),
        ("RCPT", "554 Transaction failed"),
        ("RCPT", "554 5.7.1 Relay access denied"),
        ("RCPT", "550 5.7.1 Unable to relay"),
        ("RCPT", "550 relay not permitted"),
        ("RCPT", "530 Authentication required"),
        ("RCPT", "553 5.1.8 Domain of sender address does not exist"),
        ("RCPT", "552 5.2.2 Mailbox full"),
        ("RCPT", "550 Please log in first"),
        ("RCPT", "553 You must login before sending"),
        ("RCPT", "550 Client host unknown"),
        ("RCPT", "550 Daily sending quota exceeded"),
        ("RCPT", "550 Mailbox full"),
        ("RCPT", "550 #5.7.1 Unknown network"),
        ("RCPT", "553 sorry, that domain is not in my list of allowed rcpthosts (#5.7.1)"),
        ("RCPT", "550 5.1.1 <roster@example.org>: User unknown"),
        ("RCPT", "550 5.1.1 Sender address rejected: User unknown"),
        ("RCPT", "450 4.1.1 Try later"),
    ],
)
def test_mail_that_is_refused_for_another_reason_is_kept_with_the_reply(mail_server, admin_client, command, reply):
    mail_server.replies[command] = reply
    mail_server.start()
    try_one_mail()
    assert f"The mail server refuses the mail. ({reply}) Messages kept for another attempt: 1." in mail_part(
        admin_client
    )


@pytest.mark.parametrize(
    "reply",
    [
        "550 5.1.1 User unknown",
        "550 No such user",
        "553 5.1.3 Bad address",
        "550 Requested action not taken: mailbox unavailable",
    ],
)
def test_recipient_that_is_refused_for_good_is_dropped_and_named(mail_server, admin_client, reply):
    mail_server.replies["RCPT"] = reply
    mail_server.start()
    try_one_mail()
    assert not Mail.objects.exists()
    assert f"ann@example.org: {reply}" in mail_part(admin_client)


@pytest.mark.parametrize(("setting", "option"), [("EMAIL_USE_TLS", "tls_context"), ("EMAIL_USE_SSL", "ssl_context")])
def test_mail_outlasts_an_untrusted_certificate(
    mail_server, admin_client, settings, tmp_path, monkeypatch, setting, option
):
    certificate, context = self_signed(tmp_path)
    setattr(settings, setting, True)
    mail_server.start(**{option: context})
    try_one_mail()
    assert "The mail server’s certificate is not trusted. (self-signed certificate)" in mail_part(admin_client)
    monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
    admin_client.post("/status/", {"retry": ""})
    send_due_mail()
    assert [message["Subject"] for message in mail_server.messages] == ["One"]


@pytest.mark.filterwarnings("ignore:Session.login_data")
@pytest.mark.parametrize(
    ("password", "cause"),
    [("密碼hunter2", "has a letter that is not ASCII."), ("hunter2", "refuses the user name or password. (535")],
)
def test_mail_outlasts_a_bad_password_which_is_never_shown(
    mail_server, admin_client, settings, password, cause, caplog
):
    settings.EMAIL_HOST_USER, settings.EMAIL_HOST_PASSWORD = "roster", password
    mail_server.start(auth_require_tls=False)
    try_one_mail()
    shown = mail_part(admin_client)
    assert cause in shown
    assert "hunter2" not in shown + caplog.text


def test_mail_is_kept_however_often_it_fails(mail_server):
    queue_mail([("ann@example.org", "One", "")])
    for _attempt in range(90):
        retry_now(by=CONSOLE)
        send_due_mail()
    assert timedelta(minutes=14) < Mail.objects.get().due_at - timezone.now() <= timedelta(minutes=15)


def test_mail_goes_after_the_clock_is_put_back(mail_server):
    try_one_mail()
    Mail.objects.update(due_at=timezone.now() + timedelta(hours=1))
    mail_server.start()
    send_due_mail()
    assert len(mail_server.messages) == 1


def test_administrator_discards_only_the_mail_that_has_failed(mail_server, admin_client):
    try_one_mail()
    queue_mail([("bea@example.org", "Two", "")])
    assert "1 mail is discarded." in text_of(admin_client.post("/status/", {"discard": ""}, follow=True))
    assert Mail.objects.get().subject == "Two"


@pytest.mark.parametrize(("is_listed", "sent"), [(True, 0), (False, 1)])
def test_mail_that_a_worker_was_sending_goes_as_soon_as_that_worker_is_gone(mail_server, is_listed, sent):
    try_one_mail()
    worker = uuid4()
    Mail.objects.update(claimed_by=worker, due_at=timezone.now() + timedelta(minutes=15))
    show_life({worker: Queue.MAIL} if is_listed else {}, server="")
    mail_server.start()
    send_due_mail()
    assert len(mail_server.messages) == sent
