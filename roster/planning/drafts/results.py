"""A run's stored result, and making it the draft."""

from collections.abc import Mapping
from uuid import UUID

from django.db import transaction
from django.utils.translation import gettext as _

from roster.models import audit
from roster.models.rosters import Roster
from roster.models.runs import Run
from roster.planning.drafts.saving import lock_roster, members_cells, replace_draft, require_unchanged
from roster.planning.snapshot.contents import CellKey, Cells, Contents, working_contents
from roster.planning.snapshot.period import Snapshot
from wards.access import Actor, require_manager
from wards.errors import RefusedError


def as_result(snapshot: Snapshot, solver_roster: Mapping[str, list[str]]) -> dict[str, list[str]]:
    """Return a roster of the solver's as a run stores it: by the nurse's id, since a staff number can be edited."""
    return {str(staff.nurse_id): solver_roster[staff.number] for staff in snapshot.team.members}


def result_cells(run: Run) -> Cells:
    """Return the run's stored result as cells."""
    dates = run.roster.period.dates
    return {
        (UUID(nurse), day): code for nurse, codes in run.result.items() for day, code in zip(dates, codes, strict=True)
    }


def filled_cells(run: Run) -> set[CellKey]:
    """Return the cells that the run was asked to leave as they were."""
    dates = run.roster.period.dates
    offsets_by_nurse = run.filled or {}
    return {(UUID(nurse), dates[offset]) for nurse, offsets in offsets_by_nurse.items() for offset in offsets}


def write_draft(roster: Roster, run: Run, snapshot: Snapshot) -> None:
    """Make a run's result the draft. The caller holds the roster's lock."""
    before = working_contents(roster)
    after = before.with_cells(members_cells(snapshot, result_cells(run)))
    if not run.filled:
        # The turns in charge are shared out afresh, apart from those that are pinned or have come.
        kept_roles = {
            (nurse, day): role
            for (nurse, day), role in after.roles.items()
            if day <= snapshot.today or (nurse, day) in snapshot.pins
        }
        after = Contents(after.cells, kept_roles)
    replace_draft(roster, snapshot, before, after, run)


@transaction.atomic
def use_result(run: Run, *, revision: int, by: Actor) -> None:
    """Replace the draft with a finished run's result."""
    roster = lock_roster(run.roster)
    require_manager(by, roster.ward)
    if run.state != Run.State.DONE:
        raise RefusedError(_("This run has no result."))
    require_unchanged(roster, revision)
    write_draft(roster, run, Snapshot(roster.ward, roster.period))
    Run.objects.filter(pk=run.pk).update(offered=False)
    audit("use_result", by, roster.ward, run=run.pk)
