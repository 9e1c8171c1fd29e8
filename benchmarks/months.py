"""Publish month after month as a ward would, with made-up leave and wishes."""

from datetime import timedelta
from random import Random

from django.db import transaction

from roster.days.leave_value import work_out_value
from roster.models import Leave, Run, Version, Wish
from roster.planning.drafts.saving import roster_for
from roster.planning.publishing.assignments import store_version
from roster.planning.publishing.versions import publish
from roster.planning.runs.queueing import request_run
from roster.planning.snapshot.contents import Contents
from roster.planning.snapshot.period import Snapshot
from roster.planning.tasks import execute_run
from solver.vocabulary import OFF
from wards.access import CONSOLE
from wards.models import Ward
from wards.periods import Period

_WISHES = 3
_MONTHS_BETWEEN_LEAVE = 6


def add_requests(ward: Ward, period: Period, month_number: int, seed: int, leave_days: int = 5) -> None:
    """Add three wishes for each nurse, and a stretch of leave for those whose turn it is: each has two a year."""
    random = Random(f"{seed} {period.key}")
    annual_leave = ward.absence_kinds.get(code="AL")
    members = list(ward.staff.all())
    Wish.objects.bulk_create(
        Wish(staff=staff, day=day) for staff in members for day in random.sample(period.dates, _WISHES)
    )
    leave_takers = members[month_number % _MONTHS_BETWEEN_LEAVE :: _MONTHS_BETWEEN_LEAVE]
    for turn, staff in enumerate(random.sample(leave_takers, len(leave_takers))):
        # Spread over the month, so that few are away at once.
        offset = turn * (period.days - leave_days) // len(leave_takers) + random.randrange(3)
        first_day = period.start + timedelta(offset)
        last_day = first_day + timedelta(leave_days - 1)
        leave = Leave(nurse_id=staff.nurse_id, kind=annual_leave, first_day=first_day, last_day=last_day)
        work_out_value(leave)
        leave.save()


def generate_and_publish(ward: Ward, period: Period, seconds: float) -> Run:
    """Do a worker's task in this process, and publish its result. Raises RefusedError if that breaks a rule."""
    run = request_run(ward, period, by=CONSOLE, seconds=seconds)
    execute_run(run.pk)
    run.refresh_from_db()
    publish(run.roster, revision=run.revision + 1, by=CONSOLE)
    return run


def store_rotation(ward: Ward, period: Period) -> None:
    """Publish a fixed rotation without a run, where only the number of records matters."""
    shift_types = {shift_type.code: shift_type for shift_type in ward.shift_types.all()}
    rotation = []
    for code in shift_types:
        rotation += [code, code, code, code, OFF, OFF]
    cells = {
        (staff.nurse_id, day): rotation[(position + day.toordinal()) % len(rotation)]
        for position, staff in enumerate(ward.staff.all())
        for day in period.dates
    }
    with transaction.atomic():
        store_version(Version(roster=roster_for(ward, period)), Contents(cells), Snapshot(ward, period))
