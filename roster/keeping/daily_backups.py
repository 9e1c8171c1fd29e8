"""Take a backup each day, and keep the latest few."""

import logging
import shutil
from datetime import timedelta
from pathlib import Path

from django.conf import settings
from django.utils import timezone
from django.utils.translation import gettext as _

from roster.keeping.backups import PARTIAL_PREFIX, back_up, holds_records
from roster.models.upkeep import BACKUP_JOB, JobReport, report_job
from wards.errors import RefusedError, refuse_unwritable

_PATTERN = "daily-????-??-??.zip"
_BETWEEN_ATTEMPTS = timedelta(minutes=15)
# A backup must not take the last of the disk from the database.
_BYTES_TO_LEAVE = 20 * 2**20
_OWNER_ONLY = 0o700

logger = logging.getLogger(__name__)


def daily_backups() -> list[Path]:
    """Return the daily backups that are kept, oldest first."""
    return sorted(settings.WARDROSTER_BACKUP_FOLDER.glob(_PATTERN))


def back_up_if_due() -> None:
    """Take today's backup unless it is there, and then delete those beyond the number to keep."""
    now = timezone.now()
    path: Path = settings.WARDROSTER_BACKUP_FOLDER / f"daily-{now:%Y-%m-%d}.zip"
    # Backups of a database that has been emptied by mistake must not push out the good ones.
    if not settings.WARDROSTER_BACKUPS_KEPT or path in daily_backups() or not holds_records():
        return
    recent_failure = JobReport.objects.filter(name=BACKUP_JOB, at__range=(now - _BETWEEN_ATTEMPTS, now)).exclude(
        fault=""
    )
    if recent_failure.exists():
        return
    try:
        with refuse_unwritable(path.parent):
            _take_backup(path)
    except RefusedError as refusal:
        logger.warning("The daily backup failed: %s", refusal)
        report_job(BACKUP_JOB, str(refusal))
    else:
        report_job(BACKUP_JOB)


def forget_failed_backup() -> None:
    """Delete the report of a failure, so that the next attempt does not wait."""
    JobReport.objects.filter(name=BACKUP_JOB).delete()


def _take_backup(path: Path) -> None:
    path.parent.mkdir(mode=_OWNER_ONLY, parents=True, exist_ok=True)
    # What a server that was stopped during a backup has left.
    for partial_folder in path.parent.glob(f"{PARTIAL_PREFIX}*"):
        shutil.rmtree(partial_folder)
    others = daily_backups()
    expected_bytes = others[-1].stat().st_size if others else 0
    if shutil.disk_usage(path.parent).free < expected_bytes + _BYTES_TO_LEAVE:
        raise RefusedError(_("There is too little room in %s.") % path.parent)
    back_up(path)
    # Today's is never among these, even if the clock has been put back.
    surplus = len(others) + 1 - settings.WARDROSTER_BACKUPS_KEPT
    for old_path in others[: max(0, surplus)]:
        old_path.unlink()
