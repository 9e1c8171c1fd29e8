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
from typing import Any
from urllib.parse import urlsplit

from django.db import connection
from django.utils import timezone

import benchmarks.application  # noqa: F401
from benchmarks.compare import print_table
from benchmarks.server import Site, served, session_of
from benchmarks.timing import seconds_of
from roster.feeds.actions import feed_of
from roster.hospital.gaps import refresh_gaps
from roster.models import Assignment, Run
from roster.planning.runs.queueing import cancel_run, request_run
from roster.planning.ward_files.loading import load_ward
from roster.site.demo.ward_files import rotating_ward
from solver import parse_problem
from wards.access import CONSOLE
from wards.models import Nurse, User, Ward
from wards.periods import Period

_WARDS, _FEW_WARDS, _NURSES, _MONTHS, _CLIENTS, _TIMES = 50, 5, 40, 36, 50, 41
_LOAD_SECONDS, _PAUSES = 30, (5.0, 3.0, 0.0)
# Four shifts of each kind in turn, with two days off after each four.
_ROTATION = """
    INSERT INTO roster_assignment
        (nurse_id, day, shift_type_id, duty, ward_id, added_in_id, starts_at, ends_at,
        minutes, unpaid_minutes, title, place, label)
    SELECT staff.nurse_id, day, shift.id, '', roster.ward_id, version.id,
        (day + shift.start) AT TIME ZONE 'Asia/Taipei',
        (day + shift.start + interval '8 hours') AT TIME ZONE 'Asia/Taipei',
        CASE WHEN shift.id IS NULL THEN 0 ELSE 480 END, 0, coalesce(shift.name, ''), 'Ward', ''
    FROM roster_version version
    JOIN roster_roster roster ON roster.id = version.roster_id
    JOIN wards_staffmember staff ON staff.ward_id = roster.ward_id
    CROSS JOIN LATERAL (SELECT roster.start + ahead AS day FROM generate_series(0, roster.days - 1) ahead) days
    CROSS JOIN LATERAL (SELECT mod(day - date '2000-01-01' + staff.id, 18) AS place) places
    LEFT JOIN wards_shifttype shift ON shift.ward_id = roster.ward_id AND mod(place, 6) < 4
        AND shift.code = (ARRAY['D', 'E', 'N'])[place / 6 + 1]
    WHERE roster.ward_id = %s
"""


def add_ward(number: int) -> None:
    """The demo's rotating ward at twice the size, with three years that end with this month."""
    month = Period.month_of(timezone.localdate())
    data: dict[str, Any] = rotating_ward(month.days)
    data |= {"name": f"Ward {number}", "start": month.start, "days": month.days}
    data["nurses"] = [{"id": f"N{each}", "groups": ["senior"] * (each % 2)} for each in range(_NURSES)]
    for rule in (rule for rule in data["rules"] if rule["kind"] == "cover" and "max" in rule):
        rule["max"] *= 3
    ward = load_ward(parse_problem(data), f"w{number}", by=CONSOLE)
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
    for number in numbers:
        add_ward(number)
    with connection.cursor() as cursor:
        cursor.execute("VACUUM ANALYZE")
    refresh_gaps()


def pages_of(site: Site, number: int) -> dict[str, Callable[[], bytes]]:
    manager, nurse = (User.objects.get(username=f"{role}{number}") for role in ("manager", "nurse"))
    as_manager, as_nurse, month = (
        site.client_for(manager),
        site.client_for(nurse),
        Period.month_of(timezone.localdate()).key,
    )
    return {
        "The month's grid": partial(as_manager, f"/wards/w{number}/{month}/"),
        "The manager's home page": partial(as_manager, "/"),
        "The ward's nurses": partial(as_manager, f"/wards/w{number}/nurses/"),
        "A nurse's shifts": partial(as_nurse, "/me/"),
        "The ward's roster, for a nurse": partial(as_nurse, f"/me/wards/w{number}/{month}/"),
        "A nurse's feed": partial(as_nurse, f"/feeds/{feed_of(nurse).token}.ics"),
    }


@contextmanager
def copy_of_the_database() -> Iterator[str]:
    """Gives its address. The first ward's log-ins and feed are made first, so that they work in both."""
    session_of(User.objects.get(username="manager0"))
    session_of(nurse := User.objects.get(username="nurse0"))
    feed_of(nurse)
    name = connection.settings_dict["NAME"]
    original, copy = map(connection.ops.quote_name, (name, f"{name}_copy"))
    with connection.cursor() as cursor:
        cursor.execute(f"CREATE DATABASE {copy} TEMPLATE {original}")
    try:
        yield urlsplit(os.environ["DATABASE_URL"])._replace(path=f"/{name}_copy").geturl()
    finally:
        with connection.cursor() as cursor:
            cursor.execute(f"DROP DATABASE {copy} WITH (FORCE)")


def compared(few: Site, many: Site) -> Iterator[list[str]]:
    """The two servers take turns, since a shared machine's speed drifts by more than they differ."""
    director = User.objects.get(username="manager0")
    pages = [
        pages_of(site, 0) | {"The hospital overview": partial(site.client_for(director), "/hospital/")}
        for site in (few, many)
    ]
    for name in pages[0]:
        turns = [[seconds_of(each[name]) for each in pages] for _time in range(_TIMES)]
        with_few, with_many = (1000 * median(seconds) for seconds in zip(*turns, strict=True))
        yield [name, f"{with_few:.0f}", f"{with_many:.0f}", f"{with_many / with_few:.2f}"]


def browse(pages: dict[str, Callable[[], bytes]], pause: float, seed: int) -> list[float]:
    """A failed request raises, and so ends the benchmark."""
    random, seconds, end = Random(seed), [], monotonic() + _LOAD_SECONDS
    while monotonic() < end:
        sleep(random.uniform(0, 2 * pause))
        seconds.append(seconds_of(random.choice(list(pages.values()))))
    return seconds


def under_load(site: Site, pause: float) -> list[str]:
    """Every tenth client is a manager, and the rest are nurses."""
    clients = [
        {
            name: page
            for name, page in pages_of(site, number).items()
            if ("nurse's" in name or "for a nurse" in name) == bool(number % 10)
        }
        for number in range(_CLIENTS)
    ]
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
    return [
        f"{pause:g}",
        str(len(seconds)),
        *(f"{1000 * each:.0f}" for each in (median(seconds), quantiles(seconds, n=20)[-1])),
    ]


def main() -> None:
    assert connection.vendor == "postgresql", __doc__
    add_wards(range(_FEW_WARDS))
    with copy_of_the_database() as copy:
        add_wards(range(_FEW_WARDS, _WARDS))
        with served(DATABASE_URL=copy) as few, served() as many:
            print_table(["Median ms", "5 wards", "50 wards", "Ratio"], list(compared(few, many)))
    with served() as site:
        print_table(
            ["Mean pause, s", "Requests", "Median ms", "95th percentile, ms"],
            [under_load(site, pause) for pause in _PAUSES],
        )
        peak = next(
            line for line in Path(f"/proc/{site.pid}/status").read_text().splitlines() if line.startswith("VmHWM")
        )
    print(f"{Nurse.objects.count()} nurses, {Assignment.objects.count()} published days.")
    print(f"The first web process's peak: {int(peak.split()[1]) // 1024} MB.")


if __name__ == "__main__":
    main()
