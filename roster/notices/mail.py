"""Queue email, and send it in the background, trying again while the mail server is down.

Mail has a queue of its own, so that it never waits behind a run, and no action ever waits for a mail server.
"""

import logging
from collections.abc import Sequence
from datetime import timedelta
from smtplib import SMTPRecipientsRefused
from threading import Thread
from time import sleep
from typing import NamedTuple

from django import db
from django.conf import settings
from django.core.mail import EmailMessage
from django.db.models import F
from django.utils import timezone
from django_q.tasks import async_task

from roster.models.mail import SUBJECT_LENGTH, Mail

# The name of the queue's workers that send mail.
CLUSTER = "mail"
# Queued tasks hold this path, so it never changes.
TASK = "roster.notices.mail.send_due_mail"

# The wait between attempts doubles from the first, up to the longest. That tries for about three days.
_FIRST_WAIT = timedelta(seconds=5)
_LONGEST_WAIT = timedelta(hours=1)
_MOST_ATTEMPTS = 80
# This is well past the longest wait. Doubling at every attempt would overflow a timedelta.
_MOST_DOUBLINGS = 20
_SECONDS_BETWEEN_LOOKS = 3
# SMTP's reply codes from this one up mean that trying again will not help.
_FIRST_PERMANENT_SMTP_CODE = 500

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
    async_task(TASK, cluster=CLUSTER)


def send_due_mail() -> None:
    """Try once to send each mail that is due, oldest first. Any number of workers may do this at once."""
    while mail := Mail.objects.filter(due_at__lte=timezone.now()).order_by("pk").first():
        if _claim(mail):
            _send_or_postpone(mail)


def _claim(mail: Mail) -> bool:
    """Count an attempt at the mail and put it out of other workers' reach. Return False if another worker was first."""
    # Two workers can find the same mail: only one of them wins this update.
    unclaimed = Mail.objects.filter(pk=mail.pk, attempts=mail.attempts)
    updated = unclaimed.update(attempts=F("attempts") + 1, due_at=timezone.now() + _LONGEST_WAIT)
    return bool(updated)


def _send_or_postpone(mail: Mail) -> None:
    """Send a claimed mail. Keep it for later if that failed and is worth trying again, and otherwise delete it."""
    # The claim counted this attempt in the database, but not in `mail`.
    earlier_attempts = mail.attempts
    is_last_attempt = earlier_attempts + 1 >= _MOST_ATTEMPTS
    is_finished = _hand_to_server(mail)
    stored_mail = Mail.objects.filter(pk=mail.pk)
    if is_finished or is_last_attempt:
        stored_mail.delete()
    else:
        doublings = min(earlier_attempts, _MOST_DOUBLINGS)
        wait = min(_FIRST_WAIT * 2**doublings, _LONGEST_WAIT)
        stored_mail.update(due_at=timezone.now() + wait)


def _hand_to_server(mail: Mail) -> bool:
    """Give the mail to the mail server. Return True if it went or never can, and False if it is worth trying again."""
    try:
        EmailMessage(mail.subject, mail.body, to=[mail.to], headers={"Auto-Submitted": "auto-generated"}).send()
    except SMTPRecipientsRefused as error:
        logger.warning("The mail server refused the address of mail %s.", mail.pk)
        return all(code >= _FIRST_PERMANENT_SMTP_CODE for code, _text in error.recipients.values())
    except ValueError:
        logger.warning("Mail %s has an address that cannot be used.", mail.pk)
        return True
    except OSError as error:
        logger.warning("Mail %s could not be sent: %s", mail.pk, error)
        return False
    return True


def start_retry_thread() -> None:
    """Start a thread that looks for due mail every few seconds.

    A mail worker calls this once. Nothing else would wake the worker for mail that has failed.
    """
    Thread(target=_send_due_mail_for_ever, daemon=True).start()


def _send_due_mail_for_ever() -> None:
    while True:
        sleep(_SECONDS_BETWEEN_LOOKS)
        try:
            send_due_mail()
        except db.Error as error:
            logger.warning("The waiting mail could not be read: %s", error)
            # The next look then opens a new connection.
            db.connection.close()
