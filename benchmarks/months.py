"""Publish month after month as a ward would, with made-up leave and wishes."""

from datetime import timedelta
from random import Random

from django.db import transaction

from roster.models import Leave, Run, Version, Wish
from roster.planning.drafts.saving import roster_for
from roster.planning.publishing.assignments import store_version
from roster.planning.publishing.versions import publish
from roster.planning.runs.queueing import request_run
from roster.planning.snapshot.contents import Contents
from roster.planning.tasks import execute_run
from solver.problem.fields import OFF
from wards.access import CONSOLE
from wards.models import Ward
from wards.periods import Period

_WISHES, _MONTHS_BETWEEN_LEAVE = 3, 6


def add_requests(ward: Ward, period: Period, number: int, seed: int, leave_days: int = 5) -> None:
    """Three wishes for each nurse, and one stretch of leave for each twice a year."""
    random, kind = Random(f"{seed} {period.key}"), ward.absence_kinds.get(code="AL")
    staff = list(ward.staff.all())
    Wish.objects.bulk_create(
        Wish(staff=each, day=day) for each in staff for day in random.sample(period.dates, _WISHES)
    )
    away = staff[number % _MONTHS_BETWEEN_LEAVE :: _MONTHS_BETWEEN_LEAVE]
    for place, each in enumerate(random.sample(away, len(away))):
        first = period.start + timedelta(place * (period.days - leave_days) // len(away) + random.randrange(3))
        Leave.objects.create(
            nurse_id=each.nurse_id, kind=kind, first_day=first, last_day=first + timedelta(leave_days - 1)
        )


def generate_and_publish(ward: Ward, period: Period, seconds: float) -> Run:
    """The task that a worker would run, in this process. Raises RefusedError if the roster breaks a rule."""
    run = request_run(ward, period, by=CONSOLE, seconds=seconds)
    execute_run(run.pk)
    run.refresh_from_db()
    publish(run.roster, revision=run.revision + 1, by=CONSOLE)
    return run


def store_rotation(ward: Ward, period: Period) -> None:
    """Publish a fixed rotation without a run, where only the number of records matters."""
    shift_types = {each.code: each for each in ward.shift_types.all()}
    pattern = [code for each in shift_types for code in (each, each, each, each, OFF, OFF)]
    cells = {
        (staff.nurse_id, day): pattern[(place + day.toordinal()) % len(pattern)]
        for place, staff in enumerate(ward.staff.all())
        for day in period.dates
    }
    with transaction.atomic():
        store_version(Version(roster=roster_for(ward, period)), Contents(cells), shift_types)
