"""What leave or a duty would mean for its own nurse, before it is stored: the shifts that go, and the hours."""

from collections import Counter
from copy import copy
from dataclasses import dataclass
from datetime import date
from uuid import UUID

from roster.days.day import Days, Duty, PublishedShift
from roster.days.leave_value import WORKING_DAYS_A_WEEK, counted_minutes, first_day_touched
from roster.days.reading import days_of
from roster.models.leave import Leave
from roster.models.rosters import Label
from roster.planning.publishing.shown_shifts import ShownShift, shown_shifts
from roster.worked.balances import account_for, balances_of, year_balances
from roster.worked.ledger import cost_of
from wards.models import StaffMember


@dataclass(frozen=True)
class YearCost:
    """What the leave takes from one balance in one leave year."""

    # None for the present leave year.
    first_day: date | None
    cost: int
    left: int


@dataclass(frozen=True)
class LeaveOutlook:
    """What storing some leave or a duty would do. For a change, it is the difference from what is stored."""

    leave: Leave
    # What it counts for in all, and on each day that counts.
    minutes: int
    day_minutes: list[tuple[date, int]]
    # In any ward. A night that only runs into it is among them.
    shifts_taken: list[ShownShift]
    shifts_given_back: list[ShownShift]
    duties_taken: list[Duty]
    # For a duty: each labelled day off that it would make a working day, with the label's name.
    labelled_days: list[tuple[date, str]]
    # Empty if no balance is kept for its kind.
    costs: list[YearCost]

    @property
    def takes_night_before(self) -> bool:
        """Whether leave takes, and counts, a shift that is listed under an earlier day."""
        return any(day < self.leave.first_day for day, _minutes in self.day_minutes)

    @property
    def is_long_duty(self) -> bool:
        """Whether it is a duty on more days in a row than a week has working days."""
        return self.leave.is_duty and len(self.day_minutes) > WORKING_DAYS_A_WEEK


def outlook_of(leave: Leave, staff: StaffMember) -> LeaveOutlook:
    """Return what approving the leave, which has its value, would do. `staff` is its nurse in its kind's ward."""
    supposed = copy(leave)
    supposed.state = Leave.State.APPROVED
    stored = Leave.objects.approved().filter(pk=leave.pk).first() or leave
    first = min(first_day_touched(leave), first_day_touched(stored))
    last = max(leave.last_day, stored.last_day)
    before = days_of([leave.nurse_id], first, last)
    after = days_of([leave.nurse_id], first, last, supposing=supposed)

    minutes_by_day = counted_minutes(supposed, after)
    duties_taken = [
        duty
        for day, nurse_day in before.of(leave.nurse_id).items()
        for duty in nurse_day.duties
        if duty.leave != leave and duty not in after.on(leave.nurse_id, day).duties
    ]
    return LeaveOutlook(
        supposed,
        minutes=sum(minutes_by_day.values()),
        day_minutes=[(day, minutes) for day, minutes in minutes_by_day.items() if minutes],
        shifts_taken=shown_shifts(_shifts_only_in(before, after)),
        shifts_given_back=shown_shifts(_shifts_only_in(after, before)),
        duties_taken=duties_taken,
        labelled_days=[
            (day, str(Label(nurse_day.label).label))
            for day, nurse_day in after.of(leave.nurse_id).items()
            if nurse_day.label and leave.is_duty and not leave.is_within_shift and day in minutes_by_day
        ],
        costs=_costs_of(supposed, staff),
    )


def _shifts_only_in(days: Days, other_days: Days) -> list[tuple[UUID, PublishedShift]]:
    return [(nurse, shift) for nurse, shift in days.shifts() if other_days.on(nurse, shift.day).shift is None]


def _costs_of(leave: Leave, staff: StaffMember) -> list[YearCost]:
    """Return what the leave takes from its balance in each leave year that it touches, if such a balance is kept."""
    account = account_for(leave.kind)
    cost_by_day = cost_of(leave, staff)
    if account not in balances_of(staff) or not any(cost_by_day.values()):
        return []
    change = Counter({day: -minutes for day, minutes in cost_by_day.items()})
    # What it has cost so far comes back.
    for day, minutes in staff.ledger.filter(leave=leave.pk, account=account).values_list("day", "minutes"):
        change[day] -= minutes

    costs: list[YearCost] = []
    day_after = date.max
    for year in reversed(year_balances(staff, account, change)):
        first_day = year.first_day or date.min
        cost = sum(minutes for day, minutes in cost_by_day.items() if first_day <= day < day_after)
        if cost:
            costs.insert(0, YearCost(year.first_day, cost, year.left))
        day_after = first_day
    return costs
