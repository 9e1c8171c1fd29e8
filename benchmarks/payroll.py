"""How long a year's payroll export takes.

python -m benchmarks.payroll WARD_FILE
"""

from argparse import ArgumentParser
from datetime import date, timedelta
from functools import partial
from pathlib import Path
from random import Random

import benchmarks.application  # noqa: F401
from benchmarks.months import add_requests, store_rotation
from benchmarks.timing import print_table, seconds_of, times_row
from roster.days.reading import LATEST_DAY, days_of, nurses_of
from roster.hours.payroll import export_hours
from roster.models import Assignment
from roster.models.time_records import TimeRecord
from roster.planning.ward_files.loading import load_ward
from roster.worked.balances import year_after
from solver import read_problem
from wards.access import CONSOLE
from wards.models import Ward

_EXPORTS = 5
_RECORDS_A_NURSE = 3 * 12


def _add_overtime(ward: Ward, since: date) -> None:
    """Have nurses stay late after some of their shifts, by ten minutes to two hours."""
    random = Random(0)
    staff_by_nurse = {staff.nurse_id: staff for staff in ward.staff.all()}
    shifts = days_of(nurses_of(ward), since, LATEST_DAY).shifts()
    records = []
    for nurse, shift in random.sample(shifts, _RECORDS_A_NURSE * len(staff_by_nurse)):
        minutes = random.randrange(10, 120)
        record = TimeRecord(
            staff=staff_by_nurse[nurse],
            day=shift.day,
            kind="late",
            starts_at=shift.span.end,
            ends_at=shift.span.end + timedelta(minutes=minutes),
            minutes=minutes,
        )
        records.append(record)
    TimeRecord.objects.bulk_create(records)


def main() -> None:
    """Store a year for the ward, time its export in both formats, and print the table."""
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path)
    problem = read_problem(parser.parse_args().file)
    ward = load_ward(problem, "payroll", by=CONSOLE)
    first = problem.start
    last = year_after(first) - timedelta(1)
    for month_number, period in enumerate(ward.periods_over(first, last)):
        # The first month has the file's own leave and wishes.
        if month_number > 0:
            add_requests(ward, period, month_number, seed=0)
        store_rotation(ward, period)
    _add_overtime(ward, since=first)

    rows = []
    for name, as_xlsx in (("CSV", False), (".xlsx", True)):
        export = partial(export_hours, ward, first, last, as_xlsx=as_xlsx, by=CONSOLE)
        rows.append(times_row(name, [seconds_of(export) for _export in range(_EXPORTS)]))
    title = f"A year for {ward.staff.count()} nurses, {Assignment.objects.shifts().count()} shifts"
    print_table([title, "Median ms", "Longest ms"], rows)


if __name__ == "__main__":
    main()
