"""Twelve months in a row for one ward: whether any hard rule breaks at a month's end, and how even the year is.

python -m benchmarks.year WARD_FILE [--seconds S] [--seed N] [--leave-days N] [--unfair]
"""

from argparse import ArgumentParser
from collections import Counter
from itertools import pairwise
from pathlib import Path

import benchmarks.application  # noqa: F401
from benchmarks.compare import print_table
from benchmarks.months import add_requests, generate_and_publish
from roster.models import Assignment
from roster.planning.fairness.charts import fairness_charts
from roster.planning.snapshot.contents import read_contents
from roster.planning.snapshot.period import Snapshot
from roster.planning.ward_files.loading import load_ward
from solver import Problem, check, read_problem
from solver.problem.fields import OFF
from solver.problem.rules import CountRule, RequestRule
from wards.access import CONSOLE
from wards.measures import Measure
from wards.models import Ward
from wards.periods import Period, dates_from, is_weekend

_MONTHS = 12


def broken_across(original: Problem, ward: Ward, first: Period, second: Period) -> int:
    """The two months as one period under the file's own hard rules, so that no month's end is an edge."""
    cells, days = read_contents(Assignment.objects.current()).cells, dates_from(first.start, second.end)
    rules = [
        rule
        for rule in original.rules
        if rule.weight is None and not isinstance(rule, RequestRule) and (rule.reach or not isinstance(rule, CountRule))
    ]
    nurses = tuple(nurse.model_copy(update={"history": ()}) for nurse in original.nurses)
    joined = Problem(
        start=first.start,
        days=len(days),
        timezone=original.timezone,
        shifts=original.shifts,
        rules=tuple(rules),
        nurses=nurses,
    )
    return check(joined, {each.number: [cells[each.nurse_id, day] for day in days] for each in ward.staff.all()}).hard


def main() -> None:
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
        if number:
            add_requests(ward, period, number, options.seed, options.leave_days)
        run = generate_and_publish(ward, period, options.seconds)
        print(period.key, f"cost {run.cost:g}, bound {run.bound:g}", flush=True)

    cells = read_contents(Assignment.objects.current().filter(day__gte=original.start)).cells
    rotating = ward.staff.filter(memberships__works_any_shift=True, memberships__week_minutes=None)
    nights = {shift_type.code for shift_type in ward.shift_types.all() if shift_type.is_night}
    counts = [
        Counter(nurse for (nurse, _day), code in cells.items() if code in nights),
        Counter(nurse for (nurse, day), code in cells.items() if code != OFF and is_weekend(day)),
        Counter(nurse for (nurse, _day), code in cells.items() if code != OFF),
    ]
    totals = [sorted(count[each.nurse_id] for each in rotating) for count in counts]
    wishes = [
        each.is_wish_met(wish, cells) for each in (Snapshot(ward, period) for period in periods) for wish in each.wishes
    ]
    broken = sum(broken_across(original, ward, first, second) for first, second in pairwise(periods))
    record = fairness_charts(ward, periods[-1])
    furthest = max(abs(bar.balance) for measure in (Measure.NIGHTS, Measure.WEEKENDS) for bar in record[measure])
    print_table(
        ["Broken across months' ends", "Nights", "Weekend days", "Shifts", "Wishes met", "Furthest from her part"],
        [
            [
                str(broken),
                *(f"{each[0]}–{each[-1]}" for each in totals),
                f"{sum(wishes)} of {len(wishes)}",
                f"{furthest:g}",
            ]
        ],
    )


if __name__ == "__main__":
    main()
