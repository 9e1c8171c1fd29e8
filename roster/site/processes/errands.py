"""The work that the mail cluster's worker does again and again, each kind in a thread, so that none delays another."""

import logging
import os
import signal
from collections.abc import Callable
from contextlib import suppress
from threading import Thread
from time import sleep
from typing import NamedTuple

from django import db

from roster.keeping.daily_backups import back_up_if_due, forget_failed_backup
from roster.notices.mail import send_due_mail
from roster.notices.push.sending import send_due_pushes
from roster.notices.retrying import finish_sending, retry_now
from roster.site.chores import do_chores
from wards.access import CONSOLE
from wards.text import one_line

# `serve` gives its keeper a name for itself in this variable, so that it can tell its own workers from others.
SERVER_VARIABLE = "WARDROSTER_SERVER_ID"

logger = logging.getLogger(__name__)


class Errand(NamedTuple):
    """Something to do, and how long to pause each time after it."""

    do: Callable[[], None]
    pause_seconds: float


def start_errands() -> None:
    """Start the threads of a new worker of the mail cluster."""
    # The server has perhaps been started again to put the cause of a failure right.
    with suppress(db.Error):
        retry_now(by=CONSOLE)
        forget_failed_backup()
    errands = [Errand(send_due_mail, 3), Errand(send_due_pushes, 1), Errand(do_chores, 60)]
    # Not on a machine that only lends workers: the status page looks for the backups on its own.
    if os.environ.get(SERVER_VARIABLE):
        errands.append(Errand(back_up_if_due, 60))
    for errand in errands:
        repeat_in_thread(errand)
    # The handler runs in the main thread, which may itself be sending, and so must not wait there.
    signal.signal(signal.SIGTERM, lambda _number, _frame: Thread(target=_end_between_messages).start())


def _end_between_messages() -> None:
    """End this process once no message is on its way, since one that was cut off would be sent again."""
    finish_sending()
    os._exit(1)


def repeat_in_thread(errand: Errand) -> None:
    """Do the errand now, and again after each pause, for as long as this process lives."""
    Thread(target=_repeat, args=[errand], daemon=True).start()


def _repeat(errand: Errand) -> None:
    while True:
        try:
            errand.do()
        except (db.OperationalError, db.InterfaceError) as error:
            logger.warning("%s could not use the database: %s", errand.do.__name__, one_line(str(error)))
        except Exception:
            logger.exception("%s failed.", errand.do.__name__)
        # This drops a connection that is broken, and gives one from a pool back.
        db.close_old_connections()
        sleep(errand.pause_seconds)
