"""A period as a roster file or a ward file."""

from roster.models.rosters import Roster
from roster.planning.problem.building import build_problem
from roster.planning.snapshot.contents import Cells, version_contents, working_contents
from roster.planning.snapshot.period import Snapshot
from solver import format_problem, format_roster
from wards.access import Actor, require_manager
from wards.models import Ward
from wards.periods import Period


def latest_cells(roster: Roster) -> tuple[Cells, bool]:
    """Return the latest published version, or failing that the draft; and whether it is published."""
    version = roster.latest_version()
    if version:
        return version_contents(version).cells, True
    return working_contents(roster).cells, False


def export_cells(ward: Ward, period: Period, cells: Cells, *, by: Actor) -> bytes:
    """Return those cells of the period as a roster file."""
    require_manager(by, ward)
    snapshot = Snapshot(ward, period)
    return format_roster(build_problem(snapshot), snapshot.solver_roster(cells))


def export_ward_file(ward: Ward, period: Period, *, by: Actor) -> bytes:
    """Return the period's rules and requests as a ward file, with no day pinned for being past."""
    require_manager(by, ward)
    return format_problem(build_problem(Snapshot(ward, period), keep_past=False)).encode()
