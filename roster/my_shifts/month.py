"""One nurse's month, from published rosters alone."""

from dataclasses import dataclass
from datetime import date, timedelta

from roster.models import Assignment, Leave, Roster, Wish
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
    """One day of a nurse's own calendar."""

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
class HoursAgainstContract:
    """A nurse's hours in one roster beside those of their contract, in words."""

    period: Period
    # With what leave and other wards add.
    planned: str
    contracted: str
    # Without a sign: `is_over` says which way it goes.
    difference: str
    is_over: bool


def shown_days(nurse: Nurse, period: Period) -> list[ShownDay]:
    """Return each of the nurse's days in the period, with their shifts in every ward."""
    today = nurse.today()
    days = (period.start, period.end)
    # From the day before, whose night may end on the period's first day.
    shifts = shown_shifts(standing_shifts().filter(nurse=nurse, day__range=(period.day_before, period.end)))
    shift_by_day = {shift.day: shift for shift in shifts}
    labels = list(Assignment.objects.current().filter(nurse=nurse, day__range=days).values_list("day", "label"))
    published_days = {day for day, _label in labels}
    mark_by_day = {day: LABEL_MARKS[label] for day, label in labels if label}
    approved_leave = list(Leave.objects.approved().with_days_between(period.start, period.end).filter(nurse=nurse))
    wished_days = set(Wish.objects.filter(staff__nurse=nurse, day__range=days).values_list("day", flat=True))

    shown = []
    for day in period.dates:
        shift_of_eve = shift_by_day.get(day - timedelta(1))
        shown_day = ShownDay(
            day,
            css=" ".join(day_classes(day, today)),
            is_published=day in published_days,
            mark=mark_by_day.get(day, ""),
            shift=shift_by_day.get(day),
            on_leave=any(leave.first_day <= day <= leave.last_day for leave in approved_leave),
            has_wish=day in wished_days,
            is_after_night=shift_of_eve is not None and shift_of_eve.takes_next_day,
        )
        shown.append(shown_day)
    return shown


def hours_against_contract(staff: StaffMember, month: Period) -> list[HoursAgainstContract]:
    """Return the nurse's hours in each of the ward's published rosters that the month touches.

    A contract is counted by the roster, and not by the month.
    """
    hours_by_roster = []
    for roster in published_rosters(staff.ward, month.start, month.end):
        hours = _hours_in_roster(staff, roster)
        if hours:
            hours_by_roster.append(hours)
    return hours_by_roster


def _hours_in_roster(staff: StaffMember, roster: Roster) -> HoursAgainstContract | None:
    """Return the nurse's hours in the roster, or None if they have no contract in it, as a guest has none."""
    snapshot = Snapshot(staff.ward, roster.period)
    contracted_days, exact_minutes = contract_of(snapshot, staff, contracts_with_fair_shares(snapshot))
    if not contracted_days:
        return None
    contents = read_contents(Assignment.objects.current().filter(nurse=staff.nurse_id, added_in__roster=roster))
    planned_minutes = minutes_toward_contract(snapshot, staff, contracted_days, contents.cells)
    contracted_minutes = round(exact_minutes)
    return HoursAgainstContract(
        roster.period,
        planned=describe_minutes(planned_minutes),
        contracted=describe_minutes(contracted_minutes),
        difference=describe_minutes(abs(planned_minutes - contracted_minutes)),
        is_over=planned_minutes > contracted_minutes,
    )
