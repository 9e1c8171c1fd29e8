"""What needs no rule: a nurse works only their own shifts, and only on days when they are there."""

from collections.abc import Iterator

from solver.model.masks import single_day, to_day_mask, union
from solver.model.primitives import Charge, DayRange, Pattern
from solver.model.timeline import NurseDays, Timeline


def availability_patterns(timeline: Timeline, nurse: NurseDays) -> Iterator[Pattern]:
    """Yield a hard pattern of one step for each reason why the nurse cannot work some shifts on some days."""
    symbols = timeline.symbols
    barred_shifts = 0
    if nurse.entry.shifts is not None:
        barred_shifts = symbols.shifts & ~symbols.select(nurse.entry.shifts)

    duty_days = union(single_day(day) for day, away in nurse.away_by_day.items() if away.role == "duty")

    for reason, shifts, days in (
        ("absence", symbols.shifts, nurse.fixed_on(symbols.absent)),
        ("elsewhere", symbols.shifts, nurse.fixed_on(symbols.elsewhere) & ~duty_days),
        ("duty", symbols.shifts, duty_days),
        # Within the period, a day is unknown only when the nurse is not a member.
        ("member", symbols.shifts, nurse.fixed_on(symbols.unknown)),
        ("shifts", barred_shifts, nurse.cells),
    ):
        starts = to_day_mask(days & timeline.judged_days)
        if shifts and starts:
            charge = Charge(rule=None, kind=reason, name=reason)
            yield Pattern(charge, nurse.index, (shifts,), starts, miss=1, cost=0, shown_days=DayRange(0, 0))
