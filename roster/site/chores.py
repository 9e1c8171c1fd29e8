"""What has to happen because time has passed. Any number of workers may do it at once."""

import logging
from datetime import timedelta

from django import db
from django.core.management import call_command
from django.utils import timezone

from roster.absences.gaps import refresh_gaps
from roster.accounts.throttling import forget_old_attempts
from roster.feeds.actions import end_feeds_of_leavers
from roster.hours.booking import credit_allowances
from roster.models.ledger import Allowance
from roster.models.upkeep import CHORES_JOB, report_job
from roster.notices.mail import forget_old_refusal
from roster.planning.publishing.open_swaps import end_stale_swaps, open_swaps
from roster.sheets.importing.uploads import forget_old_uploads
from roster.web.sent_forms import forget_old_forms
from roster.wishes.windows import remind_of_deadlines
from wards.text import one_line

logger = logging.getLogger(__name__)


def expire_swaps() -> None:
    """End each ward's swaps whose time is up."""
    for ward in {swap.ward for swap in open_swaps()}:
        end_stale_swaps(ward)


def forget_old_sessions() -> None:
    """Delete the sessions that have expired."""
    call_command("clearsessions")


def credit_due_allowances() -> None:
    """Credit each allowance whose new year has come."""
    # A ward's date may be a day ahead of the server's.
    tomorrow = timezone.localdate() + timedelta(1)
    credit_allowances(Allowance.objects.filter(next_year__lte=tomorrow))


CHORES = [
    remind_of_deadlines,
    expire_swaps,
    credit_due_allowances,
    end_feeds_of_leavers,
    forget_old_uploads,
    forget_old_attempts,
    forget_old_sessions,
    forget_old_forms,
    forget_old_refusal,
    refresh_gaps,
]


def do_chores() -> None:
    """Do each chore once. One that fails is logged and shown on the status page, and the others are still done."""
    faults = []
    for chore in CHORES:
        try:
            chore()
        except (db.OperationalError, db.InterfaceError) as error:
            faults.append(f"{chore.__name__}: {one_line(str(error))}")
            db.connection.close_if_unusable_or_obsolete()
        except Exception as error:
            logger.exception("The chore %s failed.", chore.__name__)
            faults.append(f"{chore.__name__}: {type(error).__name__}")
    report_job(CHORES_JOB, "; ".join(faults))
