"""Publish month after month as a ward would, with made-up leave and wishes."""

from datetime import timedelta
from random import Random

from roster.models import Leave, Run, Wish
from roster.planning.publishing import publish
from roster.planning.runs import request_run
from roster.planning.tasks import execute_run
from wards.access import CONSOLE
from wards.models import Ward
from wards.periods import Period

_WISHES, _LEAVE_DAYS, _MONTHS_BETWEEN_LEAVE = 3, 5, 6


def add_requests(ward: Ward, period: Period, number: int, seed: int) -> None:
    """Three wishes for each nurse, and five days of leave for each twice a year."""
    random, kind = Random(f"{seed} {period.key}"), ward.absence_kinds.get(code="AL")
    staff = list(ward.staff.all())
    Wish.objects.bulk_create(
        Wish(staff=each, day=day) for each in staff for day in random.sample(period.dates, _WISHES)
    )
    away = staff[number % _MONTHS_BETWEEN_LEAVE :: _MONTHS_BETWEEN_LEAVE]
    for place, each in enumerate(random.sample(away, len(away))):
        first = period.start + timedelta(place * (period.days - _LEAVE_DAYS) // len(away) + random.randrange(3))
        Leave.objects.create(
            nurse_id=each.nurse_id, kind=kind, first_day=first, last_day=first + timedelta(_LEAVE_DAYS - 1)
        )


def generate_and_publish(ward: Ward, period: Period, seconds: float) -> Run:
    """The task that a worker would run, in this process. Raises RefusedError if the roster breaks a rule."""
    run = request_run(ward, period, by=CONSOLE, seconds=seconds)
    execute_run(run.pk)
    run.refresh_from_db()
    publish(run.roster, revision=run.revision + 1, by=CONSOLE)
    return run
