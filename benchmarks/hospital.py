"""A hospital on PostgreSQL: pages with 5 wards and with 50, the overview, 50 clients during a solve, and memory.

WARDROSTER_WEB_PROCESSES=2 DATABASE_URL=postgresql://…/an_empty_database python -m benchmarks.hospital
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import chain
from pathlib import Path
from random import Random
from statistics import median, quantiles
from time import monotonic, sleep
from typing import Any

from django.db import connection
from django.utils import timezone

import benchmarks.application  # noqa: F401
from benchmarks.compare import print_table
from benchmarks.server import Site, served
from benchmarks.timing import seconds_of
from roster.feeds.actions import feed_of
from roster.hospital.gaps import refresh_gaps
from roster.models import Assignment, Run
from roster.planning.loading import load_ward
from roster.planning.runs import cancel_run, request_run
from roster.site.demo.ward_files import rotating_ward
from solver import parse_problem
from wards.access import CONSOLE
from wards.models import Nurse, User, Ward
from wards.periods import Period

_WARDS, _FEW_WARDS, _NURSES, _MONTHS, _CLIENTS, _TIMES = 50, 5, 40, 36, 50, 21
_LOAD_SECONDS, _PAUSES, _RUNS = 30, (5.0, 3.0, 0.0), 15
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


def medians(site: Site) -> dict[str, float]:
    pages = pages_of(site, 0) | {
        "The hospital overview": partial(site.client_for(User.objects.get(username="manager0")), "/hospital/")
    }
    return {name: 1000 * median([seconds_of(page) for _time in range(_TIMES)]) for name, page in pages.items()}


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
        for ward in Ward.objects.all()[:_RUNS]
    ]
    while not Run.objects.filter(pk=runs[0].pk, state=Run.State.RUNNING).exists():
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
    with served() as site:
        few = medians(site)
    add_wards(range(_FEW_WARDS, _WARDS))
    with served() as site:
        many = medians(site)
        print_table(
            ["Median ms", "5 wards", "50 wards", "Ratio"],
            [[name, f"{few[name]:.0f}", f"{many[name]:.0f}", f"{many[name] / few[name]:.2f}"] for name in few],
        )
        print_table(
            ["Mean pause, s", "Requests", "Median ms", "95th percentile, ms"],
            [under_load(site, pause) for pause in _PAUSES],
        )
        peak = next(
            line for line in Path(f"/proc/{site.pid}/status").read_text().splitlines() if line.startswith("VmHWM")
        )
    print(f"{Nurse.objects.count()} nurses, {Assignment.objects.count()} published days.")
    print(f"The web process's peak: {int(peak.split()[1]) // 1024} MB.")


if __name__ == "__main__":
    main()
