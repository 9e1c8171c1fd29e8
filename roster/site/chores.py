"""What has to happen because time has passed. Any number of workers may do it at once."""

import logging
from datetime import timedelta
from threading import Thread
from time import sleep

from django import db
from django.core.management import call_command
from django.utils import timezone

from roster.absences.gaps import refresh_gaps
from roster.accounts.throttling import forget_old_attempts
from roster.feeds.actions import end_feeds_of_leavers
from roster.hours.booking import credit_allowances
from roster.models.ledger import Allowance
from roster.planning.publishing.open_swaps import end_stale_swaps, open_swaps
from roster.sheets.importing.uploads import forget_old_uploads
from roster.wishes.windows import remind_of_deadlines

_PAUSE_SECONDS = 60

logger = logging.getLogger(__name__)


def do_chores() -> None:
    """Do each chore once: send reminders, end what has run out, and bring gaps and allowances up to date."""
    remind_of_deadlines()
    wards_with_open_swaps = {swap.ward for swap in open_swaps()}
    for ward in wards_with_open_swaps:
        end_stale_swaps(ward)
    end_feeds_of_leavers()
    forget_old_uploads()
    forget_old_attempts()
    call_command("clearsessions")
    refresh_gaps()
    # A ward's date may be a day ahead of the server's.
    tomorrow = timezone.localdate() + timedelta(1)
    credit_allowances(Allowance.objects.filter(next_year__lte=tomorrow))


def keep_doing_chores() -> None:
    """Start a thread that does the chores about once a minute, for as long as this process lives."""
    Thread(target=_do_chores_for_ever, daemon=True).start()


def _do_chores_for_ever() -> None:
    """Do the chores, pause, and begin again. A failure is logged, and does not end the loop."""
    while True:
        try:
            do_chores()
        except (db.OperationalError, db.InterfaceError) as error:
            logger.warning("The chores could not reach the database: %s", error)
        except Exception:
            logger.exception("The chores could not be done.")
        # The next round then has a new connection, even if this one was broken.
        db.connection.close()
        sleep(_PAUSE_SECONDS)
