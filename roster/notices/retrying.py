"""Send what waits in a queue of mail or pushes, and keep each message that fails for another attempt."""

import logging
from collections import defaultdict
from collections.abc import Callable
from datetime import timedelta
from threading import Event, Lock
from typing import TypeVar

from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_noop

from roster.models.outgoing import Mail, Outgoing, Push
from roster.models.runs import Worker, is_struck_off, own_worker_id
from wards.access import Actor, require_administrator
from wards.text import one_line

Message = TypeVar("Message", bound=Outgoing)

# The wait between attempts doubles from the first, up to the longest.
_FIRST_WAIT = timedelta(seconds=5)
_LONGEST_WAIT = timedelta(minutes=15)
# Attempts are counted up to here, which is well past the longest wait.
_MOST_COUNTED = 20
_DETAIL_LENGTH = 300

logger = logging.getLogger(__name__)

# Each is held while a message of its kind is on its way.
_sending: dict[type[Outgoing], Lock] = defaultdict(Lock)
_is_finishing = Event()


class NotSentError(Exception):
    """A message did not go, and is to be kept."""

    def __init__(self, cause: str, detail: object = "") -> None:
        super().__init__(cause)
        # A message that the catalogues hold.
        self.cause = cause
        self.detail = one_line(str(detail))[:_DETAIL_LENGTH]


def send_due(model: type[Message], send: Callable[[Message], None]) -> None:
    """Try once to send each message that is due, oldest first. Any number of workers may do this at once.

    A message is deleted if `send` returns, and kept if it raises anything.
    """
    if is_struck_off():
        return
    last_key = 0
    while True:
        with _sending[model]:
            message = None if _is_finishing.is_set() else _next_due(model, after=last_key)
            if message is None:
                return
            last_key = message.pk
            if _claim(message):
                _send_or_postpone(message, send)


def _next_due(model: type[Message], after: int) -> Message | None:
    now = timezone.now()
    # Nothing is put off for longer than the longest wait, unless the clock has been put back since.
    is_due = Q(due_at__lte=now) | Q(attempts=0) | Q(due_at__gt=now + 2 * _LONGEST_WAIT)
    is_abandoned = Q(claimed_by__isnull=False) & ~Q(claimed_by__in=Worker.objects.values("pk"))
    return model._default_manager.filter(is_due | is_abandoned, pk__gt=after).order_by("pk").first()


def _claim(message: Outgoing) -> bool:
    """Count an attempt, and put the message out of other workers' reach. Return False if another worker was first."""
    # Two workers can find the same message: only one of them wins this update.
    unchanged = type(message)._default_manager.filter(pk=message.pk, due_at=message.due_at)
    attempts = min(message.attempts + 1, _MOST_COUNTED)
    return bool(unchanged.update(attempts=attempts, claimed_by=own_worker_id(), due_at=timezone.now() + _LONGEST_WAIT))


def _send_or_postpone(message: Message, send: Callable[[Message], None]) -> None:
    stored = type(message)._default_manager.filter(pk=message.pk)
    name = f"{type(message).__name__} {message.pk}"
    try:
        send(message)
    except NotSentError as error:
        logger.warning("%s is kept. %s %s", name, error.cause, error.detail)
        failure = error
    except Exception as error:
        logger.exception("%s is kept.", name)
        failure = NotSentError(gettext_noop("Something went wrong. The server’s log has the details."), type(error))
    else:
        stored.delete()
        return
    # The claim counted this attempt in the database, but not in `message`.
    wait = min(_FIRST_WAIT * 2 ** min(message.attempts, _MOST_COUNTED), _LONGEST_WAIT)
    stored.update(claimed_by=None, due_at=timezone.now() + wait, cause=failure.cause, detail=failure.detail)


def retry_now(*, by: Actor) -> None:
    """Have every mail and push that has failed tried again now."""
    require_administrator(by)
    for model in (Mail, Push):
        model.objects.filter(claimed_by=None, attempts__gt=0).update(due_at=timezone.now())


def finish_sending() -> None:
    """Wait until no message is on its way, and let this process begin no other."""
    _is_finishing.set()
    for lock in list(_sending.values()):
        with lock:
            pass
