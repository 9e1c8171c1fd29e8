"""How long a year's payroll export takes.

python -m benchmarks.payroll WARD_FILE
"""

from argparse import ArgumentParser
from datetime import timedelta
from functools import partial
from pathlib import Path
from random import Random

import benchmarks.application  # noqa: F401
from benchmarks.compare import print_table
from benchmarks.months import add_requests, store_rotation
from benchmarks.timing import row, seconds_of
from roster.hours.payroll import export_hours
from roster.models import Assignment
from roster.models.hours import TimeRecord
from roster.planning.publishing.shown_shifts import standing_shifts
from roster.planning.ward_files.loading import load_ward
from roster.worked.ledger import year_after
from solver import read_problem
from wards.access import CONSOLE

_TIMES, _RECORDS_A_MONTH = 5, 3


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path)
    original, random = read_problem(parser.parse_args().file), Random(0)
    ward = load_ward(original, "payroll", by=CONSOLE)
    first, last = original.start, year_after(original.start) - timedelta(1)
    for number, period in enumerate(ward.periods_over(first, last)):
        if number:
            add_requests(ward, period, number, seed=0)
        store_rotation(ward, period)
    staff = {each.nurse_id: each for each in ward.staff.all()}
    shifts = random.sample(list(standing_shifts().filter(day__gte=first)), 12 * _RECORDS_A_MONTH * len(staff))
    TimeRecord.objects.bulk_create(
        TimeRecord(
            staff=staff[each.nurse_id],
            day=each.day,
            kind="late",
            starts_at=each.ends_at,
            ends_at=each.ends_at + timedelta(minutes=minutes),
            minutes=minutes,
        )
        for each in shifts
        if each.ends_at and (minutes := random.randrange(10, 120))
    )
    rows = [
        row(
            name,
            [
                seconds_of(partial(export_hours, ward, first, last, as_xlsx=name == ".xlsx", by=CONSOLE))
                for _ in range(_TIMES)
            ],
        )
        for name in ("CSV", ".xlsx")
    ]
    print_table(
        [f"A year for {len(staff)} nurses, {Assignment.objects.shifts().count()} shifts", "Median ms", "Longest ms"],
        rows,
    )


if __name__ == "__main__":
    main()
