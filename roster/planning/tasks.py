"""The task that a worker is given for a run. Queued tasks hold its path, so it never moves, and it only dispatches."""

from collections.abc import Callable

from django.utils import translation

from roster.models.runs import Run
from roster.planning.runs.attempts import Attempt
from roster.planning.runs.generating import generate_roster, repair_draft
from roster.planning.runs.queueing import claim_run
from roster.planning.runs.repair import repair_published
from roster.planning.runs.why_not import answer_inquiry
from wards.languages import language_of


def execute_run(run_id: int) -> None:
    """Carry out the run, in the language of whoever asked for it. Do nothing if it is not waiting."""
    run = claim_run(run_id)
    if run is None:
        return
    with translation.override(language_of(run.requested_by)):
        Attempt(run).carry_out(_job_for(run))


def _job_for(run: Run) -> Callable[[Attempt], None]:
    if run.purpose == Run.Purpose.REPAIR:
        return repair_published
    if run.purpose == Run.Purpose.INQUIRY:
        return answer_inquiry
    return repair_draft if run.is_mending_draft else generate_roster
