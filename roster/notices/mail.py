"""Queue email, and send it in the background. A mail is kept until it has gone, or its recipient is refused for good.

Mail has a queue of its own, so that it never waits behind a run, and no action ever waits for a mail server.
"""

import logging
import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import timedelta
from email.utils import parseaddr
from smtplib import SMTPAuthenticationError, SMTPRecipientsRefused, SMTPResponseException
from ssl import SSLCertVerificationError
from typing import NamedTuple

from django.conf import settings
from django.core.mail import EmailMessage, get_connection
from django.core.mail.backends.base import BaseEmailBackend
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext_noop
from django_q.tasks import async_task

from roster.models.audit import audit
from roster.models.outgoing import SUBJECT_LENGTH, Mail
from roster.models.runs import Queue
from roster.models.upkeep import MAIL_JOB, REFUSAL_JOB, JobReport, report_job
from roster.notices.retrying import NotSentError, send_due
from wards.access import Actor, require_administrator
from wards.text import one_line

# Queued tasks hold this path, so it never changes.
TASK = "roster.notices.mail.send_due_mail"

_SERVER_REFUSES = gettext_noop("The mail server refuses the mail.")
_REFUSAL_SHOWN_FOR = timedelta(days=14)
# SMTP's reply codes from this one up say that the same request will never succeed.
_FIRST_PERMANENT_CODE = 500
# RFC 3463's finer code, which most servers give somewhere in their reply.
_ENHANCED_STATUS = re.compile(r"(?<![\d.])[45]\.\d{1,3}\.\d{1,3}(?!\.?\d)")
# No such mailbox, no such domain, a malformed address, moved away, a domain without mail, and a disabled mailbox.
_STATUSES_OF_A_DEAD_MAILBOX = {"5.1.1", "5.1.2", "5.1.3", "5.1.6", "5.1.10", "5.2.1"}
# How servers that give no finer code say the same.
_WORDS_OF_A_DEAD_MAILBOX = re.compile(
    r"no such|unknown|not found|not exist|no mailbox|mailbox (is )?(unavailable|disabled)|not local|unroute?able"
    r"|(invalid|bad) (recipient|mailbox|address|user)"
)
_WORDS_ABOUT_US = re.compile(r"sender|relay|client|helo")

logger = logging.getLogger(__name__)


class OutgoingMail(NamedTuple):
    """An email that is ready to be queued."""

    to: str
    subject: str
    body: str


def can_mail() -> bool:
    """Return whether this installation has a mail server."""
    return bool(settings.EMAIL_HOST)


def queue_mail(messages: Sequence[tuple[str, str, str]]) -> None:
    """Store emails, each in the shape of an `OutgoingMail`, and wake a mail worker to send them.

    They are stored with the caller's transaction, or not at all. Without a mail server, nothing is stored.
    """
    if not messages or not can_mail():
        return
    mails = []
    for to, subject, body in messages:
        # A line break in a subject would begin a new header.
        one_line_subject = " ".join(subject.split())
        mails.append(Mail(to=to, subject=one_line_subject[:SUBJECT_LENGTH], body=body))
    Mail.objects.bulk_create(mails)
    async_task(TASK, cluster=Queue.MAIL.value)


def send_due_mail() -> None:
    """Try once to send each mail that is due. Without a mail server, it is left for a worker that has one."""
    if can_mail():
        send_due(Mail, _hand_to_server)


def _hand_to_server(mail: Mail) -> None:
    """Give the mail to the mail server. Raise NotSentError unless it went, or its recipient is refused for good."""
    server = get_connection()
    try:
        _connect(server)
        headers = {"Auto-Submitted": "auto-generated"}
        EmailMessage(mail.subject, mail.body, to=[mail.to], headers=headers, connection=server).send()
    except SMTPRecipientsRefused as error:
        ((code, text),) = error.recipients.values()
        reply = _describe_reply(code, text)
        if not _is_refusal_of_the_recipient(code, reply.lower().replace(mail.to.lower(), "")):
            raise NotSentError(_SERVER_REFUSES, reply) from None
        logger.warning("Mail %s is dropped, since the mail server has no such recipient.", mail.pk)
        report_job(REFUSAL_JOB, f"{mail.to}: {reply}")
    except (OSError, ValueError) as error:
        raise _failure_for(error) from None
    else:
        report_job(MAIL_JOB)
    finally:
        # A server that hangs up without a goodbye has still taken the mail.
        with suppress(OSError):
            server.close()


def _connect(server: BaseEmailBackend) -> None:
    try:
        server.open()
    except UnicodeEncodeError:
        # The error's own words would quote the password.
        raise NotSentError(
            gettext_noop("The user name or password in WARDROSTER_SMTP has a letter that is not ASCII.")
        ) from None


def _is_refusal_of_the_recipient(code: int, reply: str) -> bool:
    """Return whether a reply to RCPT says that this mailbox will never take mail.

    A server also answers there, and with the same codes, when it does not know the sender or wants us to log in.
    """
    _name, sender = parseaddr(settings.DEFAULT_FROM_EMAIL.lower())
    if code < _FIRST_PERMANENT_CODE or _WORDS_ABOUT_US.search(reply) or sender in reply:
        return False
    if status := _ENHANCED_STATUS.search(reply):
        return status[0] in _STATUSES_OF_A_DEAD_MAILBOX
    return bool(_WORDS_OF_A_DEAD_MAILBOX.search(reply))


def _failure_for(error: OSError | ValueError) -> NotSentError:
    """Return why a mail did not go, in words for the administrator."""
    # This one is a ValueError as well as an OSError.
    if isinstance(error, SSLCertVerificationError):
        return NotSentError(gettext_noop("The mail server’s certificate is not trusted."), error.verify_message)
    if isinstance(error, SMTPResponseException):
        cause = _SERVER_REFUSES
        if isinstance(error, SMTPAuthenticationError):
            cause = gettext_noop("The mail server refuses the user name or password.")
        return NotSentError(cause, _describe_reply(error.smtp_code, error.smtp_error))
    if isinstance(error, OSError):
        return NotSentError(gettext_noop("The connection to the mail server fails."), error)
    return NotSentError(gettext_noop("An address cannot be used in a mail."), error)


def _describe_reply(code: int, text: bytes | str) -> str:
    words = text.decode(errors="replace") if isinstance(text, bytes) else text
    return one_line(f"{code} {words}")


@transaction.atomic
def discard_failed_mail(*, by: Actor) -> int:
    """Delete every mail that has failed and is not being sent now, and return how many there were."""
    require_administrator(by)
    count, _counts_by_model = Mail.objects.filter(claimed_by=None).exclude(cause="").delete()
    if count:
        audit("discard_mail", by, None, count=count)
    return count


def forget_old_refusal() -> None:
    """Delete the report of the last refused recipient once it is old, since it holds an address."""
    JobReport.objects.filter(name=REFUSAL_JOB, at__lt=timezone.now() - _REFUSAL_SHOWN_FOR).delete()
