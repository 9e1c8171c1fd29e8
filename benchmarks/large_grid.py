"""How long the manager of a ward of 300 nurses waits for the grid and for an edit, and how much is sent.

python -m benchmarks.large_grid [--preset PRESET] [--seconds 15]

The ward is benchmarks/wards/rotating-60.json, made five times as large as in benchmarks/scaling.py; or with `--preset`,
one under that law, as in benchmarks/presets.py. `--seconds` is the length of each month's run.
"""

from argparse import ArgumentParser
from random import Random

import benchmarks.application  # noqa: F401
from benchmarks.desk import TimedAnswer, publish_two_months, time_edit, time_grid, timed_row
from benchmarks.measure import ROOT
from benchmarks.presets import FIRST_DAY, set_up
from benchmarks.scaling import enlarge
from benchmarks.server import Download, running_server
from benchmarks.timing import print_table
from roster.models import Roster, Run
from roster.planning.drafts.results import use_result
from roster.planning.drafts.saving import discard_draft
from roster.planning.ward_files.loading import load_ward
from solver import read_problem
from wards.access import CONSOLE
from wards.models import User

_NURSES = 300
_REQUESTS = 20
_BYTES_A_KILOBYTE = 1000


def _publish_large_ward(preset: str | None, seconds: float) -> Run:
    """Make the ward, publish its first two months, and return the second one's run."""
    if preset:
        return publish_two_months(set_up(preset, nurses=_NURSES), FIRST_DAY, seconds)
    ordinary = read_problem(ROOT / "benchmarks" / "wards" / "rotating-60.json")
    problem = enlarge(ordinary, copies=_NURSES // len(ordinary.nurses))
    return publish_two_months(load_ward(problem, "large", by=CONSOLE), problem.start, seconds)


def _revision_of(roster: Roster) -> int:
    return Roster.objects.get(pk=roster.pk).revision


def _time_first_edit(download: Download, roster: Roster, random: Random) -> TimedAnswer:
    """Time the edit that makes a draft of the published month, and discard that draft."""
    timed = time_edit(download, roster, random)
    discard_draft(roster, revision=_revision_of(roster), by=CONSOLE)
    return timed


def _row(name: str, answers: list[TimedAnswer]) -> list[str]:
    most_bytes = max(timed.answer.wire_bytes for timed in answers)
    return [*timed_row(name, answers), f"{most_bytes / _BYTES_A_KILOBYTE:.0f}"]


def main() -> None:
    """Time the grid and its edits in the ward's second month, and print the table."""
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--preset")
    parser.add_argument("--seconds", type=float, default=15)
    options = parser.parse_args()
    random = Random(0)
    run = _publish_large_ward(options.preset, options.seconds)
    roster = Roster.objects.get(pk=run.roster_id)
    address = roster.get_absolute_url()
    user = User.objects.create_superuser("manager")

    with running_server() as site:
        download = site.browser_for(user)
        published_grid = time_grid(download, address, _REQUESTS)
        first_edits = [_time_first_edit(download, roster, random) for _request in range(_REQUESTS)]
        use_result(run, revision=_revision_of(roster), by=CONSOLE)
        drafted_grid = time_grid(download, address, _REQUESTS)
        edits = [time_edit(download, roster, random) for _request in range(_REQUESTS)]
        after_pause = time_grid(download, address + "cells/?whole", _REQUESTS)

    rows = [
        _row("The grid, published", published_grid),
        _row("The grid, a run's draft", drafted_grid),
        _row("The first edit of a published month", first_edits),
        _row("An edit, with what it breaks", edits),
        _row("The other rows and the preferences, after a pause", after_pause),
    ]
    print_table([f"{roster.ward.staff.count()} nurses", "Median ms", "Longest ms", "Most kB on the wire"], rows)


if __name__ == "__main__":
    main()
