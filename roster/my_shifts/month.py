"""One nurse's month, from published rosters alone."""

from dataclasses import dataclass
from datetime import date, timedelta

from roster.models import Assignment, Leave, Wish
from roster.planning.drafts.labels import LABEL_MARKS
from roster.planning.problem.chances import contracts_with_fair_shares
from roster.planning.problem.contracts import contract_of, minutes_toward_contract
from roster.planning.publishing.published import published_rosters
from roster.planning.publishing.shown_shifts import ShownShift, shown_shifts, standing_shifts
from roster.planning.snapshot.contents import read_contents
from roster.planning.snapshot.period import Snapshot
from roster.web.styles import day_classes
from wards.models import Nurse, StaffMember
from wards.periods import Period
from wards.text import describe_minutes


@dataclass(frozen=True)
class ShownDay:
    day: date
    css: str
    is_published: bool
    # Such as 例, in a ward that labels days off.
    mark: str
    shift: ShownShift | None
    on_leave: bool
    has_wish: bool
    # The day after a night is no day off.
    is_after_night: bool


@dataclass(frozen=True)
class Hours:
    period: Period
    # With what leave and other wards add.
    planned: str
    contracted: str
    difference: str
    is_over: bool


def days_of(nurse: Nurse, period: Period) -> list[ShownDay]:
    span, today = (period.start, period.end), nurse.today()
    shifts = {
        each.day: each
        for each in shown_shifts(standing_shifts().filter(nurse=nurse, day__range=(period.day_before, period.end)))
    }
    labels = list(Assignment.objects.current().filter(nurse=nurse, day__range=span).values_list("day", "label"))
    published, marks = dict(labels).keys(), {day: LABEL_MARKS[label] for day, label in labels if label}
    leave = list(Leave.objects.approved().touching(*span).filter(nurse=nurse))
    wished = set(Wish.objects.filter(staff__nurse=nurse, day__range=span).values_list("day", flat=True))
    return [
        ShownDay(
            day,
            css=" ".join(day_classes(day, today)),
            is_published=day in published,
            mark=marks.get(day, ""),
            shift=shifts.get(day),
            on_leave=any(entry.first_day <= day <= entry.last_day for entry in leave),
            has_wish=day in wished,
            is_after_night=bool((eve := shifts.get(day - timedelta(1))) and eve.takes_next_day),
        )
        for day in period.dates
    ]


def hours_in(staff: StaffMember, month: Period) -> list[Hours]:
    """For each published roster that the month touches, since a contract is counted by the roster."""
    found = []
    for roster in published_rosters(staff.ward, month.start, month.end):
        snapshot = Snapshot(staff.ward, roster.period)
        days, contracted = contract_of(snapshot, staff, contracts_with_fair_shares(snapshot))
        if days:
            hers = read_contents(Assignment.objects.current().filter(nurse=staff.nurse_id, added_in__roster=roster))
            planned, due = minutes_toward_contract(snapshot, staff, days, hers.cells), round(contracted)
            found.append(
                Hours(
                    roster.period,
                    describe_minutes(planned),
                    describe_minutes(due),
                    describe_minutes(abs(planned - due)),
                    planned > due,
                )
            )
    return found
