"""Mail has a queue of its own, so that it never waits behind a run, and no action ever waits for a mail server."""

import logging
from datetime import timedelta
from smtplib import SMTPRecipientsRefused
from threading import Thread
from time import sleep

from django import db
from django.conf import settings
from django.core.mail import EmailMessage
from django.db.models import F
from django.utils import timezone
from django_q.tasks import async_task

from roster.models import Mail

CLUSTER = "mail"
# Queued tasks hold this path, so it never changes.
TASK = "roster.notices.mail.send_due_mail"
# The wait doubles from the first, up to the longest. That tries for about three days.
_FIRST_WAIT, _LONGEST_WAIT, _MOST_ATTEMPTS = timedelta(seconds=5), timedelta(hours=1), 80
_LOOK_SECONDS = 3

logger = logging.getLogger(__name__)


def can_mail() -> bool:
    return bool(settings.EMAIL_HOST)


def queue_mail(messages: list[tuple[str, str, str]]) -> None:
    """Each is an address, a subject and a body. They are stored with the caller's transaction, or not at all."""
    if messages and can_mail():
        # A line break in a subject would begin a new header.
        Mail.objects.bulk_create(
            Mail(to=to, subject=" ".join(subject.split())[:300], body=body) for to, subject, body in messages
        )
        async_task(TASK, cluster=CLUSTER)


def send_due_mail() -> None:
    while mail := Mail.objects.filter(due_at__lte=timezone.now()).order_by("pk").first():
        wait = min(_LONGEST_WAIT, _FIRST_WAIT * 2 ** min(mail.attempts, 20))
        this = Mail.objects.filter(pk=mail.pk)
        # Two workers can find the same mail: only one of them wins this update.
        if this.filter(attempts=mail.attempts).update(
            attempts=F("attempts") + 1, due_at=timezone.now() + _LONGEST_WAIT
        ):
            if _send(mail) or mail.attempts + 1 >= _MOST_ATTEMPTS:
                this.delete()
            else:
                this.update(due_at=timezone.now() + wait)


def _send(mail: Mail) -> bool:
    """False if it is worth trying again."""
    try:
        EmailMessage(mail.subject, mail.body, to=[mail.to], headers={"Auto-Submitted": "auto-generated"}).send()
    except SMTPRecipientsRefused as error:
        logger.warning("The mail server refused the address of mail %s.", mail.pk)
        return all(code >= 500 for code, _text in error.recipients.values())
    except ValueError:
        logger.warning("Mail %s has an address that cannot be used.", mail.pk)
    except OSError as error:
        logger.warning("Mail %s could not be sent: %s", mail.pk, error)
        return False
    return True


def keep_retrying() -> None:
    """For a mail worker to call once. Nothing else would wake it for mail that has failed."""

    def look() -> None:
        while True:
            sleep(_LOOK_SECONDS)
            try:
                send_due_mail()
            except db.Error as error:
                logger.warning("The waiting mail could not be read: %s", error)
                db.connection.close()

    Thread(target=look, daemon=True).start()
