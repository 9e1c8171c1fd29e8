"""How long a sick call's repair waits on a server that is busy or hurt, and how much memory that takes when idle.

python -m benchmarks.urgent WARD_FILE
"""

from argparse import ArgumentParser
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime, time
from pathlib import Path
from random import Random
from time import perf_counter, sleep
from unittest.mock import patch

import psutil
from django.db import connection

import benchmarks.application  # noqa: F401
from benchmarks.months import generate_and_publish
from benchmarks.server import Download, Site, running_server
from benchmarks.timing import print_table, times_row
from roster.absences.sick_calls import mark_absent
from roster.models import Roster, Run
from roster.planning.runs.queueing import request_run
from roster.planning.snapshot.contents import working_contents
from roster.planning.ward_files.loading import load_ward
from solver import Problem, read_problem
from solver.vocabulary import OFF
from wards.access import CONSOLE
from wards.models import User, Ward

_WARDS = 10
_PUBLISHING_SECONDS = 3
# Longer than the benchmark, so that the queue stays full.
_QUEUED_RUN_SECONDS = 500
_POLL_SECONDS = 0.01
_SETTLING_SECONDS = 5


def _roster_with_sick_call(problem: Problem, slug: str, random: Random) -> Roster:
    """Publish a new ward's first month, and have one nurse report sick for a shift of it."""
    ward = load_ward(problem, slug, by=CONSOLE)
    period = ward.period_of(problem.start)
    generate_and_publish(ward, period, _PUBLISHING_SECONDS)
    roster = ward.rosters.get(start=period.start)
    nurse, day = random.choice([key for key, code in working_contents(roster).cells.items() if code != OFF])
    with patch.object(Ward, "now", lambda ward: datetime.combine(day, time(3), ward.zone)):
        mark_absent(ward.staff.get(nurse=nurse), day, day, by=CONSOLE)
    return roster


def _time_wait(download: Download, roster: Roster) -> float:
    """Time from pressing "Look for a repair" until a worker has begun it. Return once the repair is done."""
    earlier_ids = list(roster.runs.values_list("pk", flat=True))
    new_run = roster.runs.exclude(pk__in=earlier_ids)
    with ThreadPoolExecutor() as pool:
        began = perf_counter()
        pressing = pool.submit(download, roster.get_absolute_url() + "mend/look/", {})
        while not new_run.exclude(state=Run.State.QUEUED).exists():
            sleep(_POLL_SECONDS)
        seconds = perf_counter() - began
        pressing.result()
    while new_run.active().exists():
        sleep(10 * _POLL_SECONDS)
    assert new_run.get().state == Run.State.DONE
    connection.close()
    return seconds


def _time_waits_at_once(download: Download, rosters: Sequence[Roster]) -> list[float]:
    with ThreadPoolExecutor(len(rosters)) as pool:
        return list(pool.map(lambda roster: _time_wait(download, roster), rosters))


def _time_wait_after_kill(site: Site, download: Download, roster: Roster) -> float:
    """Kill an idle worker of the cluster for repairs, which has the most processes, and ask for a repair at once."""
    sleep(1)
    (keeper,) = psutil.Process(site.pid).children()
    sentinel = max(keeper.children(), key=lambda process: len(process.children()))
    min(sentinel.children(), key=lambda process: process.pid).kill()
    return _time_wait(download, roster)


def _idle_megabytes(site: Site) -> str:
    """Return the memory of the server's processes, with each shared page divided among those that use it (PSS)."""
    sleep(_SETTLING_SECONDS)
    server = psutil.Process(site.pid)
    memories = [process.memory_full_info() for process in (server, *server.children(recursive=True))]
    return f"{sum(memory.pss for memory in memories) / 1e6:.0f}"


def main() -> None:
    """Time the repair's wait in each state of the server, and print the tables."""
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path)
    problem = read_problem(parser.parse_args().file)
    random = Random(0)
    rosters = [_roster_with_sick_call(problem, f"ward-{number}", random) for number in range(_WARDS)]
    user = User.objects.create_superuser("manager")
    with running_server() as site:
        download = site.browser_for(user)
        memory = [["After the start", _idle_megabytes(site)]]
        idle = [_time_wait(download, roster) for roster in rosters]
        for roster in rosters:
            next_period = roster.ward.period_of(roster.period.day_after)
            request_run(roster.ward, next_period, by=CONSOLE, seconds=_QUEUED_RUN_SECONDS)
        behind_runs = [_time_wait(download, roster) for roster in rosters]
        after_kill = [_time_wait_after_kill(site, download, roster) for roster in rosters]
        four_at_once = _time_waits_at_once(download, rosters[:4])
        ten_at_once = _time_waits_at_once(download, rosters)
        runs_left = Run.objects.active().plans().update(state=Run.State.CANCELLED)
        memory.append(["After all of this", _idle_megabytes(site)])

    rows = [
        times_row("Nothing else is queued", idle),
        times_row("Behind ten wards' runs", behind_runs),
        times_row("The same, just after an idle worker is killed", after_kill),
        times_row("The same, four wards' repairs at once", four_at_once),
        times_row("The same, ten wards' repairs at once", ten_at_once),
    ]
    print_table([f"A repair's wait, {len(problem.nurses)} nurses", "Median ms", "Longest ms"], rows)
    print_table(["Idle", "MB"], memory)
    print(f"Runs that were still queued or running at the end: {runs_left} of {_WARDS}.")


if __name__ == "__main__":
    main()
