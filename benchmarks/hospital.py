"""A hospital on PostgreSQL: pages with 5 wards and with 50, the overview, 50 clients during a solve, and memory.

WARDROSTER_WEB_PROCESSES=2 DATABASE_URL=postgresql://…/an_empty_database python -m benchmarks.hospital
"""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from itertools import chain
from pathlib import Path
from random import Random
from statistics import median, quantiles
from time import monotonic, sleep
from typing import NamedTuple
from urllib.parse import urlsplit

from django.db import connection
from django.utils import timezone

import benchmarks.application  # noqa: F401
from benchmarks.server import Site, running_server, session_of
from benchmarks.timing import in_milliseconds, print_table, seconds_of
from roster.absences.gaps import refresh_gaps
from roster.feeds.actions import feed_of
from roster.models import Assignment, Run
from roster.planning.runs.queueing import cancel_run, request_run
from roster.planning.ward_files.loading import load_ward
from roster.site.demo.ward_files import rotating_ward
from solver import Problem, parse_problem
from solver.vocabulary import CoverRule, NurseEntry
from wards.access import CONSOLE
from wards.models import Nurse, User, Ward
from wards.periods import Period

_WARDS = 50
_FEW_WARDS = 5
_NURSES = 40
_MONTHS = 36
_FETCHES = 41
_CLIENTS = 50
_CLIENTS_FOR_EACH_MANAGER = 10
_LOAD_SECONDS = 30
_MEAN_PAUSES = (5.0, 3.0, 0.0)
# Four shifts of each kind in turn, with two days off after each four.
_ROTATION = """
    INSERT INTO roster_assignment
        (nurse_id, day, shift_type_id, duty, ward_id, added_in_id, starts_at, ends_at,
        minutes, unpaid_minutes, title, place, label, label_origin, absence)
    SELECT staff.nurse_id, day, shift.id, '', roster.ward_id, version.id,
        (day + shift.start) AT TIME ZONE 'Asia/Taipei',
        (day + shift.start + interval '8 hours') AT TIME ZONE 'Asia/Taipei',
        CASE WHEN shift.id IS NULL THEN 0 ELSE 480 END, 0, coalesce(shift.name, ''), 'Ward', '', '', ''
    FROM roster_version version
    JOIN roster_roster roster ON roster.id = version.roster_id
    JOIN wards_staffmember staff ON staff.ward_id = roster.ward_id
    CROSS JOIN LATERAL (SELECT roster.start + ahead AS day FROM generate_series(0, roster.days - 1) ahead) days
    CROSS JOIN LATERAL (SELECT mod(day - date '2000-01-01' + staff.id, 18) AS place) places
    LEFT JOIN wards_shifttype shift ON shift.ward_id = roster.ward_id AND mod(place, 6) < 4
        AND shift.code = (ARRAY['D', 'E', 'N'])[place / 6 + 1]
    WHERE roster.ward_id = %s
"""


# Each fetches one page, under its name in the table.
Pages = dict[str, Callable[[], bytes]]


class _WardPages(NamedTuple):
    """The pages that one ward's people fetch."""

    of_manager: Pages
    of_nurse: Pages


def _ward_problem(number: int, month: Period) -> Problem:
    """Return the demo's rotating ward at twice the size, with every other nurse a senior."""
    demo = parse_problem(
        {**rotating_ward(month.days), "name": f"Ward {number}", "start": month.start, "days": month.days}
    )
    nurses = [NurseEntry(id=f"N{index}", groups=("senior",) if index % 2 else ()) for index in range(_NURSES)]
    rules = [
        rule.model_copy(update={"max": 3 * rule.max}) if isinstance(rule, CoverRule) and rule.max else rule
        for rule in demo.rules
    ]
    return demo.model_copy(update={"nurses": tuple(nurses), "rules": tuple(rules)})


def add_ward(number: int) -> None:
    """Add a ward with three years of rosters that end with this month, a manager, and one nurse who can log in."""
    month = Period.month_of(timezone.localdate())
    ward = load_ward(_ward_problem(number, month), f"w{number}", by=CONSOLE)
    for _month in range(_MONTHS):
        ward.rosters.create(start=month.start, days=month.days).versions.create(number=1)
        month = ward.period_of(month.day_before)
    with connection.cursor() as cursor:
        cursor.execute(_ROTATION, [ward.pk])
    ward.roles.create(user=User.objects.create_user(f"manager{number}", is_director=True))
    nurse = ward.staff.all()[0].nurse
    nurse.user = User.objects.create_user(f"nurse{number}")
    nurse.save()


def add_wards(numbers: range) -> None:
    """Add those wards, and leave the database as it would be after a night's upkeep."""
    for number in numbers:
        add_ward(number)
    with connection.cursor() as cursor:
        cursor.execute("VACUUM ANALYZE")
    refresh_gaps()


