"""How long people wait: for the grid, an edit, the answer to a sick call, and the swaps on offer.

python -m benchmarks.desk WARD_FILE
"""

import json
from argparse import ArgumentParser
from datetime import date, datetime, time, timedelta
from pathlib import Path
from random import Random
from time import perf_counter
from typing import NamedTuple
from unittest.mock import patch

from django.db import transaction
from django.test import Client

import benchmarks.application  # noqa: F401
from benchmarks.months import add_requests, generate_and_publish
from benchmarks.server import Answer, Download, Fetch, running_server
from benchmarks.timing import print_table, seconds_of, times_row
from roster.absences.repairs import repaired_cells
from roster.absences.sick_calls import mark_absent
from roster.models import Roster, Run
from roster.planning.drafts.results import use_result
from roster.planning.runs.repair import RosterToRepair, request_repair
from roster.planning.snapshot.contents import CellKey, working_contents
from roster.planning.snapshot.period import Snapshot
from roster.planning.tasks import execute_run
from roster.planning.ward_files.loading import load_ward
from solver import read_problem
from solver.vocabulary import OFF
from wards.access import CONSOLE
from wards.models import Nurse, User, Ward

_REQUESTS = 30
_SICK_CALLS = 20
_RUN_SECONDS = 10


class _SickCallResult(NamedTuple):
    """What one sick call took, and how good its repair was."""

    repair_seconds: float
    page_seconds: float
    is_fewest: bool
    changed_cells: int
    gaps_left: int


class TimedAnswer(NamedTuple):
    """One answer of the server's, and how long it took."""

    seconds: float
    answer: Answer


def publish_two_months(ward: Ward, first_day: date, seconds: float = _RUN_SECONDS) -> Run:
    """Return the second month's run. That month has a published one before it, and the fairness record."""
    first = ward.period_of(first_day)
    generate_and_publish(ward, first, seconds)
    second = ward.period_of(first.day_after)
    add_requests(ward, second, month_number=1, seed=0)
    return generate_and_publish(ward, second, seconds)


def _cells_with_shifts(roster: Roster) -> list[CellKey]:
    return [key for key, code in working_contents(roster).cells.items() if code != OFF]


def time_grid(download: Download, address: str, requests: int = _REQUESTS) -> list[TimedAnswer]:
    """Time the grid as a page, or as its script fetches it."""
    content = download(address).content
    assert b"data-nurse" in content or b"is_whole" in content
    return [_timed(download, address) for _request in range(requests)]


def time_edit(download: Download, roster: Roster, random: Random) -> TimedAnswer:
    """Time turning one shift into a day off, or one day off into a night."""
    snapshot = Snapshot(roster.ward, roster.period)
    cells = working_contents(roster).cells
    # On a day of leave the edit would be left out, and nothing would be stored.
    free = [key for key in sorted(cells) if snapshot.availability.is_available(snapshot.team.by_nurse[key[0]], key[1])]
    nurse, day = random.choice(free)
    seen = cells[nurse, day]
    edits = [{"nurse": nurse, "day": day, "what": "code", "value": "N" if seen == OFF else OFF, "seen": seen}]
    address = f"{roster.get_absolute_url()}cells/?revision={Roster.objects.get(pk=roster.pk).revision}"
    timed = _timed(download, address, edits)
    assert json.loads(timed.answer.content).get("undo")
    return timed


def _timed(download: Download, address: str, data: object = None) -> TimedAnswer:
    began = perf_counter()
    answer = download(address, data)
    return TimedAnswer(perf_counter() - began, answer)


def timed_row(name: str, answers: list[TimedAnswer]) -> list[str]:
    """Return a table's row with the median and the longest time of those answers."""
    return times_row(name, [timed.seconds for timed in answers])


def _time_swaps(fetch: Fetch, roster: Roster, user: User, random: Random) -> list[float]:
    """Time the swaps on offer, each for another nurse and shift, anywhere in the month."""
    seconds = []
    for nurse, day in random.sample(sorted(_cells_with_shifts(roster)), _REQUESTS):
        # The one account becomes each nurse in turn.
        Nurse.objects.filter(user=user).update(user=None)
        Nurse.objects.filter(pk=nurse).update(user=user)
        began = perf_counter()
        page = fetch(f"/me/wards/{roster.ward.slug}/swap/{day}/")
        seconds.append(perf_counter() - began)
        assert b"keeps every rule for both" in page
    return seconds


def _take_sick_call(client: Client, roster: Roster, random: Random) -> _SickCallResult:
    """Mark a nurse absent at 03:00, for one to seven days; find the repair; and take it all back."""
    nurse, day = random.choice(_cells_with_shifts(roster))
    last_day = day + timedelta(random.randrange(7))
    at_three = patch.object(Ward, "now", lambda ward: datetime.combine(day, time(3), ward.zone))
    with at_three, transaction.atomic():
        mark_absent(roster.ward.staff.get(nurse=nurse), day, last_day, by=CONSOLE)
        run = request_repair(roster, by=CONSOLE)
        repair_seconds = seconds_of(lambda: execute_run(run.pk))
        page_seconds = seconds_of(lambda: client.get(roster.get_absolute_url() + "mend/"))
        run.refresh_from_db()
        to_repair = RosterToRepair.read(roster)
        cells = repaired_cells(to_repair, [], run)
        changed_cells = len(to_repair.changes_in(cells))
        gaps_left = len(to_repair.shortfalls(cells))
        transaction.set_rollback(True)
    return _SickCallResult(repair_seconds, page_seconds, run.is_fewest, changed_cells, gaps_left)


def main() -> None:
    """Time each of the desk's jobs in the ward's second month, and print the table."""
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path)
    problem = read_problem(parser.parse_args().file)
    random = Random(0)
    run = publish_two_months(load_ward(problem, "desk", by=CONSOLE), problem.start)
    roster = Roster.objects.get(pk=run.roster_id)
    address = roster.get_absolute_url()
    user = User.objects.create_superuser("manager")
    client = Client(SERVER_NAME="localhost")
    client.force_login(user)

    calls = [_take_sick_call(client, roster, random) for _call in range(_SICK_CALLS)]
    with running_server() as site:
        download = site.browser_for(user)
        published_grid = time_grid(download, address)
        swaps = _time_swaps(site.client_for(user), roster, user, random)
        use_result(run, revision=roster.revision, by=CONSOLE)
        drafted_grid = time_grid(download, address)
        edits = [time_edit(download, roster, random) for _request in range(_REQUESTS)]
        after_pause = time_grid(download, address + "cells/?whole")

    rows = [
        timed_row("The grid, published", published_grid),
        timed_row("The grid, a run's draft", drafted_grid),
        timed_row("An edit, with what it breaks", edits),
        timed_row("The other rows and the preferences, after a pause", after_pause),
        times_row("A sick call's stand-ins", [call.page_seconds for call in calls]),
        times_row("A sick call's repair", [call.repair_seconds for call in calls]),
        times_row("The swaps for one shift", swaps),
    ]
    print_table([f"{len(problem.nurses)} nurses", "Median ms", "Longest ms"], rows)
    changes = [call.changed_cells for call in calls]
    with_gaps = sum(call.gaps_left > 0 for call in calls)
    print(f"Repairs proved the fewest: {sum(call.is_fewest for call in calls)} of {len(calls)}.")
    print(f"Cells changed: {min(changes)} to {max(changes)}. Repairs that left a gap: {with_gaps}.")


if __name__ == "__main__":
    main()
