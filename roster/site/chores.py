"""What has to happen because time has passed. Any number of workers may do it at once."""

import logging
from datetime import timedelta
from threading import Thread
from time import sleep

from django import db
from django.core.management import call_command
from django.utils import timezone

from roster.accounts.throttling import forget_old_attempts
from roster.feeds.actions import end_feeds_of_leavers
from roster.hospital.gaps import refresh_gaps
from roster.hours.booking import credit_allowances
from roster.models.ledger import Allowance
from roster.sheets.importing.uploads import forget_old_uploads
from roster.swaps.actions import open_swaps, settle_swaps
from roster.wishes.windows import remind_of_deadlines

_PAUSE_SECONDS = 60

logger = logging.getLogger(__name__)


def do_chores() -> None:
    remind_of_deadlines()
    for ward in {swap.ward for swap in open_swaps()}:
        settle_swaps(ward)
    end_feeds_of_leavers()
    forget_old_uploads()
    forget_old_attempts()
    call_command("clearsessions")
    refresh_gaps()
    credit_allowances(Allowance.objects.filter(next_year__lte=timezone.localdate() + timedelta(1)))


def keep_doing_chores() -> None:
    def work() -> None:
        while True:
            try:
                do_chores()
            except (db.OperationalError, db.InterfaceError) as error:
                logger.warning("The chores could not reach the database: %s", error)
            except Exception:
                logger.exception("The chores could not be done.")
            db.connection.close()
            sleep(_PAUSE_SECONDS)

    Thread(target=work, daemon=True).start()
