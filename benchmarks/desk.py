"""How long people wait: for the grid, an edit, the answer to a sick call, and the swaps on offer.

python -m benchmarks.desk WARD_FILE
"""

import json
from argparse import ArgumentParser
from datetime import datetime, time, timedelta
from pathlib import Path
from random import Random
from time import perf_counter
from unittest.mock import patch

from django.db import transaction
from django.test import Client

import benchmarks.application  # noqa: F401
from benchmarks.compare import print_table
from benchmarks.months import add_requests, generate_and_publish
from benchmarks.server import Fetch, served
from benchmarks.timing import row, seconds_of
from roster.absences.leave import mark_absent
from roster.absences.repairs import mended_cells
from roster.models import Roster, Run
from roster.planning.drafts.results import use_result
from roster.planning.runs.repair import RosterToRepair, request_repair
from roster.planning.snapshot.contents import working_contents
from roster.planning.tasks import execute_run
from roster.planning.ward_files.loading import load_ward
from solver import read_problem
from wards.access import CONSOLE
from wards.models import Nurse, User, Ward

_TIMES, _SICK_CALLS = 30, 20


def page_times(fetch: Fetch, address: str) -> list[float]:
    assert b"data-nurse" in fetch(address) or b"is_whole" in fetch(address)
    return [seconds_of(lambda: fetch(address)) for _ in range(_TIMES)]


def edit_time(fetch: Fetch, roster: Roster, random: Random) -> float:
    (nurse, day), seen = random.choice(sorted(working_contents(roster).cells.items()))
    edits = [{"nurse": nurse, "day": day, "what": "code", "value": "N" if seen == "OFF" else "OFF", "seen": seen}]
    address = f"{roster.get_absolute_url()}cells/?revision={Roster.objects.get(pk=roster.pk).revision}"
    began = perf_counter()
    answer = fetch(address, edits)
    seconds = perf_counter() - began
    assert "refusal" not in json.loads(answer)
    return seconds


def swap_times(fetch: Fetch, roster: Roster, user: User, random: Random) -> list[float]:
    """Each for another nurse and shift, anywhere in the month."""
    seconds = []
    shifts = sorted(key for key, code in working_contents(roster).cells.items() if code != "OFF")
    for nurse, day in random.sample(shifts, _TIMES):
        Nurse.objects.filter(user=user).update(user=None)
        Nurse.objects.filter(pk=nurse).update(user=user)
        began = perf_counter()
        page = fetch(f"/me/wards/{roster.ward.slug}/swap/{day}/")
        seconds.append(perf_counter() - began)
        assert b"keeps every rule for both" in page
    return seconds


def sick_call(client: Client, roster: Roster, random: Random) -> tuple[float, float, Run, int, int]:
    """At 03:00, for one to seven days. Gives the seconds for the repair and the page, the changes and the gaps left."""
    ward = roster.ward
    nurse, day = random.choice([key for key, code in working_contents(roster).cells.items() if code != "OFF"])
    with patch.object(Ward, "now", lambda ward: datetime.combine(day, time(3), ward.zone)), transaction.atomic():
        mark_absent(ward.staff.get(nurse=nurse), day, day + timedelta(random.randrange(7)), by=CONSOLE)
        run = request_repair(roster, by=CONSOLE)
        repair_seconds = seconds_of(lambda: execute_run(run.pk))
        page_seconds = seconds_of(lambda: client.get(roster.get_absolute_url() + "mend/"))
        run.refresh_from_db()
        mending = RosterToRepair.read(roster)
        cells = mended_cells(mending, [], run)
        outcome = len(mending.changes_in(cells)), len(mending.shortfalls(cells))
        transaction.set_rollback(True)
    return repair_seconds, page_seconds, run, *outcome


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path)
    original, random = read_problem(parser.parse_args().file), Random(0)
    ward = load_ward(original, "desk", by=CONSOLE)
    client = Client(SERVER_NAME="localhost")
    client.force_login(user := User.objects.create_superuser("manager"))
    # The second month has a published one before it, and the fairness record.
    second = ward.period_of(generate_and_publish(ward, ward.period_of(original.start), 10).roster.period.day_after)
    add_requests(ward, second, 1, seed=0)
    run = generate_and_publish(ward, second, 10)
    roster, address = Roster.objects.get(pk=run.roster_id), run.roster.get_absolute_url()

    calls = [sick_call(client, roster, random) for _ in range(_SICK_CALLS)]
    with served() as site:
        fetch = site.client_for(user)
        rows = [row("The grid, published", page_times(fetch, address))]
        swaps = row("The swaps for one shift", swap_times(fetch, roster, user, random))
        use_result(run, revision=roster.revision, by=CONSOLE)
        rows.append(row("The grid, a run's draft", page_times(fetch, address)))
        rows.append(row("An edit, with what it breaks", [edit_time(fetch, roster, random) for _ in range(_TIMES)]))
        rows.append(
            row("The other rows and the preferences, after a pause", page_times(fetch, address + "cells/?whole"))
        )
    repairs, pages, runs, changes, gaps = zip(*calls, strict=True)
    rows += [row("A sick call's stand-ins", list(pages)), row("A sick call's repair", list(repairs)), swaps]
    print_table([f"{len(original.nurses)} nurses", "Median ms", "Longest ms"], rows)
    print(f"Repairs proved the fewest: {sum(run.is_fewest for run in runs)} of {len(runs)}.")
    print(f"Cells changed: {min(changes)} to {max(changes)}. Repairs that left a gap: {sum(map(bool, gaps))}.")


if __name__ == "__main__":
    main()
