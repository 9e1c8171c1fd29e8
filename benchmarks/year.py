"""Twelve months in a row for one ward: whether any hard rule breaks at a month's end, and how even the year is.

python -m benchmarks.year WARD_FILE [--seconds S] [--seed N] [--leave-days N] [--unfair]
"""

from argparse import ArgumentParser
from collections import Counter
from collections.abc import Iterable
from itertools import pairwise
from pathlib import Path
from uuid import UUID

import benchmarks.application  # noqa: F401
from benchmarks.months import add_requests, generate_and_publish
from benchmarks.timing import print_table
from roster.models import Assignment
from roster.planning.fairness.charts import fairness_charts
from roster.planning.snapshot.contents import read_contents
from roster.planning.snapshot.period import Snapshot
from roster.planning.ward_files.loading import load_ward
from solver import Problem, check, read_problem
from solver.vocabulary import OFF, AnyRule, CountRule, RequestRule
from wards.access import CONSOLE
from wards.measures import Measure
from wards.models import Ward
from wards.periods import Period, dates_from, is_weekend

_MONTHS = 12


def _holds_in_any_period(rule: AnyRule) -> bool:
    """Return whether it is a must that means the same over two months: neither a request nor a month's total."""
    is_period_total = isinstance(rule, CountRule) and not rule.reach
    return rule.weight is None and not isinstance(rule, RequestRule) and not is_period_total


def _broken_across(original: Problem, ward: Ward, first: Period, second: Period) -> int:
    """Check two months as one period under the file's own musts, so that no month's end is an edge."""
    cells = read_contents(Assignment.objects.current()).cells
    days = dates_from(first.start, second.end)
    both_months = Problem(
        start=first.start,
        days=len(days),
        timezone=original.timezone,
        shifts=original.shifts,
        rules=tuple(filter(_holds_in_any_period, original.rules)),
        nurses=tuple(nurse.model_copy(update={"history": ()}) for nurse in original.nurses),
    )
    roster = {staff.number: [cells[staff.nurse_id, day] for day in days] for staff in ward.staff.all()}
    return check(both_months, roster).hard


def _year_row(original: Problem, ward: Ward, periods: list[Period]) -> list[str]:
    """Return the figures of the published year."""
    cells = read_contents(Assignment.objects.current().filter(day__gte=original.start)).cells
    shifts = {key: code for key, code in cells.items() if code != OFF}
    night_codes = {shift_type.code for shift_type in ward.shift_types.all() if shift_type.is_night}
    rotating = ward.staff.filter(memberships__works_any_shift=True, memberships__week_minutes=None)

    def range_over_rotating(nurse_of_each_shift: Iterable[UUID]) -> str:
        counts = Counter(nurse_of_each_shift)
        totals = [counts[staff.nurse_id] for staff in rotating]
        return f"{min(totals)}–{max(totals)}"

    wishes_met = []
    for period in periods:
        snapshot = Snapshot(ward, period)
        wishes_met += [snapshot.is_wish_met(wish, cells) for wish in snapshot.wishes]
    charts = fairness_charts(ward, periods[-1])
    furthest = max(abs(bar.balance) for measure in (Measure.NIGHTS, Measure.WEEKENDS) for bar in charts[measure])
    return [
        str(sum(_broken_across(original, ward, first, second) for first, second in pairwise(periods))),
        range_over_rotating(nurse for (nurse, _day), code in shifts.items() if code in night_codes),
        range_over_rotating(nurse for nurse, day in shifts if is_weekend(day)),
        range_over_rotating(nurse for nurse, _day in shifts),
        f"{sum(wishes_met)} of {len(wishes_met)}",
        f"{furthest:g}",
    ]


def main() -> None:
    """Generate and publish twelve months, and print the year's figures."""
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seed", type=int, default=0, help="of the leave and wishes")
    parser.add_argument(
        "--leave-days", type=int, default=7, help="a whole week takes the same weekend days from everyone"
    )
    parser.add_argument("--unfair", action="store_true", help="switch the fairness rules off, to compare")
    options = parser.parse_args()
    original = read_problem(options.file)
    ward = load_ward(original, "year", by=CONSOLE)
    ward.rules.filter(kind="fair").update(active=not options.unfair)

    periods = [ward.period_of(original.start)]
    while len(periods) < _MONTHS:
        periods.append(ward.period_of(periods[-1].day_after))
    for number, period in enumerate(periods):
        # The first month has the file's own leave and wishes.
        if number > 0:
            add_requests(ward, period, number, options.seed, options.leave_days)
        run = generate_and_publish(ward, period, options.seconds)
        print(period.key, f"cost {run.cost:g}, bound {run.bound:g}", flush=True)

    headings = ["Broken across months' ends", "Nights", "Weekend days", "Shifts", "Wishes met", "Furthest from fair"]
    print_table(headings, [_year_row(original, ward, periods)])


if __name__ == "__main__":
    main()