def pages_of(site: Site, number: int) -> _WardPages:
    """Return the pages of the ward with that number, on that server."""
    nurse = User.objects.get(username=f"nurse{number}")
    as_nurse = site.client_for(nurse)
    as_manager = site.client_for(User.objects.get(username=f"manager{number}"))
    month = Period.month_of(timezone.localdate()).key
    return _WardPages(
        of_manager={
            "The month's grid": partial(as_manager, f"/wards/w{number}/{month}/"),
            "The manager's home page": partial(as_manager, "/"),
            "The ward's nurses": partial(as_manager, f"/wards/w{number}/nurses/"),
        },
        of_nurse={
            "A nurse's shifts": partial(as_nurse, "/me/"),
            "The ward's roster, for a nurse": partial(as_nurse, f"/me/wards/w{number}/{month}/"),
            "A nurse's feed": partial(as_nurse, f"/feeds/{feed_of(nurse).token}.ics"),
        },
    )


@contextmanager
def copy_of_the_database() -> Iterator[str]:
    """Copy the database for the length of the block, and yield the copy's address."""
    # The first ward's log-ins and feed are made first, so that they work in both.
    session_of(User.objects.get(username="manager0"))
    nurse = User.objects.get(username="nurse0")
    session_of(nurse)
    feed_of(nurse)
    name = connection.settings_dict["NAME"]
    original = connection.ops.quote_name(name)
    copy = connection.ops.quote_name(f"{name}_copy")
    with connection.cursor() as cursor:
        cursor.execute(f"CREATE DATABASE {copy} TEMPLATE {original}")
    try:
        yield urlsplit(os.environ["DATABASE_URL"])._replace(path=f"/{name}_copy").geturl()
    finally:
        with connection.cursor() as cursor:
            cursor.execute(f"DROP DATABASE {copy} WITH (FORCE)")


def compare_sizes(small_site: Site, large_site: Site) -> Iterator[list[str]]:
    """Yield a row for each page. The servers take turns, since a machine's speed drifts by more than they differ."""
    director = User.objects.get(username="manager0")

    def all_pages(site: Site) -> Pages:
        pages = pages_of(site, 0)
        overview = partial(site.client_for(director), "/hospital/")
        return {**pages.of_manager, **pages.of_nurse, "The hospital overview": overview}

    small_pages = all_pages(small_site)
    large_pages = all_pages(large_site)
    for name in small_pages:
        turns = [(seconds_of(small_pages[name]), seconds_of(large_pages[name])) for _fetch in range(_FETCHES)]
        when_small = median(seconds for seconds, _large in turns)
        when_large = median(seconds for _small, seconds in turns)
        yield [name, in_milliseconds(when_small), in_milliseconds(when_large), f"{when_large / when_small:.2f}"]


def browse(pages: Pages, mean_pause: float, seed: int) -> list[float]:
    """Fetch pages at random for a while, and return each one's time. A failed request ends the benchmark."""
    random = Random(seed)
    seconds = []
    end = monotonic() + _LOAD_SECONDS
    while monotonic() < end:
        sleep(random.uniform(0, 2 * mean_pause))
        seconds.append(seconds_of(random.choice(list(pages.values()))))
    return seconds


def measure_under_load(site: Site, pause: float) -> list[str]:
    """Return the row for many clients at once, each in a ward of its own, while the worker is busy."""
    clients = []
    for number in range(_CLIENTS):
        pages = pages_of(site, number)
        clients.append(pages.of_manager if number % _CLIENTS_FOR_EACH_MANAGER == 0 else pages.of_nurse)
    # As when a director generates for every ward: the worker goes from one run to the next throughout.
    runs = [
        request_run(ward, ward.period_of(ward.period_of(ward.today()).day_after), by=CONSOLE)
        for ward in Ward.objects.all()
    ]
    while not Run.objects.filter(state=Run.State.RUNNING).exists():
        sleep(0.2)
    with ThreadPoolExecutor(_CLIENTS) as pool:
        seconds = list(chain.from_iterable(pool.map(browse, clients, [pause] * _CLIENTS, range(_CLIENTS))))
    unfinished = [cancel_run(run, by=CONSOLE) for run in reversed(runs)]
    assert any(unfinished), "The runs should have lasted throughout."
    percentile_95 = quantiles(seconds, n=20)[-1]
    return [f"{pause:g}", str(len(seconds)), in_milliseconds(median(seconds)), in_milliseconds(percentile_95)]


def peak_megabytes(pid: int) -> int:
    """Return the most memory that a running process has held."""
    status = Path(f"/proc/{pid}/status").read_text().splitlines()
    _name, kilobytes, _unit = next(line for line in status if line.startswith("VmHWM")).split()
    return int(kilobytes) // 1024


def main() -> None:
    """Build the hospital, measure it, and print the tables."""
    assert connection.vendor == "postgresql", __doc__
    add_wards(range(_FEW_WARDS))
    with copy_of_the_database() as copy:
        add_wards(range(_FEW_WARDS, _WARDS))
        with running_server(DATABASE_URL=copy) as few, running_server() as many:
            print_table(["Median ms", "5 wards", "50 wards", "Ratio"], list(compare_sizes(few, many)))
    with running_server() as site:
        print_table(
            ["Mean pause, s", "Requests", "Median ms", "95th percentile, ms"],
            [measure_under_load(site, pause) for pause in _MEAN_PAUSES],
        )
        peak = peak_megabytes(site.pid)
    print(f"{Nurse.objects.count()} nurses, {Assignment.objects.count()} published days.")
    print(f"The first web process's peak: {peak} MB.")


if __name__ == "__main__":
    main()
