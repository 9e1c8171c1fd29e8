"""One worker's attempt at a run: storing its progress and result, and what happens when it fails."""

import logging
import os
from collections.abc import Callable
from time import monotonic

from django.db import InterfaceError, OperationalError
from django.utils.translation import gettext as _

from roster.models.runs import Run, own_worker_id
from wards.errors import RefusedError

logger = logging.getLogger(__name__)


class Attempt:
    """A run that this worker has claimed."""

    def __init__(self, run: Run) -> None:
        self.run = run
        # False once the run is found to be cancelled, or handed to another worker.
        self.is_wanted = True

    def carry_out(self, job: Callable[["Attempt"], None]) -> None:
        """Do the job, and fail the run if the job refuses or crashes."""
        run = self.run
        began = monotonic()
        logger.info("Run %s (%s, %s) begins attempt %s.", run.pk, run.purpose, run.roster.ward.slug, run.attempts)
        try:
            self._do_or_fail(job)
        except (OperationalError, InterfaceError) as error:
            logger.warning("Run %s lost the database: %s", run.pk, error)
            # A worker ends here, so that its run is recovered like that of any worker that has died.
            if own_worker_id():
                os._exit(1)
        logger.info("Run %s ends after %.1f s.", run.pk, monotonic() - began)

    def _do_or_fail(self, job: Callable[["Attempt"], None]) -> None:
        try:
            job(self)
        except RefusedError as refusal:
            self.update(state=Run.State.FAILED, error=str(refusal))
        except (OperationalError, InterfaceError):
            # That is no fault of the run's, which may be tried again.
            raise
        except BaseException:  # The queue's time-out is a SystemExit.
            logger.exception("Run %s failed.", self.run.pk)
            self.update(state=Run.State.FAILED, error=_("Something went wrong. The server’s log has the details."))
            raise

    def update(self, **values: object) -> bool:
        """Store those fields of the run, unless it is no longer this attempt's. Return whether they were stored."""
        still_ours = Run.objects.filter(pk=self.run.pk, state=Run.State.RUNNING, attempts=self.run.attempts)
        self.is_wanted = bool(still_ours.update(**values))
        return self.is_wanted

    def finish(self, **values: object) -> bool:
        """Mark the run as done, with those fields. Return whether it was still this attempt's."""
        return self.update(state=Run.State.DONE, percent=100, **values)
